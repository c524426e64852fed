"""Instances, validated as they are made. Each error names the place and the cause."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise, permutations
from typing import Any, Literal, NamedTuple, get_args

from opp.problem.counts import MAX_VALUE as MAX_VALUE
from opp.problem.counts import plain
from opp.problem.counts import require_count as require_count
from opp.problem.errors import InputError, unknown
from opp.problem.floor import Floor
from opp.problem.frozen import FrozenDict, frozen, reduce_dataclass

StockRule = Literal["per_order", "shared"]


class Feature(NamedTuple):
    """Something that an instance may add to the paper's problem, and its name in messages."""

    name: str
    is_used_by: Callable[["Instance"], bool]


# Whatever plans or simulates lists by name those that it supports, and refuses any other.
FEATURES = {
    "floor": Feature("a floor", lambda x: x.floor is not None),
    "shifts": Feature("shifts", lambda x: bool(x.shifts)),
    "release": Feature("release times", lambda x: any(order.release for order in x.orders)),
    "due": Feature("due times", lambda x: any(order.due is not None for order in x.orders)),
    "stage": Feature(
        "lines in free sequence (stage)",
        lambda x: any(line.stage is not None for order in x.orders for line in order.lines),
    ),
    "walk": Feature("walking times", lambda x: bool(x.walk)),
    "pick_times": Feature(
        "pick times by picker (pick_times)",
        lambda x: any(line.pick_times for order in x.orders for line in order.lines),
    ),
}
# The features that constrain a schedule. Without them, an instance is a flexible job shop.
SIDE_CONSTRAINTS = frozenset(FEATURES) - {"pick_times"}

NO_PICK_TIMES = FrozenDict()


@dataclass(frozen=True, slots=True)
class Line:
    """One product of an order, picked whole at one buffer. In job-shop terms, an operation.

    Attributes:
        product: The product's name in the stock.
        quantity: The units to pick, at least 1.
        pick_time: The time that the pick takes, for every picker who is not in `pick_times`.
        stage: A lower stage comes first, and lines of one stage come in any order. Without one,
            the line's number is its stage.
        pick_times: The time that the pick takes, by picker. `Instance.pick_time` gives the one
            that applies.
    """

    product: str
    quantity: int
    pick_time: int
    stage: int | None = None
    pick_times: Mapping[str, int] = NO_PICK_TIMES

    def __post_init__(self) -> None:
        if self.pick_times is not NO_PICK_TIMES:
            object.__setattr__(self, "pick_times", _frozen_times(self.pick_times))
        if not type(self.quantity) is type(self.pick_time) is int or self.stage is not None:
            for name in ("quantity", "pick_time", "stage"):
                object.__setattr__(self, name, plain(getattr(self, name)))


@dataclass(frozen=True, slots=True)
class Order:
    """The lines that go into one container. In job-shop terms, a job.

    Attributes:
        id: A name that no other order has.
        lines: At least one line.
        release: The earliest launch.
        due: The time by which the last pick should end, or None if it is never late.

    Examples:
        >>> Order("O1", [Line("paint", 2, 30), Line("glue", 1, 10)]).stages
        [1, 2]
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
        """The stage of each line: its own, or else the line's number."""
        return [n if line.stage is None else line.stage for n, line in enumerate(self.lines, 1)]


class Mode(NamedTuple):
    """One way to pick a line: by which picker, and at which buffer."""

    picker: str
    buffer: str


@dataclass(frozen=True, kw_only=True, repr=False)
class Instance:
    """A conveyor, its pickers, its stock and the orders to pick.

    Attributes:
        name: The label of its results.
        depot_travel: The time from the start depot to each buffer, in conveyor order.
        travel: A container's time from each buffer to each buffer.
        pickers: The buffers that each picker serves.
        stock: The units of each product, by buffer.
        orders: At least one order.
        time_unit: The unit of all times, which are whole numbers.
        stock_rule: "per_order" if each order sees the full stock, or "shared" if all use it up.
        floor: The limits of the conveyor, or None if there are none.
        shifts: Each picker's working windows as (from, to). One who is left out is always there.
        walk: A picker's time from buffer to buffer. If it is not empty, it gives both ways
            between any two buffers that one picker serves.

    Raises:
        InputError: A value is out of range, a name is unknown, or nobody can pick a line.

    Examples:
        >>> Instance(
        ...     name="tiny",
        ...     depot_travel={"B1": 1},
        ...     travel={"B1": {"B1": 0}},
        ...     pickers={"P1": ["B1"]},
        ...     stock={"paint": {"B1": 5}},
        ...     orders=[Order("O1", [Line("paint", 2, 30)])],
        ... )
        <Instance tiny: 1 orders, 1 lines, 1 pickers, 1 buffers>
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
        object.__setattr__(self, "shifts", frozen(_sorted_shifts(self.shifts, self.pickers)))
        if self.stock_rule not in get_args(StockRule):
            raise InputError(unknown("stock_rule", self.stock_rule, get_args(StockRule)))
        _validate(self)

    @property
    def buffers(self) -> tuple[str, ...]:
        """The buffers in conveyor order."""
        return tuple(self.depot_travel)

    @cached_property
    def features(self) -> frozenset[str]:
        """The optional fields that it uses, such as "due". With none, it is the paper's problem."""
        return frozenset(key for key, feature in FEATURES.items() if feature.is_used_by(self))

    @cached_property
    def line_count(self) -> int:
        """The number of lines in all orders."""
        return sum(len(order.lines) for order in self.orders)

    def lines(self) -> Iterator[tuple[Order, int, Line]]:
        """Yield every line with its order and its number in that order, counted from 1."""
        for order in self.orders:
            for number, line in enumerate(order.lines, start=1):
                yield order, number, line

    def modes(self, line: Line) -> tuple[Mode, ...]:
        """Return the pickers and buffers that can pick `line`, by equations (2), (3) and (5)."""
        held = self.stock[line.product]
        return tuple(
            Mode(picker, buffer)
            for picker, served in self.pickers.items()
            for buffer in served
            if held.get(buffer, 0) >= line.quantity
        )

    def pick_time(self, line: Line, picker: str) -> int:
        """Return the time that `picker` takes for `line`: from `pick_times`, or else `pick_time`.

        Raises:
            InputError: The instance has no such picker.
        """
        if picker not in self.pickers:
            raise InputError(unknown("picker", str(picker), self.pickers))
        return line.pick_times.get(picker, line.pick_time)

    def walk_time(self, origin: str, target: str) -> int:
        """Return a picker's walk from one buffer to another, or 0 if the instance states none."""
        return self.walk.get(origin, {}).get(target, 0)

    def walks(self, picker: str) -> bool:
        """Tell whether a walk between any two of the picker's buffers takes time."""
        pairs = permutations(self.pickers[picker], 2) if self.walk else ()
        return any(self.walk_time(origin, target) for origin, target in pairs)

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name}: {len(self.orders)} orders, {self.line_count} lines, "
            f"{len(self.pickers)} pickers, {len(self.buffers)} buffers>"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return reduce_dataclass(self)


def feature_names(features: Iterable[str]) -> str:
    """Return features as a message names them: "a floor or due times"."""
    return " or ".join(FEATURES[feature].name for feature in sorted(features))


def require_features(instance: Instance, supported: Iterable[str], part: str) -> None:
    """Raise an `InputError` that names each feature of the instance that `part` lacks."""
    if lacking := instance.features.difference(supported):
        raise InputError(f"{part} cannot take {feature_names(lacking)}")


def _frozen_times(times: Any) -> Any:
    """Return a read-only copy. What is no mapping is left for the instance to refuse, by line."""
    if isinstance(times, Mapping) and times:
        return FrozenDict({picker: plain(time) for picker, time in times.items()})
    return NO_PICK_TIMES if times is None or isinstance(times, Mapping) else times


def _validate(instance: Instance) -> None:
    _validate_conveyor(instance)
    _validate_floor(instance)
    _validate_pickers(instance)
    _validate_walk(instance)
    _validate_stock(instance)
    _validate_orders(instance)


def _sorted_shifts(shifts: Any, pickers: Iterable[str]) -> dict[str, list[tuple[int, int]]]:
    """Return each picker's working windows in the order of time, and refuse invalid ones."""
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
                and line.pick_times is NO_PICK_TIMES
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
            _validate_pick_times(instance, line.pick_times)
            if line.quantity > pickable.get(line.product, 0):
                raise InputError(_why_unpickable(instance, line))
        except InputError as error:
            raise InputError(f"order {order.id}, line {number}: {error}") from None


def _validate_pick_times(instance: Instance, times: object) -> None:
    if not isinstance(times, FrozenDict):
        raise InputError(f"pick_times is {times!r:.60}; it must give a time by picker")
    for picker, time in times.items():
        if picker not in instance.pickers:
            raise InputError(f"pick_times: {unknown('picker', str(picker), instance.pickers)}")
        if type(time) is not int or not 0 <= time <= MAX_VALUE:
            require_count(time, f"pick_times of {picker}")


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
