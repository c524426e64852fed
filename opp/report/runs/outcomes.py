"""This module sets every run, finished or failed, against the best that is known."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from opp.problem.result import Status
from opp.report.runs.best_known import BestKnown
from opp.report.runs.scenarios import group
from opp.report.runs.variants import (
    Settings,
    describe_settings,
    shapes_the_instance,
    variant_names,
    varied_settings,
)
from opp.study.store.record import Record


def outcome_table(
    records: Sequence[Record], main_rows: Collection[int], where: Sequence[str]
) -> pd.DataFrame:
    """Return one row for each record, with what a comparison needs of it.

    `value` is what the run minimised, or NaN if it failed or found no schedule. `problem` numbers
    the distinct instances, since one name may stand for several. `scenario` gives the varied
    settings that shape the instance. `compared` marks the runs on the instances of the scenario
    that has most of `main_rows`, but for those which contradict a KEY=VALUE of `where`.
    """
    settings = varied_settings(records)
    of_instance = [{k: v for k, v in own.items() if shapes_the_instance(k)} for own in settings]
    table = pd.DataFrame(map(_row, records))
    table = table.astype(dict.fromkeys(("value", "lower_bound", "lateness", "seconds"), float))
    table["variant"] = variant_names(records)
    table["scenario"] = list(map(describe_settings, of_instance))
    table["problem"] = table.groupby(["instance", "hash", "scenario"], sort=False).ngroup()
    main = max(group(table, of_instance), key=lambda one: one.runs.index.isin(main_rows).sum())
    wanted = pd.Series([_agrees(own, where) for own in settings])
    # No variant is to blame for an instance that could not be read.
    table["compared"] = table.index.isin(main.runs.index) & wanted & (table["hash"] != "")
    return table


def with_excess(outcomes: pd.DataFrame, known: Mapping[str, BestKnown] | None) -> pd.DataFrame:
    """Return the outcomes with `found`, `best`, `known_lower` and `excess`.

    `found` is the least value of any run of that instance and reading. `best` is the best known
    makespan if `known` is given, and else `found`. `excess` is the fraction above `best`.
    """
    found = outcomes.groupby(["problem", "reading"])["value"].transform("min")
    best, lower = found, float("nan")
    if known is not None:
        described = outcomes["reading"] == "described"
        # In another scenario, the same name stands for another instance.
        listed = outcomes["problem"].isin(outcomes["problem"][outcomes["compared"]]) & described
        names = outcomes["instance"].where(listed)
        lower = names.map({name: bounds.lower for name, bounds in known.items()}).astype(float)
        upper = names.map({name: bounds.upper for name, bounds in known.items()}).astype(float)
        best = upper.where(described, found)
    excess = fraction_above(outcomes["value"], best)
    return outcomes.assign(found=found, best=best, known_lower=lower, excess=excess)


def fraction_above(values: pd.Series, base: pd.Series) -> pd.Series:
    """Return how far each value is above its base. Only 0 can be set against a base of 0."""
    return (values / base.where(base > 0) - 1).mask(values == base, 0.0)


def contradictions(outcomes: pd.DataFrame) -> Iterator[tuple[int, str]]:
    """Yield the row and the wording of each result that a known value or another run denies."""
    runs = outcomes[outcomes["reading"] == "described"]
    has_due_dates = runs["lateness"].notna().groupby(runs["problem"]).transform("any")
    for run in runs.itertuples():
        makespan = f"its makespan {run.value:.0f} is below the"
        least, whose = run.found, "a run's"
        if pd.isna(least) or run.best < least:
            least, whose = run.best, "the best known"
        if run.value < run.known_lower:
            yield run.Index, f"{makespan} known lower bound {run.known_lower:.12g}"
        elif run.value < run.best:
            yield run.Index, f"{makespan} best known {run.best:.12g}"
        # With due dates, a bound holds only for the schedules that are no later than its own.
        if run.lower_bound > least and not has_due_dates[run.Index]:
            yield (
                run.Index,
                f"its bound {run.lower_bound:.0f} is above {whose} makespan {least:.12g}",
            )
        if run.status == Status.INFEASIBLE and pd.notna(least):
            yield (
                run.Index,
                f"it calls the instance infeasible, but {whose} makespan is {least:.12g}",
            )


def _agrees(settings: Settings, where: Sequence[str]) -> bool:
    conditions = (condition.partition("=") for condition in where)
    return all(settings.get(key, value) == value for key, _, value in conditions)


def _row(record: Record) -> dict[str, Any]:
    config, result = record.config, None if record.error else record.result
    return {
        "instance": record.instance,
        "hash": record.instance_hash,
        "orders": config.get("orders"),
        "method": config["method"]["name"],
        "reading": "printed" if record.audit else "described",
        "solver_seed": config.get("solver_seed", 0),
        "time_limit": float(config["time_limit"]),
        "status": str(result.status) if result else "failed",
        "value": result.objective if result else None,
        "lower_bound": result.lower_bound if result else None,
        "lateness": result.lateness if result else None,
        "seconds": result.seconds if result else None,
    }
