"""The printed Full model in the paper's encoding: a start per line, picker and buffer."""

from itertools import product
from typing import Any

from docplex.cp.model import CpoModel

from opp.methods.common.clock import Clock
from opp.methods.common.operations import Operation, Operations, Placement, variable_name
from opp.methods.common.options import Options
from opp.methods.common.outcome import Outcome
from opp.methods.common.printed import (
    Faults,
    copy_horizon,
    disjoint_pairs,
    earliest_start,
    farthest_arrival,
    served_copies,
)
from opp.methods.cpo.modes import ModeVariables
from opp.methods.cpo.runner import run


def solve_every_copy(
    operations: Operations, options: Options, clock: Clock
) -> Outcome[list[Placement]]:
    model = _CopyModel(operations, Faults.of(options))
    return run(model.cpo, model.read, options, clock)


class _CopyModel:
    """An integer start for every copy of a line, with pairwise disjunctions between copies.

    A copy that occupies no picker only has to wait for its buffer, (13). It has no variable, which
    changes no optimum and keeps about 15 lines within the Community Edition's limit.
    """

    def __init__(self, operations: Operations, faults: Faults) -> None:
        self.operations, self.instance = operations, operations.instance
        self.faults = faults
        self.cpo = CpoModel(name="copies")
        self.modes = ModeVariables(self.cpo, operations)
        self.copies = served_copies(self.instance)
        horizon = copy_horizon(operations)
        self.x = {
            (operation.index, copy): self.cpo.integer_var(
                earliest_start(self.instance, operation, copy.buffer, faults.wait),
                horizon - operation.duration,
                variable_name("start", operation, copy),
            )
            for operation, copy in product(operations, self.copies)
        }
        self.one_copy_at_a_time()
        if not faults.wait:
            self.wait_for_arrival()
        self.travel_between_lines()
        self.finish_all_copies_first()
        self.cpo.minimize(
            self.cpo.max([self.last_end(operation) for operation in operations.last_lines()])
        )

    def starts(self, operation: Operation) -> list[Any]:
        return [self.x[operation.index, copy] for copy in self.copies]

    def last_end(self, operation: Operation) -> Any:
        arrival = farthest_arrival(self.instance, operation, self.faults.wait)
        return self.cpo.max([arrival, *self.starts(operation)]) + operation.duration

    def one_copy_at_a_time(self) -> None:
        """Add equations (8) to (12)."""
        for one, other in disjoint_pairs(self.operations, self.faults.block):
            (a, a_copy), (b, b_copy) = one, other
            x_a, x_b = self.x[a.index, a_copy], self.x[b.index, b_copy]
            apart = (x_a + a.duration <= x_b) | (x_b + b.duration <= x_a)
            if not self.faults.block:
                apart |= self.modes.chosen(*one) * self.modes.chosen(*other) == 0
            self.cpo.add(apart)

    def wait_for_arrival(self) -> None:
        """Add equation (13) as repaired."""
        for operation, mode in self.operations.choices():
            arrival = self.operations.arrival(mode) * self.modes.chosen(operation, mode)
            self.cpo.add(self.x[operation.index, mode] >= arrival)

    def travel_between_lines(self) -> None:
        """Add equation (14), which (15) implies between copies that are not both chosen."""
        for before, after in self.operations.successive():
            for origin, target in product(before.modes, after.modes):
                both = self.modes.chosen(before, origin) * self.modes.chosen(after, target)
                ready = self.x[before.index, origin] + before.duration
                ready += both * self.operations.travel(origin, target)
                self.cpo.add(ready <= self.x[after.index, target])

    def finish_all_copies_first(self) -> None:
        """Add equation (15), of whose two sides (16) leaves one."""
        for before, after in self.operations.successive():
            self.cpo.add(self.last_end(before) <= self.cpo.min(self.starts(after)))

    def read(self, solution: Any) -> list[Placement]:
        chosen = [self.modes.read(solution, operation) for operation in self.operations.items]
        return [Placement(mode, solution[self.x[n, mode]]) for n, mode in enumerate(chosen)]
