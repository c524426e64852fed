"""The `opp-plan` format, and the reader of a plan's folder.

`plan.json` holds what the instance and the schedule do not: the unit, the clock, the cap on
containers and the likely finish.
"""

import os
import re
from datetime import date
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

import msgspec
from msgspec import Meta, Struct

from opp.formats.clock import clock_text
from opp.formats.files import read_instance, read_schedule
from opp.formats.strict_json import convert, parse_json, require_format
from opp.formats.text import naming, read_text
from opp.formats.warehouse.definition import MAX_DECIMALS
from opp.planner.intake.wall_clock import named_zone, parse_start
from opp.planner.summary.plan_summary import Summary
from opp.planner.timescale import Timescale
from opp.problem.checker import check
from opp.problem.errors import InputError
from opp.problem.instance import Instance, require_features
from opp.problem.schedule import Schedule

FORMAT, VERSION = "opp-plan", 2
INSTANCE, SCHEDULE, RECORD = STORED = ("instance.json", "schedule.json", "plan.json")

_Time = Annotated[float, Meta(ge=0, le=1e18)]
_FEATURES = ("floor", "shifts", "release", "due", "stage", "walk")


class LikelyFinish(Struct, forbid_unknown_fields=True, frozen=True):
    """The mean and the 90th percentile of the finish when pick times vary."""

    mean: _Time
    p90: _Time


class StoredPlan(NamedTuple):
    """A plan as a simulation needs it.

    `likely` is in the warehouse's unit, and holds for the coefficient of variation `cv`.
    """

    instance: Instance
    schedule: Schedule
    timescale: Timescale
    cap: int | None = None
    cv: float = 0
    likely: LikelyFinish | None = None


class _Ring(Struct, forbid_unknown_fields=True):
    lap: int
    exit_travel: dict[str, int]


class _Record(Struct, forbid_unknown_fields=True):
    """The fields with a default are those that version 1 lacks."""

    format: str
    version: int
    unit: Literal["s", "min", "h"]
    decimals: Annotated[int, Meta(ge=0, le=MAX_DECIMALS)]
    start: str | None
    start_date: date | None
    ring: _Ring | None
    zone: str | None = None
    containers: Annotated[int, Meta(ge=1)] | None = None
    cv: float = 0
    likely: LikelyFinish | None = None


def likely_finish_of(summary: Summary) -> LikelyFinish:
    """Return the likely finish in the warehouse's unit. For exact times it is the makespan."""
    likely, scale = summary.likely, summary.wave.timescale.scale
    ticks = (likely.mean, likely.p90) if likely else (summary.schedule.makespan,) * 2
    return LikelyFinish(*(round(time / scale, MAX_DECIMALS) for time in ticks))


def as_stored(summary: Summary) -> StoredPlan:
    """Return what `read_plan` would find in the plan's folder."""
    wave, cv = summary.wave, summary.likely.cv if summary.likely else 0.0
    plan = wave.instance, summary.schedule, wave.timescale
    return StoredPlan(*plan, summary.cap, cv, likely_finish_of(summary))


def encode_record(summary: Summary) -> bytes:
    """Return the content of `plan.json`."""
    plan, scale, ring = as_stored(summary), summary.wave.timescale, summary.wave.ring
    record = {
        "format": FORMAT,
        "version": VERSION,
        "unit": scale.unit,
        "decimals": scale.decimals,
        "start": None if scale.start is None else clock_text(scale.start),
        "start_date": scale.day,
        "zone": scale.zone,
        "ring": ring and _Ring(ring.lap, dict(ring.exit_travel)),
        "containers": plan.cap,
        "cv": plan.cv,
        "likely": plan.likely,
    }
    return msgspec.json.format(msgspec.json.encode(record), indent=1) + b"\n"


def read_plan(folder: Path) -> StoredPlan:
    """Return the plan in a folder. It is checked once more, as its files may have been edited."""
    remedy = "name the folder that `opp plan --out` wrote"
    if not os.path.isdir(folder):  # noqa: PTH112 (Path.is_dir raises for an overlong name)
        cause = "it is a file" if os.access(folder, os.F_OK) else "there is no such folder"
        raise InputError(f"{folder}: {cause}; {remedy}")
    if missing := [name for name in (INSTANCE, SCHEDULE) if not os.access(folder / name, os.F_OK)]:
        raise InputError(f"{folder}: it holds no {' and no '.join(missing)}; {remedy}")
    instance = read_instance(folder / INSTANCE, "json")
    require_features(instance, _FEATURES, f"{folder / INSTANCE}: the planner")
    schedule = read_schedule(folder / SCHEDULE).schedule()
    if violations := check(instance, schedule):
        more = f" (and {len(violations) - 1:,} more)" if violations[1:] else ""
        raise InputError(
            f"{folder / SCHEDULE}: not a valid plan for {INSTANCE}: {violations[0]}{more}; "
            "plan the wave again"
        )
    if (folder / RECORD).exists():
        with naming(folder / RECORD):
            return _with_record(instance, schedule, read_text(folder / RECORD))
    # A folder without a record has no clock, and its instance names the unit.
    if found := re.fullmatch(r"(?:0\.(0*1) )?(s|min|h)", instance.time_unit):
        return StoredPlan(instance, schedule, Timescale(found[2], len(found[1] or ""), None))
    raise InputError(f"{folder}: the time unit {instance.time_unit!r} is not s, min or h")


def _with_record(instance: Instance, schedule: Schedule, text: str) -> StoredPlan:
    document = parse_json(text)
    require_format(document, FORMAT, VERSION)
    record = convert(document, _Record)
    if record.zone:
        named_zone(record.zone)
    start = None if record.start is None else parse_start(record.start).seconds
    timescale = Timescale(record.unit, record.decimals, start, record.start_date, record.zone)
    if timescale.tick != instance.time_unit:
        raise InputError(f"its unit is not that of {INSTANCE}; plan the wave again")
    if cap := record.containers:
        if instance.floor is None:
            raise InputError(f"containers is {cap}, but {INSTANCE} has no floor; make it null")
        if cap > (most := instance.floor.max_containers or cap):
            raise InputError(f"containers is {cap}, but the floor has only {most}; lower it")
    return StoredPlan(instance, schedule, timescale, cap, record.cv, record.likely)
