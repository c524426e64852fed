"""A cell is the text that a person sees. Its type says what the file holds behind that text."""

import re
from datetime import date, datetime, time, timedelta

from opp.formats.numbers import Typed

Moment = datetime | time | timedelta

# Grouping, rounding and exponents are no part of an ID.
_MERELY_STYLED = re.compile(r"#+|-?(0|[1-9]\d*|[1-9]\d{0,2}([.,'\s]\d{3})+)([.,]\d+)?(E[+-]?\d+)?")


class Shown(str):
    """A number, date or time that is stored as `value`, and looks different."""

    value: Typed | Moment

    def __new__(cls, text: str, value: Typed | Moment) -> "Shown":
        cell = super().__new__(cls, text)
        cell.value = value
        return cell


class Unsaved(str):
    """A formula that was saved without its value. The text is the cell's address."""

    __slots__ = ()


def stored(cell: str) -> str | Moment:
    return cell.value if isinstance(cell, Shown) else cell


def number_cell(number: float, shown: str = "") -> str:
    whole = isinstance(number, int) or (number.is_integer() and abs(number) < 2**53)
    # Fifteen digits are all that a spreadsheet keeps.
    plain = Typed(int(number) if whole else f"{number:.15g}")
    return Shown(shown, plain) if shown and shown != plain else plain


def displayed_number(number: float, shown: str) -> str:
    """For files that give the text as it is shown, and not the format that made it."""
    if not _MERELY_STYLED.fullmatch(shown):
        return number_cell(number, shown)
    pointed = shown.replace(",", ".")
    padded = not number.is_integer() and pointed.rstrip("0") == number_cell(number)
    return number_cell(number, pointed if padded else "")


def moment_cell(moment: Moment | date, shown: str = "") -> str:
    if not isinstance(moment, Moment):
        moment = datetime.combine(moment, time())
    if isinstance(moment, datetime) and moment.year < 1900:  # How some files store a bare time.
        moment = moment.time()
    return Shown(shown or str(moment).removesuffix(" 00:00:00"), moment)


def unsaved_cell(row: int, column: int) -> Unsaved:
    """`column` counts from 0."""
    letters = ""
    while column >= 0:
        letters = chr(ord("A") + column % 26) + letters
        column = column // 26 - 1
    return Unsaved(f"{letters}{row}")
