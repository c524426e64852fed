"""This part of the Full model follows the containers. Subclasses keep each picker's lines apart."""

from itertools import product
from typing import Any

from ortools.sat.python import cp_model

from opp.methods.common.tasks import Placement, Task, Tasks
from opp.methods.cpsat.modes import ModeLiterals


class RoutingModel:
    def __init__(self, tasks: Tasks, horizon: int | None = None) -> None:
        horizon = tasks.horizon() if horizon is None else horizon
        self.tasks = tasks
        self.sat = cp_model.CpModel()
        self.modes = ModeLiterals(self.sat, tasks)
        self.start = [self.sat.new_int_var(0, max(0, horizon - t.duration), "") for t in tasks]
        self.makespan = self.sat.new_int_var(0, horizon, "")
        self.wait_for_arrival()
        self.follow_sequence()
        self.minimise_makespan()

    def end(self, task: Task) -> Any:
        return self.start[task.index] + task.duration

    def wait_for_arrival(self) -> None:
        """Add equations (13) and (28)."""
        for task in self.tasks:
            arrival = sum(self.tasks.arrival(m) * self.modes.chosen(task, m) for m in task.modes)
            self.sat.add(self.start[task.index] >= arrival)

    def follow_sequence(self) -> None:
        """Add equations (14) to (16), and (29) to (31)."""
        for before, after in self.tasks.successive():
            shortest = min(self.tasks.travel_times(before, after))
            self.sat.add(self.end(before) + shortest <= self.start[after.index])
            for origin, target in product(before.modes, after.modes):
                if (travel := self.tasks.travel(origin, target)) > shortest:
                    delay = self.sat.add(self.end(before) + travel <= self.start[after.index])
                    delay.only_enforce_if(self.modes.conditions((before, origin), (after, target)))

    def minimise_makespan(self) -> None:
        """Add equation (1)."""
        self.sat.add_max_equality(self.makespan, map(self.end, self.tasks.last_lines()))
        self.sat.minimize(self.makespan)

    def read(self, solver: cp_model.CpSolver) -> list[Placement]:
        return [
            Placement(self.modes.read(solver, task), solver.value(self.start[task.index]))
            for task in self.tasks.items
        ]
