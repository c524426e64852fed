"""A results folder after git, a formatter, a sync tool or another system has handled it."""

import json
import shutil
from pathlib import Path

import pytest

import opp
from opp.cli.main import main
from opp.cli.run import main as opp_run
from opp.report.runs.results import load_results
from opp.study.results.folder import ResultsFolder
from tests.support.records import record, stored
from tests.support.sweeps import runs, write

POINTER = f"version https://git-lfs.github.com/spec/v1\noid sha256:{7:064}\nsize 2048\n"
SWEEP = "method=full", "instance=shops"


@pytest.fixture
def run(sweep):
    """The path of the one record in `x`, of an instance from a JSON file."""
    opp.write(opp.generate("L3"), "shops/a.json")
    assert sweep(*SWEEP) == (1, 0, 0, 0)
    return next(Path("x/runs").iterdir())


def files_in(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*.json")}


@pytest.mark.parametrize(
    "rewritten",
    [
        lambda data: data.replace(b"\n", b"\r\n"),
        lambda data: json.dumps(json.loads(data), indent=4),
        lambda data: b"\xef\xbb\xbf" + data,
    ],
    ids=["line ends", "formatter", "byte-order mark"],
)
def test_another_layout_of_the_files_changes_nothing(run, sweep, rewritten):
    for path, data in files_in(".").items():
        write(path, rewritten(data))
    assert main(["check", str(run)]) == 0
    before = files_in("x/instances")
    assert sweep(*SWEEP) == (0, 1, 0, 0) and files_in("x/instances") == before
    write("moved/a.json", Path("shops/a.json").read_bytes() + b"\n")
    assert sweep("method=full", "instance=moved") == (0, 1, 0, 0)


def test_sorted_keys_are_named_and_a_real_change_is_refused(run, capsys):
    ((copy, data),) = files_in("x/instances").items()
    write(copy, json.dumps(json.loads(data), sort_keys=True))
    assert main(["check", str(run)]) == 0
    assert "a formatter has sorted its keys" in capsys.readouterr().err
    write(copy, json.dumps(json.loads(data) | {"time_unit": "h"}))
    assert main(["check", str(run)]) == 2
    assert "changed since the run" in capsys.readouterr().err
    assert opp_run(["--repeat", "x", "out=again", "jobs=1"]) == 0
    assert "1 instance may differ" in capsys.readouterr().err


@pytest.mark.parametrize("kind", ["runs", "instances"])
def test_lfs_pointers_are_named_and_never_replaced(run, sweep, capsys, kind):
    (path,) = files_in(f"x/{kind}")
    write(path, POINTER)
    assert "git lfs pull" in " ".join(load_results([Path("x")]).warnings)
    assert main(["check", str(run)]) == opp_run(["--repeat", "x", "out=again"]) == 2
    assert capsys.readouterr().err.count("git lfs pull") == 2
    with pytest.raises(opp.InputError, match="git lfs pull"):
        sweep(*SWEEP)
    assert path.read_text() == POINTER


def test_hidden_files_are_no_records(run, sweep):
    for path in files_in("x"):
        write(path.with_name(f"._{path.name}"), b"\0\5\26\7\0\2\0\0")
    shutil.copy(run, run.with_name(".backup.json"))
    assert (len(runs("x")), load_results([Path("x")]).warnings) == (1, [])
    assert sweep(*SWEEP) == (0, 1, 0, 0)


@pytest.mark.parametrize("suffix", [" (conflicted copy)", ".sync-conflict-20260101", " 2", "-PC"])
def test_a_conflict_copy_is_no_record(tmp_path, suffix):
    run, results = record("L1", 5, 0, "full", 10), ResultsFolder(tmp_path)
    stored(tmp_path, [run])
    write(results.run_path(run.key + suffix), record("L1", 5, 0, "full", 99).encode())
    found = results.contents()
    assert ([one.result.makespan for one in found.runs], found.damaged) == ([10], [])
    assert results.run(run.key + suffix) is None
    results.run_path(run.key).unlink()
    assert results.contents().damaged == [f"runs/{run.key}{suffix}.json"]
