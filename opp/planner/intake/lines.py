"""Reading the orders and the stock into lines that can be planned, and rows that cannot."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

from opp.formats.numbers import parse_number
from opp.formats.tables import read_table
from opp.formats.tables.frame import frame_table
from opp.formats.text import naming
from opp.formats.warehouse.definition import Warehouse, parse_time, unit_named
from opp.planner.intake.columns import ORDER_FIELDS, STOCK_FIELDS, TIMES, Fields
from opp.planner.intake.order_times import OrderTimes
from opp.planner.intake.reading import Reading
from opp.planner.intake.rejections import BadRowError, Rejection
from opp.planner.intake.rows import Row
from opp.planner.intake.selection import picks_a_wave, several_waves
from opp.planner.intake.sheets import Sheet
from opp.planner.intake.start import Start
from opp.planner.intake.supply import Bins, OrderLine, Place, Stock, keep_supplied, pin, stock_of
from opp.problem.errors import InputError
from opp.problem.instance import MAX_VALUE, StockRule

# A path, or a pandas DataFrame.
Source = Any


@dataclass(frozen=True)
class Intake:
    """`stock` is keyed by the lines' `item`, and `carried` names their carried cells."""

    source: Path
    warehouse: Warehouse
    lines: list[OrderLine]
    stock: Stock
    stock_rule: StockRule
    rejections: list[Rejection]
    carried: tuple[str, ...] = ()
    bins: Bins = field(default_factory=dict)
    start: Start | None = None


def take_in(
    orders: Source,
    warehouse: Warehouse,
    stock: Source | None,
    reading: Reading,
    tell: Callable[[str], None],
) -> Intake:
    # With a stock file, the orders' own buffers only show which picks are moved.
    located = stock is None or reading.keep_buffers
    fields = ORDER_FIELDS if located else replace(ORDER_FIELDS, dispensable=(*TIMES, "buffer"))
    sheet = _open(orders, "orders", fields, reading.columns, reading, tell)
    times = _settle_columns(sheet, warehouse, reading, located)
    rejections: list[Rejection] = []
    lines = sheet.parse(lambda row: _order_line(row, warehouse, times, located), rejections)
    lines = times.per_order(lines)

    places: list[Place] = [(line.product, line.buffer, None) for line in lines]
    rule: StockRule = "per_order"
    located_rows = sheet
    if stock is not None:
        shelves = _open_stock(stock, sheet, reading, tell)
        located_rows = shelves
        places = shelves.parse(lambda row: _place(row, warehouse), rejections)
        rule = "shared" if "quantity" in shelves.columns else rule
    held = stock_of(places, lines)
    if reading.keep_buffers:
        lines, held = pin(lines, held)
    lines = keep_supplied(lines, held, warehouse, sheet.path, rejections, reading.split_lines)
    rejections.sort(key=lambda rejection: (rejection.file != sheet.path, rejection.row))
    bins: Bins = {}
    for product, name in zip(*map(located_rows.column, ("product", "buffer")), strict=True):
        if (buffer := _buffer_if_known(name, warehouse)) and buffer != name:
            bins.setdefault((str(product), buffer), {})[str(name)] = None
    start = None if reading.start is None else Start(reading.start, reading.start_date)
    return Intake(sheet.path, warehouse, lines, held, rule, rejections, sheet.carried, bins, start)


def _open(
    source: Source,
    name: str,
    fields: Fields,
    chosen: Mapping[str, str],
    reading: Reading,
    tell: Callable[[str], None],
) -> Sheet:
    is_file = isinstance(source, str | os.PathLike)
    path = Path(source if is_file else name)

    def note(text: str) -> None:
        tell(f"{path}: {text}")

    with naming(path):
        if is_file:
            score = partial(fields.score, chosen=chosen)
            table = read_table(path, score, reading.encoding, reading.sheet)
        else:
            table = frame_table(source)
        for text in table.notes:
            note(text)
        sheet = Sheet(path, table, fields.locate(table.header, chosen, note), reading, note)
    sheet.ignore_empty(fields.required)
    return sheet


def _open_stock(
    source: Source, orders: Sheet, reading: Reading, tell: Callable[[str], None]
) -> Sheet:
    reading = replace(reading, sheet=reading.stock_sheet, where=(), carry=())
    # Where several columns make the orders' product, the same ones are looked for in the stock.
    joined = {"product": orders.headers["product"]} if len(orders.columns["product"]) > 1 else {}
    fields = replace(STOCK_FIELDS, preferred=joined)
    sheet = _open(source, "stock", fields, reading.stock_columns, reading, tell)
    sheet.tell_columns()
    return sheet


def _settle_columns(
    sheet: Sheet, warehouse: Warehouse, reading: Reading, located: bool
) -> OrderTimes:
    if "buffer" in sheet.columns and "buffer" not in reading.columns:
        cells = dict.fromkeys(sheet.column("buffer"))
        guessed = not located or ORDER_FIELDS.is_fallback("buffer", sheet.headers["buffer"])
        if guessed and not any(_buffer_if_known(cell, warehouse) for cell in cells):
            sheet.ignore("buffer")
    times = OrderTimes(sheet, warehouse.time_unit, reading)
    sheet.tell_columns()
    with naming(sheet.path):
        _require_enough_columns(sheet, warehouse, located)
    used = {position for positions in sheet.columns.values() for position in positions}
    if not picks_a_wave(reading.where) and (word := several_waves(sheet.rows, sheet.header, used)):
        sheet.tell(word)
    return times


def _require_enough_columns(sheet: Sheet, warehouse: Warehouse, located: bool) -> None:
    if located and "buffer" not in sheet.columns:
        raise InputError(
            "nothing says where the products are; name the column with --column buffer=HEADER "
            "(for bins, add `bins` to the warehouse file), or pass --stock FILE without "
            "--keep-buffers"
        )
    header = sheet.headers.get("pick_time")
    if header is None and warehouse.pick_time is None:
        raise InputError(
            "there are no pick times; add a pick_time column, or give the warehouse file a rule "
            "such as `pick_time: {per_line: 20, per_unit: 4}`"
        )
    if header and (unit := sheet.unit("pick_time")) and unit_named(unit) != warehouse.time_unit:
        raise InputError(
            f"the column {header!r} is in {unit}, but the warehouse's time_unit is "
            f"{warehouse.time_unit}; make them agree"
        )


def _order_line(row: Row, warehouse: Warehouse, times: OrderTimes, located: bool) -> OrderLine:
    order, product, quantity = row.name("order"), row.name("product"), row.quantity(minimum=1)
    if row.cells.get("pick_time") or warehouse.pick_time is None:
        pick_time = row.value("pick_time", parse_time)
    else:
        pick_time = warehouse.pick_time[0] + warehouse.pick_time[1] * quantity
        if pick_time > MAX_VALUE:
            raise BadRowError(f"the pick_time comes to over {MAX_VALUE:,}", row.quoted("quantity"))
    sequence = row.value("sequence", parse_number) if "sequence" in row.cells else Decimal(0)
    own = row.cells.get("buffer", "")
    buffer = _buffer(row, warehouse) if located else own and _buffer_if_known(own, warehouse)
    release, due = times.read(row, "release"), times.read(row, "due")
    return OrderLine(
        row.number, order, product, quantity, pick_time, sequence, buffer, row.carried, release, due
    )


def _place(row: Row, warehouse: Warehouse) -> Place:
    quantity = row.quantity(minimum=0) if "quantity" in row.cells else None
    return row.name("product"), _buffer(row, warehouse), quantity


def _buffer(row: Row, warehouse: Warehouse) -> str:
    location = row.name("buffer")
    try:
        buffer = warehouse.buffer_of(location)
    except InputError as error:
        raise BadRowError("the bin fits several buffers", str(error)) from None
    if buffer is None:
        raise BadRowError(
            "unknown buffer: the warehouse does not list it",
            repr(location[:60]),
            "If it is a bin, give it an entry under `bins` in the warehouse file",
        )
    return buffer


def _buffer_if_known(location: str, warehouse: Warehouse) -> str:
    with suppress(InputError):
        return (location and warehouse.buffer_of(str(location[:1000]))) or ""
    return ""
