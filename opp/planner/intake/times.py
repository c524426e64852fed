"""Release and due times of orders, counted from the start of the wave."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, timedelta
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import NamedTuple

from opp.formats.clock import SECONDS_PER_DAY
from opp.formats.moments import DATE_ORDERS, ParsedTime, parse_date_time, proven_order
from opp.formats.tables.cells import UnsavedFormula, stored
from opp.formats.warehouse.definition import MAX_DECIMALS, SECONDS_IN, parse_time, unit_named
from opp.planner.intake.read_options import ReadOptions
from opp.planner.intake.rejections import first_few
from opp.planner.intake.table import Table
from opp.planner.intake.values import NUMBER, bad_cell, number_in, require_intact
from opp.planner.intake.vocabulary import TIMES, may_name_a_day
from opp.planner.intake.wall_clock import Start, fixed_zone
from opp.problem.errors import InputError
from opp.problem.instance import MAX_VALUE

# What exports write for no time at all.
_NO_TIME = re.compile(
    r"[-–]*|n/a|null|none|nat|(0000-00-00|00\.00\.0000|9999-12-31|(31.12|12/31).9999).*", re.I
)
# Spreadsheets count days from 1900, which comes to such numbers from 2009 to 2064.
_DAY_NUMBER = re.compile(r"[45]\d{4}([.,]\d{2,})?")
# A time of day without its colon: 8.30, 8.3 once a spreadsheet has had it, 830, 83000, or 8.
_CLOCK_DIGITS = re.compile(r"([01]?\d|2[0-4])(?:[.,]([0-5]\d?)|([0-5]\d)(?:00)?)?")
_PADDED = re.compile(r"0\d{3}(\d\d)?")
# No truck leaves after 8.30 seconds, or after 0.375, which is a spreadsheet's number for 09:00.
_NO_SECONDS = re.compile(r"([1-9]|[01]\d|2[0-4])[.,][0-5]\d|0[.,]\d{3,}")
_NEAR_DAYS = 14
# A time of day so long before the start has passed. An earlier one is on the next day.
_PAST = 12 * 3600
# A release at a time of day so long after the start was on the day before.
_FAR_AHEAD = 20 * 3600
# Under a second in each unit. A release is rounded up to it, and a due time down.
_STEP = {"s": Decimal(1), "min": Decimal("0.01"), "h": Decimal("0.0001")}

_OVERDUE = "due before the start, and count as due at the start"
_NEXT_DAY = "whose time of day is taken to be on the day after the start"


class RowTime(NamedTuple):
    """A row's time after the start, in the warehouse's unit, with any warning for its order."""

    time: Decimal
    warning: str = ""


class OrderTimes:
    """Parser for one table's release and due times.

    It first inspects their columns as a whole: whether they hold times at all, how they write
    dates, and what they imply for the day and zone of `start`.
    """

    def __init__(self, table: Table, unit: str, mark: str | None, options: ReadOptions) -> None:
        self._table, self._unit, self._mark = table, unit, mark
        columns = _time_columns(table, unit, options)
        self._timed = {field: _has_clock_times(cells) for field, cells in columns.items()}
        self._clock_numbers = {
            field: not table.unit_of(field) and self._are_clock_times(field, cells, options.start)
            for field, cells in columns.items()
        }
        texts = [cell for cells in columns.values() for cell in cells]
        self._order = _date_order(texts, options)
        moments = [when for cell in texts if (when := parse_date_time(cell, self._order or "dmy"))]
        start = options.start or Start(0)
        self._slots = any(when.until and not when.slot_or_offset for when in moments)
        zoned = any(when.offset is not None and not when.until for when in moments)
        as_start = {when.slot_or_offset for when in moments} == {start.offset_at(start.seconds)}
        self._zones = (zoned or as_start) and not self._slots
        if self._zones:
            moments = [when.as_zoned() for when in moments]
        if any(when.until for when in moments):
            table.tell("a slot such as 10:00-12:00 is released at its beginning and due at its end")
        self.offsets = {when.offset for when in moments if when.offset is not None}
        self.start = self._with_day(self._with_zone(start, moments), moments)

    def read(self, cell: str, field: str) -> RowTime | None:
        """Return the time in a row's cell, or None if the cell gives none."""
        require_intact(cell, field)
        if _NO_TIME.fullmatch(cell):
            return None
        try:
            when = parse_date_time(cell, self._order)
        except InputError as error:
            raise bad_cell(cell, field, str(error)) from None
        if when is None:
            time, warning = self._amount(cell, field), ""
        else:
            seconds, warning = self._after_start(self._settled(when, cell, field), field)
            time = Decimal(f"{seconds:.3f}") / SECONDS_IN[self._unit]
        if when or time != round(time, MAX_DECIMALS):
            rounding = ROUND_FLOOR if field == "due" else ROUND_CEILING
            time = time.quantize(_STEP[self._unit], rounding)
        if time > MAX_VALUE:
            raise bad_cell(cell, field, "is too far ahead")
        return RowTime(max(time, Decimal(0)), _OVERDUE if time < 0 and field == "due" else warning)

    def per_order(
        self, field: str, rows: Iterable[tuple[str, RowTime | None]]
    ) -> dict[str, Decimal]:
        """Return each order's latest release or earliest due time, as an order is one container."""
        strictest, word = (max, "latest") if field == "release" else (min, "earliest")
        conflicting = f"whose rows have different {field} times, of which the {word} counts"
        times: dict[str, Decimal] = {}
        warned = defaultdict(list)
        for order, own in rows:
            if own:
                if own.warning:
                    warned[own.warning].append(order)
                if times.setdefault(order, own.time) != own.time:
                    times[order] = strictest(times[order], own.time)
                    warned[conflicting].append(order)
        for warning, orders in warned.items():
            self.warn(warning, orders)
        return times

    def warn(self, what: str, orders: list[str]) -> None:
        """Warn of some orders. `what` completes the phrase "orders ..."."""
        self._table.tell(f"warning: orders {what}: {first_few(list(dict.fromkeys(orders)))}")

    def _amount(self, cell: str, field: str) -> Decimal:
        number, stated = str(stored(cell)), unit_named(self._table.unit_of(field))
        if not (NUMBER.fullmatch(cell) or stored(cell) is not cell):
            raise bad_cell(cell, field, "is no clock time, date with a time, or number")
        among_times = self._timed[field] and number != "0"
        odd_seconds = not stated and self._unit == "s" and _NO_SECONDS.fullmatch(cell)
        if among_times or odd_seconds or self._clock_numbers[field] or _PADDED.fullmatch(cell):
            fault = bad_cell(str(cell), field, "is a number where a clock time is likely meant")
            header = f"{self._table.header_of(field)} ({self._unit})"
            fault.remedy = "Write it as 08:30"
            if not (stated or self._timed[field]):
                fault.remedy += f" or, if it is a time after the start, head the column {header!r}"
            raise fault
        if _is_day_number(cell, self._unit):
            cause = "looks like a spreadsheet's number for a date; format the cell as a date"
            raise bad_cell(cell, field, cause)
        time = number_in(cell, field, self._mark, parse_time)
        return time * SECONDS_IN[stated or self._unit] / SECONDS_IN[self._unit]

    def _are_clock_times(self, field: str, cells: list[str], start: Start | None) -> bool:
        """Return whether a column's numbers are surely times of day, and warn if they may be."""
        found = [
            _CLOCK_DIGITS.fullmatch(cell)
            for cell in cells
            if cell != "0" and NUMBER.fullmatch(cell)
        ]
        digits = [each for each in found if each]
        if not digits or len(digits) < len(found):
            return False
        times = [3600 * int(x[1]) + 60 * int((x[2] or x[3] or "").ljust(2, "0")) for x in digits]
        if start is None:
            in_working_hours = min(times) >= 5 * 3600
        else:
            hours = [(time - start.seconds + 7200) % SECONDS_PER_DAY / 3600 for time in times]
            in_working_hours = max(hours) <= 18
        if not in_working_hours:
            return False
        if any(x[2] for x in digits):
            return start is not None or any(len(x[2] or "") == 2 for x in digits)
        # 830 is an odd amount, but 1200 and 840 are round ones. As hours, 9 and 14 are too.
        odd = any(x[3] and x[3] != "00" and int(x[0]) % 60 for x in digits)
        if odd and start and all(x[3] and x[3][1] in "059" for x in digits):
            return True
        if odd or (start and (self._unit == "s" or any(x[3] for x in digits))):
            self._table.tell(
                f"warning: {digits[0][0]!r} in the column {self._table.header_of(field)!r} counts "
                f"as so many {self._unit} after the start; write a time of day as 08:30"
            )
        return False

    def _settled(self, when: ParsedTime, cell: str, field: str) -> ParsedTime:
        """Resolve a text such as 04:00-05:00, which is a time slot or a time with a UTC offset.

        The other cells of its column decide.
        """
        if self._zones:
            return when.as_zoned()
        if when.slot_or_offset and not self._slots and (when.until or 0) >= SECONDS_PER_DAY:
            fault = "could be a slot or a time in a zone; write 22:00 to 05:00, or 22:00:00-05:00"
            raise bad_cell(cell, field, fault)
        return when

    def _after_start(self, when: ParsedTime, field: str) -> tuple[float, str]:
        """Return the seconds from the start to a release or due time, and any warning."""
        start, wall_time = self.start, when.seconds or 0.0
        if field == "due" and when.until is not None:
            wall_time = when.until
        # A date alone is due by its end. A column of nothing but midnights is one of dates.
        elif field == "due" and when.day and (when.seconds is None or not self._timed[field]):
            wall_time = SECONDS_PER_DAY
        if when.day and start.day:
            return start.elapsed(
                wall_time + (when.day - start.day).days * SECONDS_PER_DAY, when.offset
            ), ""
        if when.offset is not None:
            wall_time += start.offset_at(start.seconds) - when.offset
        if when.offset is not None or when.until is not None:
            wall_time %= SECONDS_PER_DAY
        if wall_time - start.seconds < -_PAST:
            return start.elapsed(wall_time + SECONDS_PER_DAY), _NEXT_DAY
        if field == "release" and start.seconds + _FAR_AHEAD < wall_time < SECONDS_PER_DAY:
            wall_time -= SECONDS_PER_DAY
        return start.elapsed(wall_time), ""

    def _with_zone(self, start: Start, moments: list[ParsedTime]) -> Start:
        """Return the start in the zone of the earliest time that has one, unless it has its own."""
        zoned = [when for when in moments if when.offset is not None]
        if start.zone or not zoned:
            return start
        offset = min(zoned, key=lambda when: (when.day or date.min, when.seconds)).offset or 0
        zone = fixed_zone(offset)
        self._table.tell(
            f"the times are in {zone}, and so the start is taken to be; if it is not, give it a "
            "zone, as in --start '2026-03-02 08:00+01:00'"
        )
        return replace(start, zone=zone)

    def _with_day(self, start: Start, moments: list[ParsedTime]) -> Start:
        """Return the start on the first day of the times, unless it has a day of its own."""
        dated = [(when.day, when) for when in moments if when.day]
        if start.day or not dated:
            return start
        local = []
        for day, when in dated:
            shift = 0 if when.offset is None else start.offset_at(0) - when.offset
            days, seconds = divmod((when.seconds or 0) + shift, SECONDS_PER_DAY)
            inner = date.min < day < date.max
            local.append(
                (day + timedelta(days), seconds) if shift and inner else (day, when.seconds or 0)
            )
        first = min(local)[0]
        latest = max(seconds for day, seconds in local if day == first)
        # A night shift whose times all lie after midnight began the day before.
        if any(self._timed.values()) and latest - start.seconds < -_PAST and first > date.min:
            first -= timedelta(days=1)
        if {day for day, _ in local} != {first} and self._order:
            self._table.tell(
                f"warning: the wave is taken to start on {first}; "
                f"--start '{first} HH:MM' sets the day"
            )
        return replace(start, day=first)


def _time_columns(table: Table, unit: str, options: ReadOptions) -> dict[str, list[str]]:
    """Return the distinct cells of each time that is used, and drop the columns of the others."""
    used = {}
    for field in [field for field in TIMES if field in table.columns]:
        # Two moments may be shown alike.
        distinct = {stored(cell): cell for cell in table.cells_of(field)}
        cells = [cell for cell in distinct.values() if not _NO_TIME.fullmatch(cell)]
        header = table.header_of(field)
        needs_start = options.start is None and any(parse_date_time(cell, "dmy") for cell in cells)
        if field not in options.columns and not _holds_wave_times(
            table, field, cells, unit, needs_start
        ):
            found = f", with {str(cells[0][:40])!r}," if cells else ""
            table.tell(
                f"warning: the column {header!r}{found} is not used; if it holds {field} times, "
                f"pass {'--start and ' if needs_start else ''}--column {field}={header!r}"
            )
            del table.columns[field]
        elif needs_start:
            raise InputError(
                f"the column {header!r} holds clock times or dates, so say when the wave starts, "
                f"as in --start 08:00; or ignore it with --column {field}="
            )
        else:
            used[field] = cells
    return used


def _holds_wave_times(
    table: Table, field: str, cells: list[str], unit: str, needs_start: bool
) -> bool:
    """Return whether a column holds times of the wave, which many a `Due date` does not."""
    header, stated = table.header_of(field), table.unit_of(field)
    if may_name_a_day(header, field) and not unit_named(stated):
        return _has_clock_times(cells) and not needs_start
    if any(parse_date_time(cell, "dmy") for cell in cells):
        return _has_clock_times(cells)
    if "#" in header or (stated and not unit_named(stated)):  # A count, or a sum of money.
        return False
    numbers = (
        x for x in cells if NUMBER.fullmatch(str(stored(x))) or isinstance(x, UnsavedFormula)
    )
    return not all(_is_day_number(number, unit) for number in numbers)


def _has_clock_times(cells: list[str]) -> bool:
    """Return whether any cell has a time of day. A date at midnight is only a date."""
    moments = filter(None, (parse_date_time(cell, "dmy") for cell in cells))
    return any(when.seconds or when.until or not when.day for when in moments)


def _is_day_number(cell: str, unit: str) -> bool:
    """Return whether a number is a spreadsheet's date. A whole one may be half a day in seconds."""
    found = _DAY_NUMBER.fullmatch(cell)
    return bool(found and (found[1] or unit != "s"))


def _date_order(cells: list[str], options: ReadOptions) -> str | None:
    """Return whether dates have the day or the month first, if that can be settled.

    The flag or an unambiguous date settles it. So does a reading that is near the start, or that
    both readings agree.
    """
    if order := options.date_order or proven_order(cells):
        return order
    if all(parse_date_time(cell, "dmy") == parse_date_time(cell, "mdy") for cell in cells):
        return DATE_ORDERS[0]
    days = {
        order: {when.day for cell in cells if (when := parse_date_time(cell, order)) and when.day}
        for order in DATE_ORDERS
    }
    if (start := options.start.day if options.start else None) is None:
        return DATE_ORDERS[0] if len(days["dmy"]) == len(days["mdy"]) == 1 else None
    near = [
        order for order, own in days.items() if all(abs((x - start).days) < _NEAR_DAYS for x in own)
    ]
    return near[0] if len(near) == 1 else None
