"""The Full model as printed: equations (8) to (16) bind every copy of a line, chosen or not."""

from itertools import product
from typing import Any

from ortools.sat.python import cp_model

from opp.methods.common.features import Features
from opp.methods.common.options import Options
from opp.methods.common.outcome import Clock, conclude
from opp.methods.common.tasks import Placement, Task, Tasks
from opp.methods.cpsat.modes import ModeLiterals
from opp.methods.cpsat.runner import run
from opp.problem.instance import Instance, Mode
from opp.problem.result import Result, Step

ENGINES = ("cpsat",)
READING = "printed"
FEATURES: Features = {}


def solve(instance: Instance, options: Options) -> Result:
    """The schedule holds the chosen copies. The step holds objective (1), over all copies."""
    clock = Clock(options.time_limit)
    model = _PrintedModel(Tasks.of(instance))
    outcome = run(model.sat, model.read, options, Clock(clock.remaining()))
    schedule = None if outcome.solution is None else model.tasks.schedule(outcome.solution)
    step = Step("printed", outcome.status, outcome.objective, round(clock.elapsed(), 4))
    return conclude("printed_full", instance, options, clock, outcome, schedule, None, [step])


class _PrintedModel:
    """One start `x` for each line, picker and buffer."""

    def __init__(self, tasks: Tasks) -> None:
        self.tasks, self.instance = tasks, tasks.instance
        self.sat = cp_model.CpModel()
        self.modes = ModeLiterals(self.sat, tasks)
        self.copies = [
            Mode(*pair) for pair in product(self.instance.pickers, self.instance.buffers)
        ]
        self.served = [m for m in self.copies if m.buffer in self.instance.pickers[m.picker]]
        latest = max(self.instance.depot_travel.values())
        self.horizon = latest + tasks.horizon() * max(map(len, self.instance.pickers.values()))
        self.x = {
            (task.index, copy): self.sat.new_int_var(0, self.horizon, "")
            for task in tasks
            for copy in self.copies
        }
        self.one_copy_at_a_time()
        self.wait_for_arrival()
        self.travel_between_lines()
        self.finish_all_copies_first()
        self.minimise_last_copy()

    def starts(self, task: Task) -> list[Any]:
        return [self.x[task.index, copy] for copy in self.copies]

    def located(self, task: Task, copies: list[Mode]) -> list[Mode]:
        """The copies with z = 1."""
        return [copy for copy in copies if self.instance.stock[task.line.product].get(copy.buffer)]

    def one_copy_at_a_time(self) -> None:
        """Equations (8) to (12), which ask only that the picker serves the buffer.

        With (15), they keep apart all of a picker's copies, except those of one product in two
        orders and two buffers, which none of them names.
        """
        for picker in self.instance.pickers:
            own = [(t, m) for t in self.tasks for m in self.served if m.picker == picker]
            exempt = [
                ((a, m), (b, n))
                for (a, m), (b, n) in product(own, own)
                if a.order != b.order and a.line.product == b.line.product and m != n
            ]
            interval = {
                (t, m): self.sat.new_fixed_size_interval_var(self.x[t.index, m], t.duration, "")
                for t, m in own
            }
            special = dict.fromkeys(one for one, _ in exempt)
            plain = [interval[copy] for copy in own if copy not in special]
            self.sat.add_no_overlap(plain)
            for one in special:
                self.sat.add_no_overlap([*plain, interval[one]])
            for one, other in product(special, special):
                if one != other and (one, other) not in exempt:
                    self.sat.add_no_overlap([interval[one], interval[other]])

    def wait_for_arrival(self) -> None:
        """Equation (13)."""
        for task in self.tasks:
            for copy in self.located(task, self.copies):
                self.sat.add(self.x[task.index, copy] >= self.tasks.arrival(copy))

    def travel_between_lines(self) -> None:
        """Equation (14). Between copies that are not both chosen it is implied by (15)."""
        for before, after in self.tasks.successive():
            for origin, target in product(before.modes, after.modes):
                ready = self.x[before.index, origin] + before.duration
                ready += self.tasks.travel(origin, target)
                self.sat.add(ready <= self.x[after.index, target]).only_enforce_if(
                    self.modes.conditions((before, origin), (after, target))
                )

    def finish_all_copies_first(self) -> None:
        """Equation (15), of whose two sides (16) leaves one."""
        for before, after in self.tasks.successive():
            handover = self.sat.new_int_var(0, self.horizon, "")
            for start in self.starts(before):
                self.sat.add(start + before.duration <= handover)
            for start in self.starts(after):
                self.sat.add(handover <= start)

    def minimise_last_copy(self) -> None:
        """Equation (1)."""
        makespan = self.sat.new_int_var(0, self.horizon, "")
        ends = [x + task.duration for task in self.tasks.last_lines() for x in self.starts(task)]
        self.sat.add_max_equality(makespan, ends)
        self.sat.minimize(makespan)

    def read(self, solver: cp_model.CpSolver) -> list[Placement]:
        chosen = [self.modes.read(solver, task) for task in self.tasks]
        return [Placement(mode, solver.value(self.x[n, mode])) for n, mode in enumerate(chosen)]
