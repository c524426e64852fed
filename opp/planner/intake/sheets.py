"""A planner's table with its columns found, read row by row so that all bad rows show at once."""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from opp.formats.numbers import Typed, decimal_mark, parse_number
from opp.formats.tables import Table
from opp.formats.tables.cells import Unsaved, stored
from opp.planner.intake.columns import TIMES, Columns, named_column, stated_unit
from opp.planner.intake.damage import require_real_products, rounded_numbers
from opp.planner.intake.odd_rows import is_total_word, odd_row, says_total, units_in
from opp.planner.intake.reading import Reading
from opp.planner.intake.rejections import BadRowError, Rejection
from opp.planner.intake.rows import Known, Row, cell_at, column_at, join_cells
from opp.planner.intake.selection import filled_down, matching, with_content, without_hidden
from opp.problem.errors import InputError

T = TypeVar("T")

_NAMES = ("order", "product")


class Sheet:
    """`rows` are those that the reading selects, and `headers` those of the fields in use.

    `tell` takes a note about this sheet.
    """

    def __init__(
        self,
        path: Path,
        table: Table,
        columns: Columns,
        reading: Reading,
        tell: Callable[[str], None],
    ) -> None:
        self.path, self.header, self.columns, self._table = path, table.header, columns, table
        self.tell = tell
        self._names = [name for name in _NAMES if name in columns]
        self._select(reading)
        self._carried = [named_column(self.header, name, "--carry") for name in reading.carry]
        self.carried = tuple(self.header[position] for position in self._carried)
        self._known = Known(reading.decimal or self._decimal_mark(), self._rounded_ids())
        first = next(iter(table.rows))
        units = units_in(self._row(first, table.rows[first]).cells)
        self._units, self._units_row = units or {}, None if units is None else first

    @property
    def headers(self) -> dict[str, str]:
        return {
            name: "+".join(self.header[position] for position in positions)
            for name, positions in self.columns.items()
        }

    def column(self, field: str) -> Iterator[str]:
        positions = self.columns[field]
        if len(positions) == 1:
            return column_at(self.rows.values(), positions[0])
        parts = zip(*(column_at(self.rows.values(), at) for at in positions), strict=True)
        return (join_cells(field, list(cells)) for cells in parts)

    def unit(self, field: str) -> str:
        """As the header or a row of units states it."""
        return stated_unit(self.headers.get(field, "")) or self._units.get(field, "")

    def tell_columns(self) -> None:
        self.tell(", ".join(f"{name}={header!r}" for name, header in self.headers.items()))

    def ignore(self, field: str) -> None:
        self.columns = {name: at for name, at in self.columns.items() if name != field}

    def ignore_empty(self, required: Collection[str]) -> None:
        for field in self.columns:
            if field not in required and not any(self.column(field)):
                self.tell(f"the column {self.headers[field]!r} is empty, and is not used")
                self.ignore(field)

    def parse(self, read: Callable[[Row], T], rejections: list[Rejection]) -> list[T]:
        items, named_above = [], False
        for number, cells in self.rows.items():
            row = self._row(number, cells)
            try:
                self._require_line(row, cells)
                items.append(read(row))
            except BadRowError as bad:
                grouped = named_above and bad.cause == f"the {self._names[0]} is missing"
                remedy = f"If it is the {self._names[0]} of the row above, pass --fill-down"
                shown = [_plain(row.cells.get(name, ""))[:1000] for name in (*_NAMES, "quantity")]
                remedy = remedy if grouped else bad.remedy
                rejections.append(
                    Rejection(self.path, number, bad.cause, bad.detail, *shown, remedy=remedy)
                )
            named_above = named_above or bool(row.cells[self._names[0]])
        return items

    def _select(self, reading: Reading) -> None:
        table, group = self._table, self.columns[self._names[0]]
        used = {position for positions in self.columns.values() for position in positions}
        self.rows = with_content(table, used)
        if not self.rows:
            raise InputError("it has no rows below the header")
        if reading.fill_down:
            also = [named_column(self.header, name, "--where") for name, _ in reading.where]
            own = [
                at
                for name in ("product", "quantity", "buffer")
                for at in self.columns.get(name, ())
            ]
            self.rows = filled_down(self.rows, group, also, set(own) - set(group))
        # Before any rows are left out, which would leave gaps in the counting.
        if "order" in self.columns and "product" not in reading.columns:
            products = list(self.column("product"))
            require_real_products(self.column("order"), products, self.headers["product"])
        if reading.where:
            count = len(self.rows)
            self.rows = matching(self.rows, self.header, reading.where, reading.date_order)
            self.tell(f"--where keeps {len(self.rows):,} of {count:,} rows")
        self.rows = without_hidden(self.rows, table, reading.hidden_rows, self.tell)
        if not self.rows:
            raise InputError("all its rows are hidden")

    def _row(self, number: int, cells: list[str]) -> Row:
        named, parts = {}, {}
        for name, positions in self.columns.items():
            if len(positions) == 1:
                named[name] = cell_at(cells, positions[0])
            else:
                parts[name] = [cell_at(cells, position) for position in positions]
                named[name] = join_cells(name, parts[name])
        carried = [_plain(cell_at(cells, at)) for at in self._carried] if self._carried else ()
        return Row(number, named, parts, tuple(carried), self._known)

    def _require_line(self, row: Row, cells: list[str]) -> None:
        if self._table.delimiter and len(cells) > len(self.header):
            raise BadRowError("it has more fields than the header; is a quote missing?")
        if row.number == self._units_row:
            raise odd_row("units", cells)
        if self._is_total(row, cells):
            raise odd_row("total", cells)

    def _is_total(self, row: Row, cells: list[str]) -> bool:
        product = row.cells["product"]
        order = row.cells.get("order", product)
        if not product:
            return says_total(cells) or self._sums_the_rest(row)
        if not (is_total_word(order) or is_total_word(product)):
            return False
        return not (order and row.cells.get("buffer") != "") or self._sums_the_rest(row)

    def _sums_the_rest(self, row: Row) -> bool:
        return 0 < 2 * self._amount(row.cells.get("quantity", "")) == self._all_units

    @cached_property
    def _all_units(self) -> Decimal:
        return sum(map(self._amount, self.column("quantity")), Decimal(0))

    def _amount(self, cell: str) -> Decimal:
        with suppress(InputError):
            if isinstance(number := stored(cell), str):
                return parse_number(number, self._known.mark)
        return Decimal(0)

    def _rounded_ids(self) -> set[str]:
        """Those stored as numbers. As text they may be meant, so they only get a word."""
        rounded = set()
        for position in (at for name in self._names for at in self.columns[name]):
            found = rounded_numbers(column_at(self.rows.values(), position))
            rounded |= {cell for cell in found if isinstance(stored(cell), Typed)}
            if texts := found - rounded:
                self.tell(f"warning: IDs such as {min(texts)} look rounded by a spreadsheet")
        return rounded

    def _decimal_mark(self) -> str | None:
        amounts, times = (
            [
                x
                for name in names
                if name in self.columns
                for x in self.column(name)
                if type(x) is str
            ]
            for names in (("quantity", "pick_time"), TIMES)
        )
        # Where commas part the fields, and no number has one, the point is a decimal point.
        plain = self._table.delimiter == "," and not any("," in cell for cell in amounts)
        return decimal_mark(amounts) or ("." if plain else decimal_mark(times))


def _plain(cell: str) -> str:
    return "" if isinstance(cell, Unsaved) else str(cell)
