"""Each quantitative claim of the paper, beside our value and the verdict that follows."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import pandas as pd

from opp.problem.result import Reading
from opp.report.paper import measures, patterns, verdicts
from opp.report.paper.readings import method_of
from opp.report.paper.reported import INSTANCES, LARGE_ORDERS, covers_the_paper, paper_totals
from opp.report.paper.verdicts import Verdict
from opp.report.runs.scenarios import Scenario
from opp.report.runs.table import FULL_MODELS, HEURISTICS

NO_RUNS = "no runs"
# What stands in `Finding.against` where a claim is about the matheuristics alone.
NO_FULL_MODEL: dict[Reading, str] = {"described": "", "printed": "printed"}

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
_RULE_BY_ENDING = {"_s": "speed", "_gap_pct": "gap", "_faster_n": "race", "_faster_pct": "race"}

_Values = dict[str, float]


class Finding(NamedTuple):
    """`against` is the model that stands in for the paper's Full model."""

    id: str
    claim: str
    against: str
    paper: str
    measured: str
    verdict: Verdict
    rule: str
    reading: Reading


def judge(scenario: Scenario) -> list[Finding]:
    """The same claims in the same order, whatever the runs are."""
    return [finding for reading in NO_FULL_MODEL for finding in _under(reading, scenario)]


def _under(reading: Reading, scenario: Scenario) -> Iterator[Finding]:
    wide = scenario.on_paper_grid[reading]
    for full in FULL_MODELS:
        name = scenario.name_of(method_of(full, reading))
        own, shared = (measures.solved_by(wide, (full, *rest)) for rest in ((), HEURISTICS))
        against_full = partial(measures.against_full, full=full)
        yield from _numeric(_AGAINST_FULL, name, reading, shared, against_full)
        yield from _numeric(_OF_FULL, name, reading, own, partial(measures.of_full, full=full))
        for p in patterns.judge(full, own, shared):
            measured = p.measured or NO_RUNS
            yield Finding(p.id, p.claim, name, p.paper, measured, p.verdict, p.rule, reading)
    both, name = measures.solved_by(wide, HEURISTICS), NO_FULL_MODEL[reading]
    yield from _numeric(_BETWEEN_HEURISTICS, name, reading, both, measures.between_heuristics)


def _numeric(
    claims: dict[str, str],
    against: str,
    reading: Reading,
    wide: pd.DataFrame | None,
    measure: Callable[[pd.DataFrame], _Values],
) -> Iterator[Finding]:
    values, testable = ({} if wide is None else measure(wide)), covers_the_paper(wide)
    for quantity, claim in claims.items():
        rule = next((r for end, r in _RULE_BY_ENDING.items() if quantity.endswith(end)), "size")
        large_only = quantity == "heuristics_better_on_large_n"
        theirs = INSTANCES // 2 if large_only else INSTANCES
        measured, verdict = NO_RUNS, Verdict.NOT_TESTABLE
        if wide is not None:
            ours = int(wide.index.isin(LARGE_ORDERS, "orders").sum()) if large_only else len(wide)
            measured = _format(quantity, values[quantity], ours)
            if quantity.endswith("_faster_n") and values["time_ties_n"]:
                measured += f", and {values['time_ties_n']:.0f} tied"
            if testable:
                verdict = _verdict(rule, quantity, values, ours, theirs)
        stated = _format(quantity, paper_totals()[quantity], theirs)
        yield Finding(quantity, claim, against, stated, measured, verdict, rule, reading)


def _verdict(rule: str, quantity: str, values: _Values, ours: int, theirs: int) -> Verdict:
    value, paper = values[quantity], paper_totals()[quantity]
    if rule == "speed":
        return verdicts.by_speed(value, paper)
    if quantity.endswith("_n"):
        ties = values["time_ties_n"] if rule == "race" else 0
        return verdicts.by_size((value + ties / 2) * theirs / ours, paper)
    if rule == "gap" and patterns.hardly_any_gaps(values["full_optimal_n"] / ours):
        return Verdict.NOT_REPRODUCED
    count = quantity.removesuffix("_pct") + "_n"
    if rule == "race" and verdicts.too_few(values[count] / ours, paper_totals()[count] / theirs):
        return Verdict.NOT_TESTABLE
    return verdicts.by_size(value, paper)


def _format(quantity: str, value: float, out_of: int) -> str:
    if quantity.endswith("_n"):
        return f"{value:.0f} of {out_of}"
    if math.isnan(value):
        return "no such instance"
    return f"{value:.2f}%" if quantity.endswith("_pct") else f"{value:.2f} s"
