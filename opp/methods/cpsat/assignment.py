"""Step 1 of the matheuristics: a picker and a buffer for each line."""

from ortools.sat.python import cp_model

from opp.methods.common.clock import Clock
from opp.methods.common.operations import Operations
from opp.methods.common.options import Options
from opp.methods.common.outcome import Outcome
from opp.methods.cpsat.modes import ModeLiterals
from opp.methods.cpsat.runner import run
from opp.problem.instance import Mode


def solve_assignment(
    operations: Operations, resource: str, options: Options, clock: Clock
) -> Outcome[list[Mode]]:
    """Minimise the free time of equation (19) or (20), with no tie-break.

    The loads add up to a constant, so the free time is `count * largest load - total`. With pick
    times by picker they do not, and a slow picker would lower the free time: the objective is
    then the largest load.
    """
    model = cp_model.CpModel()
    modes = ModeLiterals(model, operations)
    total = sum(operation.duration for operation in operations)
    count = len(
        operations.instance.pickers if resource == "picker" else operations.instance.buffers
    )
    largest = model.new_int_var(
        -(-total // count), sum(operation.longest for operation in operations), "largest_load"
    )
    model.add_max_equality(largest, map(modes.load, operations.by_resource(resource).values()))
    model.minimize(
        largest if "pick_times" in operations.instance.features else count * largest - total
    )
    return run(
        model,
        lambda found: [modes.read(found, operation) for operation in operations.items],
        options,
        clock,
    )
