"""What the printed methods share."""

from collections import defaultdict
from dataclasses import replace

from opp.methods.common.options import Options
from opp.methods.common.outcome import Clock, Scheduler, conclude
from opp.methods.common.tasks import Choice, Tasks
from opp.problem.instance import Instance
from opp.problem.result import Result, Step


def solve_with_copies(name: str, model: Scheduler, instance: Instance, options: Options) -> Result:
    """The schedule holds the chosen copies. The step holds objective (1), over all copies."""
    clock, tasks = Clock(options.time_limit), Tasks.of(instance)
    # On a clock of its own, whose trace is of the objective and not of the makespan.
    objective_clock = Clock(clock.remaining())
    outcome = model(tasks, options, objective_clock)
    objective_clock.note(outcome.objective, outcome.bound)
    schedule = None if outcome.solution is None else tasks.schedule(outcome.solution)
    step = Step("printed", outcome.status, outcome.objective, round(clock.elapsed(), 4))
    result = conclude(name, instance, options, clock, outcome, schedule, None, [step])
    return replace(
        result, objective_bound=outcome.bound, objective_trace=tuple(objective_clock.trace)
    )


def by_mode(tasks: Tasks) -> list[list[Choice]]:
    """The choices of each picker in each buffer, which is all that step 2 keeps apart."""
    groups = defaultdict(list)
    for choice in tasks.choices():
        groups[choice.mode].append(choice)
    return list(groups.values())
