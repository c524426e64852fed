"""Stored runs join a reproduction only where they fit it, and a bad one costs only itself."""

import json
import shutil

import pandas as pd
import pytest

import opp
from opp.report.paper import stored
from opp.report.paper.findings import riding_and_picking
from opp.report.paper.outline import paper_report
from opp.report.paper.replication import replications
from opp.report.render.document import Picture
from opp.report.runs.results import load_results
from opp.study.results.folder import ResultsFolder
from opp.study.sweep.configs import compose_job
from opp.study.sweep.execute import solve_jobs

SMALL = ["layout=L1", "orders=5", "layout.segment_time=22", "engine=cpsat"]
EXACT, TIED = "printed_pairwise", "printed_tied"
METHODS = ("printed_full", "printed_pickers", "printed_buffers")


def solved(folder, methods, seeds=(0, 1), overrides=()):
    cases = [[f"method={method}", f"seed={seed}"] for method in methods for seed in seeds]
    solve_jobs([compose_job([*SMALL, *case, *overrides]) for case in cases], ResultsFolder(folder))
    return folder


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    return solved(tmp_path_factory.mktemp("own"), METHODS)


@pytest.fixture(scope="module")
def pristine(tmp_path_factory):
    return solved(tmp_path_factory.mktemp("published"), [EXACT])


@pytest.fixture(scope="module")
def pristine_tied(tmp_path_factory):
    return solved(tmp_path_factory.mktemp("published"), [TIED], overrides=["engine=cpo"])


@pytest.fixture
def second(pristine, tmp_path, monkeypatch):
    """The file of I2, in a copy of two stored runs that the report then reads."""
    folder = shutil.copytree(pristine, tmp_path / "published" / EXACT)
    monkeypatch.setattr(stored, "ROOT", folder.parent)
    monkeypatch.delitem(stored.STORED_METHODS, TIED)
    return next(folder.glob("runs/I2-*"))


@pytest.fixture
def tied(second, pristine_tied, monkeypatch):
    """The file of I1, in a copy of two stored runs with the copies tied."""
    monkeypatch.setitem(stored.STORED_METHODS, TIED, "cpo")
    return next(shutil.copytree(pristine_tied, stored.ROOT / TIED).glob("runs/I1-*"))


def rewrite(path, change):
    record = json.loads(path.read_text())
    change(record)
    path.write_text(json.dumps(record))


def joined(*folders):
    """Return the instances that have a stored run, and the warnings."""
    results, warnings = stored.with_stored_runs(load_results(folders))
    return list(results.runs["instance"][results.runs["source"] == "published"]), warnings


def test_the_figures_and_their_data_say_which_runs_are_stored(own, second):
    document = paper_report(load_results([own]))
    assert not document.warnings
    pictures = {block.name: block for block in document.blocks() if isinstance(block, Picture)}
    for name in ("gaps", "runtimes", "fig06", "fig10", "fig16", "progress"):
        data = pictures[name].data
        assert {"instance", "method", "value", "source"} <= set(data)
        is_control = data.get("against", data["method"]) == EXACT
        assert is_control.any() and (is_control == (data["source"] == "published")).all()
    (models,) = (block for block in document.blocks() if getattr(block, "name", "") == "models")
    assert {row[1] for row in models.rows if "stored" in row} == {EXACT}
    progress = pictures["progress"].data
    assert (progress[progress["seconds"] == 300][["value", "bound"]] == 1).all(axis=None)
    assert len(document.files["published.csv"]) == 2


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.unlink(), "missing"),
        (lambda path: path.write_text(path.read_text()[:300]), "damaged"),
        (lambda path: rewrite(path, lambda r: r.update(version=99)), "damaged"),
        (lambda path: rewrite(path, lambda r: r.update(result=None)), "damaged"),
        (lambda path: rewrite(path, lambda r: r.update(config={})), "damaged"),
        (lambda path: rewrite(path, lambda r: r["config"].update(workers=8)), "other settings"),
        (lambda path: rewrite(path, lambda r: r.update(instance_hash="0")), "of another instance"),
        (lambda path: rewrite(path, lambda r: r["result"]["picks"].pop()), "by the checker"),
        (lambda path: rewrite(path, lambda r: r["result"].update(picks=[])), "damaged"),
        (lambda path: rewrite(path, lambda r: r["result"].update(objective=9)), "its objective 9"),
    ],
)
def test_a_bad_record_is_named_and_left_out_alone(own, second, spoil, cause):
    spoil(second)
    used, (warning,) = joined(own)
    assert cause in warning and "I2" in warning
    assert used == ["I1"]


@pytest.mark.parametrize(
    ("override", "cause"),
    [
        ("layout.segment_time=5", "other instances"),
        ("time_limit=60", "time_limit=300"),
        ("solver_seed=1", "solver_seed=0"),
    ],
)
def test_other_instances_or_settings_leave_them_out_and_say_so(second, tmp_path, override, cause):
    used, (warning,) = joined(solved(tmp_path, ["printed_full"], [0], [override]))
    assert "left out" in warning and cause in warning
    assert used == []


def test_the_table_of_all_runs_has_the_stored_ones(own, second):
    runs = opp.load_runs(own, all_runs=True)
    rows = runs[runs["source"] == "published"]
    assert rows["instance"].tolist() == ["I1", "I2"] and rows["lines"].notna().all()
    assert len(opp.load_runs(own)) == len(runs) - 2


def test_an_own_run_takes_the_place_of_a_stored_one(own, second, tmp_path):
    more = solved(tmp_path / "more", [EXACT], seeds=[0])
    assert joined(own, more)[0] == ["I2"]


def test_a_run_that_one_method_lacks_is_named(own, tied):
    assert joined(own) == (["I1", "I2"] * 2, [])
    tied.unlink()
    used, (warning,) = joined(own)
    assert sorted(used) == ["I1", "I2", "I2"] and f"{TIED} left out, as missing: I1" in warning


def test_a_short_run_with_the_copies_tied_is_drawn_beside_the_stored_one(own, tied, tmp_path):
    next(tied.parent.glob("I2-*")).unlink()
    short = solved(tmp_path / "short", [TIED], overrides=["time_limit=20"])
    document = paper_report(load_results([own, short]))
    (figure,) = (block for block in document.blocks() if getattr(block, "name", "") == "fig16")
    assert figure.data[["instance", "source", "time_limit"]].to_numpy().tolist() == [
        ["I1", "published", 300],
        ["I1", "this run", 20],
        ["I2", "this run", 20],
    ]
    assert "CP Optimizer proves" in figure.caption and ". CP-SAT proves" in figure.caption
    assert "Only 1 of the 2 instances" in document.answer[2]


def test_a_tied_bound_may_exceed_the_printed_optimum_but_no_tied_schedule(own, tied, tmp_path):
    def later(record):
        record["result"]["objective"] += 5
        record["result"]["objective_bound"] += 5

    rewrite(tied, later)
    assert joined(own)[1] == []
    (warning,) = joined(own, solved(tmp_path / "short", [TIED], [0], ["time_limit=20"]))[1]
    assert f"I1: the stored run of {TIED} is wrong" in warning


def test_a_repaired_run_is_not_taken_for_the_printed_model(second, tmp_path):
    folder = solved(tmp_path, ["printed_full"], [1], ["method.params.copies_wait=false"])
    solved(folder, [*METHODS, "pairwise"], [1])
    document = paper_report(load_results([folder]))
    (warning,) = document.warnings
    assert "1 run with a repaired fault" in warning and len(document.files["published.csv"]) == 1
    assert "scenario" not in " ".join(document.answer)


def test_a_reproduction_solves_the_quick_ones_again_and_fails_on_another_optimum(
    second, tmp_path, cli, monkeypatch, undrawn
):
    monkeypatch.setattr(stored, "_QUICK_SECONDS", 300)
    out = tmp_path / "out"
    command = ["reproduce", "--out", out, *SMALL, "seed=0,1", "method=printed_full", "jobs=1"]
    status, printed, _ = cli(*command)
    assert status == 0 and "2 checked, 2 solved again" in printed
    assert len(ResultsFolder(out / "solved-again").run_keys()) == 2
    assert set(pd.read_csv(out / "figures" / "fig16.csv")["source"]) == {"published"}

    def one_more(record):
        record["result"]["objective"] += 1
        record["result"]["objective_bound"] += 1

    rewrite(second, one_more)
    status, _, errors = cli(*command)
    assert status == 1 and "error: I2: the stored run" in errors


def test_the_long_reproduction_says_first_how_long_it_takes(second, tied, cli, monkeypatch):
    def stop(_):
        raise KeyboardInterrupt

    for path in (*tied.parent.iterdir(), *second.parent.iterdir()):
        rewrite(path, lambda record: record["result"].update(seconds=240))
    monkeypatch.setattr("opp.cli.reproduce.open_sweep", stop)
    _, _, errors = cli("reproduce", "paper-long", "jobs=4")
    assert "16.0 hours on one core, so 4.0 hours with 4 jobs" in errors


def test_a_large_sweep_opens_only_some_instances_and_says_so(own, monkeypatch):
    def sentence():
        (words,) = riding_and_picking(replications(load_results([own]))[0])
        return words

    assert "instances" not in sentence()
    monkeypatch.setattr("opp.report.paper.replication._MEASURED_PER_GROUP", 1)
    assert "1 of the 2 instances" in sentence()
