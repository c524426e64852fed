"""Each run against the best that is known: its excess, primal integral and contradictions."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from opp.formats.best_known.table import Bounds
from opp.problem.result import Status

# In the DIMACS challenges, a run counts as 10% above the best known until it does better.
_WORST_EXCESS = 0.1


def with_best(runs: pd.DataFrame, known: Mapping[int, Bounds] | None) -> pd.DataFrame:
    """Return the runs with `found`, `best`, `is_best_known` and `known_lower`.

    `found` is the least objective of any run of that instance and reading. `best` is the best
    known makespan if `known` gives the bounds by `problem`, and else `found`.
    """
    found = runs.groupby(["problem", "reading"])["objective"].transform("min")
    best, lower = found, np.nan
    if known is not None:
        described = runs["reading"] == "described"
        bounds = pd.DataFrame(list(known.values()), list(known), Bounds._fields, dtype=float)
        lower = runs["problem"].map(bounds["lower"]).where(described)
        best = runs["problem"].map(bounds["upper"]).where(described, found)
    return runs.assign(found=found, best=best, is_best_known=known is not None, known_lower=lower)


def primal_integrals(runs: pd.DataFrame, traces: pd.DataFrame) -> pd.Series:
    """Return each run's primal integral by key, as the 12th DIMACS challenge defines it.

    It is the incumbent's excess in percent, at most 10, as a mean over the run's time limit. With
    due times, only a schedule with the least lateness of any run counts as an incumbent.
    """
    runs = runs[runs["reading"] == "described"]
    least_late = runs.groupby("problem")["lateness"].transform("min")
    best = runs["best"]
    if not runs["is_best_known"].any():
        on_time = runs["makespan"].mask(runs["lateness"] > least_late)
        best = on_time.groupby(runs["problem"]).transform("min")
    of_run = pd.DataFrame({"best": best, "least_late": least_late, "limit": runs["time_limit"]})
    of_run = of_run[(best > 0) & (of_run["limit"] > 0) & np.isfinite(of_run["limit"])]
    points = traces[~traces["is_objective"]].join(of_run, on="key", how="inner")
    counts = points["least_late"].isna() | (points["lateness"] <= points["least_late"])
    excess = np.fmin((points["makespan"] / points["best"] - 1).where(counts), _WORST_EXCESS)
    incumbent = excess.groupby(points["key"], sort=False).cummin()
    gain = incumbent.groupby(points["key"], sort=False).shift(fill_value=_WORST_EXCESS) - incumbent
    share_left = (1 - points["seconds"] / points["limit"]).clip(0, 1)
    saved = (gain * share_left).groupby(points["key"]).sum().reindex(of_run.index, fill_value=0)
    return (100 * (_WORST_EXCESS - saved)).round(10) + 0.0


def fraction_above(values: pd.Series, base: pd.Series) -> pd.Series:
    """Return how far each value is above its base. Only 0 can be set against a base of 0."""
    return (values / base.where(base > 0) - 1).mask(values == base, 0.0)


def contradictions(
    runs: pd.DataFrame, lower: pd.Series, upper: pd.Series, whose: pd.Series | str
) -> pd.Series:
    """Return by key what each run claims that the optimum's range from `lower` to `upper` denies.

    The bounds are given by key, and may be NaN. `whose` says where `upper` is from, as in
    "a run's". A run may be listed twice.
    """
    # With due times, a bound holds only for the schedules that are no later than its own.
    has_due_times = runs["lateness"].notna().groupby(runs["instance_hash"]).transform("any")
    # A model with further constraints may have no schedule where the instance has.
    calls_infeasible = (runs["status"] == Status.INFEASIBLE) & ~runs["is_of_open_model"]
    claims = runs[["objective", "bound", "reading"]].assign(
        lower=lower,
        upper=upper,
        whose=whose,
        is_too_short=lambda run: run["objective"] < run["lower"],
        is_overclaimed=lambda run: (run["bound"] > run["upper"]) & ~has_due_times,
        is_feasible=lambda run: calls_infeasible & run["upper"].notna(),
    )
    wrong = claims[claims["is_too_short"] | claims["is_overclaimed"] | claims["is_feasible"]]
    keys, causes = [], []
    for run in wrong.itertuples():
        noun = "makespan" if run.reading == "described" else "objective"
        own, known = f"its {noun} {run.objective:.0f}", f"{run.whose} {noun}"
        for holds, cause in (
            (run.is_too_short, f"{own} is below the known lower bound {run.lower:.12g}"),
            (run.is_overclaimed, f"its bound {run.bound:.0f} is above {known} {run.upper:.12g}"),
            (run.is_feasible, f"it calls the instance infeasible, but {known} is {run.upper:.12g}"),
        ):
            if holds:
                keys.append(run.Index)
                causes.append(cause)
    return pd.Series(causes, keys, dtype=str)


def conflicts_with_known(runs: pd.DataFrame) -> pd.Series:
    """Return by key the results that another run or a known value denies, and the new bests."""
    runs = runs[runs["reading"] == "described"]
    # Another solver's unchecked figures can be contradicted, but contradict nothing.
    is_checked = runs["violations"].notna()
    checked = runs[["objective", "bound"]].where(is_checked, axis="index").groupby(runs["problem"])
    found, best = checked["objective"].transform("min"), runs["best"].where(runs["is_best_known"])
    whose = (found.notna() & ~(best < found)).map({True: "a run's", False: "the best known"})
    lower = np.fmax(runs["known_lower"], checked["bound"].transform("max").mask(is_checked))
    denied = contradictions(runs, lower, np.fmin(found, best), whose)
    better = runs[is_checked & (runs["objective"] < best) & ~(runs["objective"] < lower)]
    new_bests = {
        run.Index: f"its makespan {run.objective:.0f} is below the best known {run.best:.12g}"
        for run in better.itertuples()
    }
    both = pd.concat([pd.Series(new_bests, dtype=str), denied])
    return both.iloc[runs.index.get_indexer(both.index).argsort(kind="stable")]
