"""A planner's table with its columns found, read row by row so that all bad rows show at once."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import TypeVar

from opp.formats.numbers import decimal_mark, parse_number
from opp.formats.tables.table import read_table
from opp.formats.text import naming
from opp.planner.columns import Fields
from opp.planner.reading import Reading
from opp.planner.rejections import BadRowError, Rejection
from opp.problem.errors import InputError
from opp.problem.instance import MAX_VALUE

T = TypeVar("T")

MAX_NAME_LENGTH = 200


@dataclass(frozen=True)
class Row:
    number: int
    cells: dict[str, str]
    mark: str | None

    def name(self, field: str) -> str:
        text = self.cells[field]
        if not text:
            raise BadRowError(f"the {field} is missing")
        if len(text) > MAX_NAME_LENGTH:
            raise BadRowError(f"the {field} is longer than {MAX_NAME_LENGTH} characters")
        return str(text)

    def value(self, field: str, parse: Callable[[str, str | None], Decimal]) -> Decimal:
        try:
            return parse(self.cells[field], self.mark)
        except InputError as error:
            raise BadRowError(f"the {field} {error}", self.quoted(field)) from None

    def quantity(self, minimum: int) -> int:
        quantity = self.value("quantity", parse_number)
        if quantity <= minimum - 1 or quantity < 0:
            cause = "is zero or negative" if minimum else "is negative"
        elif quantity > MAX_VALUE:
            cause = f"is above {MAX_VALUE:,}"
        elif quantity != int(quantity):
            cause = "is not a whole number"
        else:
            return int(quantity)
        raise BadRowError(f"the quantity {cause}", self.quoted("quantity"))

    def quoted(self, field: str) -> str:
        return repr(str(self.cells[field][:60])) if self.cells[field] else ""


class Sheet:
    def __init__(
        self,
        path: Path,
        fields: Fields,
        chosen: Mapping[str, str],
        reading: Reading,
        tell: Callable[[str], None],
    ) -> None:
        self.path = path
        with naming(path):
            self._table = table = read_table(
                path, lambda row: fields.score(row, chosen), reading.encoding, reading.sheet
            )
            self._columns = fields.locate(table.header, chosen)
            if not table.rows:
                raise InputError("it has no rows below the header")
        self._columns = {
            name: position
            for name, position in self._columns.items()
            if name in fields.required or any(self._column(position))
        }
        self.headers = {name: table.header[position] for name, position in self._columns.items()}
        tell(f"{path}: " + ", ".join(f"{name}={cell!r}" for name, cell in self.headers.items()))
        if table.assumed_encoding:
            tell(
                f"{path}: not Unicode, so read as {table.assumed_encoding}; --encoding changes that"
            )
        self._mark = reading.decimal or self._decimal_mark()

    def parse(self, read: Callable[[Row], T], rejections: list[Rejection]) -> list[T]:
        items = []
        for number, cells in self._table.rows.items():
            named = {name: _cell(cells, position) for name, position in self._columns.items()}
            try:
                if self._table.delimiter and len(cells) > len(self._table.header):
                    raise BadRowError("it has more fields than the header; is a quote missing?")
                items.append(read(Row(number, named, self._mark)))
            except BadRowError as bad:
                shown = [named.get(name, "")[:1000] for name in ("order", "product", "quantity")]
                rejections.append(Rejection(self.path, number, bad.cause, bad.detail, *shown))
        return items

    def _column(self, position: int) -> list[str]:
        return [_cell(cells, position) for cells in self._table.rows.values()]

    def _decimal_mark(self) -> str | None:
        numeric = [at for name, at in self._columns.items() if name in ("quantity", "pick_time")]
        cells = [cell for position in numeric for cell in self._column(position)]
        # Where commas part the fields, and no number has one, the point is a decimal point.
        plain = self._table.delimiter == "," and not any("," in cell for cell in cells)
        return decimal_mark(cells) or ("." if plain else None)


def _cell(cells: list[str], position: int) -> str:
    return cells[position] if position < len(cells) else ""
