"""The Full model as described, with an integer start for each line and pairwise disjunctions."""

from itertools import combinations
from typing import Any

from docplex.cp.model import CpoModel

from opp.methods.common.clock import Clock
from opp.methods.common.operations import Operation, Operations, Placement, variable_name
from opp.methods.common.options import Options
from opp.methods.common.outcome import Outcome
from opp.methods.cpo.modes import ModeVariables
from opp.methods.cpo.runner import run


def solve_disjunctions(
    operations: Operations, options: Options, clock: Clock
) -> Outcome[list[Placement]]:
    model = _PairwiseModel(operations)
    return run(model.cpo, model.read, options, clock)


class _PairwiseModel:
    def __init__(self, operations: Operations) -> None:
        self.operations = operations
        self.cpo = CpoModel(name="disjunctions")
        self.modes = ModeVariables(self.cpo, operations)
        horizon = operations.horizon()
        self.start = [
            self.cpo.integer_var(0, horizon - operation.duration, variable_name("start", operation))
            for operation in operations
        ]
        self.one_line_at_a_time()
        self.wait_for_arrival()
        self.follow_sequence()
        self.cpo.minimize(self.cpo.max([self.end(operation) for operation in operations]))

    def end(self, operation: Operation) -> Any:
        return self.start[operation.index] + self.modes.lookup(operation, operation.durations)

    def one_line_at_a_time(self) -> None:
        """Add equations (8) to (12). The sequence keeps two lines of one order apart."""
        number = {picker: n for n, picker in enumerate(self.operations.instance.pickers)}
        able = [[number[mode.picker] for mode in operation.modes] for operation in self.operations]
        picker = [
            self.modes.lookup(operation, able[operation.index]) for operation in self.operations
        ]
        for a, b in self.operations.in_time(combinations(self.operations, 2)):
            if a.order == b.order or set(able[a.index]).isdisjoint(able[b.index]):
                continue
            apart = (self.end(a) <= self.start[b.index]) | (self.end(b) <= self.start[a.index])
            if len({*able[a.index], *able[b.index]}) > 1:
                apart = (picker[a.index] != picker[b.index]) | apart
            self.cpo.add(apart)

    def wait_for_arrival(self) -> None:
        """Add equation (13)."""
        for operation in self.operations:
            arrival = self.modes.lookup(
                operation, [self.operations.arrival(mode) for mode in operation.modes]
            )
            self.cpo.add(self.start[operation.index] >= arrival)

    def follow_sequence(self) -> None:
        """Add equations (14) to (16)."""
        for before, after in self.operations.successive():
            times = self.operations.travel_times(before, after)
            travel = self.modes.lookup_pair(before, after, times)
            self.cpo.add(self.end(before) + travel <= self.start[after.index])

    def read(self, solution: Any) -> list[Placement]:
        return [
            Placement(self.modes.read(solution, operation), solution[self.start[operation.index]])
            for operation in self.operations.items
        ]
