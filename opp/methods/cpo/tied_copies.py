"""The printed Full model with the copies of each line tied to one start. It is a restriction."""

from typing import Any

from docplex.cp.model import CpoModel

from opp.methods.common.clock import Clock
from opp.methods.common.operations import Operation, Operations, Placement, variable_name
from opp.methods.common.options import Options
from opp.methods.common.outcome import Outcome
from opp.methods.common.printed import Slots, copy_horizon, farthest_arrival
from opp.methods.cpo.modes import ModeVariables
from opp.methods.cpo.runner import run


def solve_tied_copies(
    operations: Operations, options: Options, clock: Clock
) -> Outcome[list[Placement]]:
    model = _TiedModel(operations)
    return run(model.cpo, model.read, options, clock)


class _TiedModel:
    """One integer start for each line, so that the paper's instances fit the Community Edition.

    The disjunctions stay pairwise, as printed. A `no_overlap` would be another encoding.
    """

    def __init__(self, operations: Operations) -> None:
        self.operations, self.slots = operations, Slots(operations)
        self.cpo = CpoModel(name="tied_copies")
        self.modes = ModeVariables(self.cpo, operations)
        horizon = copy_horizon(operations)
        self.start = [
            self.cpo.integer_var(
                farthest_arrival(operations.instance, operation),  # Equation (13).
                horizon - self.slots.length(operation),
                variable_name("start", operation),
            )
            for operation in operations
        ]
        self.one_line_at_a_time()
        self.follow_sequence()
        self.cpo.minimize(self.cpo.max([self.end(last) for last in operations.last_lines()]))

    def end(self, operation: Operation) -> Any:
        return self.start[operation.index] + self.slots.length(operation)

    def one_line_at_a_time(self) -> None:
        """Add equations (8) to (12)."""
        for a, b in self.slots.disjoint_lines():
            self.cpo.add(
                (self.end(a) <= self.start[b.index]) | (self.end(b) <= self.start[a.index])
            )

    def follow_sequence(self) -> None:
        """Add equations (14) to (16)."""
        for before, after in self.operations.successive():
            lag = self.modes.lookup_pair(before, after, self.slots.lags(before, after))
            self.cpo.add(self.start[before.index] + lag <= self.start[after.index])

    def read(self, solution: Any) -> list[Placement]:
        return [
            self.slots.placement(line, self.modes.read(solution, line), solution[start])
            for line, start in zip(self.operations.items, self.start, strict=True)
        ]
