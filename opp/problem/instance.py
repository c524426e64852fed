"""An order-picking instance, valid from the moment it exists."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, get_args

from opp.problem.counts import MAX_VALUE as MAX_VALUE
from opp.problem.counts import require_count as require_count
from opp.problem.errors import InputError, unknown
from opp.problem.validation import validate

StockRule = Literal["per_order", "shared"]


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
        validate(self)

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
