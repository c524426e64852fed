"""The printed Full model in the paper's encoding: a start per line, picker and buffer."""

from itertools import product
from typing import Any

from ortools.sat.python import cp_model

from opp.methods.common.clock import Clock
from opp.methods.common.operations import Operation, Operations, Placement, variable_name
from opp.methods.common.options import Options
from opp.methods.common.outcome import Outcome
from opp.methods.common.printed import (
    Faults,
    all_copies,
    copy_horizon,
    disjoint_pairs,
    earliest_start,
)
from opp.methods.cpsat.modes import ModeLiterals
from opp.methods.cpsat.runner import run


def solve_every_copy(
    operations: Operations, options: Options, clock: Clock
) -> Outcome[list[Placement]]:
    model = _CopyModel(operations, Faults.of(options))
    return run(model.sat, model.read, options, clock)


class _CopyModel:
    def __init__(self, operations: Operations, faults: Faults) -> None:
        self.operations, self.horizon = operations, copy_horizon(operations)
        self.sat = cp_model.CpModel()
        self.modes = ModeLiterals(self.sat, operations)
        self.copies = all_copies(operations.instance)
        self.x = {
            (operation.index, copy): self.new_time(
                variable_name("start", operation, copy),
                earliest_start(operations.instance, operation, copy.buffer, faults.wait),
            )
            for operation, copy in product(operations, self.copies)
        }
        self.one_copy_at_a_time(faults.block)
        if not faults.wait:
            self.modes.wait_for_arrival(self.x)
        self.travel_between_lines()
        self.finish_all_copies_first()
        self.minimise_last_copy()

    def new_time(self, name: str, earliest: int = 0) -> Any:
        return self.sat.new_int_var(earliest, self.horizon, name)

    def starts(self, operation: Operation) -> list[Any]:
        return [self.x[operation.index, copy] for copy in self.copies]

    def one_copy_at_a_time(self, block: bool) -> None:
        """Add equations (8) to (12)."""
        for one, other in disjoint_pairs(self.operations, block):
            (a, a_copy), (b, b_copy) = one, other
            x_a, x_b = self.x[a.index, a_copy], self.x[b.index, b_copy]
            when = [] if block else self.modes.conditions(one, other)
            a_first = self.sat.new_bool_var(variable_name("before", *one, *other))
            self.sat.add(x_a + a.duration <= x_b).only_enforce_if(*when, a_first)
            self.sat.add(x_b + b.duration <= x_a).only_enforce_if(*when, ~a_first)

    def travel_between_lines(self) -> None:
        """Add equation (14), which (15) implies between copies that are not both chosen."""
        for before, after in self.operations.successive():
            for origin, target in product(before.modes, after.modes):
                ready = self.x[before.index, origin] + before.duration
                ready += self.operations.travel(origin, target)
                self.sat.add(ready <= self.x[after.index, target]).only_enforce_if(
                    self.modes.conditions((before, origin), (after, target))
                )

    def finish_all_copies_first(self) -> None:
        """Add equation (15), of whose two sides (16) leaves one."""
        for before, after in self.operations.successive():
            handover = self.new_time(variable_name("handover", before))
            for start in self.starts(before):
                self.sat.add(start + before.duration <= handover)
            for start in self.starts(after):
                self.sat.add(handover <= start)

    def minimise_last_copy(self) -> None:
        """Add equation (1)."""
        makespan = self.new_time("makespan")
        ends = [
            x + operation.duration
            for operation in self.operations.last_lines()
            for x in self.starts(operation)
        ]
        self.sat.add_max_equality(makespan, ends)
        self.sat.minimize(makespan)

    def read(self, solver: cp_model.CpSolver) -> list[Placement]:
        chosen = [self.modes.read(solver, operation) for operation in self.operations.items]
        return [Placement(mode, solver.value(self.x[n, mode])) for n, mode in enumerate(chosen)]
