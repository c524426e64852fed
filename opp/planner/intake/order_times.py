"""The release and due times of the orders, counted from the start of the wave."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from opp.formats.moments import When, parse_when
from opp.formats.tables.cells import stored
from opp.formats.warehouse.definition import SECONDS_IN, parse_time, unit_named
from opp.planner.intake.reading import Reading
from opp.planner.intake.rejections import BadRowError, first_few
from opp.planner.intake.rows import Row
from opp.planner.intake.sheets import Sheet
from opp.planner.intake.supply import OrderLine
from opp.planner.intake.time_columns import (
    NO_TIME,
    NUMBER,
    date_order,
    has_clock_times,
    is_day_number,
    time_cells,
)
from opp.problem.errors import InputError
from opp.problem.instance import MAX_VALUE

_DAY = 86_400
# A time of day so long before the start has passed. An earlier one is on the next day.
_PAST = 12 * 3600
# A release at a time of day so long after the start was on the day before.
_FAR_AHEAD = 20 * 3600
# Under a second in each unit. A release is rounded up to it, and a due time down.
_STEP = {"s": Decimal(1), "min": Decimal("0.01"), "h": Decimal("0.0001")}


class OrderTimes:
    """Reads each row's times, and then gives every order one of each."""

    def __init__(self, sheet: Sheet, unit: str, reading: Reading) -> None:
        self._sheet, self._unit, self._start = sheet, unit, reading.start
        self._overdue: list[str] = []
        self._next_day: list[str] = []
        cells = time_cells(sheet, unit, reading)
        self._timed = {field: has_clock_times(own) for field, own in cells.items()}
        texts = [cell for own in cells.values() for cell in own]
        self._order = date_order(texts, reading)
        moments = [when for cell in texts if (when := parse_when(cell, self._order or "dmy"))]
        self._offset = self._zone(moments)
        self._first_day = reading.start_date or self._likely_day(moments)

    def read(self, row: Row, field: str) -> Decimal | None:
        if field not in row.cells or NO_TIME.fullmatch(cell := row.text(field)):
            return None
        try:
            when = parse_when(cell, self._order)
        except InputError as error:
            raise BadRowError(f"the {field} {error}", row.quoted(field)) from None
        if when is None:
            time = self._amount(row, field)
        else:
            time = Decimal(f"{self._after_start(when, row, field):.3f}") / SECONDS_IN[self._unit]
        if when or time != round(time, 6):
            time = time.quantize(
                _STEP[self._unit], ROUND_FLOOR if field == "due" else ROUND_CEILING
            )
        if time > MAX_VALUE:
            raise BadRowError(f"the {field} is too far ahead", row.quoted(field))
        if time < 0 and field == "due":
            self._overdue.append(str(row.cells["order"]))
        return max(time, Decimal(0))

    def per_order(self, lines: list[OrderLine]) -> list[OrderLine]:
        """An order is one container, so it has its lines' latest release and earliest due time."""
        if self._overdue:
            self._warn("due before the start, and count as due at the start", self._overdue)
        if self._next_day:
            self._warn(
                "whose time of day is taken to be on the day after the start", self._next_day
            )
        releases = self._strictest(lines, "release", max, "latest")
        dues = self._strictest(lines, "due", min, "earliest")
        if not (releases or dues):
            return lines
        if hopeless := [order for order, due in dues.items() if due < releases.get(order, 0)]:
            self._warn("due before their release, so they will be late", hopeless)
        return [replace(x, release=releases.get(x.order), due=dues.get(x.order)) for x in lines]

    def _strictest(
        self, lines: list[OrderLine], field: str, pick: Callable[[set[Decimal]], Decimal], word: str
    ) -> dict[str, Decimal]:
        times = defaultdict(set)
        for line in lines if field in self._sheet.columns else ():
            if (time := getattr(line, field)) is not None:
                times[line.order].add(time)
        if torn := [order for order, own in times.items() if len(own) > 1]:
            self._warn(f"whose rows have different {field} times, of which the {word} counts", torn)
        return {order: pick(own) for order, own in times.items()}

    def _warn(self, what: str, orders: list[str]) -> None:
        self._sheet.tell(f"warning: orders {what}: {first_few(list(dict.fromkeys(orders)))}")

    def _amount(self, row: Row, field: str) -> Decimal:
        cell = row.cells[field]
        if not (NUMBER.fullmatch(cell) or stored(cell) is not cell):
            cause = "is no clock time, date with a time, or number"
            raise BadRowError(f"the {field} {cause}", row.quoted(field))
        if (self._timed[field] and stored(cell) != "0") or re.fullmatch(r"0\d{3}(\d\d)?", cell):
            cause = "is a number where a clock time is likely meant; write it as 08:30"
            raise BadRowError(f"the {field} {cause}", row.quoted(field))
        if is_day_number(cell, self._unit):
            cause = "looks like a spreadsheet's number for a date; format the cell as a date"
            raise BadRowError(f"the {field} {cause}", row.quoted(field))
        stated = unit_named(self._sheet.unit(field)) or self._unit
        return row.value(field, parse_time) * SECONDS_IN[stated] / SECONDS_IN[self._unit]

    def _after_start(self, when: When, row: Row, field: str) -> float:
        seconds = when.seconds or 0.0
        # A date alone is due by its end. A workbook stores it as its midnight.
        if field == "due" and when.day and (when.seconds is None or not self._timed[field]):
            seconds = _DAY
        if when.offset is not None:
            seconds += self._offset - when.offset
        seconds -= self._start or 0
        if when.day and self._first_day:
            return seconds + (when.day - self._first_day).days * _DAY
        if seconds < -_PAST:
            self._next_day.append(str(row.cells["order"]))
            return seconds + _DAY
        last_night = field == "release" and _FAR_AHEAD < seconds < _DAY - (self._start or 0)
        return seconds - _DAY if last_night else seconds

    def _zone(self, moments: list[When]) -> int:
        zoned = [when for when in moments if when.offset is not None]
        if not zoned:
            return 0
        offset = min(zoned, key=lambda when: (when.day or date.min, when.seconds)).offset or 0
        zone = (
            f"UTC{'-' if offset < 0 else '+'}{abs(offset) // 3600:02}:{abs(offset) // 60 % 60:02}"
        )
        self._sheet.tell(f"the times are in {zone}, and so the start is taken to be")
        return offset

    def _likely_day(self, moments: list[When]) -> date | None:
        days = {when.day for when in moments if when.day}
        if not days:
            return None
        first = min(days)
        latest = max(when.seconds or 0 for when in moments if when.day == first)
        # A night shift whose times all lie after midnight began the day before.
        if any(self._timed.values()) and latest - (self._start or 0) < -_PAST and first > date.min:
            first -= timedelta(days=1)
        if days != {first} and self._order:
            example = f"--start '{first} HH:MM'"
            self._sheet.tell(
                f"warning: the wave is taken to start on {first}; {example} sets the day"
            )
        return first
