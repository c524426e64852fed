"""Step 4: parse the cells of the selected rows into order lines, or into stock.

Each field is parsed as a column, so that all bad rows show at once and no cell is parsed twice.
"""

from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from typing import Any, TypeVar

from opp.formats.numbers import NumericText, decimal_mark, decimal_places
from opp.formats.tables.cells import UnsavedFormula, column_letters, stored
from opp.formats.warehouse.definition import SECONDS_IN, Warehouse, parse_time, unit_named
from opp.planner.intake import values
from opp.planner.intake.header import HEADER, TITLE
from opp.planner.intake.quantities import check_quantity_column
from opp.planner.intake.read_options import ReadOptions
from opp.planner.intake.rejections import BadRowError, describe_rows, first_few
from opp.planner.intake.selection import HIDDEN, UNWANTED, warn_of_several_waves
from opp.planner.intake.special_rows import is_total_word, says_total, special_row
from opp.planner.intake.supply import BadHolding, Holding, OrderLine
from opp.planner.intake.table import Table
from opp.planner.intake.times import OrderTimes
from opp.planner.intake.vocabulary import TIMES, names_bins
from opp.planner.intake.wall_clock import warn_of_summer_time
from opp.problem.errors import InputError
from opp.problem.instance import MAX_VALUE

T = TypeVar("T")

_SHOWN_COLUMNS = 50
_MILLISECONDS = ("ms", "msec", "milliseconds")


def read_lines(
    table: Table, warehouse: Warehouse, options: ReadOptions, *, located: bool
) -> list[OrderLine]:
    """Return the line of each good row of the orders, and reject the others.

    The lines are `located` if their own buffers count, and do not only show which picks move.
    """
    _drop_empty_columns(table)
    _drop_unknown_bins(table, warehouse, located)
    cells = _FieldReader(table, options)
    check_quantity_column(table, cells.mark)
    times = OrderTimes(table, warehouse.time_unit, cells.mark, options)
    _tell_columns(table)
    _require_enough_columns(table, warehouse, located)
    warn_of_several_waves(table)

    orders, products = cells.names("order"), cells.names("product")
    amounts = cells.read("quantity", lambda x: values.amount_in(x, cells.mark, allow_zero=False))
    pick_times = _pick_times(table, cells, amounts, warehouse)
    sequences = cells.read(
        "sequence", lambda x: values.number_in(x, "sequence", cells.mark), Decimal(0)
    )
    buffer_in = values.buffer_in if located else values.buffer_if_known
    buffers = cells.read("buffer", lambda cell: buffer_in(cell, warehouse), "")
    releases = cells.read("release", lambda cell: times.read(cell, "release"))
    dues = cells.read("due", lambda cell: times.read(cell, "due"))
    bins, carried = _bins(table, buffers), _carried(table)

    good = [at for at, number in enumerate(cells.numbers) if number not in cells.faults]
    release = times.per_order("release", ((orders[at], releases[at]) for at in good))
    due = times.per_order("due", ((orders[at], dues[at]) for at in good))
    if impossible := [order for order, time in due.items() if time < release.get(order, 0)]:
        times.warn("due before their release, so they will be late", impossible)
    lines = [
        OrderLine(
            row=cells.numbers[at],
            order=orders[at],
            product=products[at],
            amount=amounts[at],
            pick_time=pick_times[at],
            sequence=sequences[at],
            buffer=buffers[at],
            bin=bins[at],
            carried=carried[at],
            release=release.get(orders[at]),
            due=due.get(orders[at]),
        )
        for at in good
    ]
    if options.start:
        work = sum(line.pick_time for line in lines) + max(release.values(), default=0)
        span = max([work, *due.values()]) * SECONDS_IN[warehouse.time_unit]
        warn_of_summer_time(times.start, int(span), times.offsets, table.tell)
    for number, fault in cells.faults.items():
        table.reject(number, fault)
    return lines


def read_holdings(
    table: Table, warehouse: Warehouse, options: ReadOptions
) -> tuple[list[Holding], list[BadHolding]]:
    """Return the good and the bad rows of the stock. Which bad ones matter is left to step 5."""
    _drop_empty_columns(table)
    cells = _FieldReader(table, options)
    check_quantity_column(table, cells.mark)
    _tell_columns(table)
    if "quantity" not in (*table.columns, *options.stock_columns):
        _warn_of_unlimited_stock(table)
    no_lines = set(cells.faults)
    products = cells.names("product")
    amounts = cells.read("quantity", lambda x: values.amount_in(x, cells.mark, allow_zero=True))
    buffers = cells.read("buffer", lambda cell: values.buffer_in(cell, warehouse))
    holdings, bad, above = [], [], None
    rows = zip(cells.numbers, products, buffers, amounts, _bins(table, buffers), strict=True)
    for number, product, buffer, amount, bin_name in rows:
        if number not in cells.faults:
            holdings.append(Holding(number, product, buffer, amount, bin_name))
        else:
            # Stock without a product may be more of the one above, but an empty bin is nobody's.
            unnamed = amount and not (number in no_lines or table.cell(number, "product"))
            bad.append(BadHolding(number, above if unnamed else product, cells.faults[number]))
        above = product or above
    return holdings, bad


class _FieldReader:
    """A reader of a table's fields, which keeps the first fault that it finds in each row."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self._table, self.numbers = table, list(table.rows)
        self.mark = options.decimal or _decimal_mark(table)
        self.faults: dict[int, BadRowError] = {}
        self._find_rows_that_are_no_lines()

    def read(self, field: str, parse: Callable[[str], T], absent: T | None = None) -> list[Any]:
        """Return the field's value in each row: None in a bad one, `absent` without a column."""
        if field not in self._table.columns:
            return [absent] * len(self.numbers)
        known: dict[object, T | BadRowError] = {}
        column: list[T | None] = []
        for number, cell in zip(self.numbers, self._table.cells_of(field), strict=True):
            # Cells with the same text may have different values behind it.
            key = cell if type(cell) is str else (cell, type(cell), stored(cell))
            if key not in known:
                try:
                    known[key] = parse(cell)
                except BadRowError as fault:
                    known[key] = BadRowError(fault.cause, fault.detail, fault.remedy)
            value = known[key]
            if isinstance(value, BadRowError):
                self.faults.setdefault(number, value)
                column.append(None)
            else:
                column.append(value)
        return column

    def names(self, field: str) -> list[Any]:
        """Return the order or the product of each row, or None where it is bad."""
        rounded = self._rounded_ids(field)
        names = self.read(field, lambda cell: values.name_in(cell, field, rounded))
        if field == next(iter(self._table.columns)):
            cause = f"the {field} is missing"
            remedy = f"If it is the {field} of the row above, pass --fill-down"
            first = next((n for n, name in zip(self.numbers, names, strict=True) if name), None)
            for number, fault in self.faults.items():
                if fault.cause == cause and first is not None and number > first:
                    self.faults[number] = BadRowError(cause, "", remedy)
        return names

    def _rounded_ids(self, field: str) -> set[str]:
        """Return the IDs that a spreadsheet has rounded. One stored as text only gets a warning."""
        rounded = set()
        for position in self._table.columns[field]:
            found = values.rounded_numbers(self._table.cells_at(position))
            rounded |= {cell for cell in found if isinstance(stored(cell), NumericText)}
            if texts := found - rounded:
                self._table.tell(f"warning: IDs such as {min(texts)} look rounded by a spreadsheet")
        return rounded

    def _find_rows_that_are_no_lines(self) -> None:
        table = self._table
        products = table.cells_of("product")
        orders = table.cells_of("order") if "order" in table.columns else products
        totals = set(filter(is_total_word, {*orders, *products}))
        width = len(table.header) if table.delimiter else None
        for (number, cells), order, product in zip(
            table.rows.items(), orders, products, strict=True
        ):
            if width and len(cells) > width:
                cause = "it has more fields than the header; is a quote missing?"
                self.faults[number] = BadRowError(cause)
            elif number == table.units_row:
                self.faults[number] = special_row("units", cells)
            elif (not product or order in totals or product in totals) and self._is_total(
                number, order, product
            ):
                self.faults[number] = special_row("total", cells)

    def _is_total(self, number: int, order: str, product: str) -> bool:
        """Return whether a row without a product, or with a word for a total, is one."""
        table = self._table
        if 0 < 2 * self._amount(table.cell(number, "quantity")) == self._all_units:
            return True
        if not product:
            return says_total(table.rows[number])
        return not order or ("buffer" in table.columns and not table.cell(number, "buffer"))

    @cached_property
    def _all_units(self) -> Decimal:
        return sum(map(self._amount, self._table.cells_of("quantity")), Decimal(0))

    def _amount(self, cell: str) -> Decimal:
        with suppress(BadRowError):
            return values.number_in(cell, "quantity", self.mark)
        return Decimal(0)


def _decimal_mark(table: Table) -> str | None:
    """Return the decimal mark that the table's numbers prove, or that its delimiter implies."""
    quantities, pick_times, *times = (
        {cell for cell in table.cells_of(name) if type(cell) is str}
        for name in ("quantity", "pick_time", *TIMES)
    )
    amounts = quantities | pick_times
    # Between commas a point is a decimal point, but 1.000 among whole numbers may be a thousand.
    mixed = any("." in cell for cell in quantities) and any(map(str.isdecimal, quantities))
    plain = table.delimiter == "," and not (mixed or any("," in cell for cell in amounts))
    return decimal_mark(amounts) or ("." if plain else decimal_mark(set().union(*times)))


def _pick_times(
    table: Table, cells: _FieldReader, amounts: list[Any], warehouse: Warehouse
) -> list[Any]:
    """Return each row's own pick time in the warehouse's unit, or else that of the rule."""
    unit = warehouse.time_unit
    seconds = _seconds_in(table.unit_of("pick_time") or unit, table)

    def own_time(cell: str) -> Decimal | None:
        if warehouse.pick_time and not cell:
            return None
        time = values.number_in(cell, "pick_time", cells.mark, parse_time)
        return warehouse.rounded(time * seconds / SECONDS_IN[unit], decimal_places(time))

    times = cells.read("pick_time", own_time)
    if warehouse.pick_time:
        by_rule = {amount: warehouse.time_to_pick(amount) for amount in set(amounts) - {None}}
        times = [by_rule.get(x) if t is None else t for t, x in zip(times, amounts, strict=True)]
    for number, time in zip(cells.numbers, times, strict=True):
        if time and time > MAX_VALUE:
            fault = BadRowError(f"the pick_time comes to over {MAX_VALUE:,}")
            cells.faults.setdefault(number, fault)
    return times


def _seconds_in(unit: str, table: Table) -> Decimal:
    if named := unit_named(unit):
        return Decimal(SECONDS_IN[named])
    if unit.lower() in _MILLISECONDS:
        return Decimal("0.001")
    raise InputError(
        f"the column {table.header_of('pick_time')!r} is in {unit}; give pick times in ms, s, min "
        "or h, or ignore it with --column pick_time="
    )


def _bins(table: Table, buffers: list[Any]) -> list[str]:
    """Return each row's bin: from a column of bins, or from a buffer that is written as a bin."""
    if "bin" in table.columns:
        return [_plain(cell)[: values.MAX_NAME_LENGTH] for cell in table.cells_of("bin")]
    cells = zip(table.cells_of("buffer"), buffers, strict=True)
    return [
        str(cell) if buffer and cell.split() != buffer.split() else "" for cell, buffer in cells
    ]


def _carried(table: Table) -> list[tuple[str, ...]]:
    columns = [map(_plain, table.cells_at(position)) for position in table.carried]
    return list(zip(*columns, strict=True)) if columns else [()] * len(table.rows)


def _plain(cell: str) -> str:
    return "" if isinstance(cell, UnsavedFormula) else str(cell)


def _drop_empty_columns(table: Table) -> None:
    for field in list(table.columns):
        if field not in table.kind.required and not any(table.cells_of(field)):
            if field != "bin":  # The plan is the same without it.
                table.tell(f"the column {table.header_of(field)!r} is empty, and is not used")
            del table.columns[field]


def _drop_unknown_bins(table: Table, warehouse: Warehouse, located: bool) -> None:
    """Drop a column that was only guessed to give the buffer, if it names none."""
    if "buffer" in table.columns and "buffer" not in table.kind.chosen:
        guessed = not located or names_bins(table.header_of("buffer"))
        cells = dict.fromkeys(table.cells_of("buffer"))
        if guessed and not any(values.buffer_if_known(cell, warehouse) for cell in cells):
            del table.columns["buffer"]


def _require_enough_columns(table: Table, warehouse: Warehouse, located: bool) -> None:
    if located and "buffer" not in table.columns:
        raise InputError(
            "nothing says where the products are; name the column with --column buffer=HEADER "
            "(for bins, add `bins` to the warehouse file), or pass --stock FILE without "
            "--keep-buffers"
        )
    if "pick_time" not in table.columns and warehouse.pick_time is None:
        raise InputError(
            "there are no pick times; add a pick_time column, or give the warehouse file a rule "
            "such as `pick_time: {per_line: 20, per_unit: 4}`"
        )


def _tell_columns(table: Table) -> None:
    """Tell the user which columns are used and unused, and which rows are left out."""
    parts = [", ".join(f"{field}={table.header_of(field)!r}" for field in table.columns)]
    if titles := table.left_out.get(TITLE):
        parts.append(f"title in {describe_rows(titles)}")
    if unused := _unused_columns(table):
        flags = "--column, --carry or --where" if "order" in table.columns else "--stock-column"
        parts.append(f"not used: {first_few(list(unused.values()), _SHOWN_COLUMNS)} (see {flags})")
    table.tell("; ".join(parts))
    told = (HEADER, TITLE, UNWANTED, HIDDEN)
    if untold := {cause: rows for cause, rows in table.left_out.items() if cause not in told}:
        causes = (f"{describe_rows(rows)} ({cause})" for cause, rows in untold.items())
        table.tell(f"left out: {'; '.join(causes)}")


def _unused_columns(table: Table) -> dict[int, str]:
    """Return a name for each column that has a header or content, and that nothing reads."""
    names = {}
    for at in table.other_positions():
        header = values.cell_at(table.header, at)
        if at not in (*table.carried, *table.where) and (header or any(table.cells_at(at))):
            names[at] = repr(str(header[:60])) if header else f"column {column_letters(at)}"
    return names


def _warn_of_unlimited_stock(table: Table) -> None:
    for at, name in _unused_columns(table).items():
        cells = [str(stored(cell)) for cell in table.cells_at(at) if cell]
        if 2 * sum(bool(values.NUMBER.fullmatch(cell)) for cell in cells) > len(cells):
            table.tell(
                f"warning: no column gives a quantity, so the stock never runs out; if {name} "
                "does, name it with --stock-column quantity=HEADER"
            )
            return
