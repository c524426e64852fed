"""The paper's two-step matheuristics: assign the lines, then schedule that assignment."""

from opp.methods.common.clock import Clock
from opp.methods.common.engines import ENGINES
from opp.methods.common.operations import OutOfTimeError
from opp.methods.common.options import Options
from opp.methods.common.outcome import NOT_BUILT, conclude, schedule_with, timed_operations
from opp.methods.common.subproblem import Subproblem
from opp.problem.instance import Instance
from opp.problem.result import Result, Step

# One limit covers both steps, so an unproven step 1 must leave time for a schedule.
_ASSIGNMENT_SHARE = 0.5


def solve(name: str, instance: Instance, options: Options, resource: str, model: str) -> Result:
    """Balance the load of each "picker" or "buffer", then schedule with the engine's `model`.

    The result has no lower bound, as step 2 bounds only its own assignment.
    """
    engine = ENGINES[options.engine]
    assign, scheduler = engine.load().solve_assignment, engine.scheduler(model)
    clock = Clock(options.time_limit)
    assignment_clock = Clock(options.time_limit * _ASSIGNMENT_SHARE)
    try:
        operations = timed_operations(instance, options, assignment_clock)
        first = assign(operations, resource, options, assignment_clock)
    except OutOfTimeError:
        first = NOT_BUILT
    steps = [Step("assign", first.status, first.objective, round(clock.elapsed(), 4))]
    if first.solution is None or first.interrupted:
        return conclude(name, instance, options, clock, first, None, None, steps)

    assigned = Subproblem(modes=dict(enumerate(first.solution)))
    second = schedule_with(scheduler, instance, options, clock, assigned)
    seconds = round(clock.elapsed() - steps[0].seconds, 4)
    steps.append(Step("schedule", second.status, second.objective, seconds))
    return conclude(name, instance, options, clock, second, second.solution, None, steps)
