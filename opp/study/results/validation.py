"""Finds the records that are well-formed JSON, but absurd or at odds with themselves."""

from datetime import datetime
from operator import attrgetter
from typing import Annotated, Any

import msgspec
from msgspec import Meta, Struct

from opp.formats.schedule_json import ScheduleDocument
from opp.problem.result import Status, is_of_open_model
from opp.study.results.record import Record

# Past this, a table of floats no longer holds a whole number exactly.
_LARGEST = 2**53
_Count = Annotated[int, Meta(ge=0, le=_LARGEST)]
_WITH_SCHEDULE = (Status.OPTIMAL, Status.FEASIBLE, Status.INVALID)
_START, _END = attrgetter("start"), attrgetter("end")


class _Method(Struct):
    name: str
    params: dict[str, Any] | None = None


class _Layout(Struct):
    name: str
    pickers: dict[str, list[str]] = {}
    buffers: list[str] = []


class _Config(Struct):
    """The config values that are read from every record."""

    method: _Method
    engine: str | None
    time_limit: Annotated[float, Meta(ge=0)]
    workers: Annotated[int, Meta(ge=1, le=_LARGEST)] = 1
    solver_seed: _Count = 0
    generator: dict[str, Any] = {}


class _GeneratedConfig(_Config, kw_only=True):
    layout: _Layout
    orders: _Count
    seed: _Count


def config_fault(record: Record) -> str | None:
    """Return why the record's config cannot be used, if it cannot."""
    try:
        msgspec.convert(record.config, _GeneratedConfig if "layout" in record.config else _Config)
    except msgspec.ValidationError as error:
        return f"its config is not usable: {error}"
    return None


def fault(record: Record) -> str | None:
    """Return why the record cannot be believed, if it cannot. The schedule is not checked again."""
    try:
        datetime.fromisoformat(record.finished)
    except ValueError:
        return "it finished at no valid time"
    if not _in_range([record.cpu_seconds, record.peak_mb, record.memory_limit]):
        return "its use of time or memory is negative or absurd"
    if record.result is None:
        return config_fault(record) if record.error else "it has neither a result nor an error"
    return config_fault(record) or _result_fault(record.result)


def _result_fault(result: ScheduleDocument) -> str | None:
    makespan, bound = result.makespan, result.lower_bound
    numbers: list[float | None] = [makespan, bound, result.lateness, result.seconds]
    numbers += [*result.lateness_trace, *(step.seconds for step in result.steps)]
    numbers += [number for point in result.trace for number in point]
    if not is_of_open_model(result.steps):  # Its objective may be any number.
        numbers += [result.objective, result.objective_bound]
        numbers += [step.objective for step in result.steps]
        numbers += [number for point in result.objective_trace for number in point]
    if not _in_range(numbers):
        return "it has a negative or absurd number"
    if (makespan is not None) != (result.status in _WITH_SCHEDULE):
        return f"its status is {result.status}, but its makespan is {makespan}"
    if result.picks and max(map(_END, result.picks)) != makespan:
        return f"its makespan is {makespan}, but that is not the end of its last pick"
    if makespan and result.instance and not result.picks:
        return f"its makespan on {result.instance} is {makespan}, but it has no picks"
    if result.picks and min(map(_START, result.picks)) < 0:
        return "a pick starts before time 0"
    if makespan is None or result.reading == "printed":
        return None
    if bound is not None and (
        bound > makespan or (result.status is Status.OPTIMAL and bound < makespan)
    ):
        return f"it is {result.status} with the makespan {makespan}, but its bound is {bound}"
    return None


def _in_range(numbers: list[float | None]) -> bool:
    known = list(filter(None, numbers))
    return not known or (min(known) >= 0 and max(known) <= _LARGEST)
