"""Whether a column headed like a release or due time holds such times, and how it writes dates.

Exports have many a `Due date` or `Release` that says nothing about the wave.
"""

import re

from opp.formats.moments import DATE_ORDERS, parse_when, proven_order
from opp.formats.tables.cells import Unsaved, stored
from opp.formats.warehouse.definition import unit_named
from opp.planner.intake.columns import TIMES
from opp.planner.intake.reading import Reading
from opp.planner.intake.sheets import Sheet
from opp.problem.errors import InputError

# What exports write for no time at all.
NO_TIME = re.compile(
    r"[-–]*|n/a|null|none|nat|0000-00-00.*|00\.00\.0000.*|9999-12-31.*|31\.12\.9999.*", re.I
)
NUMBER = re.compile(r"[+-]?[\d.,' ]*\d")
# Spreadsheets count days from 1900, which comes to such numbers from 2009 to 2064.
_DAY_NUMBER = re.compile(r"[45]\d{4}([.,]\d{2,})?")
_NEAR_DAYS = 14


def time_cells(sheet: Sheet, unit: str, reading: Reading) -> dict[str, list[str]]:
    """The distinct cells of each field that is used. The sheet is made to ignore the others."""
    used = {}
    for field in filter(sheet.columns.__contains__, TIMES):
        # Two moments may be shown alike.
        distinct = {stored(cell): cell for cell in sheet.column(field)}
        cells = [cell for cell in distinct.values() if not NO_TIME.fullmatch(cell)]
        header = sheet.headers[field]
        needs_start = reading.start is None and any(parse_when(cell, "dmy") for cell in cells)
        if field not in reading.columns and not _is_meant(sheet, field, cells, unit, needs_start):
            found = f", with {str(cells[0][:40])!r}," if cells else ""
            sheet.tell(
                f"warning: the column {header!r}{found} is not used; if it holds {field} times, "
                f"pass {'--start and ' * needs_start}--column {field}={header!r}"
            )
            sheet.ignore(field)
        elif needs_start:
            raise InputError(
                f"{sheet.path}: the column {header!r} holds clock times or dates, so say when the "
                f"wave starts, as in --start 08:00; or ignore it with --column {field}="
            )
        else:
            used[field] = cells
    return used


def has_clock_times(cells: list[str]) -> bool:
    """A date at midnight is only a date."""
    return any(when.seconds or not when.day for x in cells if (when := parse_when(x, "dmy")))


def is_day_number(cell: str, unit: str) -> bool:
    """As seconds, such a whole number is half a day. In any other unit it is a month or more."""
    found = _DAY_NUMBER.fullmatch(cell)
    return bool(found and (found[1] or unit != "s"))


def date_order(cells: list[str], reading: Reading) -> str | None:
    """The order of day and month, if it is given, proven, near the start, or of no account."""
    if order := reading.date_order or proven_order(cells):
        return order
    days = {
        order: {when.day for cell in cells if (when := parse_when(cell, order)) and when.day}
        for order in DATE_ORDERS
    }
    if all(parse_when(cell, "dmy") == parse_when(cell, "mdy") for cell in cells):
        return DATE_ORDERS[0]
    if (start := reading.start_date) is None:
        return DATE_ORDERS[0] if len(days["dmy"]) == len(days["mdy"]) == 1 else None
    near = [
        order for order, own in days.items() if all(abs((x - start).days) < _NEAR_DAYS for x in own)
    ]
    return near[0] if len(near) == 1 else None


def _is_meant(sheet: Sheet, field: str, cells: list[str], unit: str, needs_start: bool) -> bool:
    header, stated = sheet.headers[field], sheet.unit(field)
    if all("date" in part.casefold() for part in header.split("+")):
        return has_clock_times(cells) and not needs_start
    if any(parse_when(cell, "dmy") for cell in cells):
        return has_clock_times(cells)
    if "#" in header or (stated and not unit_named(stated)):  # A count, or a sum of money.
        return False
    numbers = (x for x in cells if NUMBER.fullmatch(str(stored(x))) or isinstance(x, Unsaved))
    return not all(is_day_number(number, unit) for number in numbers)
