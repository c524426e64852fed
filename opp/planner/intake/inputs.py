"""Read the warehouse, and run the orders and the stock through the five steps of the intake."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from opp.formats.atomic import protect_inputs, require_writable
from opp.formats.clock import SECONDS_PER_DAY, clock_text
from opp.formats.text import naming
from opp.formats.warehouse.definition import Warehouse
from opp.formats.warehouse.shifts import windows_after
from opp.formats.warehouse.yaml_reader import read_warehouse
from opp.methods.common.collector import collector_paused
from opp.planner.intake.fields import read_holdings, read_lines
from opp.planner.intake.header import read_header
from opp.planner.intake.quantities import check_order_units, check_stock_units
from opp.planner.intake.read_options import ReadOptions
from opp.planner.intake.rejections import Rejection, describe_rejections
from opp.planner.intake.selection import select_rows
from opp.planner.intake.supply import (
    Bins,
    OrderLine,
    Stock,
    settle_stock_rows,
    suggest_product_column,
    supply_lines,
)
from opp.planner.intake.table import Source, open_tables
from opp.planner.intake.vocabulary import TIMES
from opp.planner.intake.wall_clock import Start
from opp.problem.errors import InputError
from opp.problem.instance import StockRule

# A longer wait for a shift suggests that the start is not the one meant.
_EXPECTED_WAIT = SECONDS_PER_DAY // 2


@dataclass(frozen=True)
class Intake:
    """All that a plan needs from the user's files. `start` is None if the plan has no clock.

    `stock` goes by the lines' `item`. `carried` holds the headers of the lines' carried cells,
    and `carried_bin` the one among them that is the column of bins, if any is.
    """

    source: Path
    warehouse: Warehouse
    start: Start | None
    lines: list[OrderLine]
    stock: Stock
    stock_rule: StockRule
    bins: Bins
    rejections: list[Rejection]
    carried: tuple[str, ...]
    carried_bin: str | None


@collector_paused()
def read_inputs(
    orders: Source,
    warehouse_file: Path,
    stock: Source | None,
    options: ReadOptions,
    tell: Callable[[str], None],
    outputs: Sequence[Path] = (),
) -> Intake:
    """Read the files or DataFrames of a wave, and refuse bad rows unless told to skip them.

    The `outputs` are checked first, so that no work is lost and no input overwritten.
    """
    sources = orders, warehouse_file, stock
    protect_inputs([source for source in sources if isinstance(source, Path)], outputs)
    require_writable(outputs)
    warehouse = read_warehouse(warehouse_file, options.encoding)
    if warehouse.shifts:
        start = _start_for_shifts(warehouse, warehouse_file, options.start, tell)
        options = replace(options, start=start)
    intake = read_tables(orders, warehouse, stock, options, tell)
    if intake.rejections:
        going_on = options.skip_invalid and bool(intake.lines)
        # A line that only falls with a bad row of the stock is named once it is really left out.
        tell(describe_rejections(x for x in intake.rejections if going_on or not x.caused_by_stock))
        if not going_on:
            remedy = "Correct these rows, or pass --skip-invalid to plan the rest."
            if not intake.lines:
                sound = any(rejection.caused_by_stock for rejection in intake.rejections)
                remedy = "Correct these rows." if sound else "No row is valid."
            raise InputError(f"nothing was written. {remedy}")
    return intake


def read_tables(
    orders: Source,
    warehouse: Warehouse,
    stock: Source | None,
    options: ReadOptions,
    tell: Callable[[str], None],
) -> Intake:
    """Take the orders and the stock through the steps, and check that no row is lost on the way."""
    table, *rest = open_tables(orders, stock, warehouse, options, tell)
    stock_table = rest[0] if rest else None
    # With a stock, the orders' own buffers only show which picks are moved.
    located = stock_table is None or options.keep_buffers
    with naming(table.place):
        optional = (*TIMES, "bin") if located else (*TIMES, "bin", "buffer")
        read_header(table, warehouse, options, optional)
        select_rows(table, options)
        units = check_order_units(table)
        lines = read_lines(table, warehouse, options, located=located)
    rule: StockRule = "per_order"
    if stock_table is None:
        supply = supply_lines(table, lines, None, [], warehouse, options)
    else:
        with naming(stock_table.place):
            read_header(stock_table, warehouse, options, optional=["bin"])
            select_rows(stock_table, options)
            check_stock_units(stock_table, {line.product for line in lines}, units)
            holdings, bad = read_holdings(stock_table, warehouse, options)
        suggest_product_column(table, stock_table)
        ordered = {line.product for line in lines} | {
            x.product for x in table.rejections if x.product
        }
        earlier = len(table.rejections)
        supply = supply_lines(table, lines, holdings, bad, warehouse, options)
        short = not all(rejection.caused_by_stock for rejection in table.rejections[earlier:])
        used = settle_stock_rows(stock_table, holdings, bad, ordered, short)
        stock_table.require_accounted_for([holding.row for holding in used])
        rule = "shared" if "quantity" in stock_table.columns else rule
    table.require_accounted_for([x.row for x in supply.lines if not x.part or x.part[0] == 1])
    bins = table.columns.get("bin") or table.columns.get("buffer", ())
    of_bins = any(line.bin for line in supply.lines) and len(bins) == 1 and bins[0] in table.carried
    return Intake(
        source=table.path,
        warehouse=warehouse,
        start=options.start,
        lines=supply.lines,
        stock=supply.stock,
        stock_rule=rule,
        bins=supply.bins,
        rejections=[
            rejection
            for own in (table, *rest)
            for rejection in sorted(own.rejections, key=lambda rejection: rejection.row)
        ],
        carried=tuple(table.header[position] for position in table.carried),
        carried_bin=table.header[bins[0]] if of_bins and supply.bins else None,
    )


def _start_for_shifts(
    warehouse: Warehouse, file: Path, start: Start | None, tell: Callable[[str], None]
) -> Start:
    """Return the start, which is that of the shifts unless given, and say what may surprise."""
    if start is None:
        begins = sorted({shift[0].begin for shift in warehouse.shifts.values()})
        if len(begins) > 1:
            raise InputError(
                f"{file}: the shifts begin at different times; say when the wave starts, "
                f"such as --start {clock_text(begins[0])}"
            )
        start = Start(begins[0])
        tell(f"{file}: starting with the shift, at {clock_text(begins[0])}; --start changes that")
    if always := [picker for picker in warehouse.pickers if picker not in warehouse.shifts]:
        tell(f"{file}: without a shift, and so always there: {', '.join(always)}")
    over = [
        picker
        for picker, shift in warehouse.shifts.items()
        if windows_after(shift, start.seconds)[0].begin > _EXPECTED_WAIT
    ]
    if over:
        tell(
            f"{file}: the shift of {', '.join(over)} is over at {clock_text(start.seconds)}, so "
            "the plan counts on the next one"
        )
    return start
