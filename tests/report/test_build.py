import csv
import re

import pytest

import opp
from opp.cli.run import main as opp_run
from opp.report.build import write_report
from opp.study.results.folder import ResultsFolder
from tests.support.links import dead_links
from tests.support.own_runs import rows_of
from tests.support.records import record, results_of, stored


def figures(folder, kind="png"):
    return {path.stem for path in (folder / "figures").glob(f"*.{kind}")}


def tables(folder):
    paths = [*folder.glob("*.csv"), folder / "report.md", *(folder / "tables").iterdir()]
    return {path.name: path.read_bytes() for path in paths}


def test_a_partial_sweep_gives_the_figures_that_it_allows(tmp_path, cli, unrendered):
    sweep = "layout=L1,L2", "seed=0,1", "method=full,pickers", "engine=cpsat", "jobs=1"
    assert opp_run(["-m", *sweep, f"out={tmp_path}"]) == 0
    status, output, _ = cli("report", tmp_path)
    assert status == 0 and "full: proved optimal on 4 of 4" in output
    numbered = {"fig01", "fig02", "fig06", "fig10", "fig12", "fig16"}
    assert (
        figures(tmp_path)
        == figures(tmp_path, "pdf")
        == numbered
        | {"gaps", "runtimes", "lead", "effects", "profile", "proved", "convergence"}
        | {"conveyor", "mechanism", "assumptions", "repairs"}
    )
    rows = list(csv.DictReader((tmp_path / "runs.csv").read_text().splitlines()))
    assert [(row["instance"], row["method"], row["gap"]) for row in rows[:2]] == [
        ("I1", "full", "0.0"),
        ("I1", "pickers", ""),
    ]
    pages = "".join(path.read_text("utf-8") for path in tmp_path.glob("*.html"))
    assert set(re.findall(r'<figure id="(.*?)"', pages)) == figures(tmp_path)
    assert dead_links(tmp_path) == []


def test_the_audit_shows_a_double_booking_and_ranks_no_reading_against_the_other(
    tmp_path, cli, unrendered
):
    status, output, _ = cli(
        "reproduce", "audit", "--out", tmp_path, "layout=L2", "orders=5", "seed=0", "jobs=1"
    )
    assert status == 0 and "The checker rejects" in output
    assert {"audit", "mechanism"} <= figures(tmp_path)
    assert "printed" not in (tmp_path / "tables/groups-methods.tex").read_text()
    pairs = rows_of(tmp_path / "comparison.csv", "a", "b")
    assert pairs and all(("printed" in a) == ("printed" in b) for a, b in pairs)


def test_runs_csv_has_the_objective_beside_the_makespan(tmp_path):
    runs = [record("L1", 5, 0, "full", 50, 50), record("L1", 5, 0, "printed_full", 90, 80)]
    table = opp.load_runs(stored(tmp_path, runs))
    columns = ["reading", "status", "makespan", "lower_bound", "objective", "objective_bound"]
    assert table[columns].astype(object).fillna("").values.tolist() == [
        ["described", "optimal", 50, 50, 50, ""],
        ["printed", "feasible", 89, "", 90, 80],
    ]
    assert table["excess"].isna().tolist() == [False, True]


def test_the_same_records_give_the_same_tables_and_names_stay_text(tmp_path, cli, undrawn):
    name = r"=<b>$\x$|_%"
    runs = [
        record(name, 7, seed, method, 100 + seed * len(method))
        for seed in range(4)
        for method in ("full", "pickers")
    ]
    one, other = stored(tmp_path / "one", runs), stored(tmp_path / "other", runs[::-1])
    assert cli("report", one)[0] == cli("report", other)[0] == 0
    assert tables(one) == tables(other)
    assert "<b>" not in (one / "report.html").read_text() + (one / "report.md").read_text()
    assert f"'{name}" in (one / "runs.csv").read_text()
    assert r"\$\textbackslash{}x\$\textbar{}\_\%" in (one / "tables/runs.tex").read_text()


def test_outdated_figures_go_but_the_users_own_stay(tmp_path, cli, undrawn):
    for makespan, drawn in ((9, {"excess", "convergence", "gaps"}), (None, {"mine"})):
        folder = stored(tmp_path / str(makespan), [record("L1", 7, 0, "full", makespan, 5)])
        assert cli("report", folder, "--out", tmp_path)[0] == 0
        assert figures(tmp_path) == drawn | {"runtimes"}
        (tmp_path / "figures" / "mine.png").touch()


def test_a_sweep_with_no_finished_run_is_reported_as_missing(tmp_path, cli):
    ResultsFolder(tmp_path).save_sweep(["I1-full"])
    assert cli("report", tmp_path)[0] == 0
    assert "| I1-full | missing |" in (tmp_path / "report.md").read_text()


def test_a_sweep_over_an_unknown_value_is_shown_per_value(tmp_path, cli, undrawn):
    runs = [
        record("L1", 7, 0, "full", 10 * mood + time, mood=mood, ring={"segment_time": time})
        for mood in (1, 2)
        for time in (1, 5)
    ]
    assert cli("report", stored(tmp_path, runs), "--where", "layout.segment_time=5")[0] == 0
    page = (tmp_path / "report.md").read_text("utf-8")
    assert "| full (mood=1) | full (mood=2) |" in page and "| **15** | 25 |" in page
    assert "| layout.segment_time=1 | full (mood=2) | 1 | 0 | 21.0 |" in page


@pytest.mark.parametrize("lists_runs", [True, False])
def test_the_table_of_runs_and_its_link_go_together(tmp_path, undrawn, lists_runs):
    results = results_of(tmp_path, [record("L1", 5, 0, "full", 9)])
    write_report(results, tmp_path, lists_runs=lists_runs)
    assert (tmp_path / "tables" / "runs.md").exists() == lists_runs
    assert ("tables/runs.md" in (tmp_path / "report.md").read_text()) == lists_runs


def test_a_folder_without_runs_is_named(tmp_path, cli):
    status, _, message = cli("report", tmp_path)
    assert status == 2 and f"{tmp_path}: it holds no runs" in message


def on_the_papers_grid(folder, limit=lambda orders: 300):
    runs = [
        record("L1", orders, 0, method, orders * makespan, time_limit=limit(orders))
        for orders in (5, 10)
        for method, makespan in (("full", 10), ("pickers", 12))
    ]
    return stored(folder, runs)


@pytest.mark.parametrize(
    ("flags", "answer"),
    [
        ("--measure seconds", "The measure is time"),
        ("--results {}/theirs.csv", "theirs (unchecked)"),
        ("--compare orders", "orders=10 ends 100% later than orders=5"),
    ],
)
def test_a_question_about_the_papers_grid_is_answered(tmp_path, cli, undrawn, flags, answer):
    (tmp_path / "theirs.csv").write_text("instance,makespan\nI1,55\n")
    flags = [flag.format(tmp_path) for flag in flags.split()]
    assert answer in cli("report", on_the_papers_grid(tmp_path), *flags)[1]
    assert answer in (tmp_path / "report.html").read_text("utf-8")


def test_a_limit_that_follows_the_instance_makes_no_scenario_of_the_paper(tmp_path, cli, undrawn):
    output = cli("report", on_the_papers_grid(tmp_path, lambda orders: orders))[1]
    assert "scenario" not in output and "did not all get the same time_limit" in output
    assert "scenario time_limit=" in cli("report", on_the_papers_grid(tmp_path))[1]
