"""What makes an instance valid. Each message names the place and the cause."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import pairwise, permutations
from typing import TYPE_CHECKING, Any

from opp.problem.counts import MAX_VALUE, require_count
from opp.problem.errors import InputError, unknown
from opp.problem.floor import Floor

if TYPE_CHECKING:
    from opp.problem.instance import Instance, Line, Order


def validate(instance: Instance) -> None:
    _validate_conveyor(instance)
    _validate_floor(instance)
    _validate_pickers(instance)
    _validate_walk(instance)
    _validate_stock(instance)
    _validate_orders(instance)


def sorted_shifts(shifts: Any, pickers: Iterable[str]) -> dict[str, list[tuple[int, int]]]:
    """Valid working windows, each picker's in the order of time."""
    if not isinstance(shifts, Mapping):
        raise InputError(f"shifts is {shifts!r:.60}; it must give windows for each picker by name")
    for picker in shifts:
        if picker not in pickers:
            raise InputError(f"shifts: {unknown('picker', str(picker), pickers)}")
    return {picker: _sorted_windows(shifts[picker], f"shifts of {picker}") for picker in shifts}


def _sorted_windows(given: Any, place: str) -> list[tuple[int, int]]:
    try:
        pairs = [(opens, closes) for opens, closes in given]
    except (TypeError, ValueError):
        raise InputError(f"{place} are {given!r:.60}; give a list of [from, to] pairs") from None
    windows = sorted(
        (require_count(opens, f"{place}: from"), require_count(closes, f"{place}: to"))
        for opens, closes in pairs
    )
    for opens, closes in windows:
        if closes <= opens:
            raise InputError(f"{place}: the window {[opens, closes]} must end after it begins")
    for one, other in pairwise(windows):
        if other[0] < one[1]:
            raise InputError(f"{place}: {list(one)} and {list(other)} overlap; join them")
    return windows


def _require_buffer(instance: Instance, buffer: str, place: str) -> None:
    if buffer not in instance.depot_travel:
        raise InputError(f"{place}: {unknown('buffer', buffer, instance.depot_travel)}")


def _validate_conveyor(instance: Instance) -> None:
    for origin, row in instance.travel.items():
        for buffer in (origin, *row):
            _require_buffer(instance, buffer, "travel")
    for origin, time in instance.depot_travel.items():
        require_count(time, f"depot_travel to {origin}")
        for target in instance.depot_travel:
            if target not in instance.travel.get(origin, {}):
                raise InputError(f"travel from {origin} to {target} is missing; add it")
            require_count(instance.travel[origin][target], f"travel from {origin} to {target}")


def _validate_floor(instance: Instance) -> None:
    if instance.floor is None:
        return
    if not isinstance(instance.floor, Floor):
        raise InputError(f"floor is {instance.floor!r:.60}; it must be a Floor")
    for buffer in instance.floor.places:
        _require_buffer(instance, buffer, "floor: places")
    for buffer in instance.floor.exit_travel:
        _require_buffer(instance, buffer, "floor: exit_travel")
    for buffer in instance.depot_travel:
        if buffer not in instance.floor.exit_travel:
            raise InputError(f"floor: exit_travel of {buffer} is missing; add it")


def _validate_pickers(instance: Instance) -> None:
    for picker, served in instance.pickers.items():
        for buffer in served:
            _require_buffer(instance, buffer, f"picker {picker}")
        if len(set(served)) < len(served):
            raise InputError(f"picker {picker} lists a buffer twice; list each once")


def _validate_walk(instance: Instance) -> None:
    if not isinstance(instance.walk, Mapping):
        raise InputError(f"walk is {instance.walk!r:.60}; it must give times from buffer to buffer")
    for origin, row in instance.walk.items():
        _require_buffer(instance, str(origin), "walk")
        if not isinstance(row, Mapping):
            raise InputError(f"walk from {origin} is {row!r:.60}; it must give a time by buffer")
        for target, time in row.items():
            _require_buffer(instance, str(target), f"walk from {origin}")
            if require_count(time, f"walk from {origin} to {target}") and origin == target:
                raise InputError(f"walk from {origin} to itself is {time}; it must be 0")
    for picker, served in instance.pickers.items() if instance.walk else ():
        for origin, target in permutations(served, 2):
            if target not in instance.walk.get(origin, {}):
                raise InputError(
                    f"walk from {origin} to {target} is missing, and picker {picker} serves "
                    "both; add it"
                )


def _validate_stock(instance: Instance) -> None:
    for product, held in instance.stock.items():
        for buffer, quantity in held.items():
            _require_buffer(instance, buffer, f"stock of {product!r}")
            require_count(quantity, f"stock of {product!r} in {buffer}")


def _validate_orders(instance: Instance) -> None:
    if not instance.orders:
        raise InputError("there are no orders; add at least one")
    staffed = {buffer for served in instance.pickers.values() for buffer in served}
    pickable = {
        product: max((quantity for b, quantity in held.items() if b in staffed), default=0)
        for product, held in instance.stock.items()
    }
    seen: set[str] = set()
    for order in instance.orders:
        if order.id in seen:
            raise InputError(f"order {order.id} appears twice; give each order its own id")
        if not order.lines:
            raise InputError(f"order {order.id} has no lines; add one or remove the order")
        seen.add(order.id)
        if type(order.release) is not int or order.release:
            require_count(order.release, f"order {order.id}: release")
        if order.due is not None:
            require_count(order.due, f"order {order.id}: due")
        for line in order.lines:
            # A large wave spends its time here, so only a doubtful line gets the closer look.
            if not (
                type(line.quantity) is type(line.pick_time) is int
                and 0 < line.quantity <= pickable.get(line.product, 0)
                and 0 <= line.pick_time <= MAX_VALUE
                and line.stage is None
            ):
                _validate_lines(instance, order, pickable)
                break


def _validate_lines(instance: Instance, order: Order, pickable: dict[str, int]) -> None:
    for number, line in enumerate(order.lines, start=1):
        try:
            require_count(line.pick_time, "pick_time")
            require_count(line.quantity, "quantity", minimum=1)
            if line.stage is not None:
                require_count(line.stage, "stage")
            if line.quantity > pickable.get(line.product, 0):
                raise InputError(_why_unpickable(instance, line))
        except InputError as error:
            raise InputError(f"order {order.id}, line {number}: {error}") from None


def _why_unpickable(instance: Instance, line: Line) -> str:
    held = instance.stock.get(line.product)
    if not held:
        return f"product {line.product!r} is not stocked; add it to the stock or remove the line"
    enough = [buffer for buffer, quantity in held.items() if quantity >= line.quantity]
    if not enough:
        return (
            f"needs {line.quantity} of {line.product!r}, but no buffer holds more than "
            f"{max(held.values())} and a line is never split; add stock or lower the quantity"
        )
    return (
        f"product {line.product!r} can only be picked at {', '.join(enough)}, which no picker "
        f"serves; assign a picker to {enough[0]}"
    )
