"""Made-up runs drive every claim to each side of its rule."""

import pandas as pd
import pytest

from opp.problem.generator import instance_name
from opp.report.paper import claims, headline, measures
from opp.report.paper.replication import replications
from opp.report.paper.reported import paper_groups, paper_wins
from opp.report.paper.sections.verdict_tables import tally
from opp.report.paper.verdicts import RULES
from tests.support.records import GRID, record, results_of

UNTESTABLE = "not testable on these runs"


def wide_table(rows):
    """From rows of (instance, method, objective, bound)."""
    columns = [*measures.INSTANCE, "method", "objective", "bound"]
    runs = pd.DataFrame(
        [(*one, instance_name(*one), *rest) for one, *rest in rows], columns=columns
    )
    proved = runs["objective"] == runs["bound"]
    return measures.wide_table(runs.assign(proved=proved, seconds=1.0, step1_seconds=0.5))


def like_the_paper(prefix=""):
    """Rows with about the paper's counts, leads and gaps."""
    ranked = sorted(GRID, key=lambda g: (g[1] > 10, g[0] == "L2", g[1], g[2]))
    for rank, one in enumerate(ranked):
        _, orders, seed = one
        pickers = 834 + 20 * (seed % 2) if rank % 6 == 1 or rank == 114 else 1000
        buffers = 850 + 20 * (seed % 2) if rank % 6 == 4 or rank > 114 else 1000
        full = round(0.862 * min(pickers, buffers)) if rank < 18 else 1400 + 30 * orders
        if 18 <= rank < 35:
            full = pickers = buffers = 1000
        gap = 0 if rank < 34 else 0.3 + 0.015 * orders
        yield one, f"{prefix}full", full, round(full * (1 - gap))
        yield one, f"{prefix}pickers", pickers, None
        yield one, f"{prefix}buffers", buffers, None


def unlike_the_paper():
    for one in GRID:
        yield from (
            (one, "full", 100, 100),
            (one, "pickers", 300, None),
            (one, "buffers", 900, None),
        )


def verdicts(rows, model="full"):
    return {claim.id: claim.verdict for claim in claims.about_full_model(wide_table(rows), model)}


def leads(counts, lead=lambda _: 47):
    """The first `counts` instances of each group are won."""
    rows = [(one, method, 1000, None) for one in GRID for method in ("pickers", "buffers")]
    for one in GRID:
        is_won = one[2] < counts[one[:2]]
        rows.append((one, "full", 1000 / (1 - lead(one[:2]) / 100) if is_won else 1000, 0))
    return measures.winning_leads(wide_table(rows), "full")


@pytest.mark.parametrize("prefix", ["", "printed_"])
def test_every_claim_on_the_full_model_can_go_either_way(prefix):
    alike = claims.about_full_model(wide_table(like_the_paper(prefix)), f"{prefix}full")
    assert {claim.rule for claim in alike} == set(RULES)
    assert {claim.verdict for claim in alike if claim.rule == "shown"} == {UNTESTABLE}
    judged = {claim.id: claim.verdict for claim in alike if claim.rule != "shown"}
    opposite = verdicts(unlike_the_paper())
    assert {opposite[name] for name in judged} == {"not reproduced"}
    # At the paper's own sample sizes, these two spread too widely to be confirmed.
    wide = {f"full_better_than_{name}_pct": "cannot tell" for name in ("pickers", "buffers")}
    assert judged == dict.fromkeys(judged, "reproduced") | wide


def test_calibrated_and_nested_claims_are_not_counted_as_reproduced():
    wide = wide_table(like_the_paper("printed_"))
    fitted, free = (claims.about_full_model(wide, "printed_full", flag) for flag in (True, False))
    assert tally(free) == "9 reproduced, 1 inconclusive"
    assert tally(fitted) == "5 reproduced, 1 inconclusive, 4 calibrated"


@pytest.mark.parametrize("seeds", [[0], [0, 1]])
def test_pickers_and_buffers_are_judged_only_on_different_solver_seeds(tmp_path, seeds):
    makespans = {(one, method): found for one, method, found, _ in like_the_paper()}
    runs = [record(*one, "pickers", makespans[one, "pickers"], solver_seed=0) for one in GRID]
    for one in GRID:
        # With the same seed it always ties.
        found = makespans[one, "pickers"], makespans[one, "buffers"]
        runs += [record(*one, "buffers", found[seed], solver_seed=seed) for seed in seeds]
    main = replications(results_of(tmp_path, runs))[0]
    ties, *others = claims.about_matheuristics(main, "full")
    if len(seeds) == 1:
        assert (ties.measured, ties.verdict) == ("120 of 120", UNTESTABLE)
    else:
        assert {claim.verdict for claim in (ties, *others[:4])} == {"reproduced"}
    assert {claim.verdict for claim in others[4:]} == {UNTESTABLE}


def test_a_missing_group_makes_every_claim_untestable_but_a_missing_run_does_not():
    rows = list(like_the_paper())
    assert set(verdicts(row for row in rows if row[0][1] != 20).values()) == {UNTESTABLE}
    assert set(verdicts(rows, "pairwise").values()) == {UNTESTABLE}
    assert verdicts(rows[1:])["heuristics_better_n"] == "reproduced"


def test_a_run_without_a_schedule_counts_as_unproven():
    wide = wide_table((one, "full", 100 if one[2] < 3 else None, 100) for one in GRID)
    (proved,) = [c for c in claims.about_full_model(wide, "full") if c.id == "full_optimal_n"]
    assert (proved.measured, proved.verdict) == ("36 of 120", "reproduced")


def test_the_fit_by_groups_accepts_the_papers_own_wins_and_rejects_none():
    same = headline.group_fit(leads(paper_wins()["count"], paper_wins()["mean"].get))
    none = headline.group_fit(leads(0 * paper_wins()["count"]))
    assert (same.distance, same.p, same.is_rejected) == (0, 1, False) and same.lead_error < 0.1
    assert none.distance == 85 and none.is_rejected
    assert none.p < 0.001 and none.lead_error == pytest.approx(46.7, abs=0.1)


def test_the_right_total_in_the_wrong_groups_does_not_fit():
    counts = paper_groups()["heuristics_better_n"]
    won = leads(pd.Series(counts.to_numpy()[::-1], counts.index))
    assert claims.judge_quantity("heuristics_better_n", won.notna()).verdict == "reproduced"
    assert headline.group_fit(won).is_rejected


@pytest.mark.parametrize(("seeds", "verdict"), [(1, "cannot tell"), (10, "not reproduced")])
def test_a_mean_over_no_instances_refutes_only_with_enough_runs(seeds, verdict):
    makespans = {"full": 200, "pickers": 100, "buffers": 100}.items()
    rows = [(one, *result, None) for one in GRID if one[2] < seeds for result in makespans]
    assert verdicts(rows)["full_better_than_pickers_pct"] == verdict
