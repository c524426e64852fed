"""`full` is the paper's Full model, with interval variables and redundant picker-load bounds."""

from opp.methods.common.clock import Clock
from opp.methods.common.engines import load_engine
from opp.methods.common.features import Features
from opp.methods.common.options import Options
from opp.methods.common.outcome import conclude, solve_exactly
from opp.methods.common.subproblem import WHOLE, Subproblem
from opp.problem.errors import InputError
from opp.problem.instance import ALL_FEATURES, SIDE_CONSTRAINTS, Instance
from opp.problem.result import Result

ENGINES = ("cpo", "cpsat")
READING = "described"
FEATURES: Features = {"cpo": frozenset({"pick_times"}), "cpsat": ALL_FEATURES}
ARGUMENTS = ("assignment", "start", "free")
PARTS = ("load_bounds",)


def solve(instance: Instance, options: Options, subproblem: Subproblem = WHOLE) -> Result:
    if instance.features & SIDE_CONSTRAINTS:
        if options.without:
            raise InputError("full: load_bounds can be switched off only for the paper's problem")
        return _solve_floor_model(instance, options, subproblem)
    model = load_engine(options.engine).solve_intervals
    return solve_exactly("full", model, instance, options, subproblem)


def _solve_floor_model(instance: Instance, options: Options, subproblem: Subproblem) -> Result:
    from opp.methods.cpsat.floor import solve_floor

    clock = Clock(options.time_limit)
    last = solve_floor(instance, options, clock, subproblem=subproblem)
    return conclude(
        "full", instance, options, clock, last, last.solution, last.bound, (), last.lateness_bound
    )
