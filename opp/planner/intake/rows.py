"""One row of a planner's table, with its cells by field."""

import dataclasses
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal

from opp.formats.moments import date_part, parse_when
from opp.formats.numbers import parse_number
from opp.formats.tables.cells import stored
from opp.planner.intake.columns import TIMES
from opp.planner.intake.damage import require_intact, require_unrounded
from opp.planner.intake.rejections import BadRowError
from opp.problem.errors import InputError
from opp.problem.instance import MAX_VALUE

MAX_NAME_LENGTH = 200


@dataclass(frozen=True)
class Known:
    """What the whole table shows: its decimal mark, and its rounded IDs.

    Cells repeat, so the names and quantities that were found good are kept too.
    """

    mark: str | None
    rounded: set[str]
    names: dict[str, str] = dataclasses.field(default_factory=dict)
    quantities: dict[str, int] = dataclasses.field(default_factory=dict)


@dataclass(slots=True)
class Row:
    """`parts` holds the single cells of each field that is several columns."""

    number: int
    cells: dict[str, str]
    parts: Mapping[str, list[str]]
    carried: tuple[str, ...]
    known: Known

    def text(self, field: str) -> str:
        text = self.cells[field]
        for cell in self.parts.get(field) or (text,):
            require_intact(cell, field)
        return text

    def name(self, field: str) -> str:
        text = self.cells[field]
        if type(text) is str and text in self.known.names and field not in self.parts:
            return self.known.names[text]
        parts = self.parts.get(field) or (text,)
        for cell in parts:
            require_intact(cell, field)
            require_unrounded(cell, field, self.known.rounded)
        if not parts[0]:
            raise BadRowError(f"the {field} is missing")
        if len(text) > MAX_NAME_LENGTH:
            raise BadRowError(f"the {field} is longer than {MAX_NAME_LENGTH} characters")
        return self.known.names.setdefault(str(text), str(text))

    def value(self, field: str, parse: Callable[[str, str | None], Decimal]) -> Decimal:
        number = stored(self.text(field))
        if not isinstance(number, str):
            cause = f"the {field} is stored as a date or clock time, not as a number"
            raise BadRowError(cause, self.quoted(field))
        try:
            return parse(number, self.known.mark)
        except InputError as error:
            raise BadRowError(f"the {field} {error}", self.quoted(field)) from None

    def quantity(self, minimum: int) -> int:
        cell = self.cells["quantity"]
        if type(cell) is str and cell in self.known.quantities:
            return self.known.quantities[cell]
        quantity = self.value("quantity", parse_number)
        if quantity <= minimum - 1 or quantity < 0:
            cause = "is zero or negative" if minimum else "is negative"
        elif quantity > MAX_VALUE:
            cause = f"is above {MAX_VALUE:,}"
        elif quantity != int(quantity):
            cause = "is not a whole number"
        else:
            if type(cell) is str:
                self.known.quantities[cell] = int(quantity)
            return int(quantity)
        raise BadRowError(f"the quantity {cause}", self.quoted("quantity"))

    def quoted(self, field: str) -> str:
        """A number as it is stored, since its format may hide what is wrong with it."""
        cell = self.cells[field]
        text = value if isinstance(value := stored(cell), str) else cell
        return repr(str(text[:60])) if text else ""


def cell_at(cells: list[str], position: int) -> str:
    return cells[position] if position < len(cells) else ""


def column_at(rows: Iterable[list[str]], position: int) -> Iterator[str]:
    return (cells[position] if position < len(cells) else "" for cells in rows)


def join_cells(name: str, cells: list[str]) -> str:
    """The value of a field that may be several columns."""
    if len(cells) == 1:
        return cells[0]
    if name in TIMES:
        return _date_and_time(cells)
    # Quoted where needed, so that different cells never give the same name.
    return " / ".join(f'"{x}"' if " / " in f" {x} " else x for x in cells).removesuffix(" / ")


def _date_and_time(cells: list[str]) -> str:
    """Each cell may hold more than its part: a date its midnight, and a time some date."""
    day, clock = (parse_when(cell, "dmy") for cell in (cells[0], cells[-1]))
    if not (day and day.day and clock and not clock.day):
        return cells[-1] or cells[0]
    text = cells[0] if isinstance(stored(cells[0]), str) else str(day.day)
    if isinstance(stored(cells[-1]), str):
        return f"{date_part(text)} {cells[-1]}"
    minutes, seconds = divmod(round(clock.seconds or 0), 60)
    return f"{date_part(text)} {minutes // 60}:{minutes % 60:02}:{seconds:02}"
