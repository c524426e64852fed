"""What the reduced forms of the printed Full model share. Subclasses keep the copies apart."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import product
from typing import Any

from ortools.sat.python import cp_model

from opp.methods.common.copies import copy_horizon, earliest_start, served_copies
from opp.methods.common.tasks import Placement, Task, Tasks
from opp.methods.cpsat.modes import ModeLiterals
from opp.problem.instance import Mode


class WindowModel:
    """By (15), all copies of a line lie in one window, which ends before the next line's begins.

    A copy in a buffer that its picker does not serve occupies no one, so it needs no variable.
    """

    def __init__(self, tasks: Tasks, horizon: int | None = None) -> None:
        self.tasks, self.instance = tasks, tasks.instance
        self.horizon = copy_horizon(tasks) if horizon is None else horizon
        self.sat = cp_model.CpModel()
        self.modes = ModeLiterals(self.sat, tasks)
        self.copies = served_copies(self.instance)
        self.x = {
            (task.index, copy): self.new_time(earliest_start(self.instance, task, copy.buffer))
            for task in tasks
            for copy in self.copies
        }
        self.makespan = self.new_time()
        self.closes = [self.makespan for _ in tasks]
        self.opens: list[Any] = [0 for _ in tasks]
        for before, after in tasks.successive():
            self.closes[before.index] = self.opens[after.index] = self.new_time()
        self.stay_in_the_window()
        self.travel_between_lines()
        self.sat.minimize(self.makespan)

    def new_time(self, earliest: int = 0) -> Any:
        return self.sat.new_int_var(earliest, max(earliest, self.horizon), "")

    def interval(self, task: Task, copy: Mode, present: Any = True) -> Any:
        start = self.x[task.index, copy]
        return self.sat.new_optional_fixed_size_interval_var(start, task.duration, present, "")

    def stay_in_the_window(self) -> None:
        """Equations (1), (15) and (16), and (13) for the copies that have no variable."""
        for task in self.tasks:
            arrival = max(earliest_start(self.instance, task, b) for b in self.instance.buffers)
            self.sat.add(self.closes[task.index] >= arrival + task.duration)
            for copy in self.copies:
                self.sat.add(self.opens[task.index] <= self.x[task.index, copy])
                self.sat.add(self.x[task.index, copy] + task.duration <= self.closes[task.index])

    def travel_between_lines(self) -> None:
        """Equation (14). Between copies that are not both chosen it is implied by (15)."""
        for before, after in self.tasks.successive():
            for origin, target in product(before.modes, after.modes):
                ready = self.x[before.index, origin] + before.duration
                ready += self.tasks.travel(origin, target)
                self.sat.add(ready <= self.x[after.index, target]).only_enforce_if(
                    self.modes.conditions((before, origin), (after, target))
                )

    def read(self, solver: cp_model.CpSolver) -> list[Placement]:
        chosen = [self.modes.read(solver, task) for task in self.tasks]
        return [Placement(mode, solver.value(self.x[n, mode])) for n, mode in enumerate(chosen)]


def by_product(tasks: Tasks) -> list[list[Task]]:
    """The lines of each product, longest first. Only copies within such a group may overlap."""
    groups = defaultdict(list)
    for task in sorted(tasks, key=lambda task: -task.duration):
        groups[task.line.product].append(task)
    return list(groups.values())


def least_span(group: list[Task], buffers: int) -> int:
    """A picker's copies of one product form an open shop, with a machine for each buffer."""
    return max(total_time(group), buffers * group[0].duration)


def total_time(tasks: Iterable[Task]) -> int:
    return sum(task.duration for task in tasks)
