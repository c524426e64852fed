"""This is the printed Full model in the paper's encoding: a start for every copy of a line."""

from itertools import product
from typing import Any

from docplex.cp.model import CpoModel

from opp.methods.common.options import Options
from opp.methods.common.outcome import Clock, Outcome
from opp.methods.common.printed import copy_horizon, disjoint_pairs, earliest_start, served_copies
from opp.methods.common.tasks import Placement, Task, Tasks
from opp.methods.cpo.modes import ModeVariables
from opp.methods.cpo.runner import run


def solve_every_copy(tasks: Tasks, options: Options, clock: Clock) -> Outcome[list[Placement]]:
    model = _CpoCopyModel(tasks)
    return run(model.cpo, model.read, options, clock)


class _CpoCopyModel:
    """This model has an integer start for every copy, and keeps the copies apart in pairs.

    A copy that occupies no picker only has to wait for its buffer, (13). It has no variable, which
    changes no optimum and keeps about 15 lines within the Community Edition's limit.
    """

    def __init__(self, tasks: Tasks) -> None:
        self.tasks, self.instance = tasks, tasks.instance
        self.cpo = CpoModel(name="copies")
        self.modes = ModeVariables(self.cpo, tasks)
        self.copies = served_copies(self.instance)
        horizon = copy_horizon(tasks)
        self.x = {
            (task.index, copy): self.cpo.integer_var(
                earliest_start(self.instance, task, copy.buffer), horizon - task.duration
            )
            for task, copy in product(tasks, self.copies)
        }
        self.one_copy_at_a_time()
        self.travel_between_lines()
        self.finish_all_copies_first()
        self.cpo.minimize(self.cpo.max([self.last_end(task) for task in tasks.last_lines()]))

    def starts(self, task: Task) -> list[Any]:
        return [self.x[task.index, copy] for copy in self.copies]

    def last_end(self, task: Task) -> Any:
        arrival = max(earliest_start(self.instance, task, b) for b in self.instance.buffers)
        return self.cpo.max([arrival, *self.starts(task)]) + task.duration

    def one_copy_at_a_time(self) -> None:
        """Add equations (8) to (12)."""
        for (a, a_copy), (b, b_copy) in disjoint_pairs(self.tasks):
            x_a, x_b = self.x[a.index, a_copy], self.x[b.index, b_copy]
            self.cpo.add((x_a + a.duration <= x_b) | (x_b + b.duration <= x_a))

    def travel_between_lines(self) -> None:
        """Add equation (14), which (15) implies between copies that are not both chosen."""
        for before, after in self.tasks.successive():
            for origin, target in product(before.modes, after.modes):
                both = self.modes.chosen(before, origin) * self.modes.chosen(after, target)
                ready = self.x[before.index, origin] + before.duration
                ready += both * self.tasks.travel(origin, target)
                self.cpo.add(ready <= self.x[after.index, target])

    def finish_all_copies_first(self) -> None:
        """Add equation (15), of whose two sides (16) leaves one."""
        for before, after in self.tasks.successive():
            self.cpo.add(self.last_end(before) <= self.cpo.min(self.starts(after)))

    def read(self, solution: Any) -> list[Placement]:
        chosen = [self.modes.read(solution, task) for task in self.tasks.items]
        return [Placement(mode, solution[self.x[n, mode]]) for n, mode in enumerate(chosen)]
