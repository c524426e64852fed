"""Each variant's results by instance, and their means over the instances that all have."""

import numpy as np
import pandas as pd

from opp.report.runs.excess import fraction_above
from opp.report.runs.measures import Measure, all_measures

# On one instance, the better variant has less of the first of these in which two differ.
CRITERIA = ["unsolved_share", "deciding_lateness", "value"]
# How far a run is above the best value of the compared measure that any run on its instance has.
ABOVE_FOUND = Measure("above_found", "above the best", "%", ".2f")


def with_values(runs: pd.DataFrame, measure: Measure) -> pd.DataFrame:
    """Return the runs with the columns by which they are compared in `measure`.

    `value` is the measure of a run with a schedule, negated if more is better. `deciding_lateness`
    comes before it, and is 0 unless makespans are compared. `above_found` is the distance from the
    best value as a fraction of it, which a measure that can be 0 or less does not have. A printed
    model's `makespan` is replaced by its objective.
    """
    runs = runs.assign(makespan=runs["objective"])
    value = runs[measure.column].where(runs["objective"].notna())
    value = -value if measure.more_is_better else value
    found = value.groupby([runs["problem"], runs["reading"]]).transform("min")
    above_found, lateness = fraction_above(value, found), 0
    if measure.name == "makespan":
        above_found = above_found.mask((found == 0) & (value > 0), np.inf)
        lateness = runs["lateness"]
    elif measure.unit == "%" or (value <= 0).any():
        above_found = np.nan
    return runs.assign(value=value, deciding_lateness=lateness, above_found=above_found)


def results_by_instance(runs: pd.DataFrame, groups: pd.Series | int = 0) -> pd.DataFrame:
    """Return a row per group, variant and problem, with means over the solver seeds.

    `runs` are `with_values`. `key` is that of one of the runs. `is_shared` marks the instances that
    all variants of the group ran. `is_common` marks those on which all have a schedule, leaving
    aside any variant that has none at all.
    """
    runs = runs.assign(group=groups).reset_index()
    # Above a best makespan of 0 there is no excess, and the means must cover the same instances.
    lacks_excess = runs["excess"].isna() & runs["objective"].notna()
    lacks_excess = lacks_excess.groupby([runs["group"], runs["problem"]]).transform("any")
    runs["excess"] = runs["excess"].mask(lacks_excess)
    means = ["value", "deciding_lateness", "above_found", *(m.column for m in all_measures(runs))]
    table = runs.groupby(["group", "variant", "problem"], as_index=False).agg(
        key=("key", "first"),
        runs=("objective", "size"),
        solved=("objective", "count"),
        proved=("proved", "sum"),
        least_excess=("excess", "min"),
        most_excess=("excess", "max"),
        **{column: (column, "mean") for column in means},
    )
    table["unsolved_share"] = 1 - table["solved"] / table["runs"]
    table["deciding_lateness"] = table["deciding_lateness"].fillna(0)
    instance, has_schedule = [table["group"], table["problem"]], table["solved"] > 0
    places = table.groupby(CRITERIA, dropna=False).ngroup().groupby(instance)
    variants = table["variant"].groupby(table["group"]).transform("nunique")
    solvers = table["variant"].where(has_schedule).groupby(table["group"]).transform("nunique")
    return table.assign(
        rank=places.rank(),
        is_best=(places.rank(method="min") == 1) & has_schedule,
        is_shared=places.transform("size") == variants,
        is_common=(has_schedule.groupby(instance).transform("sum") == solvers) & has_schedule,
    )


def standings(by_instance: pd.DataFrame) -> pd.DataFrame:
    """Return a row per group and variant, given `results_by_instance`.

    A mean over other instances would not be comparable. So the means of the schedules are over the
    common instances, and ranks and times over the shared ones. The counts of runs cover all. A
    variant has no mean of a measure that it has on fewer instances than another variant.
    """
    keys = ["group", "variant"]
    every = by_instance.groupby(keys)
    common = by_instance[by_instance["is_common"]].groupby(keys)
    shared = by_instance[by_instance["is_shared"]].groupby(keys)
    measures = all_measures(by_instance)
    of_schedules = common[[measure.column for measure in measures if measure.needs_schedule]]
    of_all_runs = [measure.column for measure in measures if not measure.needs_schedule]
    covered = of_schedules.count()
    table = pd.concat(
        [
            every.size().rename("ran"),
            every[["runs", "solved", "proved"]].sum(),
            common.size().rename("common"),
            covered["excess"].rename("measured"),
            of_schedules.mean().where(covered == covered.groupby("group").transform("max")),
            common[["least_excess", "most_excess", "above_found", *CRITERIA[1:]]].mean(),
            shared.size().rename("shared"),
            shared["is_best"].sum().rename("best_on"),
            shared[["rank", "unsolved_share", *of_all_runs]].mean(),
        ],
        axis="columns",
    )
    counts = ["common", "measured", "shared", "best_on"]
    return table.fillna(dict.fromkeys(counts, 0)).astype(dict.fromkeys(counts, int))
