"""A bound that CP Optimizer reports after its limit may be wrong."""

from dataclasses import replace

import pytest

import opp
from opp.methods import pairwise
from opp.problem.result import Progress

INSTANCE, LIMIT = opp.generate(), 5


@pytest.fixture
def solve_with_trace(monkeypatch):
    """Solves with a valid schedule, and a trace whose values are offsets from its makespan."""
    real = opp.solve(INSTANCE, "full")

    def solve(*points, engine="cpo"):
        trace = tuple(Progress(t, real.makespan + m, real.makespan + b) for t, m, b in points)
        bound = trace[-1].lower_bound
        status = opp.Status.OPTIMAL if bound == real.makespan else opp.Status.FEASIBLE
        told = replace(real, engine=engine, status=status, lower_bound=bound, trace=trace)
        monkeypatch.setattr(pairwise, "solve", lambda *_: told)
        result = opp.solve(INSTANCE, "pairwise", engine=engine, time_limit=LIMIT)
        assert result.schedule == real.schedule
        assert result.lower_bound == result.trace[-1].lower_bound
        offsets = [(t, m - real.makespan, b - real.makespan) for t, m, b in result.trace]
        return result.status, offsets

    return solve


@pytest.mark.parametrize("late", [-2, 0])
def test_a_late_bound_is_dropped_and_proves_nothing(solve_with_trace, late):
    assert solve_with_trace((2.3, 0, -40), (5.03, 0, late)) == ("feasible", [(2.3, 0, -40)])


def test_a_late_schedule_is_kept(solve_with_trace):
    points = (2.3, 9, -40), (5.01, 9, -20), (5.02, 0, -20)
    assert solve_with_trace(*points) == ("feasible", [(2.3, 9, -40), (5.02, 0, -40)])


@pytest.mark.parametrize(("seconds", "engine"), [(4.99, "cpo"), (5.03, "cpsat")])
def test_other_bounds_count(solve_with_trace, seconds, engine):
    points = [(2.3, 0, -40), (seconds, 0, 0)]
    assert solve_with_trace(*points, engine=engine) == ("optimal", points)
