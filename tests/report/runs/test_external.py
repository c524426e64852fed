"""Other solvers' tables of results in a report."""

import re
import shutil

import pytest

from tests.support.own_runs import own_run, rows_of, saved
from tests.support.records import record

RUNS = [own_run("north1", "mine", 12, 10), own_run("south2", "mine", 20, 15)]
TABLE = "instance,makespan,seconds,lower_bound\nnorth1,14,600,9\nsouth2,16,0.5,16\nwest3,x,x,x\n"


@pytest.fixture
def report(tmp_path, cli, undrawn):
    def run(table, *flags, runs=RUNS, name="theirs.csv"):
        (tmp_path / name).write_text(table)
        return cli("report", saved(tmp_path / "out", runs), "--results", tmp_path / name, *flags)

    return run


def test_it_is_a_variant_that_is_called_unchecked_everywhere(tmp_path, cli, report):
    out = saved(tmp_path / "out", [])
    status, output, messages = report(TABLE, "--group-by", "instance")
    assert status == 0 and "contradict" not in messages and "differ" not in output
    assert "theirs (unchecked): 8.33% above" in output and "300.2 s on average on another" in output
    columns = "makespan", "lower_bound", "seconds", "status", "source", "primal_integral"
    assert rows_of(out / "runs.csv", *columns)[2:] == [
        (14, 9, 600, "feasible", "external", None),
        (16, 16, 0.5, "optimal", "external", None),
    ]
    assert rows_of(out / "comparison.csv", "wins", "losses", "unchecked") == [(1, 1, True)]
    (out / "report.yaml").write_text((out / "report.yaml").read_text() + "labels: {theirs: X}")
    (tmp_path / "theirs.csv").unlink()
    copy = shutil.move(out, tmp_path / "copy")
    assert "X (unchecked): 8.33%" in cli("report", copy)[1]
    assert "external, unchecked" in (copy / "tables/runs.tex").read_text()
    for name in ("variants", "groups", "tests", "instances"):
        caption, body = (copy / f"tables/{name}.tex").read_text().split(r"\label", 1)
        assert "X are unchecked" in caption and "(unchecked)" in body


def test_its_times_are_not_judged(tmp_path, report):
    output = report(TABLE.replace("600", "0.1"), "--measure", "seconds")[1]
    assert "0.00% above the best time found" in output
    assert "not judged: theirs" in output and not rows_of(tmp_path / "out/comparison.csv", "a")


def test_a_figure_that_a_run_disproves_is_blamed_on_the_table(tmp_path, report):
    report("instance,makespan,lb\nnorth1,9,\nsouth2,30,25\n")
    page = (tmp_path / "out/report.md").read_text("utf-8")
    causes = re.findall(r"\| (\w+) \(unchecked\) \| 0 \| (its [^|]*) \|", page)
    assert causes == [
        ("theirs", "its makespan 9 is below the known lower bound 10"),
        ("theirs", "its bound 25 is above a run's makespan 20"),
    ]


def test_seeds_are_repetitions_and_an_empty_makespan_is_no_schedule(tmp_path, report):
    table = "Model name;Random seed;Objective;Time\njobshop_north1;0;13;1,5\njobshop_north1;1;;2\n"
    messages = report(table)[2]
    assert "theirs.csv gives no result on 1 instance. For south2, no row fits" in messages
    rows = rows_of(tmp_path / "out/runs.csv", "makespan", "seconds", "status")
    assert rows[2:] == [(13, 1.5, "feasible"), (None, 2, "unknown")]


def test_named_columns_are_remembered_and_one_file_can_serve_as_both(tmp_path, cli, report):
    table = "Shop,BKS,Tabu,Annealing\nnorth1,10,11.5,13\nsouth2,16,16,17\n"
    assert "--column instance=HEADER" in report(table)[2]
    flags = "--column", "instance=shop", "--column", "makespan=Tabu"
    assert report(table, *flags, "--best-known", tmp_path / "theirs.csv")[0] == 0
    assert cli("report", tmp_path / "out")[0] == 0
    assert rows_of(tmp_path / "out/runs.csv", "excess") == [(0.2,), (0.25,), (0.15,), (0,)]


def test_an_instance_with_due_times_is_left_out(tmp_path, report):
    late = own_run("south2", "mine", 20, result={"lateness": 3, "version": 2})
    assert "south2, its orders have due times" in report(TABLE, runs=[RUNS[0], late])[2]
    assert rows_of(tmp_path / "out/comparison.csv", "instances") == [(1,)]


@pytest.mark.parametrize(
    ("table", "flags", "name", "cause"),
    [
        (TABLE, [], "mine.csv", "another variant is called mine"),
        (TABLE, ["--column", "makespan=Makespn"], "t.csv", "did you mean 'makespan'"),
        (TABLE, ["--column", "time=seconds"], "t.csv", "unknown field 'time'"),
        (TABLE, ["--column", "seconds"], "t.csv", "FIELD=HEADER"),
        ("instance,bks\nnorth1,12\n", [], "t.csv", "--column makespan=HEADER"),
        ("instance,makespan\nla01,666\n", [], "t.csv", "names none of the instances"),
        ("instance,makespan\nnorth1,12\nnorth1,13\n", [], "t.csv", "they disagree"),
        ("instance,makespan,time\nnorth1,12,TL\n", [], "t.csv", "row 2: the time 'TL' is not a"),
        ("instance,makespan,lb\nnorth1,12,13\n", [], "t.csv", "row 2: lower is 13"),
    ],
)
def test_a_wrong_table_is_named_and_writes_nothing(tmp_path, report, table, flags, name, cause):
    status, _, message = report(table, *flags, name=name)
    assert status == 2 and cause in message
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["runs"]


def test_it_stays_out_of_the_effects_of_a_layout(tmp_path, report):
    runs = [
        record(layout, 7, seed, "mine", 20 + seed) for layout in ("L1", "L3") for seed in (0, 1)
    ]
    table = "instance,makespan\n" + "".join(f"{run.instance},19\n" for run in runs)
    assert report(table, runs=runs)[0] == 0
    assert set(rows_of(tmp_path / "out/effects.csv", "variant")) == {("mine",)}
    assert rows_of(tmp_path / "out/comparison.csv", "b", "losses") == [("theirs", 4)]


@pytest.mark.parametrize(
    ("where", "pairs"),
    [
        ("method=mine,theirs", [("mine", "theirs")]),
        ("variant=other,th*", [("other", "theirs")]),
        ("method=mine,other", [("mine", "other")]),
        ("source=this run", [("mine", "other")]),
    ],
)
def test_where_names_it_or_leaves_it_out(tmp_path, report, where, pairs):
    assert report(TABLE, "--where", where, runs=[*RUNS, own_run("north1", "other", 13)])[0] == 0
    assert rows_of(tmp_path / "out/comparison.csv", "a", "b") == pairs
    assert ("external",) in rows_of(tmp_path / "out/runs.csv", "source")


def test_it_cannot_be_chosen_alone(report):
    status, _, message = report(TABLE, "--where", "method=theirs")
    assert status == 2 and "only beside runs of the folder" in message
