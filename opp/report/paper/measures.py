"""These functions compute the paper's quantities from our runs, under the names of its data files.

They take a table of `readings.wide_table`, or some of its rows. A quantity comes as a sample: the
values per instance that the paper counts, if its name ends in `_n`, or else sums up in one number.
"""

from collections.abc import Iterable

import pandas as pd

from opp.problem.instance import Instance, Order
from opp.report.paper.reported import HEURISTICS, LARGE_ORDERS

Samples = dict[str, pd.Series]

# Two times that differ by no more than these seconds plus this share of the longer are a tie.
NOISE_SECONDS, NOISE_SHARE = 0.25, 0.05


def lead(wide: pd.DataFrame, a: str, b: str, measure: str = "makespan") -> pd.Series:
    """Return per instance the percentage by which A is better than B: (B - A) / B."""
    ours, theirs = wide[measure, a], wide[measure, b]
    return (100 * (theirs - ours) / theirs).mask(ours == theirs, 0.0)


def solved_by(wide: pd.DataFrame, methods: tuple[str, ...]) -> pd.DataFrame | None:
    """Return the instances for which all of `methods` have a schedule, if there are any."""
    columns = [("makespan", method) for method in methods]
    if not all(column in wide for column in columns):
        return None
    rows = wide.dropna(subset=columns)
    return rows if len(rows) else None


def tried_by(wide: pd.DataFrame, method: str) -> pd.DataFrame | None:
    """Return the instances on which `method` ran, with or without a schedule, if there are any."""
    if ("seconds", method) not in wide:
        return None
    rows = wide.dropna(subset=[("seconds", method)])
    return rows if len(rows) else None


def present(wide: pd.DataFrame, methods: Iterable[str]) -> list[str]:
    """Return those of `methods` that have a schedule."""
    return [m for m in methods if ("makespan", m) in wide and wide["makespan", m].notna().any()]


def excess(wide: pd.DataFrame, method: str) -> pd.Series:
    """Return per instance the percentage above the best makespan that any method found."""
    own, best = wide["makespan", method], wide["makespan"].min(axis=1)
    return (100 * (own - best) / best).mask(own == best, 0.0)


def winning_leads(wide: pd.DataFrame, full: str = "full") -> pd.Series:
    """Return the paper's headline for each instance that all three methods solved.

    It is the mean of the two leads where both matheuristics beat the Full model, and elsewhere NaN.
    So `count()` is the paper's 85, `len()` its 120 and `mean()` its 47%.
    """
    rows = solved_by(wide, (full, *HEURISTICS))
    if rows is None:
        return pd.Series(index=wide.index[:0], dtype=float)
    first, second = (lead(rows, name, full) for name in HEURISTICS)
    return ((first + second) / 2).where((first > 0) & (second > 0))


def against_full(wide: pd.DataFrame, full: str) -> Samples:
    """Return the samples that set the matheuristics against a Full model."""
    leads = pd.DataFrame({name: lead(wide, name, full) for name in HEURISTICS})
    both_better = (leads > 0).all(axis=1)
    samples = {
        "heuristics_better_n": both_better,
        "heuristics_better_pct": leads.mean(axis=1)[both_better],
        "heuristics_better_on_large_n": both_better[wide.index.isin(LARGE_ORDERS, "orders")],
        "full_better_n": (leads < 0).any(axis=1),
    }
    for name in HEURISTICS:
        samples |= _wins(leads[name], f"{name}_better_than_full")
        samples |= _wins(lead(wide, full, name), f"full_better_than_{name}")
    return samples


def of_full(wide: pd.DataFrame, full: str) -> Samples:
    """Return the samples of a Full model's proofs and gaps. A run without a schedule has no gap."""
    gaps = (100 * wide["gap", full][wide["proved", full] == 0]).dropna()
    return {
        "full_optimal_n": wide["proved", full] == 1,
        **{f"full_unproven_{kind}_gap_pct": gaps for kind in ("mean", "min", "max")},
    }


def between_heuristics(wide: pd.DataFrame) -> Samples:
    """Return the samples that set Pickers against Buffers. Neither is faster in a tie."""
    tied = within_noise(*(wide["seconds", name] for name in HEURISTICS))
    samples = {"pickers_equal_buffers_n": lead(wide, *HEURISTICS) == 0, "time_ties_n": tied}
    for one, other in (HEURISTICS, HEURISTICS[::-1]):
        samples |= _wins(lead(wide, one, other), f"{one}_better_than_{other}")
        samples |= _wins(lead(wide, one, other, "seconds").mask(tied, 0.0), f"{one}_faster")
        samples[f"{one}_mean_s"] = samples[f"{one}_max_s"] = wide["seconds", one]
    return samples


def summed_up(quantity: str, sample: pd.Series) -> float:
    """Return the one number that the paper gives for a sample, or NaN for a mean of nothing."""
    if quantity.endswith("_n"):
        return float(sample.sum())
    if "_min_" in quantity:
        return float(sample.min())
    return float(sample.max() if "_max_" in quantity else sample.mean())


def within_noise(first: pd.Series, second: pd.Series) -> pd.Series:
    """Return for each pair of times whether they differ by no more than the clock's noise."""
    return (first - second).abs() <= NOISE_SECONDS + NOISE_SHARE * first.clip(lower=second)


def proven_optima(wide: pd.DataFrame) -> pd.Series:
    """Return per instance the makespan that some method proved optimal, or NaN."""
    if wide.empty:
        return pd.Series(index=wide.index, dtype=float)
    return wide["makespan"].where(wide["proved"] == 1).min(axis=1)


def percent_above(values: pd.Series, base: pd.Series) -> pd.Series:
    """Return the percentage above `base`, for the instances that have both and a base above 0."""
    base = base.reindex(values.index)
    return (100 * (values / base.where(base > 0) - 1)).mask(values == base, 0.0).dropna()


def longest_order(instance: Instance) -> int:
    """Return the time that the slowest order would take by its best route, if it were alone."""
    return max(_time_alone(instance, order) for order in instance.orders)


def _time_alone(instance: Instance, order: Order) -> int:
    ends: dict[str, int] = {}
    for line in order.lines:
        ends = {
            buffer: line.pick_time
            + min(
                (end + instance.travel[origin][buffer] for origin, end in ends.items()),
                default=instance.depot_travel[buffer],
            )
            for _, buffer in instance.modes(line)
        }
    return min(ends.values())


def _wins(leads: pd.Series, name: str) -> Samples:
    """Return the samples of the wins and of their leads. As in the paper, a loss has no lead."""
    return {f"{name}_n": leads > 0, f"{name}_pct": leads[leads > 0]}
