"""A planner's warehouse file."""

from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from msgspec import Struct

from opp.formats.document import convert
from opp.formats.numbers import decimal_places, parse_number
from opp.formats.strict_yaml import parse_yaml
from opp.formats.table import clean
from opp.formats.text import naming, read_text
from opp.problem.errors import InputError, unknown
from opp.problem.instance import MAX_VALUE
from opp.problem.layout import Layout

SECONDS_IN = {"s": 1, "min": 60, "h": 3600}
MAX_DECIMALS, MAX_BUFFERS, MAX_PICKERS = 6, 500, 500

_SPELLINGS = {
    "s": ("s", "sec", "secs", "second", "seconds"),
    "min": ("min", "mins", "minute", "minutes"),
    "h": ("h", "hr", "hrs", "hour", "hours"),
}


class _PickTime(Struct, forbid_unknown_fields=True):
    per_line: str = "0"
    per_unit: str = "0"


class _Warehouse(Struct, forbid_unknown_fields=True):
    buffers: list[str]
    segment_time: str | list[str]
    pickers: dict[str, str | list[str]]
    time_unit: str = "min"
    pick_time: _PickTime | str | None = None


@dataclass(frozen=True, kw_only=True)
class Warehouse:
    """Times are exact decimals in `time_unit`. `pick_time` is per line and per unit."""

    time_unit: str
    buffers: list[str]
    segments: list[Decimal]
    pickers: dict[str, list[str]]
    pick_time: tuple[Decimal, Decimal] | None

    def layout(self, scale: int) -> Layout:
        """With all times multiplied by `scale`, which must make them whole."""
        segments = [int(time * scale) for time in self.segments]
        return Layout(name="", buffers=self.buffers, pickers=self.pickers, segment_time=segments)


def read_warehouse(path: Path, encoding: str | None = None) -> Warehouse:
    with naming(path):
        data = convert(parse_yaml(read_text(path, encoding)), _Warehouse)
        if len(data.buffers) > MAX_BUFFERS or len(data.pickers) > MAX_PICKERS:
            raise InputError(f"the limits are {MAX_BUFFERS} buffers and {MAX_PICKERS} pickers")
        unit = unit_named(data.time_unit)
        if unit is None:
            raise InputError(unknown("time_unit", data.time_unit, SECONDS_IN))
        segments, rule = data.segment_time, data.pick_time
        if isinstance(segments, str):
            segments = [segments] * (len(data.buffers) + 2)
        if isinstance(rule, str):
            rule = _PickTime(per_line=rule)
        warehouse = Warehouse(
            time_unit=unit,
            buffers=_names(data.buffers),
            segments=[_time(time, "segment_time") for time in segments],
            pickers={picker: _names(served) for picker, served in data.pickers.items()},
            pick_time=None
            if rule is None
            else (_time(rule.per_line, "per_line"), _time(rule.per_unit, "per_unit")),
        )
        warehouse.layout(10 ** max(map(decimal_places, warehouse.segments), default=0))
        return warehouse


def unit_named(text: str) -> str | None:
    return next((unit for unit, words in _SPELLINGS.items() if text.lower() in words), None)


def parse_time(text: str, mark: str | None) -> Decimal:
    if ":" in text:
        raise InputError("is written as a clock time; give a number in the warehouse's time_unit")
    time = parse_number(text, mark)
    if not 0 <= time <= MAX_VALUE:
        raise InputError("is negative" if time < 0 else f"is above {MAX_VALUE:,}")
    if decimal_places(time) > MAX_DECIMALS:
        raise InputError(f"has more than {MAX_DECIMALS} decimals; round it")
    return time


def _time(text: str, place: str) -> Decimal:
    try:
        return parse_time(text, "." if "," not in text else None)
    except InputError as error:
        raise InputError(f"{place} {text!r} {str(error).partition('; pass')[0]}") from None


def _names(names: str | list[str]) -> list[str]:
    return [clean(name) for name in ([names] if isinstance(names, str) else names)]
