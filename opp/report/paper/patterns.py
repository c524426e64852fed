"""The paper's claims about how its results change with the order count and the layout."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import pandas as pd

from opp.report.paper import measures, verdicts
from opp.report.paper.reported import (
    GROUP_SIZE,
    INSTANCES,
    SMALL_ORDERS,
    covers_the_paper,
    paper_groups,
    paper_totals,
    paper_wins,
)
from opp.report.paper.verdicts import Verdict

_CLAIMS = {
    "gap_grows": "Its mean gap grows with the order count (5, 10, 15, 20)",
    "full_degrades": "Its makespans degrade with the order count (mean excess over the best found)",
    "l2_hardest": "L2 is its hardest layout at 5 and 10 orders (mean gap of L1, L2, L3)",
    "l2_most_wins": "At 5 and 10 orders, both beat it most often on L2 (share of L1, L2, L3)",
}


class Pattern(NamedTuple):
    """`measured` is empty without runs."""

    id: str
    claim: str
    paper: str
    measured: str
    verdict: Verdict
    rule: str


def judge(full: str, own: pd.DataFrame | None, shared: pd.DataFrame | None) -> Iterator[Pattern]:
    """`own` has the instances that the Full model solved, `shared` those that all three did."""
    gaps = excess = won = None
    if own is not None:
        gaps = 100 * own["gap", full]
    if shared is not None:
        excess = measures.excess(shared, full)
        won = 100.0 * measures.winning_leads(shared, full).notna()
    no_gaps = own is not None and hardly_any_gaps(own["proved", full].mean())
    yield _pattern("gap_grows", "trend", gaps, no_gaps)
    yield _pattern("full_degrades", "trend", excess)
    yield _pattern("l2_hardest", "hardest", gaps, no_gaps)
    yield _pattern("l2_most_wins", "hardest", won)


def hardly_any_gaps(proved_share: float) -> bool:
    return verdicts.too_few(1 - proved_share, 1 - paper_totals()["full_optimal_n"] / INSTANCES)


def _pattern(name: str, rule: str, values: pd.Series | None, refuted: bool = False) -> Pattern:
    measured, verdict = "", Verdict.NOT_TESTABLE
    if values is not None:
        means = _means(values, rule)
        measured = _percentages(means)
        if covers_the_paper(values.dropna()):
            verdict = Verdict.NOT_REPRODUCED if refuted else _verdict(means, rule)
    return Pattern(name, _CLAIMS[name], _stated()[name], measured, verdict, rule)


def _verdict(means: pd.Series, rule: str) -> Verdict:
    if rule == "trend":
        return verdicts.by_trend(means.tolist())
    return verdicts.by_hardest("L2", means.to_dict())


@cache
def _stated() -> dict[str, str]:
    groups = paper_groups()
    unproven = 1 - groups["full_optimal_n"] / GROUP_SIZE
    gaps = unproven * groups["full_unproven_mean_gap_pct"].fillna(0)
    return {
        "gap_grows": _percentages(_means(gaps, "trend")),
        "full_degrades": "they do",
        "l2_hardest": _percentages(_means(gaps, "hardest")),
        "l2_most_wins": _percentages(_means(100 * paper_wins()["count"] / GROUP_SIZE, "hardest")),
    }


def _means(values: pd.Series, rule: str) -> pd.Series:
    if rule == "trend":
        return values.groupby("orders").mean()
    return values[values.index.isin(SMALL_ORDERS, "orders")].groupby("layout").mean()


def _percentages(means: pd.Series) -> str:
    return ", ".join(f"{value:.1f}%" for value in means.dropna())
