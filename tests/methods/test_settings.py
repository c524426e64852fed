"""The engines' own parameters, their logs, and the export of their models."""

import os
import signal
import subprocess
import sys

import pytest

import opp
from opp.methods.common.clock import Clock
from tests.support.instances import DATA

INSTANCE = opp.read(DATA / "L2-5.json")
posix_only = pytest.mark.skipif(os.name != "posix", reason="it needs a shell or POSIX signals")


def solve(engine, method="full", instance=INSTANCE, **settings):
    return opp.solve(instance, method, engine=engine, workers=1, **settings)


@pytest.mark.parametrize(
    ("on", "parameters", "cause"),
    [
        ("cpsat", {"linearisation_level": 2}, "did you mean 'linearization_level'"),
        ("cpsat", {"linearization_level": 1.5}, "a whole number"),
        ("cpsat", {"cp_model_presolve": "maybe"}, "true or false"),
        ("cpsat", {"search_branching": "FIXED"}, "FIXED_SEARCH"),
        ("cpsat", {"max_deterministic_time": -1}, "must be non-negative"),
        ("cpsat", {"subsolvers": ["nonesuch"]}, "nonesuch"),
        ("cpsat", {"num_workers": 8}, "set by workers"),
        ("cpo", {"Searchtype": "Restart"}, "did you mean 'SearchType'"),
        ("cpo", {"SearchType": "Best"}, "DepthFirst"),
        ("cpo", {"FailLimit": -1}, "FailLimit is -1"),
        ("cpo", {"execfile": "sh"}, "unknown"),
        ("cpo", {"TimeLimit": 1}, "set by time_limit"),
    ],
)
def test_a_wrong_parameter_is_refused(on, parameters, cause):
    with pytest.raises(opp.InputError, match=cause):
        solve(on, solver_params=parameters)


def test_parameters_reach_the_engine_and_show_in_its_log(engine, tmp_path, capfd):
    parameters, sign = {
        "cpo": ({"SearchType": "DepthFirst", "Presolve": False}, "DepthFirst"),
        "cpsat": ({"search_branching": "FIXED_SEARCH"}, "FIXED_SEARCH"),
    }[engine]
    tiny = opp.read(DATA / "tiny.json")
    solve(engine, instance=tiny, solver_params=parameters, log=tmp_path / "log")
    assert sign in (tmp_path / "log").read_text()
    assert capfd.readouterr() == ("", "")


def test_a_tolerance_proves_nothing(engine):
    name = {"cpo": "RelativeOptimalityTolerance", "cpsat": "relative_gap_limit"}[engine]
    instance = opp.read(DATA / "L2-20.json")
    rough, exact = (solve(engine, instance=instance, solver_params=p) for p in ({name: 0.9}, {}))
    assert rough.lower_bound <= exact.makespan < rough.makespan
    assert rough.status == "feasible"


def test_switching_off_the_load_bounds_leaves_a_smaller_model(engine, tmp_path):
    results = [
        solve(engine, params={"load_bounds": is_on}, export=tmp_path / str(is_on))
        for is_on in (True, False)
    ]
    assert results[0].makespan == results[1].makespan
    assert (tmp_path / "False").stat().st_size < (tmp_path / "True").stat().st_size


def test_an_exported_model_has_the_same_optimum(engine, tmp_path):
    path = tmp_path / "model.cpo"
    result = solve(engine, export=path)
    if engine == "cpsat":
        from ortools.sat.python import cp_model

        model, solver = cp_model.CpModel(), cp_model.CpSolver()
        assert model.proto.parse_text_format(path.read_text())
        solver.parameters.num_workers = 1
        solver.solve(model)
        assert solver.objective_value == result.makespan
    else:
        from opp.methods.common.cpoptimizer import executable

        commands = [executable(), "-c", f"read {path}", "optimize"]
        printed = subprocess.run(commands, capture_output=True, text=True, cwd=tmp_path).stdout
        assert f"Best objective         : {result.makespan} (optimal" in printed


@posix_only
def test_a_cpoptimizer_that_dies_at_its_start_fails_at_once(tmp_path):
    (dying := tmp_path / "cpoptimizer").write_text("#!/bin/sh\nexit 1\n")
    dying.chmod(0o755)
    command = [sys.executable, "-m", "opp", "solve", DATA / "tiny.json", "--method", "full"]
    environment = os.environ | {"OPP_CPOPTIMIZER": str(dying)}
    ran = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=200)
    assert ran.returncode == 1
    assert "cpoptimizer failed" in ran.stderr and "Traceback" not in ran.stderr


@posix_only
def test_what_a_signal_handler_raises_stops_the_search(engine, monkeypatch):
    class WarnedError(Exception):
        pass

    def handler(*_):
        raise WarnedError

    def signal_once(*_, **__):
        monkeypatch.undo()
        os.kill(os.getpid(), signal.SIGUSR2)

    monkeypatch.setattr(Clock, "note", signal_once)
    before = signal.signal(signal.SIGUSR2, handler)
    try:
        with pytest.raises(WarnedError):
            # The control cannot prove this instance, so only the signal can end the search.
            solve(engine, "pairwise", opp.read(DATA / "L1-20.json"), time_limit=10**6)
    finally:
        signal.signal(signal.SIGUSR2, before)


@pytest.mark.parametrize("method", ["full", "pairwise", "pickers", "printed_pairwise"])
def test_building_a_model_stops_at_the_limit(engine, method, monkeypatch, tmp_path):
    """The clock runs out after more and more looks at it, until the engine is reached."""
    tiny, log = opp.read(DATA / "tiny.json"), tmp_path / "log"
    for looks in (2**n for n in range(3, 20)):
        left = iter(range(looks, 0, -1))
        monkeypatch.setattr(Clock, "remaining", lambda _, left=left: next(left, 0))
        result = solve(engine, method, tiny, log=log)
        if log.read_text():
            break
        assert (result.status, result.schedule) == ("unknown", None)
        assert "while the model was built" in result.message
    assert looks > 8


def test_a_model_is_exported_however_short_the_limit(engine, tmp_path):
    solve(engine, time_limit=1e-6, export=tmp_path / "model")
    assert "minimize" in (text := (tmp_path / "model").read_text()) or "objective" in text
