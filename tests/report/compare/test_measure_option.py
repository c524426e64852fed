"""A comparison by another measure than the makespan."""

import re

import pytest

from tests.support.own_runs import FAILS, own_run, rows_of, saved

SHOPS = [f"shop{number}" for number in range(7)]


def measured(shop, method, makespan, cost, **more):
    result = {"version": 5, "measures": {} if cost is None else {"cost": cost}}
    return own_run(shop, method, makespan, result=result | more.pop("result", {}), **more)


RUNS = [measured(shop, "quick", 100, 50) for shop in SHOPS]
RUNS += [measured(shop, "cheap", 120, 40) for shop in SHOPS]


def test_ranks_tests_tables_and_figures_use_it_and_say_so(tmp_path, cli, unrendered):
    saved(tmp_path, RUNS)
    output = cli("report", tmp_path, "--measure", "cost", "--group-by", "instance")[1]
    assert output.startswith("cheap: mean cost 40.0, 0.00% above the best cost found")
    assert "quick: mean cost 50.0, 25.00% above" in output and "makespan" not in output
    assert "cheap is better than quick in cost on 7 of 7 instances" in output
    assert rows_of(tmp_path / "comparison.csv", "wins", "lead", "measure") == [(7, 0.2, "cost")]
    assert rows_of(tmp_path / "tables/variants.csv", "mean_rank", "cost") == [(1, 40), (2, 50)]
    for name in ("variants", "groups", "tests", "instances"):
        assert "cost" in re.search(r"\\caption.*", (tmp_path / f"tables/{name}.tex").read_text())[0]
    assert {path.stem for path in tmp_path.glob("figures/*")} == {"excess", "profile"}
    assert set(rows_of(tmp_path / "figures/excess.csv", "max", "measure")) == {
        (0, "cost"),
        (25, "cost"),
    }
    assert cli("report", tmp_path)[1] == output
    assert cli("report", tmp_path, "--measure", "makespan")[1].startswith("quick: 0.00% above")


def test_a_variant_or_a_run_that_lacks_it_is_named_and_left_out(tmp_path, cli, undrawn):
    runs = [*RUNS, measured("shop0", "plain", 90, None), own_run("shop1", "plain", FAILS)]
    runs += [measured("shop0", "quick", 90, None, solver_seed=1)]
    output = cli("report", saved(tmp_path, runs), "--measure", "cost")[1]
    sentence = "Left out for lack of the measure cost: plain and 1 run of quick."
    assert sentence in output and sentence in (tmp_path / "tables/tests.tex").read_text()
    assert rows_of(tmp_path / "comparison.csv", "a", "b", "wins") == [("cheap", "quick", 7)]
    status, _, message = cli("report", tmp_path, "--baseline", "plain")
    assert status == 2 and "lack of the measure cost" in message


@pytest.mark.parametrize("costs", [(0, 3), (-5, -2), (-5, 1), (1e-9, 2e-9)])
def test_less_is_better_whatever_the_sign(tmp_path, cli, unrendered, costs):
    runs = [measured(x, m, 9, cost) for x in SHOPS for m, cost in zip("za", costs, strict=True)]
    output = cli("report", saved(tmp_path, runs), "--measure", "cost")[1]
    assert output.startswith("z: mean cost") and "z is better than a in cost on 7 of 7" in output
    ((lead,),) = rows_of(tmp_path / "comparison.csv", "lead")
    assert -1 <= lead < 0 and not re.search(r"\b(nan|inf)\b", output)


def test_the_lateness_does_not_come_first(tmp_path, cli, undrawn):
    runs = [
        measured("x", method, 9, cost, result={"lateness": lateness})
        for method, cost, lateness in (("late", 1, 5), ("dear", 2, 0))
    ]
    assert cli("report", saved(tmp_path, runs), "--measure", "cost")[1].startswith("late:")
    assert cli("report", tmp_path, "--measure", "lateness")[1].startswith("dear: mean lateness 0.0")


@pytest.mark.parametrize("name", ["seconds", "gap", "excess", "primal_integral"])
def test_each_measure_of_a_result_can_be_compared(tmp_path, cli, unrendered, name):
    runs = [own_run(x, "slow", 105, 90, result={"seconds": 2.0}) for x in SHOPS]
    runs += [own_run(x, "swift", 100, 95) for x in SHOPS] + [own_run("shop0", "none", None)]
    status, output, _ = cli("report", saved(tmp_path, runs), "--measure", name, "--group-by=status")
    assert status == 0 and output.startswith("swift: mean ") and "nan" not in output
    assert not re.search(r"\bnan\b", (tmp_path / "report.md").read_text("utf-8"))
