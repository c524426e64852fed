import shutil

import pytest

import opp
from opp.cli.run import main
from opp.study.hydra.app import run_sweep
from opp.study.hydra.configs import CONFIG_DIR, compose_job
from opp.study.store import fingerprint
from opp.study.store.folder import Store
from tests.support.instances import ROOT


@pytest.fixture
def sweep(tmp_path):
    def run(*overrides):
        tally = run_sweep(["-m", f"out={tmp_path}", "jobs=1", "engine=cpsat", *overrides])
        return tally.solved, tally.done_before, tally.reused, len(tally.failed)

    return run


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
    (record,) = Store(tmp_path).contents().runs
    instance = Store(tmp_path).instance(record.instance_hash)
    assert instance == opp.generate("L2", 5, 3)
    assert opp.check(instance, record.result.schedule()) == []
    assert (record.instance, record.config["workers"], record.result.status) == (
        "I44",
        1,
        "optimal",
    )
    assert record.result.trace and record.provenance.cpu and "ortools" in record.provenance.packages
    text = Store(tmp_path).run_path(record.key).read_text()
    assert str(tmp_path) not in text and str(ROOT) not in text


def test_only_what_is_new_or_changed_is_solved(sweep):
    assert sweep("seed=0,1") == (2, 0, 0, 0)
    assert sweep("seed=0,1,2") == (1, 2, 0, 0)
    for change in ("solver_seed=1", "layout.segment_time=2", "generator.max_lines=2", "+note=x"):
        assert sweep(change) == (1, 0, 0, 0)


def test_a_change_to_the_method_reruns_it(sweep, monkeypatch):
    sweep()
    monkeypatch.setattr("opp.study.execute.method_hash", lambda *_: "another")
    assert sweep() == (1, 0, 0, 0)


def test_the_hash_follows_a_methods_code_but_not_its_comments(tmp_path, monkeypatch):
    shutil.copytree(
        ROOT / "opp/methods", tmp_path / "m", ignore=shutil.ignore_patterns("__pycache__")
    )
    monkeypatch.setattr("opp.methods.__path__", [str(tmp_path / "m")])
    monkeypatch.setattr(fingerprint, "_parse", fingerprint._parse.__wrapped__)

    def hash_after(name, addition):
        with (tmp_path / "m" / name).open("a") as file:
            file.write(addition)
        return fingerprint.method_hash.__wrapped__("opp.methods.full", "cpo")

    original = hash_after("full.py", "")
    assert hash_after("cpo/intervals.py", "# a comment\n") == original
    assert hash_after("search/tabu.py", "changed = True\n") == original
    assert hash_after("cpo/intervals.py", "changed = True\n") != original


def test_a_proof_serves_any_limit_that_is_long_enough(sweep):
    assert sweep("method=full,pickers", "time_limit=50") == (2, 0, 0, 0)
    assert sweep("method=full,pickers", "time_limit=40,300") == (0, 0, 4, 0)
    assert sweep("time_limit=0.00001") == (1, 0, 0, 0)


def test_an_unproven_run_serves_no_other_limit(sweep):
    hard = "method=pairwise", "layout=L2", "orders=20"
    sweep(*hard, "control_time_limit=0.05")
    assert sweep(*hard, "control_time_limit=0.1") == (1, 0, 0, 0)


def test_a_failing_job_stops_no_other_and_is_retried(tmp_path, cpo, capsys):
    arguments = ["-m", "orders=5,300,6", "jobs=1", f"out={tmp_path}"]
    assert main(arguments) == main(arguments) == 1
    messages = capsys.readouterr().err
    assert "2 solved" in messages and "1 of 3 runs to solve" in messages
    contents = Store(tmp_path).contents()
    assert len(contents.runs) == 2 and "Community Edition" in contents.failures[0].error


@pytest.mark.parametrize(("methods", "status"), [("pairwise", 0), ("pairwise,full", 1)])
def test_only_a_control_may_be_too_large(tmp_path, cpo, cli, monkeypatch, methods, status):
    monkeypatch.setattr("opp.cli.reproduce.publish", lambda *_, **__: True)
    grid = "layout=L1", "orders=100", "seed=0", f"method={methods}", "jobs=1"
    found, _, messages = cli("reproduce", "fast-belt", *grid, "--out", tmp_path)
    assert found == status and ("With a licence, the same" in messages) == (status == 0)
    assert len(Store(tmp_path).contents().failures) == len(methods.split(","))


def test_a_record_of_a_newer_release_is_never_overwritten(sweep, tmp_path):
    sweep()
    (path,) = (tmp_path / "runs").iterdir()
    path.write_text(newer := path.read_text().replace('"version":3', '"version":9', 1))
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
    ],
)
def test_a_bad_override_gets_one_line_and_runs_nothing(tmp_path, capsys, override, message):
    assert main(["-m", "seed=0,1", override, f"out={tmp_path}"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not (tmp_path / "runs").exists()


def test_a_run_records_its_processor_time(sweep, tmp_path):
    sweep()
    (record,) = Store(tmp_path).contents().runs
    assert record.version == 3 and record.cpu_seconds > 0
