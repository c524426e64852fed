"""The `storage` keys: other stock for the same orders, and lines split to match it."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Literal

from opp.methods.common.clock import Clock
from opp.problem.errors import InputError
from opp.problem.instance import Instance, Line, require_count

# The limit for deciding whether one product's lines fit its buffers, which takes milliseconds.
_PACKING_SECONDS = 600


@dataclass(frozen=True, kw_only=True)
class Storage:
    """Changes to an instance's stock. `cover` is in percent of what is ordered of a product."""

    single_location: bool = False
    cover: int | None = None
    split_lines: Literal["never", "needed", "always"] = "never"

    def __post_init__(self) -> None:
        if self.cover is not None:
            require_count(self.cover, "cover", minimum=100)

    def apply(self, instance: Instance) -> Instance:
        """Return `instance` with its stock, and if need be its lines, changed as set."""
        if (self.cover or self.split_lines != "never") and instance.stock_rule != "shared":
            raise InputError("storage.cover and storage.split_lines need stock_rule=shared")
        if self.single_location:
            instance = _in_regular_locations(instance)
        if self.cover is not None:
            instance = _with_cover(instance, self.cover)
        if self.split_lines == "always":
            instance = _split_evenly(instance)
        return instance if self.split_lines == "never" else _split_to_fit(instance)


def _in_regular_locations(instance: Instance) -> Instance:
    """Move each product's units to its regular location, which the generator lists first."""
    stock = {name: {next(iter(held)): sum(held.values())} for name, held in instance.stock.items()}
    return replace(instance, stock=stock)


def _with_cover(instance: Instance, percent: int) -> Instance:
    """Give each product `percent` of what is ordered, rounded up and spread evenly.

    The regular location holds at least the largest line, so any one line could be picked whole.
    """
    stock = dict(instance.stock)
    for product, quantities in _quantities(instance).items():
        units, locations = -(-sum(quantities) * percent // 100), len(stock[product])
        regular = max(-(-units // locations), *quantities)
        shares = [regular, *_even_parts(units - regular, locations - 1)]
        stock[product] = dict(zip(stock[product], shares, strict=False))
    return replace(instance, stock=stock)


def _split_evenly(instance: Instance) -> Instance:
    """Split each line into one part per location of its product, though one may serve them all."""
    parts = {
        product: [_even_parts(quantity, len(instance.stock[product])) for quantity in quantities]
        for product, quantities in _quantities(instance).items()
    }
    return _in_parts(instance, parts)


def _split_to_fit(instance: Instance) -> Instance:
    """Split lines as `opp plan --split-lines` does. A product that is short in total stays so."""
    from opp.methods.stock import split_quantities

    parts = {}
    for product, quantities in _quantities(instance).items():
        stock = instance.stock[product]
        held = {buffer: stock[buffer] for buffer in instance.buffers if buffer in stock}
        if sum(quantities) <= sum(held.values()):
            parts[product] = split_quantities(quantities, held, Clock(_PACKING_SECONDS))
        else:
            parts[product] = [[quantity] for quantity in quantities]
    return _in_parts(instance, parts)


def _in_parts(instance: Instance, parts: dict[str, list[list[int]]]) -> Instance:
    """Split the lines into `parts`, the quantities for each line of each product in turn."""
    from opp.methods.stock import share_time

    upcoming = {product: iter(of_lines) for product, of_lines in parts.items()}

    def split(line: Line) -> list[Line]:
        quantities = next(upcoming[line.product])
        times = share_time(line.pick_time, quantities)
        by_picker = {name: share_time(time, quantities) for name, time in line.pick_times.items()}
        return [
            replace(
                line,
                quantity=quantity,
                pick_time=times[part],
                pick_times={picker: shares[part] for picker, shares in by_picker.items()},
            )
            for part, quantity in enumerate(quantities)
        ]

    orders = [
        replace(order, lines=tuple(part for line in order.lines for part in split(line)))
        for order in instance.orders
    ]
    return replace(instance, orders=orders)


def _quantities(instance: Instance) -> dict[str, list[int]]:
    ordered = defaultdict(list)
    for order in instance.orders:
        for line in order.lines:
            ordered[line.product].append(line.quantity)
    return ordered


def _even_parts(units: int, most: int) -> list[int]:
    count = min(units, most)
    return [units // count + (part < units % count) for part in range(count)]
