"""Reading the orders and the stock into lines that can be planned, and rows that cannot."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

from opp.formats.numbers import parse_number
from opp.formats.warehouse import Warehouse, parse_time, unit_named
from opp.planner.columns import ORDER_FIELDS, STOCK_FIELDS, stated_unit
from opp.planner.reading import Reading
from opp.planner.rejections import BadRowError, Rejection
from opp.planner.sheets import Row, Sheet
from opp.planner.supply import OrderLine, Stock, keep_supplied
from opp.problem.errors import InputError
from opp.problem.instance import MAX_VALUE, StockRule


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


def take_in(
    orders: Path,
    warehouse: Warehouse,
    stock_file: Path | None,
    reading: Reading,
    tell: Callable[[str], None],
) -> Intake:
    # With a stock file, the orders' own buffers are not read.
    columns = {**reading.columns, "buffer": ""} if stock_file else reading.columns
    sheet = Sheet(orders, ORDER_FIELDS, columns, reading, tell)
    _require_enough_columns(sheet, warehouse, stock_file)
    rejections: list[Rejection] = []
    lines = sheet.parse(lambda row: _order_line(row, warehouse), rejections)

    places: list[tuple[str, str, int | None]] = [(x.product, x.buffer, None) for x in lines]
    counted = False
    if stock_file:
        reading = replace(reading, sheet=None)
        shelves = Sheet(stock_file, STOCK_FIELDS, reading.stock_columns, reading, tell)
        places = shelves.parse(lambda row: _place(row, warehouse), rejections)
        counted = "quantity" in shelves.headers
    stock = _stock(places, lines)
    lines = keep_supplied(lines, stock, warehouse, orders, rejections)
    rejections.sort(key=lambda rejection: (rejection.file != orders, rejection.row))
    return Intake(orders, warehouse, lines, stock, "shared" if counted else "per_order", rejections)


def _require_enough_columns(sheet: Sheet, warehouse: Warehouse, stock_file: Path | None) -> None:
    if not stock_file and "buffer" not in sheet.headers:
        raise InputError(
            f"{sheet.path}: nothing says where the products are; pass --stock FILE, or name the "
            "column with --column buffer=HEADER"
        )
    header = sheet.headers.get("pick_time")
    if header is None and warehouse.pick_time is None:
        raise InputError(
            f"{sheet.path}: there are no pick times; add a pick_time column, or give the "
            "warehouse file a rule such as `pick_time: {per_line: 20, per_unit: 4}`"
        )
    if header and (unit := stated_unit(header)) and unit_named(unit) != warehouse.time_unit:
        raise InputError(
            f"{sheet.path}: the column {header!r} is in {unit}, but the warehouse's time_unit is "
            f"{warehouse.time_unit}; make them agree"
        )


def _order_line(row: Row, warehouse: Warehouse) -> OrderLine:
    order, product, quantity = row.name("order"), row.name("product"), row.quantity(minimum=1)
    if row.cells.get("pick_time") or warehouse.pick_time is None:
        pick_time = row.value("pick_time", parse_time)
    else:
        pick_time = warehouse.pick_time[0] + warehouse.pick_time[1] * quantity
        if pick_time > MAX_VALUE:
            raise BadRowError(f"the pick_time comes to over {MAX_VALUE:,}", row.quoted("quantity"))
    sequence = row.value("sequence", parse_number) if "sequence" in row.cells else Decimal(0)
    buffer = _buffer(row, warehouse) if "buffer" in row.cells else ""
    return OrderLine(row.number, order, product, quantity, pick_time, sequence, buffer)


def _place(row: Row, warehouse: Warehouse) -> tuple[str, str, int | None]:
    quantity = row.quantity(minimum=0) if "quantity" in row.cells else None
    return row.name("product"), _buffer(row, warehouse), quantity


def _buffer(row: Row, warehouse: Warehouse) -> str:
    if row.name("buffer") not in warehouse.buffers:
        raise BadRowError("unknown buffer: the warehouse does not list it", row.quoted("buffer"))
    return row.name("buffer")


def _stock(places: list[tuple[str, str, int | None]], lines: list[OrderLine]) -> Stock:
    """Of the ordered products. Rows for one place add up, and one with no quantity has enough."""
    demand: Counter[str] = Counter()
    for line in lines:
        demand[line.product] += line.quantity
    stock: Stock = defaultdict(dict)
    for product, buffer, quantity in places:
        if product in demand:
            held = stock[product]
            total = demand[product] if quantity is None else held.get(buffer, 0) + quantity
            held[buffer] = min(total, MAX_VALUE)
    return dict(stock)
