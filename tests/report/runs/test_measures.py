"""The table of measures, and the measures of a schedule."""

import shutil

import pandas as pd
import pytest

import opp
from opp.cli.run import main
from opp.problem.laps import count_laps
from opp.problem.run_columns import RUN_COLUMNS
from opp.report.runs import measures
from opp.report.runs.measures import Measure
from opp.report.runs.results import load_results
from tests.support.own_runs import own_run, rows_of, saved
from tests.support.records import record
from tests.support.sweeps import HEURISTIC, write, write_method


def test_a_new_measure_reaches_every_table(tmp_path, cli, undrawn, monkeypatch):
    trial = Measure("thrice", "thrice the end", of_run=lambda result, _: 3 * result.makespan)
    monkeypatch.setattr(measures, "MEASURES", (*measures.MEASURES, trial))
    runs = [
        record("L1", 7, 0, method, makespan, ring={"segment_time": time})
        for time in (1, 2)
        for method, makespan in (("auto", 111), ("mine", 222))
    ]
    assert cli("report", saved(tmp_path, runs), "--group-by", "layout.segment_time")[0] == 0
    assert set(opp.load_runs(tmp_path)["thrice"]) == {333, 666}
    for name in ("runs", "groups", "tables/variants"):
        assert set(rows_of(tmp_path / f"{name}.csv", "thrice")) == {(333,), (666,)}
    for name in ("runs", "variants", "groups", "by-scenario"):
        latex = (tmp_path / f"tables/{name}.tex").read_text()
        assert "hrice" in latex and "666" in latex
    assert cli("report", tmp_path, "--measure", "thrice")[0] == 0
    for name in ("instances", "tests"):
        assert "thrice the end" in (tmp_path / f"tables/{name}.tex").read_text()
    assert cli("report", tmp_path, "--where", "thrice=333")[0] == 0
    assert rows_of(tmp_path / "tables/variants.csv", "variant") == [("auto",)]


def test_own_measures_are_columns_and_never_replace_another(tmp_path, cli, undrawn):
    own = {"moves": 3, "cost": -0.25, "runs": 7, "workers": 9, "Runs": 8}
    runs = [own_run("x", "a", 9, workers=n, result={"version": 5, "measures": own}) for n in (1, 2)]
    assert cli("report", saved(tmp_path, [*runs, own_run("x", "b", 9)]))[0] == 0
    columns = "moves", "cost", "workers", "measures.workers"
    assert set(rows_of(tmp_path / "runs.csv", *columns)) == {
        (3, -0.25, 1, 9),
        (3, -0.25, 2, 9),
        (None, None, None, None),
    }
    means = rows_of(tmp_path / "tables/variants.csv", "moves", "runs", "measures.runs")
    assert means == [(3, 1, 7), (3, 1, 7), (None, 1, None)]
    assert "| measures.Runs | cost | moves |" in (tmp_path / "report.md").read_text("utf-8")
    assert cli("report", tmp_path, "--where", "moves=3")[0] == 0
    assert len(rows_of(tmp_path / "tables/variants.csv", "variant")) == 2


def test_no_own_measure_can_take_the_name_of_a_column(tmp_path):
    assert set(opp.load_runs(saved(tmp_path, [own_run("x", "a", 9)]))) == RUN_COLUMNS


@pytest.mark.parametrize("floor", [[], ["floor.places=1"]])
def test_the_measures_of_a_schedule_follow_from_its_picks(
    tmp_path, cli, undrawn, monkeypatch, floor
):
    monkeypatch.chdir(tmp_path)
    write("mine.py", HEURISTIC)
    write_method("mine", "mine.in_order", "params: {reverse: true}")
    sweep = ["-m", "layout=L2", "orders=8", "method=mine", "method.params.reverse=true,false"]
    assert main(["--config-dir", "conf", *sweep, *floor, "jobs=1", "out=."]) == 0
    results = load_results([tmp_path])
    for run in opp.load_runs(tmp_path).itertuples():
        instance, schedule = results.instance(run.key), results.result(run.key).schedule
        by_order = pd.DataFrame(schedule.picks).groupby("order")
        assert run.flow_time == by_order["end"].max().sum()
        assert run.laps == count_laps(instance, schedule.picks, schedule.containers).total()
        work = sum(line.pick_time for order in instance.orders for line in order.lines)
        assert run.utilisation == pytest.approx(work / (4 * run.makespan))
    busiest = opp.load_runs(tmp_path).nlargest(1, "utilisation")["variant"].item()
    assert cli("report", tmp_path, "--measure", "utilisation")[1].count(f"{busiest} is better") == 1
    shutil.rmtree(tmp_path / "instances")
    runs = opp.load_runs(tmp_path)
    assert runs["laps"].isna().all() and runs["flow_time"].notna().all()
