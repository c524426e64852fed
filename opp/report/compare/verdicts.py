"""A comparison in sentences, for the terminal and the top of the page."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import pandas as pd

from opp.problem.wording import counted, listed, out_of
from opp.report.compare import tables
from opp.report.compare.comparison import Comparison
from opp.report.runs.measures import measure_named
from opp.report.runs.settings import following_settings
from opp.report.runs.tables import EXTERNAL

_SIGNIFICANCE_LEVEL = 0.05
_MAX_RIVALS = 3


def summary(comparison: Comparison) -> Iterator[str]:
    """Yield a line on each of the best variants."""
    time = measure_named(comparison.runs, "seconds")
    for name in comparison.ranked[: tables.MAX_SHOWN]:
        row = comparison.standings.loc[name]
        facts = list(_results(comparison, row))
        if row.proved and comparison.is_of_makespan:
            facts.append(f"proved optimal on {out_of(row.proved, row.runs, 'run')}")
        if row.solved < row.runs:
            facts.append(f"no schedule in {out_of(row.runs - row.solved, row.runs, 'run')}")
        if pd.notna(row.seconds) and comparison.measure != time:
            elsewhere = " on another machine" * (name in comparison.external)
            facts.append(f"{time.mean_text(row.seconds)} s on average{elsewhere}")
        yield f"{comparison.labels[name]}: {', '.join(facts) or counted(row.runs, 'run')}."


def _results(comparison: Comparison, row: pd.Series) -> Iterator[str]:
    """Yield a variant's means of what is compared, given its row of the standings."""
    measure, instances = comparison.measure, len(comparison.instances)
    if comparison.lateness_decides and pd.notna(row.lateness):
        yield f"a mean lateness of {row.lateness:,.1f}"
    if not comparison.is_of_makespan and pd.notna(mean := row[measure.column]):
        unit = measure.unit if measure.unit in ("", "%") else f" {measure.unit}"
        yield f"mean {measure.label} {measure.mean_text(mean)}{unit}"
    if comparison.distance and pd.notna(distance := row[comparison.distance.column]):
        count = row.measured if comparison.is_of_makespan else row.common
        share = f" on {out_of(count, instances, 'instance')}" if count < instances else ""
        yield f"{100 * distance:.2f}% above the {comparison.reference}{share}"


def scope(every_run: pd.DataFrame, parts: Sequence[Comparison]) -> Iterator[str]:
    """Yield what was compared, and what a reader must know before the verdicts."""
    runs = pd.concat(part.runs for part in parts)
    instances, draws = runs["problem"].nunique(), runs["draw"].nunique()
    sentence = f"{counted(runs['variant'].nunique(), 'variant')} ran on "
    sentence += counted(instances, "instance")
    if draws < instances:
        sentence += f" made from {counted(draws, 'independent draw')}"
    repetitions = runs.groupby(["variant", "problem"]).size()
    if repetitions.max() > 1:
        up_to = "up to " if repetitions.min() < repetitions.max() else ""
        sentence += f", with {up_to}{repetitions.max()} solver seeds each"
    scenarios = set(runs["instance_settings"]) - {""}
    if len(scenarios) > 1:
        sentence += f", from {len(scenarios):,} scenarios"
    elif scenarios:
        sentence += f", in the scenario {min(scenarios)}"
    if others := len(every_run) - len(runs):
        sentence += f". The comparison leaves out {counted(others, 'other run')}"
        if len(scenarios) == 1 and every_run["instance_settings"].nunique() > 1:
            sentence += f"; --group-by {min(scenarios).partition('=')[0]} pools the scenarios"
    yield f"{sentence}."
    if not parts[0].is_of_makespan:
        better = "more" if parts[0].measure.more_is_better else "less"
        yield f"The measure is {parts[0].measure.label}, of which {better} is better."
    yield from parts[0].left_out
    if following := following_settings(runs[runs["source"] != EXTERNAL]):
        yield f"Settings that follow the instance, and so make no variant: {listed(following)}."
    for part in parts:
        if part.external:
            yield tables.external_note(part).strip()
        if not part.unequal_budgets.empty:
            keys = listed(part.unequal_budgets.columns)
            yield tables.budget_note(part).strip() or f"The variants differ in their {keys}."
        common, solved = part.standings["common"].max(), part.by_instance["solved"] > 0
        if not common and solved.any():
            yield (
                "No instance has a schedule from every variant, so there are no means to compare; "
                "--where method=A,B chooses some of them."
            )
        elif common < (total := solved.groupby("problem").any().sum()):
            yield f"Means cover the {out_of(common, total, 'instance')} that every variant solved."
        if part.is_of_makespan and (zero := _above_zero(part)):
            yield (
                f"On {counted(zero, 'instance')} the best makespan is 0, so there is no excess. "
                "A variant that ends later there ranks last."
            )
        if part.lateness_decides:
            yield "Where orders have due times, the lateness decides first, and then the makespan."


def verdicts(comparison: Comparison, tests: pd.DataFrame) -> Iterator[str]:
    """Yield a sentence on the best variant against each of the next, or against the baseline."""
    best, *rivals = comparison.ranked
    pairs = [(best, rival) for rival in rivals]
    if comparison.baseline is not None:
        pairs = [pair for pair in combinations(comparison.ranked, 2) if comparison.baseline in pair]
    by_pair = {frozenset((test.a, test.b)): test for test in tests.itertuples()}
    tested = [pair for pair in pairs if frozenset(pair) in by_pair]
    family = tests["p"].count()
    for first, second in tested[: tables.MAX_SHOWN if comparison.baseline else _MAX_RIVALS]:
        yield _verdict(comparison, by_pair[frozenset((first, second))], first, second, family)
    if pd.notna(p := comparison.friedman_p):
        ranks = comparison.standings["rank"].sort_values(kind="stable")[: _MAX_RIVALS + 1]
        leading = ", ".join(f"{comparison.labels[x]} {rank:.2f}" for x, rank in ranks.items())
        more = ", ..." if len(ranks) < len(comparison.variants) else ""
        test = f"Friedman's test{tables.over_draws(comparison)}: p = {p:.2g}"
        yield f"Mean ranks{_in_measure(comparison)}: {leading}{more} ({test})."


def _above_zero(comparison: Comparison) -> int:
    """Count the instances on which some run is above a best value of 0."""
    runs = comparison.runs
    return int(runs["problem"][runs["above_found"] == math.inf].nunique())


def _in_measure(comparison: Comparison) -> str:
    return "" if comparison.is_of_makespan else f" in {comparison.measure.label}"


def _verdict(comparison: Comparison, test: Any, first: str, second: str, family: int) -> str:
    """Word one pair's test. `family` is the number of pairs that its p is corrected for."""
    sign = 1 if test.a == first else -1
    wins, losses = (test.wins, test.losses)[::sign]
    first, second = comparison.labels[first], comparison.labels[second]
    if not test.instances:
        return f"{first} and {second} ran on no common instance."
    if test.ties == test.instances:
        return f"{first} and {second} tie{_in_measure(comparison)} on every instance that both ran."
    p = f"p = {test.p:.2g}"
    p = f"Holm's {p}, corrected for {family:,} pairs" if family > 1 else p
    if test.caveats:
        verdict = f"There is no verdict, with a caveat on {test.caveats:,} of their runs"
    elif math.isnan(test.p):
        verdict = "They tie on average within each draw"
    elif test.p >= _SIGNIFICANCE_LEVEL:
        verdict = f"These runs cannot tell them apart ({p})"
    else:
        winner = first if sign * test.direction > 0 else second
        verdict = f"The difference is significant ({p})"
        verdict += "" if winner == first and wins > losses else f", in favour of {winner}"
    if sign * test.lead * (wins - losses) < 0:
        ahead = first if sign * test.lead > 0 else second
        margin = f"{abs(test.lead):.1%}"
        verdict += f". Though it wins less often, {ahead} is ahead by {margin} on average"
    if test.draws < test.instances:
        verdict = f"The test counts these as {counted(test.draws, 'independent draw')}. {verdict}"
    return (
        f"{first} is better than {second}{_in_measure(comparison)} on "
        f"{out_of(wins, test.instances, 'instance')}, and worse on {losses:,}. {verdict}."
    )
