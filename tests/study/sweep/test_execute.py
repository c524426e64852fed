from pathlib import Path

import pytest
import yaml

import opp
from opp.cli.run import main
from opp.methods.catalog import METHODS
from opp.study.results.folder import ResultsFolder
from opp.study.sweep.configs import CONFIG_DIR, compose_job
from tests.support.instances import ROOT
from tests.support.sweeps import HEURISTIC, runs, write, write_method

NAPS = f"""{HEURISTIC}
import time

def naps(instance, options):
    time.sleep(0.1)
    return in_order(instance, options)
"""


@pytest.mark.parametrize(
    "override",
    [
        f"{group}={path.stem}"
        for group in ("layout", "method", "experiment")
        for path in sorted((CONFIG_DIR / group).iterdir())
    ],
)
def test_every_config_composes(override):
    assert compose_job([override]).instance().line_count > 0


def test_a_record_is_complete_and_names_no_path(sweep, tmp_path):
    sweep("layout=L2", "seed=3")
    (record,) = runs("x")
    assert record.cpu_seconds > 0 and record.peak_mb > 10
    instance = ResultsFolder(tmp_path / "x").instance(record.instance_hash)
    assert instance == opp.generate("L2", 5, 3)
    assert opp.check(instance, record.result.schedule()) == []
    assert (record.instance, record.config["workers"], record.result.status) == (
        "I44",
        1,
        "optimal",
    )
    assert record.result.trace and record.provenance.cpu and "ortools" in record.provenance.packages
    text = ResultsFolder(tmp_path / "x").run_path(record.key).read_text()
    assert str(tmp_path) not in text and str(ROOT) not in text


def test_only_what_is_new_or_changed_is_solved(sweep):
    assert sweep("seed=0,1") == (2, 0, 0, 0)
    assert sweep("seed=0,1,2") == (1, 2, 0, 0)
    changes = "solver_seed=0,1", "layout.segment_time=1,2", "generator.max_lines=5,2"
    assert sweep(*changes) == (7, 1, 0, 0)
    assert sweep("+note=x") == (1, 0, 0, 0)


def test_runs_with_a_caveat_are_named_first_with_the_command_that_solves_them_again(here, capsys):
    write("mine.py", NAPS)
    write_method("naps", "mine.naps")
    command = ["--config-dir", "conf", "method=naps", "time_limit=0.1", "out=x"]
    for _ in ("solved", "already done"):
        assert main(command) == 0
        warning, summary = capsys.readouterr().err.split("1 runs in x")
        assert "starved" in warning and runs("x")[0].key in warning and "0 failed" in summary
        assert ResultsFolder(Path("x")).rerun_command() in warning


def test_a_failing_job_stops_no_other_and_is_retried(tmp_path, cpo, capsys):
    arguments = ["-m", "orders=5,300,6", "jobs=1", f"out={tmp_path}"]
    assert main(arguments) == main(arguments) == 1
    messages = capsys.readouterr().err
    assert "2 solved" in messages and "1 of 3 runs to solve" in messages
    contents = ResultsFolder(tmp_path).contents()
    assert len(contents.runs) == 2 and "Community Edition" in contents.failures[0].error


@pytest.mark.parametrize(("methods", "status"), [("pairwise", 0), ("pairwise,full", 1)])
def test_only_a_control_may_be_too_large(tmp_path, cpo, cli, monkeypatch, methods, status):
    monkeypatch.setattr("opp.cli.reproduce.publish", lambda *_, **__: True)
    grid = "layout=L1", "orders=100", "seed=0", f"method={methods}", "jobs=1"
    found, _, messages = cli("reproduce", "fast-belt", *grid, "--out", tmp_path)
    assert found == status and ("With a licence, the same" in messages) == (status == 0)
    assert len(ResultsFolder(tmp_path).contents().failures) == len(methods.split(","))


def test_a_record_of_a_newer_release_is_never_overwritten(sweep, tmp_path):
    sweep()
    (path,) = (tmp_path / "x/runs").iterdir()
    path.write_text(newer := path.read_text().replace('"version":', '"version":9', 1))
    with pytest.raises(opp.InputError, match="upgrade opp"):
        sweep()
    assert path.read_text() == newer


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("layout=L9", "unknown layout 'L9'; choose from L1"),
        ("method=best", "unknown method 'best'"),
        ("time_limit=-1", "time_limit is -1.0; give seconds above 0"),
        ("layout.segment_time=-1", "layout L1: segment_time is -1"),
        ("orders=many", "orders: expected"),
        ("order=5", "'order'"),
        ("layout.pickers.P1=[]", "which no picker serves"),
        ("+solver_params.Presolv=Off", "did you mean 'Presolve'"),
        ("+solver_params.Presolve=Off,Never", "Never"),
        ("method.params.load_bounds=0", "give true or false"),
    ],
)
def test_a_bad_override_gets_one_line_and_runs_nothing(tmp_path, capsys, override, message):
    assert main(["-m", "seed=0,1", override, f"out={tmp_path}"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not (tmp_path / "runs").exists()


def test_a_log_is_kept_on_request_even_for_a_run_that_was_done(sweep, here, engine):
    assert sweep(f"engine={engine}") == sweep(f"engine={engine}", "log=true") == (1, 0, 0, 0)
    assert sweep(f"engine={engine}", "log=true") == (0, 1, 0, 0)
    (record,) = runs("x")
    log = ResultsFolder(here / "x").log_path(record.key).read_text()
    assert {"cpo": "CP Optimizer", "cpsat": "CP-SAT"}[engine] in log


def test_solver_params_reach_the_engine(sweep):
    sweep("orders=10", "+solver_params.stop_after_presolve=true,false")
    statuses = {
        r.config["solver_params"]["stop_after_presolve"]: r.result.status for r in runs("x")
    }
    assert statuses == {True: "unknown", False: "optimal"}


@pytest.mark.parametrize("method", METHODS)
def test_a_methods_file_lists_its_parts(method):
    listed = yaml.safe_load((CONFIG_DIR / f"method/{method}.yaml").read_text()).get("params", {})
    assert listed == dict.fromkeys(METHODS[method].parts, True)
