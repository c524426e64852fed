"""A planner's warehouse, and its times."""

from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

from opp.formats.numbers import decimal_places, parse_number
from opp.formats.warehouse.bins import BinFinder
from opp.formats.warehouse.shifts import Shift
from opp.problem.errors import InputError
from opp.problem.instance import MAX_VALUE
from opp.problem.layout import Layout

SECONDS_IN = {"s": 1, "min": 60, "h": 3600}
MAX_DECIMALS = 6

_SPELLINGS = {
    "s": ("s", "sec", "secs", "second", "seconds"),
    "min": ("min", "mins", "minute", "minutes"),
    "h": ("h", "hr", "hrs", "hour", "hours"),
}


@dataclass(frozen=True, kw_only=True)
class Warehouse:
    """Times are exact decimals in `time_unit`. `pick_time` is per line and per unit.

    A buffer that `places` leaves out has no limit, and a picker whom `shifts` leaves out is
    always there.
    """

    time_unit: str
    buffers: list[str]
    segments: list[Decimal]
    pickers: dict[str, list[str]]
    pick_time: tuple[Decimal, Decimal] | None
    places: dict[str, int] = field(default_factory=dict)
    max_containers: int | None = None
    launch_interval: Decimal | None = None
    free_sequence: bool = False
    shifts: dict[str, Shift] = field(default_factory=dict)
    bins: dict[str, list[str]] = field(default_factory=dict)

    @property
    def has_limits(self) -> bool:
        """Whether its plans follow the floor's rules."""
        return bool(self.places or self.max_containers) or self.launch_interval is not None

    def layout(self, scale: int) -> Layout:
        """With all times multiplied by `scale`, which must make them whole."""
        segments = [int(time * scale) for time in self.segments]
        return Layout(name="", buffers=self.buffers, pickers=self.pickers, segment_time=segments)

    def buffer_of(self, location: str) -> str | None:
        """The buffer of this name, or the one to which `bins` gives this bin."""
        return self._bin_finder.buffer_of(location)

    @cached_property
    def _bin_finder(self) -> BinFinder:
        return BinFinder(self.buffers, self.bins)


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
