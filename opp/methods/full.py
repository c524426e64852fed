"""The Full model as described, whose status and bound are those of the instance itself."""

from opp.methods.common.clock import Clock
from opp.methods.common.engines import ENGINES
from opp.methods.common.options import Options
from opp.methods.common.outcome import conclude, schedule_with
from opp.methods.common.subproblem import WHOLE, Subproblem
from opp.problem.errors import InputError
from opp.problem.instance import SIDE_CONSTRAINTS, Instance
from opp.problem.result import Result


def solve(
    name: str, instance: Instance, options: Options, model: str, subproblem: Subproblem = WHOLE
) -> Result:
    """Solve the engine's `model`, or CP-SAT's own model for an instance with side constraints."""
    if instance.features & SIDE_CONSTRAINTS:
        if options.without:
            raise InputError("full: load_bounds can be switched off only for the paper's problem")
        from opp.methods.cpsat.floor import solve_floor

        clock = Clock(options.time_limit)
        last = solve_floor(instance, options, clock, subproblem=subproblem)
    else:
        scheduler = ENGINES[options.engine].scheduler(model)
        clock = Clock(options.time_limit)
        last = schedule_with(scheduler, instance, options, clock, subproblem)
    return conclude(
        name, instance, options, clock, last, last.solution, last.bound, (), last.lateness_bound
    )
