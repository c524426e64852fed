"""This module reads and verifies the published runs of `printed_pairwise`.

They stand in for the paper's own run of its Full model. Solving them takes hours, so they come
with the project, and a report draws on those that fit the runs of its own folder.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from msgspec import structs

from opp.problem.checker import check
from opp.problem.errors import InputError
from opp.problem.generator import PAPER_LAYOUTS, PAPER_ORDER_COUNTS
from opp.problem.instance import Instance
from opp.problem.result import Status
from opp.problem.wording import counted, listed
from opp.report.paper.reported import GROUP_SIZE, TIME_LIMIT
from opp.study.store.folder import Store
from opp.study.store.record import Record

METHOD = "printed_pairwise"

_PACKAGE = Path(__file__).parents[2]
# A wheel carries the records inside the package; a checkout keeps them with its other results.
FOLDER = _PACKAGE / "published"
if not FOLDER.is_dir():
    FOLDER = _PACKAGE.parent / "results" / "reference" / METHOD

_SETTINGS = {
    "engine": "cpsat",
    "time_limit": TIME_LIMIT,
    "workers": 1,
    "solver_seed": 0,
    "solver_params": None,
}
_SAME_PROBLEM = ("printed_full", METHOD)
_OTHER_INSTANCE = "of another instance"
_QUICK_SECONDS = 2
_MAX_NAMED = 8


@dataclass(frozen=True)
class PublishedRuns:
    """These are the published `records` that fit some runs, and `warnings` about the others."""

    records: list[Record]
    warnings: list[str]

    @property
    def quick(self) -> list[Record]:
        """Return the runs that were proved so soon that every reproduction solves them again."""
        return [
            record
            for record in self.records
            if record.result and record.result.seconds <= _QUICK_SECONDS and _is_proved(record)
        ]


class _UnfitError(Exception):
    """A published record cannot be used. The message completes "the record is ..."."""


def published_for(
    own: Sequence[Record], instance_of: Callable[[Record], Instance | None]
) -> PublishedRuns:
    """Return the published runs of the instances that `own` solves with a printed Full model.

    Each has the instance's hash and the settings of the own runs, and the checker's verdict
    on its schedule is still the recorded one.
    """
    anchors = [run for run in own if _method(run) in _SAME_PROBLEM and _is_of_the_120(run)]
    if not anchors:
        return PublishedRuns([], [])
    left_out = f"the published runs of {METHOD} are left out"
    if differences := sorted({words for run in anchors for words in _other_settings(run)}):
        return PublishedRuns([], [f"{left_out}: they have {listed(differences)}"])
    store = Store(FOLDER)
    keys = {key.partition("-")[0]: key for key in store.run_keys()}
    records, unfit = [], defaultdict(list)
    by_instance = {run.instance: run for run in anchors}
    for name, run in by_instance.items():
        try:
            records.append(_verified(store, keys.get(name), run, instance_of))
        except _UnfitError as error:
            unfit[str(error)].append(name)
    if _OTHER_INSTANCE in unfit and not records:
        return PublishedRuns([], [f"{left_out}: they are of other instances than these"])
    return PublishedRuns(records, [_warning(cause, names) for cause, names in unfit.items()])


def contradictions(published: Sequence[Record], own: Sequence[Record]) -> dict[str, str]:
    """Return by key what is wrong with each published run that an own run disproves.

    Both printed Full models pose one problem, so each run must leave room for the same optimum.
    """
    by_hash = defaultdict(list)
    for run in own:
        if _method(run) in _SAME_PROBLEM:
            by_hash[run.instance_hash].append(run)
    found = {}
    for record in published:
        low, high = _optimum_range(record)
        for run in by_hash[record.instance_hash]:
            own_low, own_high = _optimum_range(run)
            if max(low, own_low) > min(high, own_high):
                found[record.key] = (
                    f"{record.instance}: the published run of {METHOD} has {_claim(record)}, but "
                    f"{_method(run)} has here {_claim(run)}"
                )
    return found


def mean_seconds() -> float | None:
    """Return the mean time of the published runs, or None if none can be read."""
    store = Store(FOLDER)
    runs = (_read(store, key) for key in store.run_keys())
    seconds = [run.result.seconds for run in runs if run and run.result]
    return sum(seconds) / len(seconds) if seconds else None


def _read(store: Store, key: str) -> Record | None:
    try:
        return store.run(key)
    except InputError:
        return None


def _verified(
    store: Store, key: str | None, own: Record, instance_of: Callable[[Record], Instance | None]
) -> Record:
    if key is None:
        raise _UnfitError("missing")
    record = _read(store, key)
    if record is None or (result := record.result) is None or not record.audit:
        raise _UnfitError("damaged")
    if _method(record) != METHOD or any(_other_settings(record)):
        raise _UnfitError("of another method or other settings")
    if (record.instance_hash, record.instance) != (own.instance_hash, own.instance):
        raise _UnfitError(_OTHER_INSTANCE)
    # The own run's words for this instance are known to be whole, and to name its group.
    config = {**own.config, "method": record.config["method"]}
    record = structs.replace(record, config=config)
    instance = instance_of(own)
    if instance is None:
        raise _UnfitError("beyond checking, since this folder has lost the instance")
    if result.picks or result.objective is not None:
        try:
            schedule = result.schedule()
            # The printed equations allow a few invalid schedules, whose records say so.
            as_recorded = len(check(instance, schedule)) == len(result.violations)
            valid = as_recorded and schedule.makespan == result.makespan
        except InputError:
            valid = False
        if not valid:
            raise _UnfitError("rejected by the checker")
    return record


def _warning(cause: str, names: list[str]) -> str:
    named = names[:_MAX_NAMED]
    if len(names) > _MAX_NAMED:
        named.append(f"{len(names) - _MAX_NAMED} more")
    count = counted(len(names), "published run")
    return f"{count} of {METHOD} left out, as {cause}: {listed(named)} (in {FOLDER.name}/runs)"


def _method(run: Record) -> object:
    method = run.config.get("method")
    return method.get("name") if isinstance(method, dict) else None


def _is_of_the_120(run: Record) -> bool:
    config, layout = run.config, run.config.get("layout")
    return (
        isinstance(layout, dict)
        and layout.get("name") in PAPER_LAYOUTS
        and config.get("orders") in PAPER_ORDER_COUNTS
        and config.get("seed") in range(GROUP_SIZE)
    )


def _other_settings(run: Record) -> Iterator[str]:
    for key, value in _SETTINGS.items():
        if run.config.get(key) != value:
            yield f"no {key}" if value is None else f"{key}={value}"


def _is_proved(run: Record) -> bool:
    steps = run.result.steps if run.result else ()
    return bool(steps) and steps[0].status is Status.OPTIMAL


def _optimum_range(run: Record) -> tuple[float, float]:
    """Return the least and the greatest printed optimum that a run allows."""
    assert run.result is not None
    objective, bound = run.result.objective, run.result.objective_bound or 0
    if objective is None:
        return bound, math.inf
    return max(bound, objective) if _is_proved(run) else bound, objective


def _claim(run: Record) -> str:
    assert run.result is not None
    objective, bound = run.result.objective, run.result.objective_bound
    if _is_proved(run) and bound in (None, objective):
        return f"the optimum {objective}"
    return f"the objective {objective} and the bound {bound}"
