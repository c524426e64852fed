"""The paper's quantities, computed from our runs under the names of its data files.

Each function takes a table of `readings.wide_table`, or some of its rows. NaN means that there is
nothing to average.
"""

from collections.abc import Iterable

import pandas as pd

from opp.report.paper.reported import LARGE_ORDERS
from opp.report.runs.table import HEURISTICS

# Two times that differ by no more than these seconds plus this share of the longer are a tie.
NOISE_SECONDS, NOISE_SHARE = 0.25, 0.05


def lead(wide: pd.DataFrame, a: str, b: str, measure: str = "makespan") -> pd.Series:
    """Per instance, the percentage by which A is better than B: (B - A) / B."""
    ours, theirs = wide[measure, a], wide[measure, b]
    return (100 * (theirs - ours) / theirs).mask(ours == theirs, 0.0)


def solved_by(wide: pd.DataFrame, methods: tuple[str, ...]) -> pd.DataFrame | None:
    """The instances for which all of `methods` have a schedule, if there are any."""
    columns = [("makespan", method) for method in methods]
    if not all(column in wide for column in columns):
        return None
    rows = wide.dropna(subset=columns)
    return rows if len(rows) else None


def present(wide: pd.DataFrame, methods: Iterable[str]) -> list[str]:
    """Those of `methods` that have a schedule."""
    return [m for m in methods if ("makespan", m) in wide and wide["makespan", m].notna().any()]


def excess(wide: pd.DataFrame, method: str) -> pd.Series:
    """Per instance, the percentage above the best makespan that any method found."""
    own, best = wide["makespan", method], wide["makespan"].min(axis=1)
    return (100 * (own - best) / best).mask(own == best, 0.0)


def winning_leads(wide: pd.DataFrame, full: str = "full") -> pd.Series:
    """The paper's headline, for each instance that all three methods solved.

    Where both matheuristics beat the Full model, the mean of their two leads; elsewhere NaN. So
    `count()` is the paper's 85, `len()` its 120 and `mean()` its 47%.
    """
    rows = solved_by(wide, (full, *HEURISTICS))
    if rows is None:
        return pd.Series(index=wide.index[:0], dtype=float)
    first, second = (lead(rows, name, full) for name in HEURISTICS)
    return ((first + second) / 2).where((first > 0) & (second > 0))


def against_full(wide: pd.DataFrame, full: str) -> dict[str, float]:
    leads = pd.DataFrame({name: lead(wide, name, full) for name in HEURISTICS})
    both_better = (leads > 0).all(axis=1)
    values = {
        "heuristics_better_n": both_better.sum(),
        "heuristics_better_on_large_n": both_better[wide.index.isin(LARGE_ORDERS, "orders")].sum(),
        "full_better_n": (leads < 0).any(axis=1).sum(),
    }
    for name in HEURISTICS:
        values |= _wins(leads[name], f"{name}_better_than_full")
        values |= _wins(lead(wide, full, name), f"full_better_than_{name}")
    return values


def of_full(wide: pd.DataFrame, full: str) -> dict[str, float]:
    gaps = 100 * wide["gap", full][wide["proved", full] == 0]
    return {
        "full_optimal_n": wide["proved", full].sum(),
        "full_unproven_mean_gap_pct": gaps.mean(),
        "full_unproven_min_gap_pct": gaps.min(),
        "full_unproven_max_gap_pct": gaps.max(),
    }


def between_heuristics(wide: pd.DataFrame) -> dict[str, float]:
    tied = times_tie(wide)
    values = {
        "pickers_equal_buffers_n": (lead(wide, *HEURISTICS) == 0).sum(),
        "time_ties_n": tied.sum(),
    }
    for one, other in (HEURISTICS, HEURISTICS[::-1]):
        values |= _wins(lead(wide, one, other), f"{one}_better_than_{other}")
        values |= _wins(lead(wide, one, other, "seconds")[~tied], f"{one}_faster")
        values[f"{one}_mean_s"] = wide["seconds", one].mean()
        values[f"{one}_max_s"] = wide["seconds", one].max()
    return values


def times_tie(wide: pd.DataFrame) -> pd.Series:
    """Per instance, whether the two matheuristics' times differ by no more than noise."""
    first, second = (wide["seconds", name] for name in HEURISTICS)
    return (first - second).abs() <= NOISE_SECONDS + NOISE_SHARE * first.clip(lower=second)


def proven_optima(wide: pd.DataFrame) -> pd.Series:
    """Per instance, the makespan that some method proved optimal, or NaN."""
    if wide.empty:
        return pd.Series(index=wide.index, dtype=float)
    return wide["makespan"].where(wide["proved"] == 1).min(axis=1)


def percent_above(values: pd.Series, base: pd.Series) -> pd.Series:
    """For the instances that have both. Nothing is a percentage above zero."""
    base = base.reindex(values.index)
    return (100 * (values / base.where(base > 0) - 1)).mask(values == base, 0.0).dropna()


def _wins(leads: pd.Series, name: str) -> dict[str, float]:
    """As in the paper, a mean is over the wins alone."""
    return {f"{name}_n": (leads > 0).sum(), f"{name}_pct": leads[leads > 0].mean()}
