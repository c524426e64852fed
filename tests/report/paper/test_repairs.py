"""The study of the repairs counts the wins against each repaired Full model."""

import pytest

from opp.report.paper.sections import repairs
from opp.report.studies.recognise import study_of
from tests.support.records import record, results_of

I5 = ("L1", 5, 4)


def full_model(name, objective, bound, **params):
    run = record(*I5, name, objective, bound, params=params)
    run.config["method"]["params"] = run.config.pop("params")
    return run


def runs_with(both_repaired=(354, 354), encoding=(354, 354)):
    both = {"copies_block": False, "copies_wait": False}
    rivals = ("pickers", "buffers", "printed_pickers", "printed_buffers")
    return [
        record(*I5, "full", 354, 354),
        *(record(*I5, name, 378) for name in rivals),
        full_model("printed_full", 420, 420),
        full_model("printed_full", 400, 400, copies_wait=False),
        full_model("printed_full", 410, 410, copies_block=False),
        full_model("printed_full", *both_repaired, **both),
        full_model("printed_pairwise", *encoding, **both),
    ]


def test_the_figure_has_the_wins_and_the_lead_under_each_repair(tmp_path):
    document = study_of(results_of(tmp_path, runs_with()))
    picture, _ = document.opening
    assert picture.data["wins"].tolist() == [1, 1, 1, 0, 0]
    assert picture.data["lead"][:3].tolist() == pytest.approx([10, 5.5, 100 * 32 / 410])
    bars = picture.draw().axes[0].containers[0]
    assert [bar.get_width() for bar in bars] == [1, 1, 1, 0, 0]
    assert "420 as printed, at 410 with (8) to (12) repaired, and at 354" in document.answer[2]


def test_running_out_of_time_adds_a_win_only_against_the_encoding(tmp_path):
    document = study_of(results_of(tmp_path, runs_with((500, 300), (500, 300))))
    assert document.opening[0].data["described_wins"].tolist()[-2:] == [0, 1]
    assert "optimum as described on 0 of 1" in document.answer[1]
    assert "proved optimal on 0 of 1" in document.answer[-1]


def test_a_repaired_model_alone_gets_a_table_and_no_wins(tmp_path):
    runs = [full_model("printed_full", 410, 410, copies_block=False)]
    document = study_of(results_of(tmp_path, runs))
    assert [block.kind for block in document.opening] == ["table"]
    assert "No wins are counted" in document.answer[0]


def test_runs_without_a_repair_are_no_such_study(tmp_path):
    assert repairs.report(results_of(tmp_path, runs_with()[:6])) is None
