"""Made-up runs drive every claim to each side of its rule."""

import math

import pytest

from opp.report import verdicts
from opp.report.claims import judge
from tests.support.records import GRID, evidence_of, record


def like_the_paper():
    """Runs with about the paper's counts, leads, gaps and times."""
    ranked = sorted(GRID, key=lambda g: (g[1] > 10, g[0] == "L2", g[1], g[2]))
    for rank, instance in enumerate(ranked):
        pickers = 850 if rank % 6 == 1 else 1000
        buffers = 850 if rank % 6 == 4 or rank == 116 else 1000
        full = 860 if rank % 3 != 1 else 730
        if rank >= 18:
            full = 1400 + 30 * instance[1]
        if 18 <= rank < 35:
            full = pickers = buffers = 1000
        gap = 0 if rank < 34 else {34: 0.02, 119: 0.8}.get(rank, 0.3 + 0.015 * instance[1])
        slower = 1.1 if rank % 2 else 0.91
        for method in ("full", "pairwise"):
            yield record(*instance, method, full, round(full * (1 - gap)))
        yield record(*instance, "pickers", pickers, seconds=3 * slower)
        yield record(*instance, "buffers", buffers, seconds=3)


def unlike_the_paper():
    for instance in GRID:
        for method in ("full", "pairwise"):
            yield record(*instance, method, 100, 100, seconds=9 if instance[0] == "L1" else 1)
        yield record(*instance, "pickers", 300, seconds=600)
        yield record(*instance, "buffers", 900, seconds=600)


def verdicts_of(folder, records):
    findings = judge(evidence_of(folder, records).scenarios[0])
    assert len(findings) == 45
    return {(finding.id, finding.against): finding.verdict for finding in findings}


@pytest.mark.parametrize(
    ("runs", "verdict"), [(like_the_paper, "reproduced"), (unlike_the_paper, "not reproduced")]
)
def test_every_claim_can_go_either_way(tmp_path, runs, verdict):
    assert {k: v for k, v in verdicts_of(tmp_path, runs()).items() if v != verdict} == {}


def test_a_missing_group_makes_every_claim_untestable(tmp_path):
    runs = [run for run in like_the_paper() if run.config["orders"] != 20]
    assert set(verdicts_of(tmp_path, runs).values()) == {"not testable on these runs"}


def test_a_missing_method_leaves_the_other_claims_testable(tmp_path):
    found = verdicts_of(tmp_path, [r for r in like_the_paper() if r.result.method != "pairwise"])
    for (_, against), verdict in found.items():
        assert verdict == ("not testable on these runs" if against == "pairwise" else "reproduced")


def test_audit_runs_change_no_verdict(tmp_path):
    audits = [record(*instance, "printed_pickers", 5000 - 240 * instance[1]) for instance in GRID]
    found = verdicts_of(tmp_path, [*unlike_the_paper(), *audits])
    assert set(found.values()) == {"not reproduced"}


def test_the_thresholds_are_as_stated():
    yes, partly, no = "reproduced", "partly", "not reproduced"
    sizes = [
        verdicts.by_size(value, 100) for value in (49, 50, 79, 80, 125, 126, 200, 201, math.nan)
    ]
    assert sizes == [no, partly, partly, yes, yes, partly, partly, no, no]
    assert [verdicts.by_speed(value, 100) for value in (1, 125, 200, 201)] == [yes, yes, partly, no]
    trends = [[0, 0, 5], [0, 9, 5], [0, 0, 1], [0, 0, 0.9]]
    assert list(map(verdicts.by_trend, trends)) == [yes, partly, partly, no]
    hardest = [
        verdicts.by_hardest("L2", {"L1": 1, "L2": gap}, {"L1": 1, "L2": seconds})
        for gap, seconds in ((2, 0), (1, 2), (1, 0), (0, 2))
    ]
    assert hardest == [yes, partly, no, no]
