"""The table of measures, and the measures of a schedule."""

import opp
from opp.report.runs import measures
from opp.report.runs.measures import Measure
from tests.support.own_runs import rows_of, saved
from tests.support.records import record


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
    assert cli("report", tmp_path, "--where", "thrice=333")[0] == 0
    assert rows_of(tmp_path / "tables/variants.csv", "variant") == [("auto",)]
