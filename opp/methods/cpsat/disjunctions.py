"""The Full model as described, with an integer start for each line and pairwise disjunctions."""

from opp.methods.common.clock import Clock
from opp.methods.common.operations import Operations, Placement, variable_name
from opp.methods.common.options import Options
from opp.methods.common.outcome import Outcome
from opp.methods.cpsat.precedence import PrecedenceModel
from opp.methods.cpsat.runner import run


def solve_disjunctions(
    operations: Operations, options: Options, clock: Clock
) -> Outcome[list[Placement]]:
    model = _PairwiseModel(operations)
    return run(model.sat, model.read, options, clock)


class _PairwiseModel(PrecedenceModel):
    def __init__(self, operations: Operations) -> None:
        super().__init__(operations)
        self.one_line_at_a_time()

    def one_line_at_a_time(self) -> None:
        """Add equations (8) to (12). The sequence keeps two lines of one order apart."""
        for one, other in self.operations.competing_choices():
            a, b, both = one.operation, other.operation, self.modes.conditions(one, other)
            a_first = self.sat.new_bool_var(variable_name("before", *one, *other))
            self.sat.add(self.end(a) <= self.start[b.index]).only_enforce_if(*both, a_first)
            self.sat.add(self.end(b) <= self.start[a.index]).only_enforce_if(*both, ~a_first)
