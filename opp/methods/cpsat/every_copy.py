"""This is the printed Full model in the paper's encoding: a start for every copy of a line."""

from itertools import product
from typing import Any

from ortools.sat.python import cp_model

from opp.methods.common.options import Options
from opp.methods.common.outcome import Clock, Outcome
from opp.methods.common.printed import all_copies, copy_horizon, disjoint_pairs, earliest_start
from opp.methods.common.tasks import Placement, Task, Tasks
from opp.methods.cpsat.modes import ModeLiterals
from opp.methods.cpsat.runner import run


def solve_every_copy(tasks: Tasks, options: Options, clock: Clock) -> Outcome[list[Placement]]:
    model = _SatCopyModel(tasks)
    return run(model.sat, model.read, options, clock)


class _SatCopyModel:
    def __init__(self, tasks: Tasks) -> None:
        self.tasks, self.horizon = tasks, copy_horizon(tasks)
        self.sat = cp_model.CpModel()
        self.modes = ModeLiterals(self.sat, tasks)
        self.copies = all_copies(tasks.instance)
        self.x = {
            (task.index, copy): self.new_time(earliest_start(tasks.instance, task, copy.buffer))
            for task, copy in product(tasks, self.copies)
        }
        self.one_copy_at_a_time()
        self.travel_between_lines()
        self.finish_all_copies_first()
        self.minimise_last_copy()

    def new_time(self, earliest: int = 0) -> Any:
        return self.sat.new_int_var(earliest, self.horizon, "")

    def starts(self, task: Task) -> list[Any]:
        return [self.x[task.index, copy] for copy in self.copies]

    def one_copy_at_a_time(self) -> None:
        """Add equations (8) to (12)."""
        for (a, a_copy), (b, b_copy) in disjoint_pairs(self.tasks):
            x_a, x_b = self.x[a.index, a_copy], self.x[b.index, b_copy]
            a_first = self.sat.new_bool_var("")
            self.sat.add(x_a + a.duration <= x_b).only_enforce_if(a_first)
            self.sat.add(x_b + b.duration <= x_a).only_enforce_if(~a_first)

    def travel_between_lines(self) -> None:
        """Add equation (14), which (15) implies between copies that are not both chosen."""
        for before, after in self.tasks.successive():
            for origin, target in product(before.modes, after.modes):
                ready = self.x[before.index, origin] + before.duration
                ready += self.tasks.travel(origin, target)
                self.sat.add(ready <= self.x[after.index, target]).only_enforce_if(
                    self.modes.conditions((before, origin), (after, target))
                )

    def finish_all_copies_first(self) -> None:
        """Add equation (15), of whose two sides (16) leaves one."""
        for before, after in self.tasks.successive():
            handover = self.new_time()
            for start in self.starts(before):
                self.sat.add(start + before.duration <= handover)
            for start in self.starts(after):
                self.sat.add(handover <= start)

    def minimise_last_copy(self) -> None:
        """Add equation (1)."""
        makespan = self.new_time()
        ends = [x + task.duration for task in self.tasks.last_lines() for x in self.starts(task)]
        self.sat.add_max_equality(makespan, ends)
        self.sat.minimize(makespan)

    def read(self, solver: cp_model.CpSolver) -> list[Placement]:
        chosen = [self.modes.read(solver, task) for task in self.tasks.items]
        return [Placement(mode, solver.value(self.x[n, mode])) for n, mode in enumerate(chosen)]
