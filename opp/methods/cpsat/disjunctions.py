"""This is the Full model as the paper encodes it: integer starts and pairwise disjunctions."""

from itertools import combinations

from opp.methods.common.options import Options
from opp.methods.common.outcome import Clock, Outcome
from opp.methods.common.tasks import Placement, Tasks
from opp.methods.cpsat.routing import RoutingModel
from opp.methods.cpsat.runner import run


def solve_disjunctions(tasks: Tasks, options: Options, clock: Clock) -> Outcome[list[Placement]]:
    model = _SatPairwiseModel(tasks)
    return run(model.sat, model.read, options, clock)


class _SatPairwiseModel(RoutingModel):
    def __init__(self, tasks: Tasks) -> None:
        super().__init__(tasks)
        self.one_line_at_a_time()

    def one_line_at_a_time(self) -> None:
        """Add equations (8) to (12). The sequence keeps two lines of one order apart."""
        for choices in self.tasks.by_resource("picker").values():
            for one, other in self.tasks.in_time(combinations(choices, 2)):
                a, b = one.task, other.task
                if a.order == b.order:
                    continue
                both, a_first = self.modes.conditions(one, other), self.sat.new_bool_var("")
                self.sat.add(self.end(a) <= self.start[b.index]).only_enforce_if(*both, a_first)
                self.sat.add(self.end(b) <= self.start[a.index]).only_enforce_if(*both, ~a_first)
