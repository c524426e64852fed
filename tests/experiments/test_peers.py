import pandas as pd
import pytest

import opp
from experiments.peers import Suite, run_suite, side_by_side, summarise
from tests.support.brute_force import optimum
from tests.support.instances import DATA
from tests.support.search import random_instance


def tiny_suite(tmp_path, lower, upper):
    known = tmp_path / "known.csv"
    known.write_text(f"instance,lower,upper\ntiny,{lower},{upper}\n")
    return Suite("small", [f"instance='{DATA / 'tiny.json'}'"], 60, ("full",), known)


def test_a_suite_is_a_sweep_with_a_report(tmp_path, undrawn, monkeypatch):
    table = run_suite(tiny_suite(tmp_path, 10, 20), ["full"], 1, tmp_path)
    assert table["method"].tolist() == ["auto", "full"]
    assert table["excess_pct"].tolist() == pytest.approx([-20, -20])
    assert (tmp_path / "small" / "report.html").is_file()
    monkeypatch.setattr("experiments.peers.write_report", lambda *_: None)
    for bounds in ((17, 20), (10, 15)):
        with pytest.raises(opp.SolverError, match="contradicts"):
            run_suite(tiny_suite(tmp_path, *bounds), ["full"], 1, tmp_path)


def test_without_a_best_known_makespan_the_best_bound_is_the_target():
    runs = pd.DataFrame(
        {
            "method": ["auto", "full", "pyjobshop"],
            "makespan": [110, 105, None],
            "lower_bound": [90, 100, None],
            "seconds": [1, 2, 4],
        }
    ).assign(instance="i", best=None, status="feasible", caveat=["", "starved", None], source="")
    table = summarise(runs)
    assert table["excess_pct"].tolist() == pytest.approx([10, 5, float("nan")], nan_ok=True)
    assert (table["wins"].tolist(), table["time_to_auto"].tolist()) == ([0, 1, 0], [1, 2, 4])
    row = side_by_side(table.reset_index().assign(suite="s", limit_s=1)).iloc[0]
    assert "caveat" in row["full"] and "caveat" not in row["auto"] and "%" not in row["pyjobshop"]


def test_the_peer_gives_a_valid_schedule_and_a_true_bound():
    pytest.importorskip("pyjobshop")
    from experiments import pyjobshop_peer

    for seed in range(30):
        instance = random_instance(seed, lines=4)
        result = opp.solve(instance, pyjobshop_peer.solve, workers=1)
        if result.schedule is not None:
            assert result.lower_bound <= optimum(instance) <= result.makespan
        else:
            assert "only the paper's problem" in result.message
