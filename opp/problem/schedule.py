"""Schedules: who picks each line, where and when."""

from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter

from opp.problem.counts import whole


@dataclass(frozen=True, slots=True)
class Pick:
    """One scheduled line: its picker, its buffer and its times.

    Attributes:
        order: The order's id.
        line: The line's number in its order, counted from 1.
        product: The line's product.
        quantity: The line's quantity.
        picker: Who picks it.
        buffer: Where it is picked.
        start: When the pick begins.
        end: The start plus the time that this picker takes for the line.
    """

    order: str
    line: int
    product: str
    quantity: int
    picker: str
    buffer: str
    start: int
    end: int

    def __post_init__(self) -> None:
        if not type(self.line) is type(self.quantity) is type(self.start) is type(self.end) is int:
            _make_whole(self, "line", "quantity", "start", "end")


@dataclass(frozen=True, slots=True)
class Visit:
    """A container's stay in a buffer, from `enter` until its last pick there ends at `leave`."""

    buffer: str
    enter: int
    leave: int

    def __post_init__(self) -> None:
        if not type(self.enter) is type(self.leave) is int:
            _make_whole(self, "enter", "leave")


@dataclass(frozen=True, slots=True)
class Container:
    """An order's trip on a floor, from the start depot at `launch` to the end depot at `exit`."""

    order: str
    launch: int
    exit: int
    visits: tuple[Visit, ...]

    def __post_init__(self) -> None:
        if type(self.visits) is not tuple:
            object.__setattr__(self, "visits", tuple(self.visits))
        if not type(self.launch) is type(self.exit) is int:
            _make_whole(self, "launch", "exit")


@dataclass(frozen=True, repr=False)
class Schedule:
    """A pick for every line of an instance. `opp.check` tells whether it is valid.

    Attributes:
        picks: One pick for each line, in any order.
        containers: One container for each order if the instance has a floor, and else none.

    Examples:
        >>> Schedule([Pick("O1", 1, "paint", 2, "P1", "B1", start=1, end=31)])
        <Schedule: 1 picks, makespan 31>
    """

    picks: tuple[Pick, ...]
    containers: tuple[Container, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "picks", tuple(self.picks))
        object.__setattr__(self, "containers", tuple(self.containers))

    @cached_property
    def makespan(self) -> int:
        """The end of the last pick."""
        return max(map(attrgetter("end"), self.picks), default=0)

    def __repr__(self) -> str:
        return f"<Schedule: {len(self.picks)} picks, makespan {self.makespan}>"


def _make_whole(item: object, *names: str) -> None:
    for name in names:
        object.__setattr__(item, name, whole(getattr(item, name)))
