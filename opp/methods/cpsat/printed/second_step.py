"""Step 2 of the matheuristics as printed."""

from opp.methods.common.options import Options
from opp.methods.common.outcome import Clock, Outcome
from opp.methods.common.printed import by_mode
from opp.methods.common.tasks import Placement, Tasks
from opp.methods.cpsat.intervals import keep_apart
from opp.methods.cpsat.routing import RoutingModel
from opp.methods.cpsat.runner import run


def solve_within_buffers(tasks: Tasks, options: Options, clock: Clock) -> Outcome[list[Placement]]:
    model = RoutingModel(tasks)
    for choices in by_mode(tasks):
        keep_apart(model, choices)
    return run(model.sat, model.read, options, clock)
