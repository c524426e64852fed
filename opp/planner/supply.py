"""Which of the ordered lines the stock can supply."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from opp.formats.warehouse import Warehouse
from opp.methods.common.outcome import Clock
from opp.methods.stock.allocation import allocate
from opp.planner.rejections import BadRowError, Rejection

Stock = dict[str, dict[str, int]]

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

    @property
    def item(self) -> str:
        """The product's name in the instance. Only its own buffer holds that of a pinned line."""
        return f"{self.product} @ {self.buffer}" if self.pinned else self.product


def keep_supplied(
    lines: list[OrderLine],
    stock: Stock,
    warehouse: Warehouse,
    source: Path,
    rejections: list[Rejection],
) -> list[OrderLine]:
    staffed = {buffer for served in warehouse.pickers.values() for buffer in served}
    by_product = defaultdict(list)
    for line in lines:
        by_product[line.product].append(line)
    clock, dropped = Clock(_PACKING_SECONDS), set()
    for product, wanted in by_product.items():
        for line, why in _unsupplied(wanted, stock.get(product, {}), staffed, clock):
            dropped.add(line.row)
            shown = line.order, product, str(line.quantity)
            rejections.append(Rejection(source, line.row, why.cause, why.detail, *shown))
    return [line for line in lines if line.row not in dropped]


def _unsupplied(
    lines: list[OrderLine], places: dict[str, int], staffed: set[str], clock: Clock
) -> Iterator[tuple[OrderLine, BadRowError]]:
    """If the lines of one product do not all fit, the earlier rows are served first."""
    product, quantities = lines[0].product, [line.quantity for line in lines]
    left = {buffer: units for buffer, units in places.items() if buffer in staffed}
    if not places:
        why = BadRowError("unknown product: the stock does not list it", repr(product))
    elif not left:
        why = BadRowError("no picker serves the product's buffer", ", ".join(places))
    elif sum(quantities) <= max(left.values()) or allocate(quantities, left, clock).solution:
        return
    else:
        held = " + ".join(map(str, left.values()))
        why = BadRowError(
            "too little stock (earlier rows are served first, and a line is never split)",
            f"{product!r}: {sum(quantities)} ordered, {held} held",
        )
    for line in lines:
        fitting = [buffer for buffer, units in left.items() if units >= line.quantity]
        if fitting:
            left[min(fitting, key=left.__getitem__)] -= line.quantity
        else:
            yield line, why
