"""The printed Full model with the copies of each line tied to one start. It is a restriction."""

from itertools import product
from typing import Any

from ortools.sat.python import cp_model

from opp.methods.common.clock import Clock
from opp.methods.common.operations import Operation, Operations, Placement, variable_name
from opp.methods.common.options import Options
from opp.methods.common.outcome import Outcome
from opp.methods.common.printed import Slots, copy_horizon, farthest_arrival
from opp.methods.cpsat.modes import ModeLiterals
from opp.methods.cpsat.runner import run


def solve_tied_copies(
    operations: Operations, options: Options, clock: Clock
) -> Outcome[list[Placement]]:
    model = _TiedModel(operations)
    return run(model.sat, model.read, options, clock)


class _TiedModel:
    """One integer start for each line, and pairwise disjunctions with no global constraint."""

    def __init__(self, operations: Operations) -> None:
        self.operations, self.slots = operations, Slots(operations)
        self.sat = cp_model.CpModel()
        self.modes = ModeLiterals(self.sat, operations)
        horizon = copy_horizon(operations)
        self.start = [
            self.sat.new_int_var(
                farthest_arrival(operations.instance, operation),  # Equation (13).
                horizon - self.slots.length(operation),
                variable_name("start", operation),
            )
            for operation in operations
        ]
        self.one_line_at_a_time()
        self.follow_sequence()
        objective = self.sat.new_int_var(0, horizon, "makespan")
        self.sat.add_max_equality(objective, map(self.end, operations.last_lines()))
        self.sat.minimize(objective)

    def end(self, operation: Operation) -> Any:
        return self.start[operation.index] + self.slots.length(operation)

    def one_line_at_a_time(self) -> None:
        """Add equations (8) to (12)."""
        for a, b in self.slots.disjoint_lines():
            a_first = self.sat.new_bool_var(variable_name("before", a, b))
            self.sat.add(self.end(a) <= self.start[b.index]).only_enforce_if(a_first)
            self.sat.add(self.end(b) <= self.start[a.index]).only_enforce_if(~a_first)

    def follow_sequence(self) -> None:
        """Add equations (14) to (16)."""
        for before, after in self.operations.successive():
            lags = self.slots.lags(before, after)
            distance = self.start[after.index] - self.start[before.index]
            self.sat.add(distance >= min(lags))
            for (origin, target), lag in zip(product(before.modes, after.modes), lags, strict=True):
                if lag > min(lags):
                    both = self.modes.conditions((before, origin), (after, target))
                    self.sat.add(distance >= lag).only_enforce_if(both)

    def read(self, solver: cp_model.CpSolver) -> list[Placement]:
        return [
            self.slots.placement(line, self.modes.read(solver, line), solver.value(start))
            for line, start in zip(self.operations.items, self.start, strict=True)
        ]
