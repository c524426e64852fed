"""The start of a wave, and conversion between wall-clock time and elapsed time."""

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from opp.formats.clock import SECONDS_PER_DAY, clock_text, parse_clock
from opp.formats.moments import ParsedTime, parse_date_time
from opp.problem.errors import InputError

_ZONE_NAME = re.compile(r"(.*?)[ \[]+([A-Za-z]{2,}/[\w/+-]+|[A-Z]{3,4})\]?")
# One zone for each of the common calendars of summer time.
_CHANGING = ("Europe/Warsaw", "America/New_York", "Australia/Sydney")
_FORMS = "such as 08:00, '2026-03-02 08:00+01:00' or '2026-03-02 08:00 Europe/Warsaw'"


@dataclass(frozen=True)
class Start:
    """The moment at which a wave starts: `seconds` after midnight, on a day and in a zone if known.

    A wall time is counted in seconds from that midnight, so 01:00 of the next day is 90,000.
    """

    seconds: int
    day: date | None = None
    zone: tzinfo | None = None

    def elapsed(self, wall_time: float, offset: int | None = None) -> float:
        """Return the seconds from the start to a wall time.

        The time is on the wave's clock or, given an `offset`, on one that far ahead of UTC.
        """
        if offset is None:
            offset = self.offset_at(wall_time)
        return wall_time - offset - (self.seconds - self.offset_at(self.seconds))

    def wall_time(self, elapsed: int) -> int:
        """Return what the clock shows so many seconds after the start."""
        if self.day is None or not isinstance(self.zone, ZoneInfo):
            return self.seconds + elapsed
        midnight = datetime.combine(self.day, time())
        since = timedelta(seconds=self.seconds - self.offset_at(self.seconds) + elapsed)
        there = (midnight + since).replace(tzinfo=UTC).astimezone(self.zone)
        return int((there.replace(tzinfo=None) - midnight).total_seconds())

    def offset_at(self, wall_time: float) -> int:
        """Return how many seconds the clock is ahead of UTC when it shows `wall_time`."""
        if self.zone is None:
            return 0
        moment = None
        if self.day and isinstance(self.zone, ZoneInfo):
            with suppress(OverflowError):  # No zone knows a time beyond the calendar.
                moment = datetime.combine(self.day, time()) + timedelta(seconds=wall_time)
        return int((self.zone.utcoffset(moment) or timedelta()).total_seconds())


def parse_start(given: object) -> Start:
    """Return the start that a text, a `time` or a `datetime` gives."""
    text = str(given).strip()
    if isinstance(given, datetime) and "/" in str(given.tzinfo) and not given.fold:
        text = f"{given:%Y-%m-%d %H:%M:%S} {given.tzinfo}"
    named = _ZONE_NAME.fullmatch(text)
    if named and named[2] in ("UTC", "GMT", "UHR"):
        named = None
    moment = named[1] if named else text
    try:
        when = parse_date_time(moment, None)
    except InputError:
        raise InputError(
            f"{text!r} could have the day or the month first; write 2026-03-02"
        ) from None
    day, seconds, offset, until, _ = when.as_zoned() if when else ParsedTime(None, None)
    if when is None and (clock := parse_clock(moment, expected=True)):
        seconds, offset = clock.seconds, clock.offset
    if seconds is None or seconds >= SECONDS_PER_DAY or until is not None:
        raise InputError(f"{text!r} is not a time of day on a real date, {_FORMS}")
    if not named:
        return Start(int(seconds), day, None if offset is None else fixed_zone(offset))
    if day is None or not 1900 < day.year < 9000:
        raise InputError(f"{text!r} names a zone, so it needs a date, {_FORMS}")
    start = Start(int(seconds), day, named_zone(named[2]))
    if start.wall_time(0) != start.seconds:
        raise InputError(f"there is no {text!r}: the clocks go forward then")
    # An offset beside the name tells the two passes of a repeated hour apart.
    if offset not in (None, start.offset_at(seconds)):
        return Start(start.seconds, day, fixed_zone(offset or 0))
    return start


def warn_of_summer_time(
    start: Start, span: int, offsets: Collection[int], tell: Callable[[str], None]
) -> None:
    """Warn if the clocks may change within `span` seconds, and the plan cannot follow them.

    `offsets` are those that the orders' times state.
    """
    if isinstance(start.zone, ZoneInfo) or start.day is None:
        return
    end, starts = start.seconds + span, [replace(start, zone=named_zone(x)) for x in _CHANGING]
    # A change shows in the offset only once the hour that it skips or repeats is over.
    near = any(x.offset_at(x.seconds) != x.offset_at(end + 3600) for x in starts)
    if any(offset + 3600 in offsets for offset in offsets) or (near and start.zone != UTC):
        tell(
            "warning: the clocks may change for summer time during the wave, and the plan's clock "
            f"times do not; name your zone, as in --start '{start.day} "
            f"{clock_text(start.seconds)} {_CHANGING[0]}'"
        )


def fixed_zone(offset: int) -> tzinfo:
    """Return the zone that is always so many seconds ahead of UTC."""
    return timezone(timedelta(seconds=offset))


def named_zone(name: str) -> tzinfo:
    """Return the zone of a name such as Europe/Warsaw."""
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"unknown time zone {name!r}; name one as in Europe/Warsaw") from None
