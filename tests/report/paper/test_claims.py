"""Made-up runs drive every claim to each side of its rule."""

import math
from random import Random

import pytest

from opp.report.paper import verdicts
from opp.report.paper.claims import judge
from tests.support.records import GRID, evidence_of, record

UNTESTABLE = "not testable on these runs"


def like_the_paper(prefix=""):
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
        times = [(8.8, 8), (8, 8.8), (1, 1), (1, 1), (1, 1), (1, 1)][rank % 6]
        for method in ("full", "pairwise"):
            yield record(*instance, prefix + method, full, round(full * (1 - gap)))
        yield record(*instance, f"{prefix}pickers", pickers, seconds=times[0])
        yield record(*instance, f"{prefix}buffers", buffers, seconds=times[1])


def unlike_the_paper(prefix=""):
    for instance in GRID:
        for method in ("full", "pairwise"):
            yield record(*instance, prefix + method, 100, 100)
        yield record(*instance, f"{prefix}pickers", 300, seconds=600)
        yield record(*instance, f"{prefix}buffers", 900, seconds=2000)


def verdicts_of(folder, records, reading="described"):
    findings = judge(evidence_of(folder, records).scenarios[0])
    assert len({(finding.id, finding.against) for finding in findings}) == len(findings) == 94
    return {(f.id, f.against): f.verdict for f in findings if f.reading == reading}


@pytest.mark.parametrize(("like", "unlike"), [("printed_", ""), ("", "printed_")])
def test_every_claim_can_go_either_way_under_each_reading(tmp_path, like, unlike):
    runs = [*like_the_paper(like), *unlike_the_paper(unlike)]
    findings = judge(evidence_of(tmp_path, runs).scenarios[0])
    alike = "printed" if like else "described"
    assert [f for f in findings if f.reading == alike and f.verdict != "reproduced"] == []
    others = {f.id: f.verdict for f in findings if f.reading != alike}
    # Buffers is never the faster, so there is no saving to judge.
    assert others.pop("buffers_faster_pct") == "not testable on these runs"
    assert set(others.values()) == {"not reproduced"}


def test_a_missing_group_makes_every_claim_untestable_but_a_missing_run_does_not(tmp_path):
    runs = list(like_the_paper())
    without_group = [run for run in runs if run.config["orders"] != 20]
    assert set(verdicts_of(tmp_path / "a", without_group).values()) == {UNTESTABLE}
    assert UNTESTABLE not in verdicts_of(tmp_path / "b", runs[1:]).values()


def test_a_missing_method_leaves_the_other_claims_testable(tmp_path):
    found = verdicts_of(tmp_path, [r for r in like_the_paper() if r.result.method != "pairwise"])
    for (_, against), verdict in found.items():
        assert verdict == (UNTESTABLE if against == "pairwise" else "reproduced")


def test_noise_in_the_times_and_in_the_last_proofs_turns_no_verdict(tmp_path):
    def rerun(seed):
        random = Random(seed)
        for instance in GRID:
            unproven = instance[1] == 20 and random.random() < 0.2 * seed
            bound = 2000 - unproven * random.randint(1, 1200)
            yield record(*instance, "printed_full", 2000, bound, seconds=random.uniform(0, 9))
            for method in ("printed_pickers", "printed_buffers"):
                stalled = random.random() < 0.02 * seed
                yield record(*instance, method, 1000, seconds=random.uniform(0.02, 0.2) + stalled)

    first, *others = (verdicts_of(tmp_path / str(n), rerun(n), "printed") for n in range(3))
    assert others == [first, first]
    assert first["pickers_faster_n", "printed"] == "reproduced"
    assert first["pickers_faster_pct", "printed"] == UNTESTABLE


def test_the_thresholds_are_as_stated():
    yes, partly, no = "reproduced", "partly", "not reproduced"
    sizes = [
        verdicts.by_size(value, 100) for value in (49, 50, 79, 80, 125, 126, 200, 201, math.nan)
    ]
    assert sizes == [no, partly, partly, yes, yes, partly, partly, no, no]
    assert [verdicts.by_speed(value, 100) for value in (1, 125, 200, 201)] == [yes, yes, partly, no]
    trends = [[0, 0, 5], [0, 9, 5], [0, 0, 1], [0, 0, 0.9]]
    assert list(map(verdicts.by_trend, trends)) == [yes, partly, partly, no]
    hardest = [verdicts.by_hardest("L2", {"L1": 1, "L2": gap, "L3": 0}) for gap in (6, 2, 1.9)]
    assert hardest == [yes, partly, no]
