"""The paper's two-step scheme: assign the lines, then schedule that assignment."""

from opp.methods.common.engines import load_engine
from opp.methods.common.options import Options
from opp.methods.common.outcome import Clock, Scheduler, conclude
from opp.methods.common.tasks import Tasks
from opp.problem.instance import Instance
from opp.problem.result import Result, Step

# One limit covers both steps, so an unproven step 1 must leave time for a schedule.
_ASSIGNMENT_SHARE = 0.5


def solve_in_two_steps(
    name: str,
    resource: str,
    instance: Instance,
    options: Options,
    scheduler: Scheduler | None = None,
) -> Result:
    """Step 2 bounds only its own assignment, so the result never has a lower bound."""
    engine = load_engine(options.engine)
    clock = Clock(options.time_limit)
    assignment_clock = Clock(options.time_limit * _ASSIGNMENT_SHARE)
    tasks = Tasks.of(instance)
    first = engine.solve_assignment(tasks, resource, options, assignment_clock)
    steps = [Step("assign", first.status, first.objective, round(clock.elapsed(), 4))]
    if first.solution is None or first.interrupted:
        return conclude(name, instance, options, clock, first, None, None, steps)

    tasks = tasks.fixed_to(first.solution)
    second = (scheduler or engine.solve_intervals)(tasks, options, clock)
    schedule = None if second.solution is None else tasks.schedule(second.solution)
    seconds = round(clock.elapsed() - steps[0].seconds, 4)
    steps.append(Step("schedule", second.status, second.objective, seconds))
    return conclude(name, instance, options, clock, second, schedule, None, steps)
