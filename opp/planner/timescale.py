"""From an instance's whole ticks to the planner's unit and clock."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cache, cached_property

from opp.formats.warehouse.definition import SECONDS_IN
from opp.formats.warehouse.shifts import SECONDS_PER_DAY


@dataclass(frozen=True)
class Timescale:
    """An instance counts whole ticks, of which `10 ** decimals` make one `unit`.

    `start` is the time of day of tick 0 in seconds, if the plan has a clock.
    """

    unit: str
    decimals: int
    start: int | None

    @cached_property
    def scale(self) -> int:
        return int(10**self.decimals)

    @property
    def tick(self) -> str:
        """The instance's `time_unit`."""
        return f"{self.amount(1):f} {self.unit}" if self.decimals else self.unit

    def amount(self, ticks: int) -> Decimal:
        whole, part = divmod(ticks, self.scale)
        return Decimal(f"{whole}.{part:0{self.decimals}}".rstrip("0") if part else whole)

    def duration(self, ticks: int) -> str:
        hours, minutes = divmod(self._seconds(ticks) // 60, 60)
        exact = f"{self.amount(ticks):,f} {self.unit}"
        return f"{exact} ({hours} h {minutes:02} min)" if hours and self.unit != "h" else exact

    def clock(self, ticks: int) -> str:
        """The time of day, to the second that has begun."""
        days, seconds = divmod((self.start or 0) + self._seconds(ticks), SECONDS_PER_DAY)
        return f"{_time_of_day(seconds)} +{days}d" if days else _time_of_day(seconds)

    def moment(self, ticks: int) -> str:
        """On the clock if there is one, and else as the time since the start."""
        return self.duration(ticks) if self.start is None else self.clock(ticks)

    def _seconds(self, ticks: int) -> int:
        return ticks * SECONDS_IN[self.unit] // self.scale


@cache
def _time_of_day(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
