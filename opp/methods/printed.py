"""The Full model as printed, whose equations bind every copy of a line, chosen or not."""

from dataclasses import replace

from opp.methods.common.clock import Clock
from opp.methods.common.engines import ENGINES
from opp.methods.common.options import Options
from opp.methods.common.outcome import conclude, schedule_with
from opp.problem.instance import Instance
from opp.problem.result import ObjectiveProgress, Result, Step


def solve(name: str, instance: Instance, options: Options, model: str) -> Result:
    """Solve the engine's `model`. The schedule has the chosen copies, and (1) is over all."""
    scheduler = ENGINES[options.engine].scheduler(model)
    clock = Clock(options.time_limit)
    # On a clock of its own, whose trace is of the objective and not of the makespan.
    objective_clock = Clock(clock.remaining())
    outcome = schedule_with(scheduler, instance, options, objective_clock)
    objective_clock.note(outcome.objective, outcome.bound)
    step = Step("printed", outcome.status, outcome.objective, round(clock.elapsed(), 4))
    result = conclude(name, instance, options, clock, outcome, outcome.solution, None, [step])
    trace = tuple(ObjectiveProgress(*point) for point in objective_clock.trace)
    return replace(result, objective_bound=outcome.bound, objective_trace=trace)
