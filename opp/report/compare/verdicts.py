"""A comparison in sentences, for the terminal and the top of the page."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import pandas as pd

from opp.problem.wording import counted, listed, out_of
from opp.report.compare import tables
from opp.report.compare.comparison import Comparison
from opp.report.runs.measures import measure_named

_SIGNIFICANCE_LEVEL = 0.05
_MAX_RIVALS = 3


def summary(comparison: Comparison, reference: str) -> Iterator[str]:
    """Yield a line on each of the best variants."""
    time = measure_named(comparison.runs, "seconds")
    for row in comparison.standings.loc[comparison.ranked[: tables.MAX_SHOWN]].itertuples():
        facts = [f"a mean lateness of {row.lateness:,.1f}"] if pd.notna(row.lateness) else []
        if row.measured:
            facts.append(f"{100 * row.excess:.2f}% above the {reference}")
            if row.measured < len(comparison.instances):
                facts[-1] += f" on {out_of(row.measured, len(comparison.instances), 'instance')}"
        if row.proved:
            facts.append(f"proved optimal on {out_of(row.proved, row.runs, 'run')}")
        if row.solved < row.runs:
            facts.append(f"no schedule in {out_of(row.runs - row.solved, row.runs, 'run')}")
        if pd.notna(row.seconds):
            facts.append(f"{time.mean_text(row.seconds)} s on average")
        yield f"{comparison.labels[row.Index]}: {', '.join(facts) or counted(row.runs, 'run')}."


def scope(every_run: pd.DataFrame, parts: Sequence[Comparison]) -> Iterator[str]:
    """Yield what was compared, and what a reader must know before the verdicts."""
    runs = every_run.loc[every_run["compared"], ["variant", "problem", "instance_settings"]]
    sentence = (
        f"{counted(runs['variant'].nunique(), 'variant')} ran on "
        f"{counted(runs['problem'].nunique(), 'instance')}"
    )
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
    for part in parts:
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
        if part.has_due_times:
            yield "Where orders have due times, the lateness decides first, and then the makespan."


def verdicts(comparison: Comparison, tests: pd.DataFrame) -> Iterator[str]:
    """Yield a sentence on the best variant against each of the next, or against the baseline."""
    best, *rivals = comparison.ranked
    pairs = [(best, rival) for rival in rivals]
    if comparison.baseline is not None:
        pairs = [pair for pair in combinations(comparison.ranked, 2) if comparison.baseline in pair]
    by_pair = {frozenset((test.a, test.b)): test for test in tests.itertuples()}
    tested = [pair for pair in pairs if frozenset(pair) in by_pair]
    for first, second in tested[: tables.MAX_SHOWN if comparison.baseline else _MAX_RIVALS]:
        yield _verdict(comparison, by_pair[frozenset((first, second))], first, second)
    if pd.notna(p := comparison.friedman_p):
        ranks = comparison.standings["rank"].sort_values(kind="stable")[: _MAX_RIVALS + 1]
        leading = ", ".join(f"{comparison.labels[x]} {rank:.2f}" for x, rank in ranks.items())
        more = ", ..." if len(ranks) < len(comparison.variants) else ""
        yield f"Mean ranks: {leading}{more} (Friedman's test: p = {p:.2g})."


def _verdict(comparison: Comparison, test: Any, first: str, second: str) -> str:
    sign = 1 if test.a == first else -1
    wins, losses = (test.wins, test.losses)[::sign]
    first, second = comparison.labels[first], comparison.labels[second]
    if not test.instances:
        return f"{first} and {second} ran on no common instance."
    if test.ties == test.instances:
        return f"{first} and {second} tie on every instance that both ran."
    if test.caveats:
        verdict = f"There is no verdict, with a caveat on {test.caveats:,} of their runs"
    elif test.p >= _SIGNIFICANCE_LEVEL:
        verdict = f"These runs cannot tell them apart (p = {test.p:.2g})"
    else:
        winner = first if sign * test.direction > 0 else second
        verdict = f"The difference is significant (p = {test.p:.2g})"
        verdict += "" if winner == first and wins > losses else f", in favour of {winner}"
    if sign * test.lead * (wins - losses) < 0:
        ahead = first if sign * test.lead > 0 else second
        verdict += f". Though it wins less often, {ahead} leads by {abs(test.lead):.1%} on average"
    return (
        f"{first} is better than {second} on {out_of(wins, test.instances, 'instance')}, "
        f"and worse on {losses:,}. {verdict}."
    )
