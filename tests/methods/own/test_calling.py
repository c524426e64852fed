"""A researcher's own function, run under the checker."""

import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import opp
from tests.support.instances import DATA

INSTANCE = opp.read(DATA / "tiny.json")


@pytest.fixture(scope="module")
def best():
    return opp.solve(INSTANCE, "full", engine="cpsat", workers=1).schedule


def shifted(schedule, by):
    return opp.Schedule([replace(p, start=p.start + by, end=p.end + by) for p in schedule.picks])


def returning(answer):
    return opp.solve(INSTANCE, lambda instance, options: answer)


def test_a_function_gets_its_options_and_params(best, tmp_path):
    def delayed(instance, options, by):
        assert (instance, options.seed, options.time_limit) == (INSTANCE, 4, 9)
        return shifted(best, by)

    result = opp.solve(INSTANCE, delayed, params={"by": np.int64(3)}, seed=4, time_limit=9)
    assert (result.method, result.engine, result.status) == ("delayed", "none", "feasible")
    assert (result.makespan, result.lower_bound) == (best.makespan + 3, None)
    opp.write(result, tmp_path / "schedule.json")
    assert opp.read_schedule(tmp_path / "schedule.json") == result.schedule
    assert opp.solve(INSTANCE, partial(delayed, by=0), seed=4, time_limit=9).method == "delayed"


@pytest.mark.parametrize("zero", [0.0, 1e-9, -1e-9, np.float32(0), np.float64(0)])
def test_whole_times_may_be_floats_as_a_mip_solver_gives_them(best, zero, tmp_path):
    def as_floats(instance, options):
        options.record(shifted(best, 1 + zero))
        return opp.Result(schedule=shifted(best, zero), trace=[(0, best.makespan + 2 + zero, None)])

    result = opp.solve(INSTANCE, as_floats)
    assert [point.makespan - best.makespan for point in result.trace] == [2, 1, 0]
    opp.write(result, tmp_path / "schedule.json")
    assert opp.read_schedule(tmp_path / "schedule.json") == best


def test_no_figure_is_taken_on_trust(best):
    class Flattering(opp.Schedule):
        makespan = 1

    boast = opp.Result(
        schedule=Flattering(best.picks), status="optimal", seconds=1e6, lateness=7, method="auto"
    )
    result = returning(boast)
    assert (result.status, result.makespan, result.lateness) == ("feasible", best.makespan, None)
    assert result.method == "<lambda>" and result.seconds < 1e6


def test_a_bound_and_a_trace_are_kept(best):
    end = best.makespan
    trace = [(0, end + 5, None), (0, end + 6, 2.5), (1e9, end, end)]
    result = returning(opp.Result(schedule=best, lower_bound=end + 1e-9, trace=trace))
    assert result.status == "optimal"
    assert [point[1:] for point in result.trace] == [(end + 5, None), (end + 5, 3), (end, end)]
    assert result.trace[-1].seconds <= result.seconds


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda best: None, "returned None"),
        (lambda best: list(best.picks), "type list"),
        (lambda best: opp.Result(schedule=best.picks), "schedule is a value of type tuple"),
        (lambda best: opp.Schedule([("O1", 1)]), "in place of an opp.Pick"),
        (lambda best: opp.Schedule([]), "invalid result is withheld"),
        (lambda best: shifted(best, -1), "invalid result is withheld"),
        (lambda best: shifted(best, 0.5), "not a whole number"),
        (lambda best: shifted(best, 1e-3), "not a whole number"),
        (lambda best: shifted(best, float("nan")), "not a whole number"),
        (lambda best: opp.Result(schedule=shifted(best, -1), reading="printed"), "withheld"),
        (lambda best: opp.Result(schedule=best, lower_bound=best.makespan + 1), "above its"),
        (lambda best: opp.Result(schedule=best, lower_bound="7"), "not a finite number"),
        (lambda best: opp.Result(schedule=best, trace=[(0, 1, None)]), "no such schedule"),
        (lambda best: opp.Result(schedule=None, trace=[(0, 99, None)]), "no such schedule"),
        (lambda best: opp.Result(schedule=best, trace=[(0, None, 1)]), "above its lower_bound"),
        (lambda best: opp.Result(schedule=best, trace=[3]), "not a list of"),
        *(
            (lambda best, at=at: opp.Result(schedule=best, trace=[(at, 999, None)]), "the time")
            for at in (-0.1, float("nan"), float("inf"), "1", None)
        ),
    ],
)
def test_a_wrong_answer_is_refused(best, answer, cause):
    with pytest.raises(opp.SolverError, match=cause):
        returning(answer(best))


@pytest.mark.parametrize(
    ("claimed", "status"), [("optimal", "unknown"), ("infeasible", "infeasible")]
)
def test_a_result_may_have_no_schedule(claimed, status):
    result = returning(opp.Result(schedule=None, status=claimed))
    assert result.status is opp.Status(status)
    assert result.message.startswith("<lambda> ")


def test_an_exception_passes_through_and_an_exit_does_not():
    with pytest.raises(ZeroDivisionError):
        opp.solve(INSTANCE, lambda instance, options: 1 / 0)
    with pytest.raises(opp.SolverError, match="exit"):
        opp.solve(INSTANCE, lambda instance, options: sys.exit(0))


@pytest.mark.parametrize(
    ("method", "params", "cause"),
    [
        (lambda instance, options, restarts=1: None, {"restart": 2}, "did you mean 'restarts'"),
        (lambda instance, options, restarts: None, {}, "missing .* 'restarts'"),
        (lambda instance: None, {}, "cannot be called as"),
        (lambda instance, options: None, [1], "a value for each name"),
        ("full", {"load_bound": False}, "did you mean 'load_bounds'"),
        ("full", {"load_bounds": "no"}, "true or false"),
        ("pickers", {"x": 1}, "takes no parameters"),
    ],
)
def test_wrong_params_are_refused(method, params, cause):
    with pytest.raises(opp.InputError, match=cause):
        opp.solve(INSTANCE, method, params=params)
