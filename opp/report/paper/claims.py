"""Each quantitative claim of the paper, with our value and a verdict."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from opp.report.paper import extracts, measures, verdicts
from opp.report.paper.measures import INSTANCE, Samples
from opp.report.paper.methods import MATHEURISTICS, TIED, matheuristics_for, reading_of
from opp.report.paper.replication import Replication
from opp.report.paper.reported import (
    GROUP_SIZE,
    INSTANCES,
    SMALL_ORDERS,
    TIME_LIMIT,
    covers_the_paper,
    paper_groups,
    paper_totals,
    paper_wins,
)
from opp.report.paper.verdicts import UNTESTED, Judgement, Verdict

NO_RUNS = "no runs"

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
_PROOFS_AND_GAPS = {
    "full_optimal_n": "The Full model is proved optimal",
    "full_unproven_mean_gap_pct": "Where it is unproven, its mean gap",
    "full_unproven_min_gap_pct": "Where it is unproven, its smallest gap",
    "full_unproven_max_gap_pct": "Where it is unproven, its largest gap",
}
_PATTERNS = {
    "gap_grows": "Its mean gap grows with the order count (5, 10, 15, 20)",
    "full_degrades": "Its makespans degrade with the order count (mean excess over the best found)",
    "l2_hardest": "L2 is its hardest layout at 5 and 10 orders (mean gap of L1, L2, L3)",
    "l2_most_wins": "At 5 and 10 orders, both beat it most often on L2 (share of L1, L2, L3)",
}
_PICKERS_AGAINST_BUFFERS = {
    "pickers_equal_buffers_n": "Pickers and Buffers reach the same makespan",
    "pickers_better_than_buffers_n": "Pickers beats Buffers",
    "pickers_better_than_buffers_pct": "Where Pickers beats Buffers, its mean lead",
    "buffers_better_than_pickers_n": "Buffers beats Pickers",
    "buffers_better_than_pickers_pct": "Where Buffers beats Pickers, its mean lead",
}
_TIMES = {
    "pickers_faster_n": "Pickers is the faster",
    "pickers_faster_pct": "Where Pickers is the faster, its mean saving",
    "buffers_faster_n": "Buffers is the faster",
    "buffers_faster_pct": "Where Buffers is the faster, its mean saving",
    "pickers_mean_s": "The mean time of Pickers",
    "buffers_mean_s": "The mean time of Buffers",
    "pickers_max_s": "The longest time of Pickers",
    "buffers_max_s": "The longest time of Buffers",
}
# Each has its wording, the level of the index that it compares, and that level's two values.
_TIME_RATIOS = {
    "time_grows_with_orders": ("Their time at 20 orders over that at 5", "orders", 20, 5),
    "time_grows_with_pickers": ("Their time with 8 pickers over that with 4", "layout", "L3", "L2"),
}
# A claim that restates or is a part of another, which alone is counted.
NESTED_IN = {
    "pickers_better_than_full_pct": "heuristics_better_pct",
    "buffers_better_than_full_pct": "heuristics_better_pct",
    "heuristics_better_on_large_n": "heuristics_better_n",
    "full_better_than_pickers_n": "full_better_n",
    "full_better_than_buffers_n": "full_better_n",
    "full_better_than_buffers_pct": "full_better_than_pickers_pct",
    "pickers_better_than_buffers_n": "pickers_equal_buffers_n",
    "buffers_better_than_pickers_n": "pickers_equal_buffers_n",
}
# The claims that rest on the Full model's own proofs and gaps, and on no matheuristic.
ON_GAPS = (*_PROOFS_AND_GAPS, "gap_grows", "l2_hardest")
# The segment time was fitted to the wins and the lead at each order count. The losses follow.
_CALIBRATED = ("heuristics_better_n", "heuristics_better_pct", "full_degrades", "full_better_n")


@dataclass(frozen=True)
class Claim:
    """One claim of the paper: its value there, ours, and the `judgement` by its `rule`."""

    id: str
    text: str
    rule: str
    paper: str
    measured: str = NO_RUNS
    judgement: Judgement = UNTESTED
    is_calibrated: bool = False

    @property
    def verdict(self) -> Verdict:
        return self.judgement.verdict


def about_full_model(wide: pd.DataFrame, model: str, calibrated: bool = False) -> list[Claim]:
    """Judge the claims about the Full model, with `model` in its place."""
    own = measures.tried_by(wide, model)
    shared = measures.solved_by(wide, model, *matheuristics_for(model))
    gaps = measures.gap(own, model).dropna()
    won = 100.0 * measures.winning_leads(shared, model).notna()
    claims = [
        *_totals(_AGAINST_FULL, measures.against_full_model(shared, model), shared),
        *_totals(_PROOFS_AND_GAPS, measures.proofs_and_gaps(own, model), own),
        _time_against_matheuristics(shared, model),
        *map(_pattern, _PATTERNS, (gaps, measures.excess(shared, model), gaps, won)),
    ]
    targets = _CALIBRATED if calibrated and reading_of(model) == "printed" else ()
    return [replace(c, is_calibrated=NESTED_IN.get(c.id, c.id) in targets) for c in claims]


def about_tied_model(replication: Replication) -> list[Claim]:
    """Judge the claims on proofs and gaps with `printed_tied`, if it had the paper's time."""
    claims = [claim for claim in about_full_model(replication.grid, TIED) if claim.id in ON_GAPS]
    if replication.runs_of(TIED)["time_limit"].max() < TIME_LIMIT:
        return [replace(claim, judgement=UNTESTED) for claim in claims]
    return claims


def about_matheuristics(replication: Replication, model: str) -> list[Claim]:
    """Judge the claims that compare Pickers with Buffers, under the reading of `model`.

    On L1 they are one model, and with one solver seed they would tie by construction. So their
    makespans are judged only where Buffers has run with another seed than Pickers.
    """
    pickers, buffers = matheuristics_for(model)
    both = measures.solved_by(replication.grid, pickers, buffers)
    rival = buffers_with_another_seed(replication, model)["objective"].reindex(both.index).dropna()
    has_two_seeds = len(rival) > 0
    rival = rival if has_two_seeds else both["objective", buffers]
    samples = measures.pickers_against_buffers(both["objective", pickers].loc[rival.index], rival)
    makespans = _totals(_PICKERS_AGAINST_BUFFERS, samples, both.loc[rival.index])
    seconds = both["seconds"][[pickers, buffers]]
    return [
        *(claim if has_two_seeds else replace(claim, judgement=UNTESTED) for claim in makespans),
        *_totals(_TIMES, measures.matheuristic_times(seconds[pickers], seconds[buffers]), both),
        *(_time_ratio(name, seconds.mean(axis=1)) for name in _TIME_RATIOS),
    ]


def buffers_with_another_seed(replication: Replication, model: str) -> pd.DataFrame:
    """Return by instance a run of Buffers that differs from that of Pickers in its solver seed.

    A run of the folder goes before a stored one. Its seed is `solver_seed`, beside `pickers_seed`.
    """
    pickers, buffers = matheuristics_for(model)
    stored, same = extracts.second_seed_runs(), ["instance_hash", "engine", "time_limit"]
    candidates = pd.concat([replication.results.finished[stored.columns], stored])
    own = replication.runs_of(pickers)[[*same, "solver_seed"]].reset_index()
    own = own.rename(columns={"solver_seed": "pickers_seed"}).astype({"engine": object})
    pairs = own.merge(candidates[candidates["method"] == buffers], on=same)
    pairs = pairs[pairs["solver_seed"] != pairs["pickers_seed"]].dropna(subset="objective")
    return pairs.drop_duplicates("instance").set_index(INSTANCE)


def csv_rows(replication: Replication) -> Iterator[list[object]]:
    """Yield the rows of claims.csv: the same claims in the same order, whatever the runs."""
    grid, calibrated = replication.grid, replication.is_calibrated

    def with_limit(model: str) -> str:
        limits = replication.runs_of(model)["time_limit"]
        return f"{model} ({limits.max():g} s)" if len(limits) else model

    parts = []
    for full, pairwise in (("full", "pairwise"), ("printed_full", "printed_pairwise")):
        reading = reading_of(full)
        parts += [
            (full, reading, about_full_model(grid, full, calibrated)),
            (with_limit(pairwise), reading, about_full_model(grid, pairwise, calibrated)),
            ("printed" * (reading == "printed"), reading, about_matheuristics(replication, full)),
        ]
    parts.append((with_limit(TIED), "printed", about_tied_model(replication)))
    for against, reading, claims in parts:
        for claim in claims:
            verdict, difference, interval = claim.judgement
            yield [
                *(claim.id, claim.text, against, claim.paper, claim.measured, verdict),
                *(claim.rule, replication.label, reading, *interval, difference, _note(claim)),
            ]


def judge_quantity(quantity: str, sample: pd.Series) -> Judgement:
    """Judge a count or a mean against the paper's total of that name."""
    paper = paper_totals()[quantity]
    if quantity.endswith("_n"):
        return verdicts.by_count(sample, paper, _instances_counted(quantity))
    return verdicts.by_mean(sample, paper, *_size_and_spread_in_paper(quantity))


def _note(claim: Claim) -> str:
    notes = ["calibrated"] * claim.is_calibrated
    if claim.id in NESTED_IN:
        notes.append(f"nested in {NESTED_IN[claim.id]}")
    if claim.id in _PICKERS_AGAINST_BUFFERS and claim.judgement != UNTESTED:
        notes.append("on different solver seeds")
    return "; ".join(notes)


def _totals(texts: dict[str, str], samples: Samples, instances: pd.DataFrame) -> Iterator[Claim]:
    is_testable = covers_the_paper(instances)
    for quantity, text in texts.items():
        rule, sample = _rule_for(quantity), samples[quantity]
        stated = _formatted(quantity, paper_totals()[quantity], _instances_counted(quantity))
        measured = _formatted(quantity, measures.statistic(quantity, sample), len(sample))
        judgement = UNTESTED
        if is_testable and rule != "shown":
            judgement = judge_quantity(quantity, sample)
            if sample.empty and _is_count_inconclusive(quantity, samples):
                judgement = Judgement(Verdict.INCONCLUSIVE)
        measured = measured if len(instances) else NO_RUNS
        yield Claim(quantity, text, rule, stated, measured, judgement)


def _is_count_inconclusive(mean: str, samples: Samples) -> bool:
    """Return whether the runs are so few that having no instance for a mean says nothing."""
    is_gap = mean == "full_unproven_mean_gap_pct"
    count = "full_optimal_n" if is_gap else mean.removesuffix("_pct") + "_n"
    if count not in paper_totals():  # The paper counts only the instances on which both win.
        count = "heuristics_better_n"
    return judge_quantity(count, samples[count]).verdict is Verdict.INCONCLUSIVE


def _rule_for(quantity: str) -> str:
    if quantity in _TIMES or quantity.endswith(("_min_gap_pct", "_max_gap_pct")):
        return "shown"
    return "count" if quantity.endswith("_n") else "mean"


def _instances_counted(quantity: str) -> int:
    return INSTANCES // 2 if quantity == "heuristics_better_on_large_n" else INSTANCES


@cache
def _size_and_spread_in_paper(quantity: str) -> tuple[float, float]:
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


def _formatted(quantity: str, value: float, out_of: int) -> str:
    if quantity.endswith("_n"):
        return f"{value:.0f} of {out_of}"
    if math.isnan(value):
        return "no such instance"
    return f"{value:.2f}%" if quantity.endswith("_pct") else f"{value:.2f} s"


def _time_against_matheuristics(shared: pd.DataFrame, model: str) -> Claim:
    """Show the mean times. The paper gives none for its Full model, but 86 runs took the limit."""
    totals, seconds = paper_totals(), shared["seconds"].mean()
    least = TIME_LIMIT * (1 - totals["full_optimal_n"] / INSTANCES)
    theirs = np.mean([totals[f"{name}_mean_s"] for name in MATHEURISTICS])
    ours = f"{seconds[model]:.3g} s against {seconds[matheuristics_for(model)].mean():.2g} s"
    text = "Its mean time against that of the matheuristics"
    stated = f"at least {least:.0f} s against {theirs:.1f} s"
    return Claim("full_slower_factor", text, "shown", stated, ours if len(shared) else NO_RUNS)


def _time_ratio(name: str, seconds: pd.Series) -> Claim:
    text, level, last, first = _TIME_RATIOS[name]
    theirs = paper_groups()[[f"{method}_mean_s" for method in MATHEURISTICS]]
    paper = np.median(theirs.xs(last, level=level) / theirs.xs(first, level=level))
    medians = seconds[seconds > 0].groupby(level).median().reindex([last, first])
    ours = f"{medians[last] / medians[first]:.1f} times" if medians.notna().all() else NO_RUNS
    return Claim(name, text, "shown", f"{paper:.1f} times", ours)


def _pattern(name: str, values: pd.Series) -> Claim:
    parts = _compared_samples(name, values)
    claim = Claim(name, _PATTERNS[name], "direction", _patterns_in_paper()[name], _means(parts))
    if not covers_the_paper(values):
        return claim
    if name.startswith("l2_"):
        greater = parts.pop("L2")
        smaller = max(parts.values(), key=lambda part: part.mean())
    else:
        smaller, *_, greater = parts.values()
    return replace(claim, judgement=verdicts.by_direction(greater, smaller))


@cache
def _patterns_in_paper() -> dict[str, str]:
    groups = paper_groups()
    unproven = 1 - groups["full_optimal_n"] / GROUP_SIZE
    gaps = unproven * groups["full_unproven_mean_gap_pct"].fillna(0)
    won = 100 * paper_wins()["count"] / GROUP_SIZE
    stated = {"gap_grows": gaps, "l2_hardest": gaps, "l2_most_wins": won}
    means = {name: _means(_compared_samples(name, values)) for name, values in stated.items()}
    return means | {"full_degrades": "they do"}


def _compared_samples(name: str, values: pd.Series) -> dict[object, pd.Series]:
    """Return the samples that a pattern compares: by layout at small sizes, or by order count."""
    if name.startswith("l2_"):
        return dict(list(values[values.index.isin(SMALL_ORDERS, "orders")].groupby("layout")))
    return dict(list(values.groupby("orders")))


def _means(parts: dict[object, pd.Series]) -> str:
    return ", ".join(f"{part.mean():.1f}%" for part in parts.values()) or NO_RUNS
