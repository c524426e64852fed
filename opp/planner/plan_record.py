"""The `opp-plan` format: what a plan's folder knows beyond its instance and its schedule."""

import re
from datetime import date
from pathlib import Path
from typing import Annotated, Literal

import msgspec
from msgspec import Meta, Struct

from opp.formats.strict_json import convert, parse_json, require_format
from opp.formats.text import naming, read_text
from opp.formats.warehouse.definition import MAX_DECIMALS
from opp.formats.warehouse.shifts import clock_text
from opp.planner.intake.reading import parse_start
from opp.planner.planned_wave import PlannedWave
from opp.planner.timescale import Timescale
from opp.problem.errors import InputError
from opp.problem.floor import Floor
from opp.problem.instance import Instance

FORMAT, VERSION = "opp-plan", 1
RECORD = "plan.json"


class _Ring(Struct, forbid_unknown_fields=True):
    lap: int
    exit_travel: dict[str, int]


class _Record(Struct, forbid_unknown_fields=True):
    format: str
    version: int
    unit: Literal["s", "min", "h"]
    decimals: Annotated[int, Meta(ge=0, le=MAX_DECIMALS)]
    start: str | None
    start_date: date | None
    ring: _Ring | None


def encode_record(wave: PlannedWave) -> bytes:
    scale, ring = wave.timescale, wave.ring
    record = {
        "format": FORMAT,
        "version": VERSION,
        "unit": scale.unit,
        "decimals": scale.decimals,
        "start": None if scale.start is None else clock_text(scale.start),
        "start_date": wave.start_date,
        "ring": ring and _Ring(ring.lap, dict(ring.exit_travel)),
    }
    return msgspec.json.format(msgspec.json.encode(record), indent=1) + b"\n"


def read_timescale(folder: Path, instance: Instance) -> Timescale:
    """A folder without a record has no clock, and its instance names the unit."""
    with naming(folder / RECORD):
        if record := _read(folder):
            start = None if record.start is None else parse_start(record.start)[0]
            timescale = Timescale(record.unit, record.decimals, start)
            if timescale.tick != instance.time_unit:
                raise InputError("its unit is not that of instance.json; plan the wave again")
            return timescale
    if found := re.fullmatch(r"(?:0\.(0*1) )?(s|min|h)", instance.time_unit):
        return Timescale(found[2], len(found[1] or ""), None)
    raise InputError(f"{folder}: the time unit {instance.time_unit!r} is not s, min or h")


def read_ring(folder: Path) -> Floor | None:
    """The conveyor without limits, which a version 1 instance does not describe in full."""
    with naming(folder / RECORD):
        record = _read(folder)
        return Floor(record.ring.lap, record.ring.exit_travel) if record and record.ring else None


def _read(folder: Path) -> _Record | None:
    if not (folder / RECORD).exists():
        return None
    document = parse_json(read_text(folder / RECORD))
    require_format(document, FORMAT, VERSION)
    return convert(document, _Record)
