"""Each quantitative claim of the paper, beside our value and the verdict that follows."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import pandas as pd

from opp.problem.generator import PAPER_LAYOUTS, PAPER_ORDER_COUNTS
from opp.report import measures, verdicts
from opp.report.paper import INSTANCES, LARGE_ORDERS, SMALL_ORDERS, paper_groups, paper_totals
from opp.report.runs import FULL_MODELS, HEURISTICS
from opp.report.scenarios import Scenario
from opp.report.verdicts import Verdict

NO_RUNS = "no runs"

_AGAINST_FULL = {
    "heuristics_better_n": "Both matheuristics beat the Full model",
    "pickers_better_than_full_pct": "Where Pickers beats the Full model, its mean lead",
    "buffers_better_than_full_pct": "Where Buffers beats the Full model, its mean lead",
    "heuristics_better_on_large_n": "Both beat the Full model at 15 and 20 orders",
    "full_better_n": "The Full model beats at least one matheuristic",
    "full_better_than_pickers_n": "The Full model beats Pickers",
    "full_better_than_pickers_pct": "Where the Full model beats Pickers, its mean lead",
    "full_better_than_buffers_n": "The Full model beats Buffers",
    "full_better_than_buffers_pct": "Where the Full model beats Buffers, its mean lead",
}
_OF_FULL = {
    "full_optimal_n": "The Full model is proved optimal",
    "full_unproven_mean_gap_pct": "Where it is unproven, its mean gap",
    "full_unproven_min_gap_pct": "Where it is unproven, its smallest gap",
    "full_unproven_max_gap_pct": "Where it is unproven, its largest gap",
}
_BETWEEN_HEURISTICS = {
    "pickers_equal_buffers_n": "Pickers and Buffers reach the same makespan",
    "pickers_better_than_buffers_n": "Pickers beats Buffers",
    "pickers_better_than_buffers_pct": "Where Pickers beats Buffers, its mean lead",
    "buffers_better_than_pickers_n": "Buffers beats Pickers",
    "buffers_better_than_pickers_pct": "Where Buffers beats Pickers, its mean lead",
    "pickers_faster_n": "Pickers is the faster",
    "pickers_faster_pct": "Where Pickers is the faster, its mean saving",
    "buffers_faster_n": "Buffers is the faster",
    "buffers_faster_pct": "Where Buffers is the faster, its mean saving",
    "pickers_mean_s": "The mean time of Pickers",
    "buffers_mean_s": "The mean time of Buffers",
    "pickers_max_s": "The longest time of Pickers",
    "buffers_max_s": "The longest time of Buffers",
}


class Finding(NamedTuple):
    """`against` is the encoding of the Full model that stands in for the paper's, if any."""

    id: str
    claim: str
    against: str
    paper: str
    measured: str
    verdict: Verdict
    rule: str


def judge(scenario: Scenario) -> list[Finding]:
    wide = scenario.on_paper_grid
    findings: list[Finding] = []
    for full in FULL_MODELS:
        name = scenario.name_of(full)
        own, shared = (measures.solved_by(wide, (full, *rest)) for rest in ((), HEURISTICS))
        findings += _numeric(
            _AGAINST_FULL, name, shared, lambda w, f=full: measures.against_full(w, f)
        )
        findings += _numeric(_OF_FULL, name, own, lambda w, f=full: measures.of_full(w, f))
        findings += _patterns(full, name, own, shared)
    both = measures.solved_by(wide, HEURISTICS)
    return [*findings, *_numeric(_BETWEEN_HEURISTICS, "", both, measures.between_heuristics)]


def covers_the_paper(wide: pd.DataFrame | None) -> bool:
    """A claim is testable if all twelve groups are there, with equally many instances."""
    if wide is None:
        return False
    sizes = wide.groupby(["layout", "orders"]).size()
    return bool(len(sizes) == len(PAPER_LAYOUTS) * len(PAPER_ORDER_COUNTS) and sizes.nunique() == 1)


def format_value(quantity: str, value: float, out_of: int) -> str:
    if quantity.endswith("_n"):
        return f"{value:.0f} of {out_of}"
    if math.isnan(value):
        return "no such instance"
    return f"{value:.2f}%" if quantity.endswith("_pct") else f"{value:.2f} s"


def _numeric(
    claims: dict[str, str],
    against: str,
    wide: pd.DataFrame | None,
    measure: Callable[..., dict[str, float]],
) -> Iterator[Finding]:
    values, testable = ({} if wide is None else measure(wide)), covers_the_paper(wide)
    for quantity, claim in claims.items():
        paper, rule = paper_totals()[quantity], "speed" if quantity.endswith("_s") else "size"
        large_only = quantity == "heuristics_better_on_large_n"
        theirs = INSTANCES // 2 if large_only else INSTANCES
        measured, verdict = NO_RUNS, Verdict.NOT_TESTABLE
        if wide is not None:
            ours = int(wide.index.isin(LARGE_ORDERS, "orders").sum()) if large_only else len(wide)
            measured = format_value(quantity, values[quantity], ours)
            if testable:
                value = values[quantity] * (theirs / ours if quantity.endswith("_n") else 1)
                verdict = (verdicts.by_speed if rule == "speed" else verdicts.by_size)(value, paper)
        stated = format_value(quantity, paper, theirs)
        yield Finding(quantity, claim, against, stated, measured, verdict, rule)


def _patterns(
    full: str, name: str, own: pd.DataFrame | None, shared: pd.DataFrame | None
) -> Iterator[Finding]:
    groups = paper_groups()
    unproven = 1 - groups["full_optimal_n"] / (INSTANCES / len(groups))
    their_gaps = unproven * groups["full_unproven_mean_gap_pct"].fillna(0)
    gaps = None if own is None else 100 * own["gap", full]

    claim = "Its mean gap grows with the order count (5, 10, 15, 20)"
    stated = _listed(their_gaps.groupby("orders").mean())
    yield Finding("gap_grows", claim, name, stated, *_trend(gaps, own), "trend")

    claim = "Its makespans degrade with the order count (mean excess over the best found)"
    above_best = None if shared is None else measures.excess(shared, full)
    yield Finding("full_degrades", claim, name, "they do", *_trend(above_best, shared), "trend")

    claim = "L2 is its hardest layout at 5 and 10 orders (mean gap of L1, L2, L3)"
    measured, verdict = NO_RUNS, Verdict.NOT_TESTABLE
    if own is not None and gaps is not None and len(by_layout := _small_means(gaps)):
        measured = _listed(by_layout)
        if covers_the_paper(own):
            seconds = _small_means(own["seconds", full])
            verdict = verdicts.by_hardest("L2", by_layout.to_dict(), seconds.to_dict())
    stated = _listed(_small_means(their_gaps))
    yield Finding("l2_hardest", claim, name, stated, measured, verdict, "hardest")


def _trend(values: pd.Series | None, wide: pd.DataFrame | None) -> tuple[str, Verdict]:
    if values is None:
        return NO_RUNS, Verdict.NOT_TESTABLE
    means = values.groupby("orders").mean()
    testable = covers_the_paper(wide)
    return _listed(means), verdicts.by_trend(means.tolist()) if testable else Verdict.NOT_TESTABLE


def _small_means(values: pd.Series) -> pd.Series:
    return values[values.index.isin(SMALL_ORDERS, "orders")].groupby("layout").mean()


def _listed(percentages: pd.Series) -> str:
    return ", ".join(f"{value:.1f}%" for value in percentages)
