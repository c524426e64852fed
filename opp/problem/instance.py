"""An order-picking instance, valid from the moment it exists."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple, get_args

from opp.problem.counts import MAX_VALUE as MAX_VALUE
from opp.problem.counts import plain
from opp.problem.counts import require_count as require_count
from opp.problem.errors import InputError, unknown
from opp.problem.floor import Floor
from opp.problem.frozen import frozen, pickled
from opp.problem.validation import sorted_shifts, validate

StockRule = Literal["per_order", "shared"]

FEATURES = frozenset({"floor", "shifts", "release", "due", "stage"})


@dataclass(frozen=True, slots=True)
class Line:
    """One product of an order, picked whole at one buffer.

    A lower `stage` comes first, and lines of one stage come in any order. Without one, the
    line's number is its stage.
    """

    product: str
    quantity: int
    pick_time: int
    stage: int | None = None

    def __post_init__(self) -> None:
        if not type(self.quantity) is type(self.pick_time) is int or self.stage is not None:
            for name in ("quantity", "pick_time", "stage"):
                object.__setattr__(self, name, plain(getattr(self, name)))


@dataclass(frozen=True, slots=True)
class Order:
    """One container, and the lines that go into it.

    It is launched at `release` or later, and its last pick should end by `due`.
    """

    id: str
    lines: tuple[Line, ...]
    release: int = 0
    due: int | None = None

    def __post_init__(self) -> None:
        if type(self.lines) is not tuple:
            object.__setattr__(self, "lines", tuple(self.lines))
        if type(self.release) is not int or self.due is not None:
            for name in ("release", "due"):
                object.__setattr__(self, name, plain(getattr(self, name)))

    @property
    def stages(self) -> list[int]:
        """The stage of each line."""
        return [n if line.stage is None else line.stage for n, line in enumerate(self.lines, 1)]


class Mode(NamedTuple):
    """One way to pick a line: who, and where."""

    picker: str
    buffer: str


@dataclass(frozen=True, kw_only=True, repr=False)
class Instance:
    """A conveyor, its pickers, its stock and the orders to pick.

    The keys of `depot_travel` list the buffers in conveyor order. `shifts` gives a picker's
    working windows as (from, to); a picker whom it leaves out is always there.
    """

    name: str
    depot_travel: Mapping[str, int]
    travel: Mapping[str, Mapping[str, int]]
    pickers: Mapping[str, Sequence[str]]
    stock: Mapping[str, Mapping[str, int]]
    orders: Sequence[Order]
    time_unit: str = "min"
    stock_rule: StockRule = "per_order"
    floor: Floor | None = None
    shifts: Mapping[str, Sequence[tuple[int, int]]] = field(default_factory=dict)
    walk: Mapping[str, Mapping[str, int]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in ("depot_travel", "travel", "pickers", "stock", "walk"):
            object.__setattr__(self, name, frozen(getattr(self, name)))
        object.__setattr__(self, "orders", tuple(self.orders))
        object.__setattr__(self, "shifts", frozen(sorted_shifts(self.shifts, self.pickers)))
        if self.stock_rule not in get_args(StockRule):
            raise InputError(unknown("stock_rule", self.stock_rule, get_args(StockRule)))
        validate(self)

    @property
    def buffers(self) -> tuple[str, ...]:
        return tuple(self.depot_travel)

    @cached_property
    def features(self) -> frozenset[str]:
        """Those of `FEATURES` that it uses. With none, it is the paper's problem."""
        used = {
            "floor": self.floor is not None,
            "shifts": bool(self.shifts),
            "release": any(order.release for order in self.orders),
            "due": any(order.due is not None for order in self.orders),
            "stage": any(x.stage is not None for order in self.orders for x in order.lines),
            "walk": bool(self.walk),
        }
        return frozenset(name for name in used if used[name])

    @cached_property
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

    def walk_time(self, origin: str, target: str) -> int:
        """Return a picker's walk from one buffer to another, or 0 if the instance states none."""
        return self.walk.get(origin, {}).get(target, 0)

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name}: {len(self.orders)} orders, {self.line_count} lines, "
            f"{len(self.pickers)} pickers, {len(self.buffers)} buffers>"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return pickled(self)
