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
from opp.planner.columns import Columns, named_column, stated_unit
from opp.planner.damage import only_counts, rounded_numbers
from opp.planner.odd_rows import is_total_word, odd_row, says_total, units_in
from opp.planner.reading import Reading
from opp.planner.rejections import BadRowError, Rejection
from opp.planner.rows import Row, cell_at, join_cells
from opp.planner.selection import filled_down, matching, with_content, without_hidden
from opp.problem.errors import InputError

T = TypeVar("T")

_NAMES, _NUMBERS = ("order", "product"), ("quantity", "pick_time", "release", "due")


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
        self._rounded = self._rounded_ids()
        self._mark = reading.decimal or self._decimal_mark()
        first = next(iter(table.rows))
        self._units = units_in(self._row(first, table.rows[first]).cells)
        self._units_row = first if self._units else None

    @property
    def headers(self) -> dict[str, str]:
        return {
            name: "+".join(self.header[position] for position in positions)
            for name, positions in self.columns.items()
        }

    def column(self, field: str) -> Iterator[str]:
        positions = self.columns[field]
        for cells in self.rows.values():
            yield join_cells(field, [cell_at(cells, position) for position in positions])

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

    def require_real_products(self) -> None:
        header = self.headers["product"]
        if self._only_counts:
            raise InputError(
                f"{self.path}: the column {header!r} looks like a line number, not a product: it "
                f"only counts {', '.join(self._only_counts)} within each order; name the right one "
                f"with --column product=HEADER, even if it is this one"
            )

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
        self._only_counts = self._counted_products()
        if reading.where:
            count = len(self.rows)
            self.rows = matching(self.rows, self.header, reading.where, reading.date_order)
            self.tell(f"--where keeps {len(self.rows):,} of {count:,} rows")
        self.rows = without_hidden(self.rows, table, reading.hidden_rows, self.tell)
        if not self.rows:
            raise InputError("all its rows are hidden")

    def _counted_products(self) -> list[str]:
        """The first few, if the products only count the lines."""
        orders, products = map(self.column, _NAMES)
        if "order" in self.columns and only_counts(orders, products, self.headers["product"]):
            return sorted(set(filter(None, self.column("product"))), key=lambda x: (len(x), x))[:3]
        return []

    def _row(self, number: int, cells: list[str]) -> Row:
        named, parts = {}, {}
        for name, positions in self.columns.items():
            if len(positions) == 1:
                named[name] = cell_at(cells, positions[0])
            else:
                parts[name] = [cell_at(cells, position) for position in positions]
                named[name] = join_cells(name, parts[name])
        carried = tuple(_plain(cell_at(cells, position)) for position in self._carried)
        return Row(number, named, parts, carried, self._mark, self._rounded)

    def _require_line(self, row: Row, cells: list[str]) -> None:
        if self._table.delimiter and len(cells) > len(self.header):
            raise BadRowError("it has more fields than the header; is a quote missing?")
        if row.number == self._units_row:
            raise odd_row("units", cells)
        names = [row.cells[name] for name in self._names]
        if not all(names) or not row.cells.get("buffer", True):
            labels = cells if not row.cells["product"] else filter(is_total_word, names)
            if says_total(list(labels)) or (not row.cells["product"] and self._sums_the_rest(row)):
                raise odd_row("total", cells)
        elif any(map(is_total_word, names)) and self._sums_the_rest(row):
            raise odd_row("total", cells)

    def _sums_the_rest(self, row: Row) -> bool:
        return 0 < 2 * self._amount(row.cells.get("quantity", "")) == self._all_units

    @cached_property
    def _all_units(self) -> Decimal:
        return sum(map(self._amount, self.column("quantity")), Decimal(0))

    def _amount(self, cell: str) -> Decimal:
        with suppress(InputError):
            if isinstance(number := stored(cell), str):
                return parse_number(number, self._mark)
        return Decimal(0)

    def _rounded_ids(self) -> set[str]:
        """Those stored as numbers. As text they may be meant, so they only get a word."""
        rounded = set()
        for position in (at for name in self._names for at in self.columns[name]):
            found = rounded_numbers(cell_at(cells, position) for cells in self.rows.values())
            rounded |= {cell for cell in found if isinstance(stored(cell), Typed)}
            if texts := found - rounded:
                self.tell(f"warning: IDs such as {min(texts)} look rounded by a spreadsheet")
        return rounded

    def _decimal_mark(self) -> str | None:
        numeric = [name for name in _NUMBERS if name in self.columns]
        cells = [cell for name in numeric for cell in self.column(name) if type(cell) is str]
        # Where commas part the fields, and no number has one, the point is a decimal point.
        plain = self._table.delimiter == "," and not any("," in cell for cell in cells)
        return decimal_mark(cells) or ("." if plain else None)


def _plain(cell: str) -> str:
    return "" if isinstance(cell, Unsaved) else str(cell)
