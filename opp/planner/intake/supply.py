"""Step 5: keep the lines that the stock can supply. Later, choose the bin of each pick."""

import shlex
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from opp.formats.numbers import decimal_places
from opp.formats.warehouse.definition import Warehouse
from opp.methods.common.clock import Clock
from opp.methods.stock import allocate, share_time, split_quantities
from opp.planner.intake.read_options import ReadOptions
from opp.planner.intake.rejections import BadRowError, describe_rows, first_few
from opp.planner.intake.table import Table
from opp.planner.intake.values import Amount
from opp.problem.instance import MAX_VALUE
from opp.problem.wording import counted

# How many steps of each item each buffer holds.
Stock = dict[str, dict[str, int]]
# The bins of each product in each buffer, with what they hold if that is known.
Bins = dict[tuple[str, str], dict[str, Amount | None]]

_PACKING_SECONDS = 5


@dataclass(frozen=True, slots=True)
class OrderLine:
    """One pick of `amount`, as the user wrote it. `buffer` and `bin` are the row's own, or empty.

    Times are in the warehouse's unit. `release` and `due` count from the start of the wave, and
    are those of the whole order. `part` is (2, 3) for the second of three parts of a split line.
    A product that is ordered in fractions is counted in whole steps, `steps` to its unit.
    """

    row: int
    order: str
    product: str
    amount: Amount
    pick_time: Decimal
    sequence: Decimal
    buffer: str
    bin: str = ""
    carried: tuple[str, ...] = ()
    release: Decimal | None = None
    due: Decimal | None = None
    part: tuple[int, int] | None = None
    pinned: bool = False
    steps: int = 1

    @property
    def item(self) -> str:
        """The product's name in the instance. A line pinned to its buffer has one of its own."""
        return f"{self.product} @ {self.buffer}" if self.pinned else self.product

    @property
    def quantity(self) -> int:
        """The line's quantity in the instance, which counts whole steps."""
        return int(self.amount * self.steps)


class Holding(NamedTuple):
    """A row of the stock: a product in a buffer. Without an `amount` there is always enough."""

    row: int
    product: str
    buffer: str
    amount: Amount | None
    bin: str


class BadHolding(NamedTuple):
    """A row of the stock that cannot be used, with its product if that can be told."""

    row: int
    product: str | None
    fault: BadRowError


class Supply(NamedTuple):
    """The lines that can be planned, with the stock and the bins of their products."""

    lines: list[OrderLine]
    stock: Stock
    bins: Bins


def supply_lines(
    orders: Table,
    lines: list[OrderLine],
    holdings: list[Holding] | None,
    bad: list[BadHolding],
    warehouse: Warehouse,
    options: ReadOptions,
) -> Supply:
    """Return the lines that the holdings can supply, and reject the others.

    Without holdings, a product is wherever the orders name it, and there is always enough.
    """
    lines = _in_whole_steps(orders, lines, holdings if holdings and options.split_lines else [])
    stock = _stock(lines, holdings)
    if options.keep_buffers:
        lines, stock = _pin(lines, stock)
    served = {buffer for own in warehouse.pickers.values() for buffer in own}
    position = {buffer: at for at, buffer in enumerate(warehouse.buffers) if buffer in served}
    by_item = defaultdict(list)
    for line in lines:
        by_item[line.item].append(line)
    bad_stock_rows = {holding.product: holding.row for holding in reversed(bad)}
    clock, split = Clock(_PACKING_SECONDS), options.split_lines
    instead: dict[int, list[OrderLine]] = {}
    for item, wanted in by_item.items():
        places = stock.get(item, {})
        held = {buffer: units for buffer, units in places.items() if buffer in position}
        quantities = [line.quantity for line in wanted]
        if held and (
            sum(quantities) <= max(held.values()) or allocate(quantities, held, clock).solution
        ):
            continue
        if bad_row := bad_stock_rows.get(wanted[0].product):
            cause = "left out, since a row of its product's stock is bad"
            fault = BadRowError(cause, f"{wanted[0].product!r} in row {bad_row} of the stock")
        else:
            fault = _shortage(wanted, places, held, split)
        for line in _unserved(wanted, [sum(held.values())] if split else list(held.values())):
            instead[line.row] = []
            orders.reject(line.row, fault, caused_by_stock=bool(bad_row))
        if split and (kept := [line for line in wanted if line.row not in instead]):
            in_order = {buffer: held[buffer] for buffer in sorted(held, key=position.__getitem__)}
            parts = split_quantities([line.quantity for line in kept], in_order, clock)
            for line, own in zip(kept, parts, strict=True):
                instead[line.row] = _in_parts(line, own, warehouse) if len(own) > 1 else [line]
    if instead:
        lines = [part for line in lines for part in instead.get(line.row, [line])]
    return Supply(lines, stock, _bins(lines, holdings or []))


def suggest_product_column(orders: Table, stock: Table) -> None:
    """Point out an unused column under which the stock would list more of the ordered products."""

    def unused(table: Table) -> Iterator[tuple[str, list[str]]]:
        named = (at for at in table.other_positions() if at < len(table.header))
        return ((table.header[at], table.cells_at(at)) for at in named if table.header[at])

    ordered, held = orders.cells_of("product"), set(stock.cells_of("product"))
    known = sum(product in held for product in ordered)
    if 2 * known > len(ordered):
        return
    options = [(sum(x in held for x in cells), header, orders) for header, cells in unused(orders)]
    for header, cells in unused(stock):
        listed = set(cells)
        options.append((sum(product in listed for product in ordered), header, stock))
    found, header, table = max(options, key=lambda option: option[0], default=(0, "", orders))
    if 2 * found > len(ordered):
        table.tell(
            f"warning: of {counted(len(ordered), 'line')}, the stock has the product of {known:,} "
            f"by the column {table.header_of('product')!r}, and of {found:,} by {header!r}; use "
            f"{table.kind.column_flag} {shlex.quote(f'product={header}')}"
        )


def settle_stock_rows(
    stock: Table, holdings: list[Holding], bad: list[BadHolding], ordered: set[str], short: bool
) -> list[Holding]:
    """Reject the stock's bad rows that matter, leave out what is not ordered, and return the rest.

    A bad row whose product cannot be told matters only if some line is `short` of stock.
    """
    harmless = []
    for holding in bad:
        if holding.product in ordered or (holding.product is None and short):
            stock.reject(holding.row, holding.fault)
        else:
            harmless.append(holding)
    if rows := [holding.row for holding in harmless]:
        faults = [holding.fault for holding in harmless]
        causes = {x.cause: f"{x.cause} ({x.detail})" if x.detail else x.cause for x in faults}
        stock.tell(
            f"left out as bad, and needed by no order: {describe_rows(rows)}: "
            f"{first_few(list(causes.values()), separator='; ')}"
        )
    rows += [holding.row for holding in holdings if holding.product not in ordered]
    stock.leave_out(rows, "not ordered")
    return [holding for holding in holdings if holding.product in ordered]


def choose_bins(picks: Iterable[tuple[OrderLine, str]], bins: Bins) -> Iterator[str]:
    """Yield the bin for each line in the buffer where it is picked, emptying the bins in turn.

    That is the row's own if it holds enough, or else the first that does, or else several.
    """
    left = {place: dict(own) for place, own in bins.items()}
    for line, buffer in picks:
        held, wanted = left.get((line.product, buffer), {}), line.amount
        enough = [name for name, amount in held.items() if amount is None or amount >= wanted]
        used = []
        for name in [line.bin] if line.bin in enough else enough[:1] or held:
            amount = held[name]
            if wanted and amount != 0:
                used.append(name)
                taken = wanted if amount is None else min(wanted, amount)
                held[name], wanted = None if amount is None else amount - taken, wanted - taken
        yield " + ".join(filter(None, used))


def _bins(lines: list[OrderLine], holdings: list[Holding]) -> Bins:
    """Return the bins that the stock names and, where it names none, those that the orders do."""
    bins: Bins = defaultdict(dict)
    named = {(holding.product, holding.buffer) for holding in holdings if holding.bin}
    for _, product, buffer, amount, name in holdings if named else ():
        if (product, buffer) in named:
            own = bins[product, buffer]
            own[name] = None if amount is None else (own.get(name) or 0) + amount
    for line in lines:
        if line.bin and line.buffer and (line.product, line.buffer) not in named:
            bins[line.product, line.buffer][line.bin] = None
    return dict(bins)


def _in_whole_steps(
    orders: Table, lines: list[OrderLine], divisible: list[Holding]
) -> list[OrderLine]:
    """Return the lines with each product counted in its smallest decimal.

    The `divisible` holdings count too, since a line that is split may take all of one.
    """
    steps: dict[str, int] = {}
    rows: list[OrderLine | Holding] = [*lines, *divisible]
    for row in rows:
        if isinstance(row.amount, Decimal):
            steps[row.product] = max(steps.get(row.product, 1), 10 ** decimal_places(row.amount))
    if not steps:
        return lines
    lines = [replace(x, steps=steps[x.product]) if x.product in steps else x for x in lines]
    for line in lines:
        if line.quantity > MAX_VALUE:
            cause = "the quantity is too large to count in its product's decimals; round those"
            orders.reject(line.row, BadRowError(cause, f"{line.amount} of {line.product!r}"))
    return [line for line in lines if line.quantity <= MAX_VALUE]


def _stock(lines: list[OrderLine], holdings: list[Holding] | None) -> Stock:
    """Return the stock of the ordered products, in which the rows for one place add up."""
    demand: Counter[str] = Counter()
    for line in lines:
        demand[line.product] += line.quantity
    steps = {line.product: line.steps for line in lines if line.steps > 1}
    amounts: dict[str, dict[str, Amount]] = defaultdict(dict)
    if holdings is None:
        for line in lines:
            amounts[line.product][line.buffer] = demand[line.product]
    for _, product, buffer, amount, _ in holdings or ():
        if product in demand:
            held = amounts[product]
            if amount is None:
                held[buffer] = demand[product]
            else:
                held[buffer] = held.get(buffer, 0) + amount * steps.get(product, 1)
    # What is left below a whole step can serve no line.
    return {
        product: {buffer: min(int(amount), MAX_VALUE) for buffer, amount in held.items()}
        for product, held in amounts.items()
    }


def _pin(lines: list[OrderLine], stock: Stock) -> tuple[list[OrderLine], Stock]:
    """Leave each line only the stock in its own buffer."""
    named = defaultdict(set)
    for line in lines:
        named[line.product].add(line.buffer)
    lines = [replace(x, pinned=True) if len(named[x.product]) > 1 else x for x in lines]
    return lines, {
        line.item: {line.buffer: stock[line.product].get(line.buffer, 0)}
        for line in lines
        if line.product in stock
    }


def _shortage(
    lines: list[OrderLine], places: dict[str, int], held: dict[str, int], split: bool
) -> BadRowError:
    if not places:
        return BadRowError("unknown product: the stock does not list it", repr(lines[0].product))
    if not held:
        return BadRowError("no picker serves the product's buffer", ", ".join(places))
    whole = "" if split else ", and a line is never split"
    ordered, steps = sum(line.quantity for line in lines), lines[0].steps
    amounts = " + ".join(str(_amount(units, steps)) for units in held.values())
    remedy = ""
    if (
        not split
        and sum(units > 0 for units in held.values()) > 1
        and ordered <= sum(held.values())
    ):
        remedy = "Where the buffers hold enough together, --split-lines takes a line from several"
    return BadRowError(
        f"too little stock (earlier rows are served first{whole})",
        f"{lines[0].item!r}: {_amount(ordered, steps)} ordered, {amounts} held",
        remedy,
    )


def _unserved(lines: list[OrderLine], left: list[int]) -> Iterator[OrderLine]:
    """Yield the lines that go without, if each in turn takes from the least that will do."""
    for line in lines:
        if fitting := [units for units in left if units >= line.quantity]:
            left[left.index(min(fitting))] -= line.quantity
        else:
            yield line


def _in_parts(line: OrderLine, parts: list[int], warehouse: Warehouse) -> list[OrderLine]:
    """Return a line's parts, each timed by the warehouse's rule or with a share of its own time."""
    amounts = [_amount(units, line.steps) for units in parts]
    if warehouse.pick_time and line.pick_time == warehouse.time_to_pick(line.amount):
        times = [warehouse.time_to_pick(amount) for amount in amounts]
    else:
        scale = 10 ** decimal_places(line.pick_time)
        times = [Decimal(time) / scale for time in share_time(int(line.pick_time * scale), parts)]
    return [
        replace(line, amount=amount, pick_time=time, part=(number, len(parts)))
        for number, (amount, time) in enumerate(zip(amounts, times, strict=True), start=1)
    ]


def _amount(units: int, steps: int) -> Amount:
    return Decimal(units) / steps if units % steps else units // steps
