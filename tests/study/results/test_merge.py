"""A report on several folders loses no run, and takes no two instances for one."""

from pathlib import Path

import pytest
from msgspec import structs

import opp
from opp.report.runs.results import load_results
from tests.support.records import record, stored
from tests.support.sweeps import SHOPS, write


@pytest.mark.parametrize(
    ("first", "second", "names"),
    [
        ("laptop/easy", "server/hard", ["easy/shop", "hard/shop"]),
        ("laptop/shops", "server/shops", ["laptop/shops/shop", "server/shops/shop"]),
        ("shops", "shops", ["one/shop", "two/shop"]),
    ],
)
def test_different_files_of_one_name_are_both_kept(here, sweep, first, second, names):
    for out, place, shop in (("one", first, "a"), ("two", second, "b"), ("again", second, "b")):
        write(f"{place}/shop.txt", SHOPS[shop])
        sweep(f"instance={place}", "method=full", f"out={out}")
    results = load_results([Path("one"), Path("two"), Path("again")])
    assert results.runs[["instance", "makespan"]].values.tolist() == [[names[0], 7], [names[1], 9]]
    for key, makespan in results.runs["makespan"].items():
        schedule = results.result(key).schedule
        assert schedule.makespan == makespan and opp.check(results.instance(key), schedule) == []
    assert opp.load_runs("two", "again")["instance"].tolist() == ["shop"]


def test_runs_of_one_key_on_different_generated_instances_are_both_kept(tmp_path):
    run = record("L1", 5, 0, "full", 10)
    other = structs.replace(record("L1", 5, 0, "full", 20), instance_hash="edited")
    results = load_results([stored(tmp_path / "a", [run]), stored(tmp_path / "b", [other])])
    assert [results.result(key).status for key in results.runs.index] == ["feasible"] * 2
    assert results.runs["makespan"].tolist() == [10, 20]
    assert "stood for different instances" in " ".join(results.warnings)
