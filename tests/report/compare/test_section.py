"""The report on runs that are not the paper's, from the command to its files."""

import json
import re

import pytest
from msgspec import structs

from opp.report.runs.results import load_results
from opp.study.results.folder import ResultsFolder
from tests.support.own_runs import FAILS, own_run, rows_of, saved
from tests.support.records import record

SHOPS = [f"shop{number}" for number in range(5, 12)]
RUNS = [
    own_run(shop, method, makespan + spread * seed, solver_seed=seed)
    for shop in SHOPS
    for method, makespan, spread in (("rule", 120, 10), ("search", 100, 0))
    for seed in range(3)
]


def test_the_report_gives_the_excess_and_a_paired_test_and_never_names_the_paper(
    tmp_path, cli, unrendered
):
    best = tmp_path / "best.csv"
    best.write_text("instance,upper\n" + "".join(f"{shop},100\n" for shop in SHOPS))
    out = saved(tmp_path / "mine", RUNS)
    status, output, _ = cli("report", out, "--best-known", best)
    assert status == 0 and "rule: 30.00% above the best known makespan" in output
    assert "search is better than rule on 7 of 7 instances, and worse on 0. The diff" in output
    columns = "a", "b", "instances", "wins", "losses", "ties", "p"
    assert rows_of(out / "comparison.csv", *columns) == [("rule", "search", 7, 0, 7, 0, 2 / 2**7)]
    first = rows_of(out / "runs.csv", "instance", "variant", "solver_seed", "excess")[:3]
    assert first == [
        ("shop5", "rule", 0, 0.2),
        ("shop5", "rule", 1, 0.3),
        ("shop5", "rule", 2, 0.4),
    ]
    page = (out / "report.md").read_text("utf-8")
    assert "| rule | 7 | 0 | 30.00 | 20.00 | 40.00 | 21 | 0 | 0.500 | 2.00 | 10.00 |" in page
    assert "| shop5 | 100 | 130.0 ± 10.0 | **100.0 ± 0.0** | 30.00 | 0.00 |" in page
    latex = (out / "tables/instances.tex").read_text("ascii")
    assert r"shop5 & 100 & 130.0 $\pm$ 10.0 & \textbf{100.0 $\pm$ 0.0} & 30.00 & 0.00 \\" in latex
    assert r"\begin{tabular}{@{}lrr" in latex
    assert {path.stem for path in out.glob("figures/*")} == {"excess", "profile", "convergence"}
    words = re.sub(r'"data:[^"]*"', "", (out / "report.html").read_text("utf-8")) + page + output
    assert not re.search("paper|Czerniachowska|printed|scenario", words.replace(str(out), ""), re.I)


def test_a_difference_that_may_be_chance_is_not_called_one(tmp_path, cli, undrawn):
    output = cli("report", saved(tmp_path, RUNS[:18]))[1]
    assert "on 3 of 3 instances, and worse on 0. These runs cannot tell them apart" in output


def test_a_tiny_p_is_not_rounded_to_zero(tmp_path, cli, undrawn):
    runs = [own_run(f"s{n}", method, len(method)) for n in range(40) for method in ("a", "bb")]
    cli("report", saved(tmp_path, runs))
    assert rows_of(tmp_path / "comparison.csv", "p") == [
        (pytest.approx(2 / 2**40, abs=0, rel=1e-5),)
    ]


def test_failures_are_counted_and_an_unreadable_instance_blames_nobody(tmp_path, cli, undrawn):
    unreadable = structs.replace(own_run("torn", "rule", FAILS), instance_hash="")
    runs = [*RUNS, own_run("shop5", "rule", FAILS, solver_seed=3), unreadable]
    status, output, _ = cli("report", saved(tmp_path, runs))
    assert status == 1 and "no schedule in 1 of 22 runs" in output and "on 7 instances" in output
    assert "130.0 ± 10.0 (3 of 4)" in (tmp_path / "report.md").read_text("utf-8")


@pytest.mark.parametrize(
    "runs",
    [
        [own_run("x", "a", FAILS)],
        [own_run("x", "a", None), own_run("x", "b", FAILS)],
        [own_run("x", "a", 0, 0, result={"status": "optimal"}), own_run("x", "b", 5)],
        [
            own_run("x", "a", 5),
            record("L1", 5, 0, "printed_full", 9, 9),
            record("L1", 7, 0, "a", 9),
        ],
    ],
    ids=["only a failure", "no schedule", "a makespan of 0", "files and the generator"],
)
def test_odd_runs_get_a_report(tmp_path, cli, unrendered, runs):
    status, output, _ = cli("report", saved(tmp_path, runs))
    assert status == any(run.error for run in runs) and "nan" not in output
    assert not re.search(r"\bnan\b", (tmp_path / "report.md").read_text("utf-8"))


def test_a_strangers_folder_is_only_data(tmp_path, cli, undrawn, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "absent.py").write_text("raise SystemExit('the method was imported')")
    name = "=<img src=x>[a](b)|\\input\x1b[2J"
    out = saved(tmp_path / "theirs", [own_run(name, method, 9) for method in (name, "b")])
    astray = structs.replace(own_run("y", "b", 9), key="../../absent")
    (out / "runs/astray.json").write_bytes(astray.encode())
    (tmp_path / "absent.json").touch()
    for number, config in enumerate([{}, astray.config | {"layout": 5}]):
        odd = json.loads(astray.encode()) | {"key": f"odd{number}", "config": config}
        (out / f"runs/odd{number}.json").write_text(json.dumps(odd))
    (out / ".report-files.json").write_text(json.dumps(["../absent.py", "runs/astray.json"]))
    status, output, messages = cli("report", out)
    assert status == 0 and "\x1b" not in output and "files damaged: 3" in messages
    html, markdown = ((out / f"report.{kind}").read_text("utf-8") for kind in ("html", "md"))
    assert "<img src=x" not in html + markdown and "[a](b)" not in markdown
    assert "absent.json" not in html
    assert "\\input" not in (out / "tables/instances.tex").read_text()
    assert (tmp_path / "absent.py").exists() and (out / "runs/astray.json").exists()


def test_a_strangers_generator_is_not_imported(tmp_path, cli, undrawn, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "absent.py").write_text("raise SystemExit('the generator was imported')")
    generator = {"_target_": "absent.change"}
    runs = [record("L1", 5, 0, method, 9, generator=generator) for method in ("full", "pickers")]
    assert cli("report", saved(tmp_path / "theirs", runs), "--group-by", "layout")[0] == 0
    assert len(rows_of(tmp_path / "theirs/groups.csv", "variant")) == 2


def test_the_table_of_bounds_is_never_overwritten(tmp_path, cli):
    best = saved(tmp_path, RUNS) / "comparison.csv"
    best.write_text("instance,upper\nshop5,100\n")
    status, _, message = cli("report", tmp_path, "--best-known", best)
    assert status == 2 and "would overwrite an input" in message


def test_links_lead_from_another_folder_to_the_run_that_counts(tmp_path, cli, undrawn):
    run = own_run("x", "a", 9)
    later = structs.replace(own_run("x", "a", 8), finished="2027-01-01T00:00:00+00:00")
    old, new = saved(tmp_path / "old", [run]), saved(tmp_path / "new runs", [later])
    log = ResultsFolder(new).log_path(run.key)
    log.parent.mkdir()
    log.touch()
    cli("report", old, new, "--out", tmp_path / "merged")
    assert f"[record](../../new%20runs/runs/{run.key}.json) [log](../../new%20runs/logs/" in (
        tmp_path / "merged/tables/runs.md"
    ).read_text("utf-8")


@pytest.mark.parametrize(
    ("word", "measured"),
    [
        ("late", {"result": {"seconds": 13.0}}),
        ("starved", {"result": {"seconds": 10.0}, "cpu_seconds": 5.0}),
        ("extra_cores", {"result": {"seconds": 10.0}, "cpu_seconds": 19.0}),
    ],
)
def test_an_unfair_comparison_says_so_first_and_gives_no_verdict(
    tmp_path, cli, undrawn, word, measured
):
    runs = [own_run(shop, "honest", 110) for shop in SHOPS]
    runs += [own_run(shop, "twin", 100, peak_mb=50.0, **measured) for shop in SHOPS]
    _, output, messages = cli("report", saved(tmp_path, runs))
    assert word in output.splitlines()[0] and "significant" not in output
    assert word in messages.splitlines()[0] and "rerun=caveats" in messages.splitlines()[0]
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.index("rerun=caveats") < page.index("is better than")
    for name in ("variants", "tests", "instances"):
        caption = re.search(r"caption\{([^.]*)", (tmp_path / f"tables/{name}.tex").read_text())
        assert word.replace("_", r"\_") in caption[1]
    assert set(rows_of(tmp_path / "runs.csv", "caveat", "peak_mb")) == {(None, None), (word, 50)}
    assert load_results([tmp_path], ["method=honest"]).warnings == []


def test_a_margin_against_the_wins_is_pointed_out(tmp_path, cli, undrawn):
    runs = [own_run(f"s{n}", "steady", 99 if n else 300) for n in range(20)]
    runs += [own_run(f"s{n}", "lucky", 100) for n in range(20)]
    output = cli("report", saved(tmp_path, runs))[1]
    assert "in favour of steady" in output and "lucky is ahead by 2.4%" in output
    assert "| 1 | 0 | 19 | 2.38† |" in (tmp_path / "report.md").read_text("utf-8")


def test_the_tables_show_the_lateness_that_decides(tmp_path, cli, undrawn):
    runs = [
        own_run("x", method, makespan, result={"lateness": lateness, "version": 2})
        for method, makespan, lateness in (("hasty", 100, 7), ("punctual", 150, 0))
    ]
    cli("report", saved(tmp_path, runs), "--group-by", "instance")
    page = (tmp_path / "report.md").read_text("utf-8")
    assert "| lateness | 7 | **0** | – | – |\n" in page
    assert "| makespan | 100 | **150** | 0.00 | 50.00 |" in page
    assert "| hasty | 1 | 0 | 7.0 | 0.00 |" in page and "figures/lateness.png" in page
    assert "| x | punctual | 1 | **0.0** | **50.00** |" in page


@pytest.mark.parametrize("fault", [{"makespan": 10**400}, {"lower_bound": 500}])
def test_an_absurd_record_is_listed_as_damaged(tmp_path, cli, undrawn, fault):
    path = ResultsFolder(saved(tmp_path, RUNS[:6])).run_path(RUNS[0].key)
    absurd = json.loads(path.read_text())
    path.write_text(json.dumps(absurd | {"result": absurd["result"] | fault}))
    assert cli("report", tmp_path)[0] == 0 and len(rows_of(tmp_path / "runs.csv", "key")) == 5
    assert f"| runs/{path.name} | damaged |" in (tmp_path / "report.md").read_text("utf-8")


def test_a_corrected_p_is_called_so_in_the_verdict_and_in_the_table(tmp_path, cli, undrawn):
    runs = [own_run(shop, "x" * n, 100 + n) for shop in SHOPS for n in (1, 2, 3)]
    output = cli("report", saved(tmp_path, runs))[1]
    assert "significant (Holm's p = 0.047, corrected for 3 pairs)" in output
    page = (tmp_path / "report.md").read_text("utf-8")
    assert "| Uncorrected p | Holm's p |" in page and "| 0.016 | 0.047 |" in page


def test_a_variant_above_a_best_makespan_of_0_ranks_last(tmp_path, cli, undrawn):
    runs = [own_run("zero", "good", 0, result={"status": "feasible"}), own_run("zero", "bad", 3)]
    runs += [own_run("other", "good", 101), own_run("other", "bad", 100)]
    output = cli("report", saved(tmp_path, runs))[1]
    assert output.startswith("good: 1.00% above the best makespan found on 1 of 2 instances")
    assert "On 1 instance the best makespan is 0" in output
    assert rows_of(tmp_path / "tables/variants.csv", "excess_instances") == [(1,), (1,)]


def test_the_figure_of_the_excess_has_its_data_by_instance(tmp_path, cli, undrawn):
    cli("report", saved(tmp_path, RUNS))
    points = rows_of(tmp_path / "figures/excess.csv", "instance", "variant", "excess_pct", "max")
    assert points[:2] == [("shop5", "rule", 30, 40), ("shop5", "search", 0, 0)]
    assert len(points) == 2 * len(SHOPS)
