"""Our method: bound, balance and dispatch, then tabu search in turns with a CP-SAT proof."""

from opp.methods.common.features import Features
from opp.methods.common.options import Options
from opp.methods.common.outcome import Clock, conclude
from opp.methods.search.stages import find_schedule
from opp.methods.search.warm_up import warm_up
from opp.problem.instance import Instance
from opp.problem.result import Result

ENGINES = ("cpsat",)
READING = "described"
FEATURES: Features = {}

# Building and checking the schedule come after the search, and must fit the limit too.
_CLOSING_SECONDS_PER_LINE = 6e-6


def solve(instance: Instance, options: Options) -> Result:
    warm_up()
    clock = Clock(options.time_limit - _CLOSING_SECONDS_PER_LINE * instance.line_count)
    outcome = find_schedule(instance, options, clock)
    return conclude("auto", instance, options, clock, outcome, outcome.solution, outcome.bound)
