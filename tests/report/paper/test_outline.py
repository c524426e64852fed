"""The report's sentences follow the runs, whatever those are."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from opp.report.paper.claims import judge
from opp.report.paper.outline import on_the_paper
from opp.report.render.document import Picture
from tests.support.records import (
    GRID,
    evidence_of,
    record,
    text_of,
    with_no_wins,
    with_the_papers_wins,
)

METHODS = [
    prefix + role
    for prefix in ("", "printed_")
    for role in ("full", "pairwise", "pickers", "buffers")
]


def report(folder, runs):
    evidence = evidence_of(folder, runs)
    return on_the_paper(evidence, [judge(scenario) for scenario in evidence.scenarios])


def section(document, title):
    return next(part.blocks for part in document.sections if part.title == title)


def conclusions(document):
    topics = section(document, "Rival explanations")[1:]
    return {topic.title: dict(topic.entries)["So"] for topic in topics}


@pytest.fixture(scope="module")
def as_the_paper(tmp_path_factory):
    ring = {"segment_time": 17}
    runs = [*with_the_papers_wins(ring=ring), *with_no_wins(ring=ring)]
    return report(tmp_path_factory.mktemp("runs"), runs)


def test_the_answer_is_three_sentences_and_one_picture(as_the_paper):
    printed, described, conclusion = as_the_paper.answer
    assert "17 minutes" in printed and "on 85 of 120 instances, by 47% on average" in printed
    assert "on 0 of 120" in described and "25% above" in described
    assert (
        "likely cause" in conclusion and "not proof" in conclusion and "12 of the 12" in conclusion
    )
    assert [block.name for block in as_the_paper.opening] == ["lead"]


def test_each_figure_has_both_readings(as_the_paper):
    pictures = section(as_the_paper, "The paper's figures")[1:]
    assert [picture.name for picture in pictures] == [f"fig{n:02}" for n in range(6, 20)]
    for picture in pictures[::4]:
        strips = picture.draw().axes
        assert [axes.get_title("left").split(":")[0] for axes in strips] == [
            "As printed",
            "As described",
        ]
        assert {axes.get_yscale() for axes in strips} == {"linear"}


def test_the_encoding_is_judged_on_the_published_runs_if_there_are_no_others(as_the_paper):
    found = conclusions(as_the_paper)
    assert found["The encoding alone"].startswith("On the published runs the encoding does not")
    assert "without any lack of time" in found["Too little time"]
    assert "does not account" in found["The slow conveyor alone"]
    assert "gives the paper's count and lead" in found["The printed equations"]


def test_the_opposite_runs_get_the_opposite_answer(tmp_path):
    runs = [*with_the_papers_wins(""), *with_no_wins("printed_")]
    runs += [record(*instance, "pairwise", 2000, 900) for instance in GRID]
    document = report(tmp_path, runs)
    assert "is not reproduced as printed, and is reproduced as described" in document.answer[2]
    found = conclusions(document)
    assert "does not give" in found.pop("The printed equations")
    assert all("is not ruled out" in conclusion for conclusion in found.values())


def test_a_part_of_the_grid_is_set_against_that_part_of_the_paper(tmp_path):
    runs = with_no_wins("printed_", [one for one in GRID if one[:2] == ("L2", 5)])
    document = report(tmp_path, runs)
    assert "the paper reports 9 of 10 and 30% in those groups" in document.answer[0]
    assert "too little to judge" in document.answer[2]
    misfits = text_of(section(document, "The groups that do not fit"))
    assert "L2 at 5 orders: both matheuristics win 0 of 10, and in the paper 9 of 10" in misfits


def test_a_scan_of_the_segment_time_leads_the_report(tmp_path):
    runs = [*with_the_papers_wins(ring={"segment_time": 17})]
    runs += [run for n in (5, 40) for run in with_no_wins("printed_", ring={"segment_time": n})]
    first = report(tmp_path, runs).sections[0]
    assert "as printed is reproduced at 17; not reproduced at 5 and 40." in text_of(first.blocks)


_runs = st.dictionaries(
    st.tuples(
        st.sampled_from([("L1", 5, 0), ("L2", 20, 0), ("L2", 20, 1), ("own", 7, 0)]),
        st.integers(0, 1),
    ),
    st.dictionaries(st.sampled_from(METHODS), st.sampled_from([None, 50, 60, 60, 90]), min_size=1)
    | st.fixed_dictionaries(dict.fromkeys(METHODS, st.sampled_from([None, 50, 60, 60, 90]))),
    min_size=1,
    max_size=3,
)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(_runs)
def test_any_runs_give_whole_sentences_and_figures(tmp_path_factory, makespans):
    runs = [
        record(*one, method, found, bound, ring={"segment_time": time})
        for (one, time), methods in makespans.items()
        for method, found in methods.items()
        for bound in [50 if method.endswith(("full", "pairwise")) else None]
    ]
    document = report(tmp_path_factory.mktemp("runs"), runs)
    words = " ".join([*document.answer, *document.summary, text_of(document.blocks())])
    assert not re.search(r"\b(nan|inf|None)\b", words)
    for block in document.blocks():
        if isinstance(block, Picture) and block.name in ("lead", "fig06", "fig15", "fig19"):
            assert block.draw().axes
