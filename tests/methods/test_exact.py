from dataclasses import replace

import pytest
from hypothesis import given, settings

import opp
from opp.methods import full
from opp.problem.errors import EngineUnavailableError, SolverError
from tests.support.brute_force import optimum
from tests.support.instances import DATA, OPTIMA, hard_instance, tiny_instances


@settings(max_examples=40)
@given(instance=tiny_instances())
def test_the_optimum_is_that_of_brute_force(engine, instance):
    best = optimum(instance)
    for method in ("full", "pairwise"):
        result = opp.solve(instance, method, engine=engine, workers=1)
        assert result.status == ("infeasible" if best is None else "optimal")
        assert result.makespan == result.lower_bound == best


@pytest.mark.parametrize("name", OPTIMA)
def test_full_proves_the_known_optima(name, engine):
    result = opp.solve(opp.read(DATA / name), "full", engine=engine, workers=1)
    assert (result.status, result.makespan) == ("optimal", OPTIMA[name])
    assert result.trace[-1][1:] == (OPTIMA[name], OPTIMA[name])


def test_the_community_editions_limit_has_its_own_status(cpo):
    result = opp.solve(hard_instance(), "full", engine=cpo, time_limit=5)
    assert (result.status, result.engine, result.schedule) == ("size_limit", "cpo", None)
    assert "--engine cpsat" in result.message


def test_a_missing_cpoptimizer_says_what_to_do(monkeypatch):
    monkeypatch.setattr("shutil.which", lambda *_, **__: None)
    with pytest.raises(EngineUnavailableError, match="pip install cplex"):
        opp.solve(opp.read(DATA / "tiny.json"), "full")


def test_a_schedule_that_the_checker_rejects_is_withheld(monkeypatch):
    instance = opp.read(DATA / "tiny.json")
    good = opp.solve(instance, "full", engine="cpsat", workers=1)
    broken = replace(good, schedule=opp.Schedule(good.schedule.picks[1:]))
    monkeypatch.setattr(full, "solve", lambda *_, **__: broken)
    with pytest.raises(SolverError, match="withheld: coverage"):
        opp.solve(instance, "full")
