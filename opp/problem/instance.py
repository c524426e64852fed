"""An order-picking instance, valid from the moment it exists."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, get_args

from opp.problem.errors import InputError, unknown

StockRule = Literal["per_order", "shared"]

# Sums over a million lines then stay exact in every solver and in a double.
MAX_VALUE = 10**9


@dataclass(frozen=True, slots=True)
class Line:
    """One product of an order, picked whole at one buffer."""

    product: str
    quantity: int
    pick_time: int


@dataclass(frozen=True, slots=True)
class Order:
    """One container, and the lines that go into it in this sequence."""

    id: str
    lines: tuple[Line, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "lines", tuple(self.lines))


class Mode(NamedTuple):
    """One way to pick a line: who, and where."""

    picker: str
    buffer: str


@dataclass(frozen=True, kw_only=True, repr=False)
class Instance:
    """A conveyor, its pickers, its stock and the orders to pick.

    The keys of `depot_travel` list the buffers in conveyor order.
    """

    name: str
    depot_travel: Mapping[str, int]
    travel: Mapping[str, Mapping[str, int]]
    pickers: Mapping[str, Sequence[str]]
    stock: Mapping[str, Mapping[str, int]]
    orders: Sequence[Order]
    time_unit: str = "min"
    stock_rule: StockRule = "per_order"

    def __post_init__(self) -> None:
        for name in ("depot_travel", "travel", "pickers", "stock", "orders"):
            object.__setattr__(self, name, _frozen(getattr(self, name)))
        if self.stock_rule not in get_args(StockRule):
            raise InputError(unknown("stock_rule", self.stock_rule, get_args(StockRule)))
        _validate_conveyor(self)
        _validate_pickers(self)
        _validate_stock(self)
        _validate_orders(self)

    @property
    def buffers(self) -> tuple[str, ...]:
        return tuple(self.depot_travel)

    @property
    def line_count(self) -> int:
        return sum(len(order.lines) for order in self.orders)

    def lines(self) -> Iterator[tuple[Order, int, Line]]:
        """Every line with its order and its number in that order, counted from 1."""
        for order in self.orders:
            for number, line in enumerate(order.lines, start=1):
                yield order, number, line

    def modes(self, line: Line) -> tuple[Mode, ...]:
        """The (picker, buffer) pairs that can pick `line`: equations (2), (3) and (5)."""
        held = self.stock[line.product]
        return tuple(
            Mode(picker, buffer)
            for picker, served in self.pickers.items()
            for buffer in served
            if held.get(buffer, 0) >= line.quantity
        )

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name}: {len(self.orders)} orders, {self.line_count} lines, "
            f"{len(self.pickers)} pickers, {len(self.buffers)} buffers>"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        # Read-only mappings cannot be pickled, and process pools need that.
        return _rebuild, ({f.name: _thawed(getattr(self, f.name)) for f in fields(self)},)


def require_count(value: object, place: str, minimum: int = 0) -> None:
    """Refuse anything but a whole number from `minimum` to `MAX_VALUE`."""
    if type(value) is not int or not minimum <= value <= MAX_VALUE:
        raise InputError(
            f"{place} is {value!r}; it must be a whole number from {minimum} to {MAX_VALUE:,}"
        )


def _rebuild(arguments: dict[str, Any]) -> Instance:
    return Instance(**arguments)


def _frozen(value: Any) -> Any:
    if isinstance(value, Mapping):
        return MappingProxyType({key: _frozen(item) for key, item in value.items()})
    return tuple(value) if isinstance(value, list) else value


def _thawed(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _thawed(item) for key, item in value.items()}
    return value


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


def _validate_pickers(instance: Instance) -> None:
    for picker, served in instance.pickers.items():
        for buffer in served:
            _require_buffer(instance, buffer, f"picker {picker}")
        if len(set(served)) < len(served):
            raise InputError(f"picker {picker} lists a buffer twice; list each once")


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
        for number, line in enumerate(order.lines, start=1):
            try:
                require_count(line.pick_time, "pick_time")
                require_count(line.quantity, "quantity", minimum=1)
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
