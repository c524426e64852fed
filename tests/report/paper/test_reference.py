"""What the README, the docs and the report quote follows from the stored records."""

import json
import re
import shutil
import tarfile

import pandas as pd
import pytest

from opp.report.paper import extracts, findings, measures
from opp.report.paper.figures.mechanism import example_schedule
from opp.report.paper.headline import group_fit
from opp.report.paper.outline import paper_report
from opp.report.paper.phrases import wins
from opp.report.paper.replication import replications
from opp.report.paper.reported import INSTANCES, TIME_LIMIT, paper_totals
from opp.report.paper.sections.repairs import study_runs
from opp.report.paper.stored import with_stored_runs
from opp.report.runs.results import load_results
from tests.support.instances import ROOT

REFERENCE = ROOT / "results" / "reference"


def records_in(name, *methods):
    with tarfile.open(REFERENCE / name / "records.tar.xz", "r|xz") as archive:
        for member in archive:
            if any(f"-{method}-" in member.name for method in methods):
                yield json.load(archive.extractfile(member))


def unpacked(name, folder):
    shutil.unpack_archive(REFERENCE / name / "records.tar.xz", folder)
    return load_results([folder])


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return unpacked(".", tmp_path_factory.mktemp("paper"))


@pytest.fixture(scope="module")
def main(results):
    (only,) = replications(with_stored_runs(results)[0])
    return only


def readme_on_the_paper():
    text = (ROOT / "README.md").read_text()
    return " ".join(text.partition("## What the paper claims")[2].partition("\n## ")[0].split())


def test_every_number_in_the_readme_follows_from_the_records(main):
    words, paper = readme_on_the_paper(), paper_totals()
    described, printed = (example_schedule(reading).makespan for reading in (False, True))
    for fact in (
        f"solver for {TIME_LIMIT // 60} minutes",
        f"on {paper['heuristics_better_n']:.0f} of {INSTANCES} instances",
        f"by {paper['heuristics_better_pct']:.0f}% on average",
        f"ours win {wins(main.leads('printed_pairwise'))}.",
        f"after {described} minutes as described, and after {printed} as printed",
        f"the matheuristics win {wins(main.leads('full'))}.",
        f"estimated {main.segment_time} minutes",
    ):
        assert fact in words
        words = words.replace(fact, "")
    # What remains are links, the marks of a list, and the numbers of equations and figures.
    assert not re.findall(r"\d+", re.sub(r"\]\(.*?\)|\d\. |\(\d+\)|Figures \d+ to \d+", "", words))


def test_the_readme_links_to_each_of_figures_6_to_19():
    page = (REFERENCE / "report.md").read_text()
    sections = {
        re.sub(r"[^\w -]", "", part.partition("\n")[0].lower()).replace(" ", "-"): part
        for part in page.split("\n## ")
    }
    links = re.findall(r"Figures (\d+) to (\d+)\)\]\(\S+/report.md#(\S+?)\)", readme_on_the_paper())
    shown = [n for low, high, _ in links for n in range(int(low), int(high) + 1)]
    assert shown == list(range(6, 20))
    for low, high, anchor in links:
        assert all(f"fig{n:02}.png" in sections[anchor] for n in range(int(low), int(high) + 1))


def test_the_page_of_results_quotes_the_records(main):
    words = " ".join((ROOT / "docs" / "results.md").read_text().split())
    optimal, stopped = main.leads("printed_full"), main.leads("printed_pairwise")
    totals, variants = main.instance_totals.sum(), extracts.assumptions()["wins"]
    gaps = [measures.unproven_gaps(main.grid, x) for x in ("printed_tied", "printed_pairwise")]
    for fact in (
        f"win {wins(optimal)}",
        f"{paper_totals()['heuristics_better_pct'] - stopped.mean():.0f} points",
        findings.fit_in_words(group_fit(optimal)),
        f"a mean of {totals['riding'] / totals['lines']:.0f} minutes",
        *(f"proves {INSTANCES - len(x)} and leaves a mean gap of {x.mean():.0f}%" for x in gaps),
        f"all {len(variants)} variants that we tried, from {variants.min()} to {variants.max()}",
    ):
        assert fact in words


def test_the_report_on_the_stored_records_has_the_findings(results):
    document = paper_report(results)
    assert not results.warnings and not document.warnings
    assert len(" ".join(document.answer).split()) <= 250
    words = " ".join(block.text for block in document.blocks() if block.kind == "text")
    for fact in ("In 67 of", "33 of the 84 wins", "on 33 of 33", "1.86 and 1.87", "1.72 and 1.75"):
        assert fact in words
    assert "I5 is our only win" in words and "at 420 with (8) to (12) repaired, and at 354" in words
    pictures = {block.name: block for block in document.blocks() if block.kind == "picture"}
    assert set(pictures["fig18"].data["method"]) == {"printed_tied"}
    assert "CP Optimizer" in pictures["fig18"].draw().axes[0].get_title()
    assert "CP Optimizer proves 0 of 30 stored runs" in pictures["fig18"].caption
    curve = pictures["stop_time"].data.set_index("seconds").round()
    quoted = curve.loc[[15, 60, 300], ["wins", "lead", "proved", "mean_gap", "no_schedule"]]
    assert quoted.to_numpy().tolist() == [
        [85, 47, 31, 50, 4],
        [85, 40, 32, 44, 0],
        [84, 37, 32, 41, 0],
    ]
    for name in ("proved", "convergence"):
        legend = [text.get_text() for text in pictures[name].draw().legends[0].get_texts()]
        assert {"Full model as printed, stopped at 5 min", "time limit"} <= set(legend)
    ties = document.files["claims.csv"].query("id == 'pickers_equal_buffers_n'")
    assert ties["note"].str.contains("different solver seeds").all()


def test_the_extracts_hold_the_recorded_results():
    wide = extracts.one_minute_runs().droplevel(["layout", "orders", "seed"])
    recorded, second_seed = {}, {}
    methods = set(wide["objective"].dropna(axis="columns"))
    for run in records_in("assumptions", *methods):
        config, result = run["config"], run["result"]
        objective = result.get("objective") or result["makespan"]
        if config["layout"]["segment_time"] == 1:
            recorded[run["instance"], result["method"]] = objective
        if config["solver_seed"] == 1 and result["method"].endswith("buffers"):
            second_seed[run["instance_hash"], result["method"]] = objective
    for run in records_in("pairwise", "pairwise"):
        if run["config"]["time_limit"] == 300:
            recorded[run["instance"], "pairwise"] = run["result"]["makespan"]
            assert wide["bound", "pairwise"][run["instance"]] == run["result"]["lower_bound"]
    assert wide["objective"].stack().dropna().to_dict() == recorded
    stored = extracts.second_seed_runs().set_index(["instance_hash", "method"])
    assert stored["objective"].to_dict() == second_seed


def test_the_extract_of_the_assumptions_is_that_of_their_report():
    drawn, quoted = (
        pd.read_csv(REFERENCE / "assumptions/figures/assumptions.csv"),
        extracts.assumptions(),
    )
    assert quoted["variant"].tolist() == drawn["variant"].tolist()
    assert quoted["wins"].tolist() == drawn["wins"].tolist() and quoted["wins"].min() > 0
    assert quoted["lead"].tolist() == pytest.approx(drawn["lead"].tolist(), abs=1e-3)


def test_the_extract_of_the_repairs_is_that_of_their_records(tmp_path):
    recorded = study_runs(unpacked("repairs", tmp_path))
    pd.testing.assert_frame_equal(recorded, extracts.repairs_runs(), check_dtype=False)


def test_each_report_on_stored_records_has_its_own_title():
    folders = [archive.parent for archive in REFERENCE.glob("**/records.tar.xz")]
    pages = [page for folder in folders for page in folder.glob("[ra]*.md")]
    titles = [page.read_text().partition("\n")[0] for page in pages]
    assert len(set(titles)) == len(titles) > 1
