"""This module sets each quantitative claim of the paper beside our value, and judges it."""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from opp.problem.result import Reading
from opp.report.paper import measures
from opp.report.paper.measures import Samples
from opp.report.paper.readings import FULL_MODELS, PaperScenario, method_of
from opp.report.paper.reported import (
    GROUP_SIZE,
    HEURISTICS,
    INSTANCES,
    SMALL_ORDERS,
    TIME_LIMIT,
    covers_the_paper,
    paper_groups,
    paper_totals,
    paper_wins,
)
from opp.report.paper.verdicts import rules
from opp.report.paper.verdicts.rules import UNTESTED, Judgement, Verdict

NO_RUNS = "no runs"
# What stands in `Finding.against` where a claim is about the matheuristics alone.
NO_FULL_MODEL: dict[Reading, str] = {"described": "", "printed": "printed"}

_AGAINST_FULL = {
    "heuristics_better_n": "Both matheuristics beat the Full model",
    "heuristics_better_pct": "Where both do, their mean lead",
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
_PATTERNS = {
    "gap_grows": "Its mean gap grows with the order count (5, 10, 15, 20)",
    "full_degrades": "Its makespans degrade with the order count (mean excess over the best found)",
    "l2_hardest": "L2 is its hardest layout at 5 and 10 orders (mean gap of L1, L2, L3)",
    "l2_most_wins": "At 5 and 10 orders, both beat it most often on L2 (share of L1, L2, L3)",
}
# Each has its wording, the level of the index that it compares, and that level's two values.
_GROWTH = {
    "time_grows_with_orders": ("Their time at 20 orders over that at 5", "orders", 20, 5),
    "time_grows_with_pickers": ("Their time with 8 pickers over that with 4", "layout", "L3", "L2"),
}
# A clock may give 0 s, which has no logarithm.
_LEAST_SECONDS = 1e-6


class Finding(NamedTuple):
    """A finding is one claim of the paper, with what our runs give and the verdict.

    `against` is the model that stands in for the paper's Full model. `low` and `high` are the 95%
    interval that the `rule` judges, or NaN.
    """

    id: str
    claim: str
    against: str
    paper: str
    measured: str
    verdict: Verdict
    rule: str
    reading: Reading
    low: float
    high: float


class _Test(NamedTuple):
    id: str
    claim: str
    rule: str
    paper: str
    measured: str = NO_RUNS
    judgement: Judgement = UNTESTED


def judge(scenario: PaperScenario) -> list[Finding]:
    """Return the findings on a scenario: the same claims in the same order, whatever its runs."""
    findings = []
    for reading, no_full_model in NO_FULL_MODEL.items():
        wide = scenario.on_paper_grid[reading]
        for full in FULL_MODELS:
            against = scenario.name_of(method_of(full, reading))
            findings += [_finding(test, against, reading) for test in _about_full(wide, full)]
        findings += [_finding(test, no_full_model, reading) for test in _about_heuristics(wide)]
    return findings


def judge_quantity(quantity: str, sample: pd.Series) -> Judgement:
    """Judge a count or a mean against the paper's total of that name."""
    paper = paper_totals()[quantity]
    if quantity.endswith("_n"):
        return rules.by_count(sample, paper, _instances_counted(quantity))
    return rules.by_mean(sample, paper, *_behind_the_mean(quantity))


def _finding(test: _Test, against: str, reading: Reading) -> Finding:
    verdict, (low, high) = test.judgement
    words = test.id, test.claim, against, test.paper, test.measured
    return Finding(*words, verdict, test.rule, reading, low, high)


def _about_full(wide: pd.DataFrame, full: str) -> Iterator[_Test]:
    own, shared = measures.tried_by(wide, full), measures.solved_by(wide, (full, *HEURISTICS))
    samples = {} if shared is None else measures.against_full(shared, full)
    yield from _totals(_AGAINST_FULL, samples, covers_the_paper(shared))
    samples = {} if own is None else measures.of_full(own, full)
    yield from _totals(_OF_FULL, samples, covers_the_paper(own))
    yield _slower_by_a_factor(shared, full)
    gaps = None if own is None else (100 * own["gap", full]).dropna()
    excess = None if shared is None else measures.excess(shared, full)
    won = None if shared is None else 100.0 * measures.winning_leads(shared, full).notna()
    for name, values in zip(_PATTERNS, (gaps, excess, gaps, won), strict=True):
        yield _pattern(name, values)


def _about_heuristics(wide: pd.DataFrame) -> Iterator[_Test]:
    both = measures.solved_by(wide, HEURISTICS)
    samples = {} if both is None else measures.between_heuristics(both)
    yield from _totals(_BETWEEN_HEURISTICS, samples, covers_the_paper(both))
    for name in _GROWTH:
        yield _growth(name, both)


def _totals(claims: dict[str, str], samples: Samples, testable: bool) -> Iterator[_Test]:
    for quantity, claim in claims.items():
        rule = _rule_for(quantity)
        stated = _worded(quantity, paper_totals()[quantity], _instances_counted(quantity))
        test = _Test(quantity, claim, rule, stated)
        if not samples:
            yield test
            continue
        sample = samples[quantity]
        measured = _worded(quantity, measures.summed_up(quantity, sample), len(sample))
        if quantity.endswith("_faster_n") and samples["time_ties_n"].any():
            measured += f", and {samples['time_ties_n'].sum()} tied"
        is_noise = rule == "race" and not rules.is_a_race(samples["time_ties_n"])
        if testable and rule != "shown" and not is_noise:
            test = test._replace(judgement=judge_quantity(quantity, sample))
            if sample.empty and _could_be_chance(quantity, samples):
                test = test._replace(judgement=rules.Judgement(rules.Verdict.CANNOT_TELL))
        yield test._replace(measured=measured)


def _could_be_chance(mean: str, samples: dict[str, pd.Series]) -> bool:
    """Return whether the runs are so few that having no instance for a mean says nothing."""
    is_gap = mean == "full_unproven_mean_gap_pct"
    count = "full_optimal_n" if is_gap else mean.removesuffix("_pct") + "_n"
    if count not in paper_totals():  # The paper counts only the instances on which both win.
        count = "heuristics_better_n"
    return judge_quantity(count, samples[count]).verdict is rules.Verdict.CANNOT_TELL


def _rule_for(quantity: str) -> str:
    if quantity.endswith(("_s", "_min_gap_pct", "_max_gap_pct")):
        return "shown"
    if "_faster_" in quantity:
        return "race"
    return "count" if quantity.endswith("_n") else "mean"


def _instances_counted(quantity: str) -> int:
    return INSTANCES // 2 if quantity == "heuristics_better_on_large_n" else INSTANCES


@cache
def _behind_the_mean(quantity: str) -> tuple[float, float]:
    """Return how many values the paper's mean is over, and the spread between its group means."""
    groups, count = paper_groups(), quantity.removesuffix("_pct") + "_n"
    if quantity == "full_unproven_mean_gap_pct":
        sizes, means = GROUP_SIZE - groups["full_optimal_n"], groups[quantity]
    elif quantity == "heuristics_better_pct":
        sizes, means = paper_wins()["count"], paper_wins()["mean"]
    elif quantity in groups:
        sizes, means = groups.get(count, groups["heuristics_better_n"]), groups[quantity]
    else:
        return paper_totals()[count], 0.0
    return float(sizes.sum()), float(np.repeat(means, sizes).std())


def _worded(quantity: str, value: float, out_of: int) -> str:
    if quantity.endswith("_n"):
        return f"{value:.0f} of {out_of}"
    if math.isnan(value):
        return "no such instance"
    return f"{value:.2f}%" if quantity.endswith("_pct") else f"{value:.2f} s"


def _slower_by_a_factor(shared: pd.DataFrame | None, full: str) -> _Test:
    """Test the Full model's time. The paper gives none, but each unproven run took the limit."""
    totals = paper_totals()
    least_mean = TIME_LIMIT * (1 - totals["full_optimal_n"] / INSTANCES)
    least = least_mean / (sum(totals[f"{name}_mean_s"] for name in HEURISTICS) / len(HEURISTICS))
    claim = "Its mean time over that of the matheuristics"
    test = _Test("full_slower_factor", claim, "factor", f"at least {least:.0f} times")
    if shared is None:
        return test
    seconds = shared["seconds"].clip(lower=_LEAST_SECONDS)
    slower, faster = seconds[full], seconds[list(HEURISTICS)].mean(axis=1)
    judgement = rules.by_factor(slower, faster, least) if covers_the_paper(shared) else UNTESTED
    return test._replace(measured=_times(slower.mean() / faster.mean()), judgement=judgement)


def _growth(name: str, both: pd.DataFrame | None) -> _Test:
    claim, level, last, first = _GROWTH[name]
    theirs = paper_groups()[[f"{method}_mean_s" for method in HEURISTICS]]
    paper = float(np.median(theirs.xs(last, level=level) / theirs.xs(first, level=level)))
    test = _Test(name, claim, "growth", _times(paper))
    if both is None:
        return test
    seconds = both["seconds"][list(HEURISTICS)].mean(axis=1).clip(lower=_LEAST_SECONDS)
    after, before = (seconds[seconds.index.isin([value], level)] for value in (last, first))
    if after.empty or before.empty:
        return test
    factor = rules.geometric_mean(after) / rules.geometric_mean(before)
    judgement = rules.by_growth(after, before, paper) if covers_the_paper(both) else UNTESTED
    return test._replace(measured=_times(factor), judgement=judgement)


def _times(factor: float) -> str:
    return f"{factor:,.0f} times" if factor >= 10 else f"{factor:.1f} times"


def _pattern(name: str, values: pd.Series | None) -> _Test:
    test = _Test(name, _PATTERNS[name], "direction", _stated_patterns()[name])
    if values is None or values.empty:
        return test
    parts = _parts(name, values)
    test = test._replace(measured=_means(parts))
    if not covers_the_paper(values):
        return test
    if name.startswith("l2_"):
        greater = parts.pop("L2")
        smaller = max(parts.values(), key=lambda part: part.mean())
    else:
        smaller, *_, greater = parts.values()
    return test._replace(judgement=rules.by_direction(greater, smaller))


@cache
def _stated_patterns() -> dict[str, str]:
    groups = paper_groups()
    unproven = 1 - groups["full_optimal_n"] / GROUP_SIZE
    gaps = unproven * groups["full_unproven_mean_gap_pct"].fillna(0)
    won = 100 * paper_wins()["count"] / GROUP_SIZE
    stated = {"gap_grows": gaps, "l2_hardest": gaps, "l2_most_wins": won}
    return {name: _means(_parts(name, values)) for name, values in stated.items()} | {
        "full_degrades": "they do"
    }


def _parts(name: str, values: pd.Series) -> dict[object, pd.Series]:
    """Return the samples that a pattern compares: by layout at small sizes, or by order count."""
    if name.startswith("l2_"):
        return dict(list(values[values.index.isin(SMALL_ORDERS, "orders")].groupby("layout")))
    return dict(list(values.groupby("orders")))


def _means(parts: dict[object, pd.Series]) -> str:
    return ", ".join(f"{part.mean():.1f}%" for part in parts.values()) or NO_RUNS
