"""An instance as the constraint models see it: a flat list of lines with their modes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from opp.problem.instance import Instance, Line, Mode
from opp.problem.schedule import Pick, Schedule


@dataclass(frozen=True, slots=True)
class Task:
    """Line `number` of `order`, at position `index` of the flat list."""

    index: int
    order: str
    number: int
    line: Line
    modes: tuple[Mode, ...]

    @property
    def duration(self) -> int:
        return self.line.pick_time


class Choice(NamedTuple):
    """A task in one of its modes."""

    task: Task
    mode: Mode


class Placement(NamedTuple):
    mode: Mode
    start: int


@dataclass(frozen=True)
class Tasks:
    instance: Instance
    items: tuple[Task, ...]

    @staticmethod
    def of(instance: Instance) -> "Tasks":
        items = [
            Task(index, order.id, number, line, instance.modes(line))
            for index, (order, number, line) in enumerate(instance.lines())
        ]
        return Tasks(instance, tuple(items))

    def __iter__(self) -> Iterator[Task]:
        return iter(self.items)

    def fixed_to(self, modes: Sequence[Mode]) -> "Tasks":
        """The same tasks with no choice left: equation (22)."""
        items = [replace(task, modes=(mode,)) for task, mode in zip(self, modes, strict=True)]
        return Tasks(self.instance, tuple(items))

    def choices(self) -> Iterator[Choice]:
        return (Choice(task, mode) for task in self for mode in task.modes)

    def successive(self) -> Iterator[tuple[Task, Task]]:
        """Each line with the next one of its order."""
        return ((before, after) for before, after in pairwise(self) if after.number > 1)

    def last_lines(self) -> list[Task]:
        return list({task.order: task for task in self}.values())

    def by_resource(self, kind: str) -> dict[str, list[Choice]]:
        """The choices of each "picker" or each "buffer" that has any."""
        groups: dict[str, list[Choice]] = defaultdict(list)
        for choice in self.choices():
            groups[getattr(choice.mode, kind)].append(choice)
        return groups

    def arrival(self, mode: Mode) -> int:
        return self.instance.depot_travel[mode.buffer]

    def travel(self, origin: Mode, target: Mode) -> int:
        return self.instance.travel[origin.buffer][target.buffer]

    def travel_times(self, before: Task, after: Task) -> list[int]:
        return [self.travel(origin, target) for origin in before.modes for target in after.modes]

    def horizon(self) -> int:
        """A time by which any assignment can be finished, one line after another."""
        return (
            max(self.arrival(choice.mode) for choice in self.choices())
            + sum(task.duration for task in self)
            + sum(max(self.travel_times(*pair)) for pair in self.successive())
        )

    def first_arrivals(self) -> dict[str, int]:
        """For each picker, a time `a` such that makespan >= a + load, even with no load."""
        floor = max(min(map(self.arrival, task.modes)) + task.duration for task in self)
        return {
            picker: min(floor, *(self.arrival(choice.mode) for choice in choices))
            for picker, choices in self.by_resource("picker").items()
        }

    def stock_limits(self) -> list[tuple[list[Choice], int]]:
        """The groups of choices that could overdraw a location, with what it holds."""
        shared = self.instance.stock_rule == "shared"
        groups: dict[tuple[str, str, str], list[Choice]] = defaultdict(list)
        for choice in self.choices():
            owner = "" if shared else choice.task.order
            groups[owner, choice.task.line.product, choice.mode.buffer].append(choice)
        return [
            (choices, held)
            for (_, product, buffer), choices in groups.items()
            if sum(task.line.quantity for task in {choice.task for choice in choices})
            > (held := self.instance.stock[product][buffer])
        ]

    def schedule(self, placements: Sequence[Placement]) -> Schedule:
        picks = [
            Pick(t.order, t.number, t.line.product, t.line.quantity, *mode, at, at + t.duration)
            for t, (mode, at) in zip(self, placements, strict=True)
        ]
        return Schedule(tuple(picks))
