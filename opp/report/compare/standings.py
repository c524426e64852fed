"""Each variant's results by instance, and their means over the instances that all have."""

import pandas as pd

from opp.report.runs.excess import fraction_above
from opp.report.runs.measures import all_measures

# On one instance, the better variant has less of the first of these in which two differ.
CRITERIA = ["unsolved_share", "lateness", "makespan"]


def results_by_instance(runs: pd.DataFrame, groups: pd.Series | int = 0) -> pd.DataFrame:
    """Return a row per group, variant and problem, with means over the solver seeds.

    `is_shared` marks the instances that all variants of the group ran. `is_common` marks those on
    which all have a schedule, leaving aside any variant that has none at all.
    """
    above_found = fraction_above(runs["objective"], runs["found"])
    runs = runs.assign(group=groups, makespan=runs["objective"], above_found=above_found)
    spreads = {
        f"{name}_{column}": (column, statistic)
        for column in ("lateness", "makespan", "excess")
        for name, statistic in (("least", "min"), ("most", "max"), ("deviation", "std"))
    }
    table = runs.groupby(["group", "variant", "problem"], as_index=False).agg(
        runs=("objective", "size"),
        solved=("objective", "count"),
        proved=("proved", "sum"),
        above_found=("above_found", "mean"),
        **{measure.column: (measure.column, "mean") for measure in all_measures(runs)},
        **spreads,
    )
    table["unsolved_share"] = 1 - table["solved"] / table["runs"]
    instance, has_schedule = [table["group"], table["problem"]], table["solved"] > 0
    places = (
        table.fillna({"lateness": 0}).groupby(CRITERIA, dropna=False).ngroup().groupby(instance)
    )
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
    common instances, and ranks and times over the shared ones. The counts of runs cover all.
    """
    keys = ["group", "variant"]
    every = by_instance.groupby(keys)
    common = by_instance[by_instance["is_common"]].groupby(keys)
    shared = by_instance[by_instance["is_shared"]].groupby(keys)
    measures = all_measures(by_instance)
    of_schedules = [measure.column for measure in measures if measure.needs_schedule]
    of_all_runs = [measure.column for measure in measures if not measure.needs_schedule]
    table = pd.concat(
        [
            every.size().rename("ran"),
            every[["runs", "solved", "proved"]].sum(),
            common.size().rename("common"),
            common["excess"].count().rename("measured"),
            common[[*of_schedules, "least_excess", "most_excess", "above_found"]].mean(),
            shared.size().rename("shared"),
            shared["is_best"].sum().rename("best_on"),
            shared[["rank", "unsolved_share", *of_all_runs]].mean(),
        ],
        axis="columns",
    )
    counts = ["common", "measured", "shared", "best_on"]
    return table.fillna(dict.fromkeys(counts, 0)).astype(dict.fromkeys(counts, int))
