"""The report's sentences and figures follow the runs, whatever those are."""

import re

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from matplotlib import rc_context
from matplotlib.collections import PolyCollection
from msgspec.structs import replace

from opp.problem.result import Status
from opp.report.figures.instance_marks import regions
from opp.report.options import ReportOptions
from opp.report.paper.outline import paper_report
from opp.report.paper.recognise import is_paper_experiment
from opp.report.render.document import Picture
from opp.report.runs.results import load_results
from opp.views.style import render
from tests.support.records import (
    GRID,
    record,
    results_of,
    stored,
    text_of,
    with_no_wins,
    with_the_papers_wins,
)

METHODS = [
    prefix + name
    for prefix in ("", "printed_")
    for name in ("full", "pairwise", "pickers", "buffers")
] + ["printed_tied"]
ONE_PER_GROUP = [one for one in GRID if one[2] == 0]


def report(folder, runs):
    return paper_report(results_of(folder, runs))


def named(document):
    return {b.name: b for b in document.blocks() if hasattr(b, "name") and b.kind == "picture"}


def legend_of(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def table(document, name):
    return next(b.rows for b in document.blocks() if b.kind == "table" and b.name == name)


@pytest.fixture(scope="module")
def as_the_paper(tmp_path_factory):
    ring = {"segment_time": 22}
    runs = [*with_the_papers_wins(ring=ring), *with_no_wins(ring=ring)]
    return report(tmp_path_factory.mktemp("runs"), runs)


def test_the_front_page_has_the_answer_and_then_figures_6_to_19_alone(as_the_paper):
    claim, cause, caveat = as_the_paper.answer
    assert "ours do on 85 of 120, by 47%" in claim and "calibrated" in claim
    assert "(8) to (12)" in cause and "(13)" in cause and "0 of 120" in cause
    assert "extracted text" in caveat and "did not ask" in caveat
    *figures, (links,) = (section.blocks for section in as_the_paper.sections)
    drawn = [[block.name for block in blocks if block.kind == "picture"] for blocks in figures]
    spans = (6, 12), (12, 16), (16, 20)
    assert drawn == [[f"fig{number:02}" for number in range(*span)] for span in spans]
    titles = {section.title for section in as_the_paper.analysis.sections if section.blocks}
    assert {link.section for link in links.links} <= titles


def test_the_analysis_defines_its_terms_before_any_result(as_the_paper):
    problem, conveyor, terms = as_the_paper.analysis.sections[0].blocks
    assert {"As printed", "As described", "Gap"} <= set(dict(terms.entries))
    assert not re.search("printed|matheuristic|Full model", problem.text + conveyor.caption)


def test_the_calibrated_count_is_marked_and_its_interval_is_a_difference(as_the_paper):
    *_, ours, difference, verdict = table(as_the_paper, "claims-full")[0]
    assert (ours, difference, verdict) == ("85 of 120", "+0 (−14 to +14)", "calibrated")
    claims = as_the_paper.files["claims.csv"].set_index(["id", "against"])
    assert claims.loc[("heuristics_better_n", "printed_full"), "note"] == "calibrated"
    assert claims.loc[("heuristics_better_n", "full"), "note"] == ""
    assert set(claims.loc["full_slower_factor", "verdict"]) == {"not testable on these runs"}


def test_each_numbered_figure_has_its_data(as_the_paper):
    for number in range(6, 20):
        data = named(as_the_paper)[f"fig{number:02}"].data
        assert {"instance", "method", "value", "source"} <= set(data)
        assert data["instance"].nunique() == 30 and set(data["source"]) == {"this run"}


def test_every_figure_has_its_data(as_the_paper):
    assert all(
        picture.data is not None or name == "profile"
        for name, picture in named(as_the_paper).items()
    )


def test_the_times_are_those_of_the_two_matheuristics_alone(as_the_paper):
    figure = named(as_the_paper)["fig14"].draw()
    assert legend_of(figure) == ["Pickers as printed", "Buffers as printed"]
    assert any("30.16 / 3.09" in text.get_text() for text in figure.axes[0].texts)


def test_each_bar_stands_for_its_run(as_the_paper):
    picture = named(as_the_paper)["fig09"]
    assert sorted(region.key for region in regions(picture.draw())) == sorted(picture.data["key"])


def test_labels_reach_the_figures(tmp_path):
    options = ReportOptions(labels={"printed_pickers": "MH1", "printed_full": "Exact"})
    folder = stored(tmp_path, with_the_papers_wins(grid=GRID[:2]))
    document = paper_report(load_results([folder], options=options))
    figure = named(document)["fig06"].draw()
    assert "MH1" in legend_of(figure) and "Exact" in figure.axes[0].get_title()
    assert document.names["printed_pickers"] == "MH1"


@pytest.mark.parametrize("name", ["fig06", "fig16", "repairs"])
def test_a_large_font_stays_within_the_figure_and_off_its_axes(as_the_paper, name):
    with rc_context({"font.size": 20}):
        figure = named(as_the_paper)[name].draw()
        render(figure, "png")
        (legend,), frame = figure.legends, figure.bbox.padded(1)
        boxes = [part.get_tightbbox() for part in (legend, *figure.texts, *figure.axes)]
    assert all(frame.contains(*box.min) and frame.contains(*box.max) for box in boxes)
    assert not any(boxes[0].overlaps(axes.get_tightbbox()) for axes in figure.axes)


def test_a_negative_lead_has_a_negative_tick(tmp_path):
    (axes,) = named(report(tmp_path, with_no_wins(grid=GRID[:1])))["fig06"].draw().axes
    assert axes.get_ylim()[0] <= min(axes.get_yticks()) <= -25


def test_a_full_model_that_is_never_better_still_has_its_figure(tmp_path):
    runs = with_the_papers_wins(grid=[("L2", 5, 0)])
    assert legend_of(named(report(tmp_path, runs))["fig10"].draw()) == ["not better"]


def test_the_audit_has_one_scale(as_the_paper):
    panels = named(as_the_paper)["audit"].draw().axes
    assert len(panels) == 3 and len({axes.get_ylim() for axes in panels}) == 1


def test_a_bars_label_is_its_height(as_the_paper):
    for axes in named(as_the_paper)["lead"].draw().axes:
        tops = [p.vertices[:, 1].max() for bars in axes.collections for p in bars.get_paths()]
        labels = [int(text.get_text()) for text in axes.texts if text.get_text().isdigit()]
        assert len(labels) == 24 and labels == [round(top) for top in tops]


def test_the_gap_figures_draw_each_unproven_run_and_no_panel_of_zeros(tmp_path):
    group = [one for one in GRID if one[:2] == ("L3", 20)]
    runs = list(with_no_wins("printed_", group))
    runs += [record(*one, "printed_pairwise", 1000, 1000 - 50 * one[2]) for one in group[:-1]]
    runs.append(record(*group[-1], "printed_pairwise", None, 500))
    document = report(tmp_path, runs)
    figure = named(document)["fig19"].draw()
    (axes,) = figure.axes
    bars = next(one for one in axes.collections if isinstance(one, PolyCollection))
    heights = [path.vertices[:, 1].max() for path in bars.get_paths()]
    assert heights == pytest.approx([5 * seed for seed in range(1, 9)])
    assert "no schedule" in legend_of(figure)
    # A part of the grid is set against that part of the paper, and is not judged.
    assert "10 of 10, by 53%" in document.answer[0] and "too few" in document.answer[0]


def tied(one, objective, bound, limit):
    return record(*one, "printed_tied", objective, bound, time_limit=limit)


@pytest.mark.parametrize("seeds", [0, 3, 10])
def test_the_gap_figures_say_how_many_five_minute_runs_there_are(tmp_path, seeds):
    runs = [*with_no_wins("printed_"), *(tied(one, 1000, 500, 1) for one in GRID)]
    runs += [tied(one, 1000, 750, 300) for one in GRID if one[2] < seeds]
    document = report(tmp_path, runs)
    assert "scenario" not in " ".join(document.answer)
    words, figure = document.sections[2].blocks[0].text, named(document)["fig18"]
    by_limit = figure.data.groupby("time_limit")["value"].agg(["size", "mean"])
    claims = document.files["claims.csv"].set_index("id")
    claims = claims[claims["against"].str.startswith("printed_tied")]
    assert "heuristics_better_n" not in claims.index
    assert "A stored run" not in words
    if not seeds:
        assert "120 runs of 1 s" in words and "where the paper's had 5 min" in words
        assert by_limit.to_numpy().tolist() == [[30, 50]]
        assert set(claims["verdict"]) == {"not testable on these runs"}
        return
    assert (
        f"{12 * seeds} runs of 5 min" in words and f"0 of {12 * seeds} runs" in document.answer[2]
    )
    assert ("Given 1 s" in document.answer[2]) == (seeds == 3)
    assert ("the other 84 of the 120" in words) == (seeds == 3)
    assert by_limit.to_numpy().tolist() == [[30, 50], [3 * seeds, 25]]
    assert {"after 5 min, run now", "after 1 s, run now"} <= set(legend_of(figure.draw()))
    assert claims.loc["full_unproven_mean_gap_pct", "verdict"] == "not reproduced"


def test_the_analysis_says_what_five_minutes_add_to_one_second(tmp_path):
    # The objective and the bound after 1 s, and after 5 min. The last has no long run.
    ends = [(900, 900, 900, 900), (1000, 500, 900, 900), (1000, 500, 1000, 600), (1000, 800) * 2]
    runs = [*with_no_wins("printed_", GRID[:5]), tied(GRID[4], 1000, 100, 1)]
    for one, values in zip(GRID, ends, strict=False):
        runs += [tied(one, *values[:2], 1), tied(one, *values[2:], 300)]
    assert (
        "3 instances that 1 s left unproven also had 5 min. The longer time proves 1 of them. It "
        "finds a better schedule on 1 and a better bound on 2, and takes their mean gap from 40% "
        "to 20%."
    ) in text_of(report(tmp_path, runs).blocks())


def test_a_proof_with_the_copies_tied_is_no_optimum_and_no_win(tmp_path):
    first, second = GRID[:2]
    runs = [
        *with_no_wins("printed_", GRID[:2]),
        tied(first, 800, 800, 1),
        tied(second, 1200, 1200, 1),
    ]
    document = report(tmp_path, runs)
    figure = named(document)["fig16"]
    assert figure.data["proved_tied_only"].tolist() == [False, True]
    assert {"proved optimal", "proved only with copies tied"} <= set(legend_of(figure.draw()))
    assert "ours do on 0 of 2" in document.answer[0]
    assert "printed_tied" not in set(named(document)["lead"].data["against"])
    assert "tied" not in text_of(
        [b for b in document.blocks() if getattr(b, "name", "") == "tests"]
    )


def test_instances_with_common_orders_enter_no_verdict(tmp_path):
    document = report(tmp_path, with_the_papers_wins(generator={"common_orders": True}))
    assert set(document.files["claims.csv"]["verdict"]) == {"not testable on these runs"}
    assert "fig06" in named(document) and "share their orders" in text_of(document.blocks())


def test_the_control_is_not_judged_on_gaps(as_the_paper):
    control = {row[0]: row[-1] for row in table(as_the_paper, "claims-models")}
    assert control["Where it is unproven, its mean gap"] == "–"
    assert control["Both matheuristics beat the Full model"] == "partly"


@pytest.mark.parametrize(
    ("methods", "orders", "expected"),
    [
        (["full", "pickers"], 5, True),
        (["printed_full"], 5, True),
        (["printed_full"], 50, False),
        (["full", "auto"], 5, False),
        (["full", "pickers"], 50, False),
    ],
)
def test_only_the_papers_methods_make_a_report_on_the_paper(tmp_path, methods, orders, expected):
    runs = [record("L1", orders, 0, method, 100) for method in methods]
    assert is_paper_experiment(results_of(tmp_path, runs)) == expected


def test_the_opposite_runs_get_the_opposite_explanation(as_the_paper, tmp_path):
    assert [row[-1] for row in table(as_the_paper, "explanations")] == ["no"] * 4 + ["yes"]
    runs = [*with_the_papers_wins("", ONE_PER_GROUP), *with_no_wins("printed_", ONE_PER_GROUP)]
    runs += [record(*one, "pairwise", 2000, 900) for one in ONE_PER_GROUP]
    document = report(tmp_path, runs)
    _, *verdicts = (row[-1] for row in table(document, "explanations"))
    assert verdicts == ["yes", "no", "yes", "yes", "no"]
    assert "ours do on 0 of 12" in document.answer[0] and "calibrated" not in document.answer[0]


def test_wins_by_a_rejected_schedule_are_counted_and_tried_with_valid_ones(tmp_path):
    runs = []
    for seed, valid_makespan in enumerate((150, 250, 150)):
        one = ("L2", 5, seed)
        runs += [record(*one, "printed_full", 200, 200), record(*one, "printed_buffers", 100)]
        runs += [record(*one, method, valid_makespan) for method in ("pickers", "buffers")]
        run = record(*one, "printed_pickers", 100)
        if seed < 2:
            invalid = replace(run.result, status=Status.INVALID, violations=("overlap",))
            run = replace(run, result=invalid)
        runs.append(run)
    words = text_of(block for block in report(tmp_path, runs).blocks() if block.kind == "text")
    assert "2 of the 3 wins" in words and "on 1 of 2" in words


def test_a_study_of_assumptions_shows_every_variant_and_counts_against_the_bound(tmp_path):
    one = ("L1", 5, 0)
    runs = [
        record(*one, f"printed_{method}", objective, bound, ring={"segment_time": time})
        for time, full in ((22, (200, 200)), (5, (200, 90)), ([1, 1, 64], (125, 125)))
        for method, objective, bound in (
            ("full", *full),
            ("pickers", 100, None),
            ("buffers", 100, None),
        )
    ]
    document = paper_report(results_of(tmp_path, runs, ["layout.segment_time=22"]))
    variants = named(document)["assumptions"].data
    assert variants["assumption"].tolist() == ["baseline", "segment time", "slow return"]
    assert variants["wins"].tolist() == [1, 0, 1]
    assert variants["lead"].dropna().tolist() == [50, 20]
    assert "2 of 3 variants" in document.answer[0] and "same lap" in document.answer[1]
    assert "assumptions" in document.title
    assert all(named(document)[name].draw().axes for name in ("assumptions", "segment-time"))


def test_the_terminal_names_its_scenario_if_there_are_others(as_the_paper, tmp_path):
    runs = [
        run for time in (1, 5) for run in with_no_wins("", GRID[:1], ring={"segment_time": time})
    ]
    last_line = report(tmp_path, runs).answer[-1]
    assert "layout.segment_time=1" in last_line and "1 other" in last_line
    assert "scenario" not in " ".join(as_the_paper.answer)


def test_a_few_runs_in_the_papers_encoding_are_not_scaled_up_to_ten(tmp_path):
    group = GRID[:10]
    few = record(*group[0], "printed_pairwise", 10**6, 1)
    lead = named(report(tmp_path, [*with_the_papers_wins(grid=group), few]))["lead"]
    assert set(lead.data["against"]) == {"printed_full"} and "stopped at 5 min" in lead.caption


_makespans = st.sampled_from([None, 50, 60, 60, 90])
_runs = st.dictionaries(
    st.tuples(
        st.sampled_from([("L1", 5, 0), ("L2", 20, 0), ("L2", 20, 1), ("own", 7, 0)]),
        st.integers(0, 1),
    ),
    st.dictionaries(st.sampled_from(METHODS), _makespans, min_size=1)
    | st.fixed_dictionaries(dict.fromkeys(METHODS, _makespans)),
    min_size=1,
    max_size=3,
)


@settings(max_examples=4, phases=[Phase.generate])
@given(_runs, st.integers(0, 3))
def test_any_runs_give_whole_sentences_and_figures(tmp_path_factory, makespans, first_drawn):
    runs = [
        record(*one, method, found, bound, ring={"segment_time": time})
        for (one, time), methods in makespans.items()
        for method, found in methods.items()
        for bound in [50 if method.endswith(("full", "pairwise", "tied")) else None]
    ]
    document = report(tmp_path_factory.mktemp("runs"), runs)
    others = [block for block in document.blocks() if not isinstance(block, Picture)]
    captions = [picture.caption for picture in named(document).values()]
    words = " ".join([*document.answer, *captions, text_of(others)])
    assert not re.search(r"\b(nan|inf|None)\b", words)
    for picture in list(named(document).values())[first_drawn::4]:
        assert picture.draw().axes
