"""Which of the ordered lines the stock can supply."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

from opp.formats.numbers import decimal_places
from opp.formats.warehouse.definition import Warehouse
from opp.methods.common.outcome import Clock
from opp.methods.stock.allocation import allocate
from opp.methods.stock.splitting import share_time, split_quantities
from opp.planner.intake.rejections import BadRowError, Rejection
from opp.problem.instance import MAX_VALUE

Stock = dict[str, dict[str, int]]
# A product, a buffer that has it, and how many if that is known.
Place = tuple[str, str, int | None]
Bins = dict[tuple[str, str], dict[str, int | None]]

_PACKING_SECONDS = 5


@dataclass(frozen=True, slots=True)
class OrderLine:
    """One pick. `buffer` is the row's own, or empty. Times are in the warehouse's unit.

    `release` and `due` count from the start of the wave, and are those of the whole order.
    `part` is (2, 3) for the second of three parts of a split line.
    """

    row: int
    order: str
    product: str
    quantity: int
    pick_time: Decimal
    sequence: Decimal
    buffer: str
    carried: tuple[str, ...] = ()
    release: Decimal | None = None
    due: Decimal | None = None
    part: tuple[int, int] | None = None
    pinned: bool = False
    bin: str = ""

    @property
    def amount(self) -> int | Decimal:
        """The quantity as the user wrote it."""
        return self.quantity

    @property
    def item(self) -> str:
        """The product's name in the instance. Only its own buffer holds that of a pinned line."""
        return f"{self.product} @ {self.buffer}" if self.pinned else self.product


def choose_bins(visits: list[tuple[OrderLine, str]], bins: Bins) -> list[str]:
    """Return the bin for each line in the buffer where it is picked."""
    names = [bins.get((line.product, buffer), {"": None}) for line, buffer in visits]
    return [
        x.bin if x.bin in own else next(iter(own))
        for (x, _), own in zip(visits, names, strict=True)
    ]


def stock_of(places: list[Place], lines: list[OrderLine]) -> Stock:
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


def pin(lines: list[OrderLine], stock: Stock) -> tuple[list[OrderLine], Stock]:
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


def keep_supplied(
    lines: list[OrderLine],
    stock: Stock,
    warehouse: Warehouse,
    source: Path,
    rejections: list[Rejection],
    split: bool,
) -> list[OrderLine]:
    served = {buffer for own in warehouse.pickers.values() for buffer in own}
    position = {buffer: at for at, buffer in enumerate(warehouse.buffers) if buffer in served}
    by_item = defaultdict(list)
    for line in lines:
        by_item[line.item].append(line)
    clock = Clock(_PACKING_SECONDS)
    instead: dict[int, list[OrderLine]] = {}
    for item, wanted in by_item.items():
        places = stock.get(item, {})
        held = {buffer: units for buffer, units in places.items() if buffer in position}
        quantities = [line.quantity for line in wanted]
        if held and (
            sum(quantities) <= max(held.values()) or allocate(quantities, held, clock).solution
        ):
            continue
        why = _shortage(wanted, places, held, split)
        for line in _unserved(wanted, [sum(held.values())] if split else list(held.values())):
            instead[line.row] = []
            shown = line.order, line.product, str(line.quantity)
            rejections.append(
                Rejection(source, line.row, why.cause, why.detail, *shown, remedy=why.remedy)
            )
        if split and (kept := [line for line in wanted if line.row not in instead]):
            in_order = {buffer: held[buffer] for buffer in sorted(held, key=position.__getitem__)}
            parts = split_quantities([line.quantity for line in kept], in_order, clock)
            for line, own in zip(kept, parts, strict=True):
                instead[line.row] = _in_parts(line, own, warehouse) if len(own) > 1 else [line]
    return [part for line in lines for part in instead.get(line.row, [line])]


def _shortage(
    lines: list[OrderLine], places: dict[str, int], held: dict[str, int], split: bool
) -> BadRowError:
    if not places:
        return BadRowError("unknown product: the stock does not list it", repr(lines[0].product))
    if not held:
        return BadRowError("no picker serves the product's buffer", ", ".join(places))
    whole = "" if split else ", and a line is never split"
    ordered = sum(line.quantity for line in lines)
    helps = (
        not split
        and sum(units > 0 for units in held.values()) > 1
        and ordered <= sum(held.values())
    )
    return BadRowError(
        f"too little stock (earlier rows are served first{whole})",
        f"{lines[0].item!r}: {ordered} ordered, {' + '.join(map(str, held.values()))} held",
        "Where the buffers hold enough together, --split-lines takes a line from several" * helps,
    )


def _unserved(lines: list[OrderLine], left: list[int]) -> Iterator[OrderLine]:
    """The earlier rows are served first, each from the smallest heap that will do."""
    for line in lines:
        if fitting := [units for units in left if units >= line.quantity]:
            left[left.index(min(fitting))] -= line.quantity
        else:
            yield line


def _in_parts(line: OrderLine, parts: list[int], warehouse: Warehouse) -> list[OrderLine]:
    """By the warehouse's rule each part is a line of its own. A row's own time is shared out."""
    rule = warehouse.pick_time
    if rule and line.pick_time == rule[0] + rule[1] * line.quantity:
        times = [rule[0] + rule[1] * units for units in parts]
    else:
        scale = 10 ** decimal_places(line.pick_time)
        times = [Decimal(time) / scale for time in share_time(int(line.pick_time * scale), parts)]
    return [
        replace(line, quantity=units, pick_time=time, part=(number, len(parts)))
        for number, (units, time) in enumerate(zip(parts, times, strict=True), start=1)
    ]
