"""Reading and verifying the stored runs of `printed_pairwise`.

They stand in for the paper's own run of its Full model. Solving them takes hours, so they come
with the project, and a report draws on those that fit the runs of its own folder.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd
from msgspec import structs

from opp.problem.checker import check
from opp.problem.errors import InputError
from opp.problem.generator import PAPER_LAYOUTS, PAPER_ORDER_COUNTS
from opp.problem.wording import counted, listed
from opp.report.paper.reported import GROUP_SIZE, TIME_LIMIT
from opp.report.runs.excess import contradictions
from opp.report.runs.results import Results
from opp.report.runs.settings import CONFIG, UNSET, config_keys, setting
from opp.report.runs.tables import (
    PRINTED_FULL_MODELS,
    SIZES,
    STORED,
    run_table,
    trace_table,
)
from opp.study.results.folder import ResultsFolder
from opp.study.results.record import Record
from opp.study.results.validation import fault

METHOD = "printed_pairwise"

_PACKAGE = Path(__file__).parents[2]
# A wheel carries the records inside the package; a checkout keeps them with its other results.
FOLDER = _PACKAGE / "published"
if not FOLDER.is_dir():
    FOLDER = _PACKAGE.parent / "results" / "reference" / METHOD

_SETTINGS = {"engine": "cpsat", "time_limit": TIME_LIMIT, "workers": 1, "solver_seed": 0}
_OTHER_INSTANCE = "of another instance"
_QUICK_SECONDS = 2
_MAX_NAMED = 8


@dataclass(frozen=True)
class StoredRuns:
    """The stored `records` that fit some runs, and `warnings` about the others."""

    records: list[Record]
    warnings: list[str]

    def table(self) -> pd.DataFrame:
        """Return them as rows of the table of runs."""
        return run_table(self.records, {record.key: FOLDER for record in self.records}, STORED)

    def quick(self) -> list[Record]:
        """Return those that were proved so soon that every reproduction solves them again."""
        keys = self.table().query("proved and seconds <= @_QUICK_SECONDS").index
        return [record for record in self.records if record.key in keys]


class _UnusableError(Exception):
    """A stored record cannot be used. The message completes "the record is ..."."""


def with_stored_runs(results: Results) -> tuple[Results, list[str]]:
    """Return the results with the stored runs that fit their main scenario, and any warnings."""
    if not results.scenarios:
        return results, []
    main, *others = results.scenarios
    own = results.runs.loc[main.keys].dropna(subset="layout")
    solved_here = set(own["instance"][own["method"] == METHOD])
    if solved_here >= set(own["instance"]):
        return results, []
    found = stored_for(own, results)
    disproved = disproved_by(own, found.table())
    warnings = [*found.warnings, *(f"{why}; it is left out" for why in disproved.values())]
    records = [r for r in found.records if r.instance not in solved_here and r.key not in disproved]
    if not records:
        return results, warnings
    # The user's own attempt at a stored run may have failed, and has the same key.
    taken = set(results.runs.index)
    records = [structs.replace(r, key=f"{r.key}-stored") if r.key in taken else r for r in records]
    added = StoredRuns(records, []).table().assign(variant=METHOD, compared=False)
    sizes = own.groupby("instance")[SIZES].first()
    added[SIZES] = sizes.loc[added["instance"]].to_numpy()
    runs = pd.concat([results.runs, added])
    runs = runs.fillna({CONFIG + key: UNSET for key in config_keys(runs)})
    traces = pd.concat([results.traces, trace_table(records)], ignore_index=True)
    scenarios = [replace(main, keys=main.keys.append(added.index)), *others]
    return replace(results, runs=runs, traces=traces, scenarios=scenarios), warnings


def stored_for(own: pd.DataFrame, results: Results) -> StoredRuns:
    """Return the stored runs of the instances that the runs `own` solve with a printed Full model.

    Each has the instance's hash and the settings of the own runs, and the checker's verdict
    on its schedule is still the recorded one.
    """
    anchors = own[
        own["method"].isin(PRINTED_FULL_MODELS)
        & own["layout"].isin(PAPER_LAYOUTS)
        & own["orders"].isin(PAPER_ORDER_COUNTS)
        & own["seed"].isin(range(GROUP_SIZE))
    ]
    if anchors.empty:
        return StoredRuns([], [])
    left_out = f"the stored runs of {METHOD} are left out"
    if differences := sorted(_other_settings(anchors)):
        return StoredRuns([], [f"{left_out}: they have {listed(differences)}"])
    store = ResultsFolder(FOLDER)
    keys = {key.partition("-")[0]: key for key in store.run_keys()}
    records, unusable = [], defaultdict(list)
    for run in anchors.drop_duplicates("instance").itertuples():
        try:
            records.append(_verified(store, keys.get(run.instance), run, results))
        except _UnusableError as error:
            unusable[str(error)].append(run.instance)
    if _OTHER_INSTANCE in unusable and not records:
        return StoredRuns([], [f"{left_out}: they are of other instances than these"])
    return StoredRuns(records, [_warning(cause, names) for cause, names in unusable.items()])


def disproved_by(own: pd.DataFrame, stored: pd.DataFrame) -> dict[str, str]:
    """Return by key what is wrong with each stored run that one of the runs `own` disproves.

    Both printed Full models pose one problem, so each run must leave room for the same optimum.
    """
    by_instance = own[own["method"].isin(PRINTED_FULL_MODELS)].groupby("instance_hash")
    lower = stored["instance_hash"].map(by_instance["bound"].max()).astype(float)
    upper = stored["instance_hash"].map(by_instance["objective"].min()).astype(float)
    return {
        key: f"{stored.at[key, 'instance']}: the stored run of {METHOD} is wrong, as {cause}"
        for key, cause in contradictions(stored, lower, upper, "this folder's").items()
    }


def mean_seconds() -> float | None:
    """Return the mean time of the stored runs, or None if none can be read."""
    store = ResultsFolder(FOLDER)
    runs = (_read(store, key) for key in store.run_keys())
    seconds = [run.result.seconds for run in runs if run and run.result]
    return sum(seconds) / len(seconds) if seconds else None


def _read(store: ResultsFolder, key: str) -> Record | None:
    try:
        return store.run(key)
    except InputError:
        return None


def _verified(store: ResultsFolder, key: str | None, own: Any, results: Results) -> Record:
    """Return the stored record for the instance of `own`, a row of the table of runs."""
    if key is None:
        raise _UnusableError("missing")
    record = _read(store, key)
    if record is None or (result := record.result) is None or not record.audit:
        raise _UnusableError("damaged")
    config = record.config
    has_settings = _SETTINGS.items() <= config.items() and not config.get("solver_params")
    if not (fault(record) is None and config["method"]["name"] == METHOD and has_settings):
        raise _UnusableError("of another method or other settings")
    name = config.get("layout", {}).get("name"), config.get("orders"), config.get("seed")
    identity = own.instance_hash, own.instance, own.layout, own.orders, own.seed
    if (record.instance_hash, record.instance, *name) != identity:
        raise _UnusableError(_OTHER_INSTANCE)
    instance = results.instance(own.Index)
    if instance is None:
        raise _UnusableError("beyond checking, since this folder has lost the instance")
    if result.picks or result.objective is not None:
        try:
            schedule = result.schedule()
            # The printed equations allow a few invalid schedules, whose records say so.
            as_recorded = len(check(instance, schedule)) == len(result.violations)
            valid = as_recorded and schedule.makespan == result.makespan
        except InputError:
            valid = False
        if not valid:
            raise _UnusableError("rejected by the checker")
    return record


def _warning(cause: str, names: list[str]) -> str:
    named = names[:_MAX_NAMED]
    if len(names) > _MAX_NAMED:
        named.append(f"{len(names) - _MAX_NAMED} more")
    count = counted(len(names), "stored run")
    return f"{count} of {METHOD} left out, as {cause}: {listed(named)} (in {FOLDER.name}/runs)"


def _other_settings(runs: pd.DataFrame) -> Iterator[str]:
    """Yield the settings of the stored runs that some of `runs` do not share."""
    for key, value in _SETTINGS.items():
        if (setting(runs, key) != str(value)).any():
            yield f"{key}={value}"
    params = [key for key in config_keys(runs) if key.startswith("solver_params.")]
    if any((setting(runs, key) != UNSET).any() for key in params):
        yield "no solver_params"
