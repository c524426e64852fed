"""Our method: bound and construct, then search in turns with a CP-SAT proof."""

from opp.methods.common.features import Features
from opp.methods.common.options import Options
from opp.methods.common.outcome import Clock, conclude
from opp.problem import instance as problem
from opp.problem.result import Result

ENGINES = ("cpsat",)
READING = "described"
FEATURES: Features = {"cpsat": problem.FEATURES}

# Building and checking the schedule come after the search, and must fit the limit too.
_CLOSING_SECONDS_PER_LINE, _CLOSING_SECONDS_PER_FLOOR_LINE = 6e-6, 2e-5


def load(instance: problem.Instance) -> None:
    """Load the compiled code that `instance` needs, and compile it if this is its first use."""
    if instance.features:
        from opp.methods.search.floor.warm_up import warm_up_search

        warm_up_search()
    else:
        from opp.methods.search.warm_up import warm_up

        warm_up()


def solve(instance: problem.Instance, options: Options) -> Result:
    load(instance)
    if instance.features:
        from opp.methods.search.floor.solve import find_floor_schedule

        find, closing = find_floor_schedule, _CLOSING_SECONDS_PER_FLOOR_LINE
    else:
        from opp.methods.search.solve import find_schedule

        find, closing = find_schedule, _CLOSING_SECONDS_PER_LINE
    clock = Clock(options.time_limit - closing * instance.line_count)
    outcome = find(instance, options, clock)
    schedule, bound, least_lateness = outcome.solution, outcome.bound, outcome.lateness_bound
    return conclude("auto", instance, options, clock, outcome, schedule, bound, (), least_lateness)
