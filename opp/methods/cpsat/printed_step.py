"""Step 2 of the matheuristics as printed."""

from collections import defaultdict

from opp.methods.common.options import Options
from opp.methods.common.outcome import Clock, Outcome
from opp.methods.common.tasks import Placement, Tasks
from opp.methods.cpsat.intervals import keep_apart
from opp.methods.cpsat.routing import RoutingModel
from opp.methods.cpsat.runner import run


def schedule_as_printed(tasks: Tasks, options: Options, clock: Clock) -> Outcome[list[Placement]]:
    """Equations (23), (24) and (26) keep a picker's lines apart within one buffer.

    Across buffers, (25) and (27) apply only to a line with a quantity in two of them, which (4)
    forbids. So they add nothing, and a picker may be in two buffers at once.
    """
    model = RoutingModel(tasks)
    by_mode = defaultdict(list)
    for choice in tasks.choices():
        by_mode[choice.mode].append(choice)
    for choices in by_mode.values():
        keep_apart(model, choices)
    return run(model.sat, model.read, options, clock)
