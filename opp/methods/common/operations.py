"""An instance as the constraint models see it: a flat list of operations with their modes."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise
from typing import NamedTuple, TypeVar

from opp.methods.common.subproblem import WHOLE, Subproblem
from opp.problem.instance import Instance, Line, Mode
from opp.problem.schedule import Pick, Schedule

T = TypeVar("T")

# As in a URL, so that no two variables share a name and none breaks a model's text.
_ESCAPES = {code: f"%{code:02X}" for code in (*range(32), *b'%,"\\')}


class OutOfTimeError(Exception):
    """The time limit passed while a model was being built."""


@dataclass(frozen=True, slots=True)
class Operation:
    """Line `number` of `order`, at position `index` of the flat list, with its possible modes."""

    index: int
    order: str
    number: int
    line: Line
    modes: tuple[Mode, ...]

    @property
    def duration(self) -> int:
        """The pick time, or the shortest one if it depends on the mode."""
        return min(self.durations) if self.line.pick_times else self.line.pick_time

    @property
    def durations(self) -> list[int]:
        """The pick time in each of the modes."""
        return [self.duration_in(mode) for mode in self.modes]

    @property
    def longest(self) -> int:
        return max(self.durations) if self.line.pick_times else self.line.pick_time

    def duration_in(self, mode: Mode) -> int:
        return self.line.pick_times.get(mode.picker, self.line.pick_time)


class Choice(NamedTuple):
    """An operation in one of its modes."""

    operation: Operation
    mode: Mode


def variable_name(kind: str, *indices: Operation | Mode | str | int) -> str:
    """Return a solver variable's name, such as "choice[O1,2,P1,B3]" for an operation and a mode."""
    parts: list[str | int] = []
    for index in indices:
        if isinstance(index, Operation):
            parts += index.order, index.number
        else:
            parts += index if isinstance(index, Mode) else (index,)
    return f"{kind}[{','.join(str(part).translate(_ESCAPES) for part in parts)}]"


class Placement(NamedTuple):
    """What a model decides for one operation: its mode and its start."""

    mode: Mode
    start: int


@dataclass(frozen=True)
class Operations:
    """An instance's lines as operations, in the order of the file.

    Iterating raises an `OutOfTimeError` once `has_time` returns false, which cuts the building of
    any model short. Code that reads a solution afterwards uses `items`, which never raises.
    """

    instance: Instance
    items: tuple[Operation, ...]
    has_time: Callable[[], object] = lambda: True
    subproblem: Subproblem = WHOLE

    @staticmethod
    def of(instance: Instance, has_time: Callable[[], object] = lambda: True) -> "Operations":
        empty = Operations(instance, (), has_time)
        items = [
            Operation(index, order.id, number, line, instance.modes(line))
            for index, (order, number, line) in enumerate(empty.in_time(instance.lines()))
        ]
        return replace(empty, items=tuple(items))

    def __iter__(self) -> Iterator[Operation]:
        return self.in_time(self.items)

    def in_time(self, steps: Iterable[T]) -> Iterator[T]:
        """Yield the steps of building a model, and raise an `OutOfTimeError` if time runs out."""
        for step in steps:
            self.require_time()
            yield step

    def require_time(self) -> None:
        """Raise an `OutOfTimeError` if the time for building the model has run out."""
        if not self.has_time():
            raise OutOfTimeError

    def restricted_to(self, subproblem: Subproblem) -> "Operations":
        """Return a copy in which each fixed line has one mode, as in equation (22)."""
        items = list(self.items)
        for index, mode in self.in_time(subproblem.modes.items()):
            items[index] = replace(items[index], modes=(mode,))
        return replace(self, items=tuple(items), subproblem=subproblem)

    def fixed_sequences(self) -> Iterator[tuple[Operation, Operation]]:
        """Yield the pairs of lines that must stay in this order on their picker."""
        for sequence in self.subproblem.sequences.values():
            yield from self.in_time(pairwise(self.items[index] for index in sequence))

    def placements(self, schedule: Schedule) -> list[Placement]:
        """Return each operation's mode and start in a valid schedule."""
        picks = {(pick.order, pick.line): pick for pick in schedule.picks}
        own = (picks[operation.order, operation.number] for operation in self.items)
        return [Placement(Mode(pick.picker, pick.buffer), pick.start) for pick in own]

    def choices(self) -> Iterator[Choice]:
        return (Choice(operation, mode) for operation in self for mode in operation.modes)

    def successive(self) -> Iterator[tuple[Operation, Operation]]:
        """Yield each line with the next one of its order."""
        return ((before, after) for before, after in pairwise(self) if after.number > 1)

    def last_lines(self) -> list[Operation]:
        return list({operation.order: operation for operation in self}.values())

    def by_resource(self, kind: str) -> dict[str, list[Choice]]:
        """Return the choices of each "picker" or each "buffer" that has any."""
        groups: dict[str, list[Choice]] = defaultdict(list)
        for choice in self.choices():
            groups[getattr(choice.mode, kind)].append(choice)
        return groups

    def competing_choices(self) -> Iterator[tuple[Choice, Choice]]:
        """Yield the pairs of choices that give one picker the lines of two orders."""
        for choices in self.by_resource("picker").values():
            for one, other in self.in_time(combinations(choices, 2)):
                if one.operation.order != other.operation.order:
                    yield one, other

    def arrival(self, mode: Mode) -> int:
        return self.instance.depot_travel[mode.buffer]

    def travel(self, origin: Mode, target: Mode) -> int:
        return self.instance.travel[origin.buffer][target.buffer]

    def travel_times(self, before: Operation, after: Operation) -> list[int]:
        return [self.travel(origin, target) for origin in before.modes for target in after.modes]

    def horizon(self) -> int:
        """Return a time by which any assignment can be finished, one line after another."""
        return (
            max(self.arrival(choice.mode) for choice in self.choices())
            + sum(operation.longest for operation in self)
            + sum(max(self.travel_times(*pair)) for pair in self.successive())
        )

    def first_arrivals(self) -> dict[str, int]:
        """Return for each picker a time `a` such that makespan >= a + load, even with no load."""
        least_makespan = max(min(map(self.arrival, op.modes)) + op.duration for op in self)
        return {
            picker: min(least_makespan, *(self.arrival(choice.mode) for choice in choices))
            for picker, choices in self.by_resource("picker").items()
        }

    def stock_limits(self) -> list[tuple[list[Choice], int]]:
        """Return the groups of choices that could overdraw a location, with what it holds."""
        shared = self.instance.stock_rule == "shared"
        groups: dict[tuple[str, str, str], list[Choice]] = defaultdict(list)
        for choice in self.choices():
            owner = "" if shared else choice.operation.order
            groups[owner, choice.operation.line.product, choice.mode.buffer].append(choice)
        return [
            (choices, held)
            for (_, product, buffer), choices in groups.items()
            if sum({operation.index: operation.line.quantity for operation, _ in choices}.values())
            > (held := self.instance.stock[product][buffer])
        ]

    def schedule(self, placements: Sequence[Placement]) -> Schedule:
        picks = []
        for op, (mode, start) in zip(self.items, placements, strict=True):
            what = op.order, op.number, op.line.product, op.line.quantity
            picks.append(Pick(*what, *mode, start, start + op.duration_in(mode)))
        return Schedule(tuple(picks))
