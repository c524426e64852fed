"""`full` is the paper's Full model, with interval variables and redundant picker-load bounds."""

from opp.methods.common.engines import load_engine
from opp.methods.common.features import Features
from opp.methods.common.options import Options
from opp.methods.common.outcome import Clock, conclude, solve_exactly
from opp.problem.errors import InputError
from opp.problem.instance import FEATURES as ALL_FEATURES
from opp.problem.instance import Instance
from opp.problem.result import Result

ENGINES = ("cpo", "cpsat")
READING = "described"
FEATURES: Features = {"cpsat": ALL_FEATURES}
PARTS = ("load_bounds",)


def solve(instance: Instance, options: Options) -> Result:
    if instance.features:
        if options.without:
            raise InputError("full: load_bounds can be switched off only for the paper's problem")
        return _solve_under_limits(instance, options)
    return solve_exactly("full", load_engine(options.engine).solve_intervals, instance, options)


def _solve_under_limits(instance: Instance, options: Options) -> Result:
    from opp.methods.cpsat.floor import solve_floor

    clock = Clock(options.time_limit)
    last = solve_floor(instance, options, clock)
    return conclude(
        "full", instance, options, clock, last, last.solution, last.bound, (), last.lateness_bound
    )
