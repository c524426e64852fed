"""Reading and verifying the stored five-minute runs of the printed Full model.

They stand in for the paper's own run of that model. Solving them takes hours, so they come with
the project, and a report draws on those that fit the runs of its own folder.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd
from msgspec import structs

from opp.problem.checker import check
from opp.problem.errors import InputError
from opp.problem.generator import PAPER_LAYOUTS, PAPER_ORDER_COUNTS
from opp.problem.wording import counted, listed
from opp.report.paper.methods import EXACT_PRINTED, TIED, is_repaired
from opp.report.paper.replication import paper_scenarios
from opp.report.paper.reported import GROUP_SIZE, TIME_LIMIT
from opp.report.runs.excess import contradictions
from opp.report.runs.results import Results
from opp.report.runs.settings import CONFIG, UNSET, config_keys, setting
from opp.report.runs.tables import SIZES, STORED, run_table, trace_table
from opp.study.results.folder import ResultsFolder
from opp.study.results.record import Record
from opp.study.results.validation import fault

# The methods that have stored runs, each with its engine and a results folder of its name.
STORED_METHODS = {TIED: "cpo", "printed_pairwise": "cpsat"}

_PACKAGE = Path(__file__).parents[2]
# A wheel carries the records inside the package; a checkout keeps them with its other results.
ROOT = _PACKAGE / "published"
if not ROOT.is_dir():
    ROOT = _PACKAGE.parent / "results" / "reference"

_SETTINGS = {"time_limit": TIME_LIMIT, "workers": 1, "solver_seed": 0}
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
        folders = {record.key: ROOT / _method(record) for record in self.records}
        return run_table(self.records, folders, STORED)

    def to_solve_again(self, own: pd.DataFrame) -> list[Record]:
        """Return those that were proved at once, unless the runs `own` repeat them already."""
        quick = self.table().query("proved and seconds <= @_QUICK_SECONDS").index
        repeated = _pairs(own[~is_repaired(own)])
        return [r for r in self.records if r.key in quick and _pair(r) not in repeated]


class _UnusableError(Exception):
    """A stored record cannot be used. The message completes "the record is ..."."""


def with_stored_runs(results: Results) -> tuple[Results, list[str]]:
    """Return the results with the stored runs that fit their main scenario, and any warnings."""
    if not (scenarios := paper_scenarios(results)):
        return results, []
    main, *others = scenarios
    own = results.runs.loc[main.keys].dropna(subset="layout")
    # A shorter run with the copies tied is shown beside the stored one, and does not replace it.
    solved_here = _pairs(own[(own["method"] != TIED) | (own["time_limit"] >= TIME_LIMIT)])
    wanted = [m for m in STORED_METHODS if set(product(own["instance"], [m])) - solved_here]
    found = stored_for(own, results, wanted)
    disproved = disproved_by(own, found.table())
    warnings = [*found.warnings, *(f"{why}; it is left out" for why in disproved.values())]
    records = [r for r in found.records if _pair(r) not in solved_here and r.key not in disproved]
    if not records:
        return results, warnings
    # The user's own attempt at a stored run may have failed, and has the same key.
    taken = set(results.runs.index)
    records = [structs.replace(r, key=f"{r.key}-stored") if r.key in taken else r for r in records]
    added = StoredRuns(records, []).table()
    added = added.assign(variant=added["method"], compared=False)
    sizes = own.groupby("instance")[SIZES].first()
    added[SIZES] = sizes.loc[added["instance"]].to_numpy()
    runs = pd.concat([results.runs, added])
    runs = runs.fillna({CONFIG + key: UNSET for key in config_keys(runs)})
    traces = pd.concat([results.traces, trace_table(records)], ignore_index=True)
    scenarios = [replace(main, keys=main.keys.append(added.index)), *others]
    return replace(results, runs=runs, traces=traces, scenarios=scenarios), warnings


def stored_for(
    own: pd.DataFrame, results: Results, methods: Collection[str] = STORED_METHODS
) -> StoredRuns:
    """Return the stored runs of the instances that the runs `own` solve with a printed Full model.

    Each has the instance's hash and the settings of the own runs, and the checker's verdict
    on its schedule is still the recorded one.
    """
    own = own[
        own["layout"].isin(PAPER_LAYOUTS)
        & own["orders"].isin(PAPER_ORDER_COUNTS)
        & own["seed"].isin(range(GROUP_SIZE))
        & ~is_repaired(own)
    ]
    records, warnings, left_out = [], [], defaultdict(list)
    for method in methods:
        anchors = own[own["method"].isin({*EXACT_PRINTED, method})]
        keys = {key.partition("-")[0]: key for key in ResultsFolder(ROOT / method).run_keys()}
        if differences := sorted(_other_settings(anchors, method)):
            left_out[f"they have {listed(differences)}"].append(method)
            continue
        usable, unusable = [], defaultdict(list)
        for run in anchors.drop_duplicates("instance").itertuples():
            try:
                usable.append(_verified(method, keys.get(run.instance), run, results))
            except _UnusableError as error:
                unusable[str(error)].append(run.instance)
        if _OTHER_INSTANCE in unusable and not usable:
            left_out["they are of other instances than these"].append(method)
        else:
            records += usable
            warnings += [_warning(method, cause, names) for cause, names in unusable.items()]
    for cause, names in left_out.items():
        warnings.append(f"the stored runs of {listed(names)} are left out: {cause}")
    return StoredRuns(records, warnings)


def disproved_by(own: pd.DataFrame, stored: pd.DataFrame) -> dict[str, str]:
    """Return by key what is wrong with each stored run that one of the runs `own` disproves.

    The exact printed models have one optimum, and that with the copies tied is no lower. So an
    exact bound holds for all three, and a tied schedule is a schedule of all three.
    """
    own, is_tied = own[~is_repaired(own)], stored["method"] == TIED

    def best(methods: list[str], column: str, how: str) -> pd.Series:
        values = own[own["method"].isin(methods)].groupby("instance_hash")[column].agg(how)
        return stored["instance_hash"].map(values).astype(float)

    exact, every = list(EXACT_PRINTED), [*EXACT_PRINTED, TIED]
    lower = best(exact, "bound", "max").mask(is_tied, best(every, "bound", "max"))
    upper = best(every, "objective", "min").mask(is_tied, best([TIED], "objective", "min"))
    return {
        key: f"{run['instance']}: the stored run of {run['method']} is wrong, as {cause}"
        for key, cause in contradictions(stored, lower, upper, "this folder's").items()
        for run in [stored.loc[key]]
    }


def mean_seconds(method: str) -> float | None:
    """Return the mean time of a method's stored runs, or None if none can be read."""
    runs = (_read(method, key) for key in ResultsFolder(ROOT / method).run_keys())
    seconds = [run.result.seconds for run in runs if run and run.result]
    return sum(seconds) / len(seconds) if seconds else None


def _method(record: Record) -> str:
    return str(record.config["method"]["name"])


def _pair(record: Record) -> tuple[str, str]:
    return record.instance, _method(record)


def _pairs(runs: pd.DataFrame) -> set[tuple[str, str]]:
    return set(zip(runs["instance"], runs["method"], strict=True))


def _read(method: str, key: str) -> Record | None:
    try:
        return ResultsFolder(ROOT / method).run(key)
    except InputError:
        return None


def _verified(method: str, key: str | None, own: Any, results: Results) -> Record:
    """Return the stored record for the instance of `own`, a row of the table of runs."""
    if key is None:
        raise _UnusableError("missing")
    record = _read(method, key)
    if record is None or (result := record.result) is None or not record.audit:
        raise _UnusableError("damaged")
    config, settings = record.config, _SETTINGS | {"engine": STORED_METHODS[method]}
    if (
        fault(record) is not None
        or _method(record) != method
        or not settings.items() <= config.items()
        or config.get("solver_params")
        or config["method"].get("params")
    ):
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


def _warning(method: str, cause: str, names: list[str]) -> str:
    named = names[:_MAX_NAMED]
    if len(names) > _MAX_NAMED:
        named.append(f"{len(names) - _MAX_NAMED} more")
    count = counted(len(names), "stored run")
    return f"{count} of {method} left out, as {cause}: {listed(named)} (in {method}/runs)"


def _other_settings(runs: pd.DataFrame, method: str) -> Iterator[str]:
    """Yield the settings of a method's stored runs that some of `runs` do not share."""
    settings = _SETTINGS if method == TIED else _SETTINGS | {"engine": STORED_METHODS[method]}
    for key, value in settings.items():
        bound_by_it = runs[runs["method"] != TIED] if key == "time_limit" else runs
        if (setting(bound_by_it, key) != str(value)).any():
            yield f"{key}={value}"
    params = [key for key in config_keys(runs) if key.startswith("solver_params.")]
    if any((setting(runs, key) != UNSET).any() for key in params):
        yield "no solver_params"
