"""The paper's quantities, computed from our runs under the names of its data files.

Most functions take a `wide_table`, or some of its rows. A quantity comes as a sample: the values
per instance that the paper counts, if its name ends in `_n`, or else reduces to one number.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from opp.problem.instance import Instance, Line, Order
from opp.report.paper.methods import FULL_MODELS, MATHEURISTICS, TIED, matheuristics_for, reading_of
from opp.report.paper.reported import LARGE_ORDERS

Samples = dict[str, pd.Series]

INSTANCE = ["layout", "orders", "seed", "instance"]
_MEASURES = ["objective", "bound", "proved", "seconds", "step1_seconds"]


def wide_table(runs: pd.DataFrame) -> pd.DataFrame:
    """Pivot runs to one row per instance, and a column for each (measure, method).

    Our Full models and the paper's matheuristics always have columns, if only of NaN.
    """
    indexed = runs.astype({"orders": int, "seed": int}).set_index([*INSTANCE, "method"])
    indexed = indexed.reindex(columns=_MEASURES)
    methods = [*FULL_MODELS, TIED, *MATHEURISTICS, *matheuristics_for(TIED), *runs["method"]]
    columns = pd.MultiIndex.from_product([_MEASURES, dict.fromkeys(methods)])
    return indexed.astype(float).unstack("method").reindex(columns=columns)


def solved_by(wide: pd.DataFrame, *methods: str) -> pd.DataFrame:
    """Return the instances for which all of `methods` have a schedule."""
    return wide[wide["objective"][list(methods)].notna().all(axis=1)]


def tried_by(wide: pd.DataFrame, method: str) -> pd.DataFrame:
    """Return the instances on which `method` ran, with or without a schedule."""
    return wide[wide["proved", method].notna()]


def lead(ours: pd.Series, theirs: pd.Series) -> pd.Series:
    """Return the percentage by which `ours` is below `theirs`, which has the same index."""
    saved, base = theirs.to_numpy(float) - ours.to_numpy(float), theirs.to_numpy(float)
    with np.errstate(divide="ignore", invalid="ignore"):
        return pd.Series(np.where(saved == 0, 0.0, 100 * saved / base), ours.index)


def gap(wide: pd.DataFrame, method: str) -> pd.Series:
    """Return (objective - bound) / objective in percent, which a run without a schedule lacks."""
    return lead(wide["bound", method], wide["objective", method])


def mean_gap(runs: pd.DataFrame) -> float:
    """Return the mean gap in percent of some rows of the table of runs."""
    return float(lead(runs["bound"], runs["objective"]).mean())


def unproven_gaps(wide: pd.DataFrame, method: str) -> pd.Series:
    return gap(wide, method)[wide["proved", method] == 0].dropna()


def excess(wide: pd.DataFrame, method: str) -> pd.Series:
    """Return the percentage above the best objective of any method of the same reading."""
    rivals = [other for other in wide["objective"] if reading_of(other) == reading_of(method)]
    return percent_above(wide["objective", method], wide["objective"][rivals].min(axis=1))


def proven_optima(wide: pd.DataFrame, reading: str = "described") -> pd.Series:
    """Return per instance the optimum that an exact method of this reading proved, or NaN."""
    methods = [m for m in wide["objective"] if reading_of(m) == reading and m != TIED]
    return wide["objective"][methods].where(wide["proved"][methods] == 1).min(axis=1)


def percent_above(values: pd.Series, base: pd.Series) -> pd.Series:
    """Return the percentage above `base`, for the instances that have both and a base above 0."""
    base = base.reindex(values.index)
    return (100 * (values / base.where(base > 0) - 1)).mask(values == base, 0.0).dropna()


def winning_leads(wide: pd.DataFrame, model: str, objective: pd.Series | None = None) -> pd.Series:
    """Return the matheuristics' mean lead where both beat a Full model, and NaN elsewhere.

    So `count()` is the paper's 85, `len()` its 120 and `mean()` its 47%. Instances that lack one
    of the three schedules are left out. `objective` replaces that of the model.
    """
    theirs = wide["objective", model] if objective is None else objective.reindex(wide.index)
    leads = np.array([lead(wide["objective", name], theirs) for name in matheuristics_for(model)])
    means = np.where((leads > 0).all(axis=0), leads.mean(axis=0), np.nan)
    return pd.Series(means, wide.index)[~np.isnan(leads).any(axis=0)]


def against_full_model(wide: pd.DataFrame, model: str) -> Samples:
    """Return the samples that set the matheuristics against a Full model."""
    full, won = wide["objective", model], winning_leads(wide, model)
    rivals = wide["objective"][matheuristics_for(model)]
    samples = {
        "heuristics_better_n": won.notna(),
        "heuristics_better_pct": won.dropna(),
        "heuristics_better_on_large_n": won.notna()[won.index.isin(LARGE_ORDERS, "orders")],
        "full_better_n": rivals.max(axis=1) > full,
    }
    for name, method in zip(MATHEURISTICS, rivals, strict=True):
        samples |= _wins(lead(rivals[method], full), f"{name}_better_than_full")
        samples |= _wins(lead(full, rivals[method]), f"full_better_than_{name}")
    return samples


def proofs_and_gaps(wide: pd.DataFrame, model: str) -> Samples:
    """Return the samples of a Full model's proofs and gaps."""
    names = (f"full_unproven_{kind}_gap_pct" for kind in ("mean", "min", "max"))
    proved = wide["proved", model] == 1
    return {"full_optimal_n": proved} | dict.fromkeys(names, unproven_gaps(wide, model))


def pickers_against_buffers(pickers: pd.Series, buffers: pd.Series) -> Samples:
    """Return the samples that compare the makespans of the two matheuristics."""
    return (
        {"pickers_equal_buffers_n": pickers == buffers}
        | _wins(lead(pickers, buffers), "pickers_better_than_buffers")
        | _wins(lead(buffers, pickers), "buffers_better_than_pickers")
    )


def matheuristic_times(pickers: pd.Series, buffers: pd.Series) -> Samples:
    """Return the samples of the two matheuristics' seconds."""
    return (
        dict.fromkeys(("pickers_mean_s", "pickers_max_s"), pickers)
        | dict.fromkeys(("buffers_mean_s", "buffers_max_s"), buffers)
        | _wins(lead(pickers, buffers), "pickers_faster")
        | _wins(lead(buffers, pickers), "buffers_faster")
    )


def statistic(quantity: str, sample: pd.Series) -> float:
    """Reduce a sample to the count, minimum, maximum or mean that the quantity's name asks for."""
    if quantity.endswith("_n"):
        return float(sample.sum())
    if "_min_" in quantity:
        return float(sample.min())
    return float(sample.max() if "_max_" in quantity else sample.mean())


def instance_totals(instance: Instance) -> dict[str, int]:
    """Return the measures of an instance that need no solver.

    `picking` is the sum of the pick times, and `riding` the sum of the orders' least travel times.
    `longest_order` is the time of the slowest order by its best route, if it were alone.
    """
    orders = instance.orders
    return {
        "lines": instance.line_count,
        "picking": sum(line.pick_time for order in orders for line in order.lines),
        "riding": sum(_shortest_route(instance, order, lambda _: 0) for order in orders),
        "longest_order": max(_shortest_route(instance, o, lambda x: x.pick_time) for o in orders),
    }


def _shortest_route(instance: Instance, order: Order, stay: Callable[[Line], int]) -> int:
    ends: dict[str, int] = {}
    for line in order.lines:
        ends = {
            buffer: stay(line)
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
