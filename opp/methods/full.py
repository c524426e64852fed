"""The Full model, with interval variables and redundant picker-load bounds."""

from opp.methods.common.engines import load_engine
from opp.methods.common.features import Features
from opp.methods.common.options import Options
from opp.methods.common.outcome import solve_exactly
from opp.problem.instance import Instance
from opp.problem.result import Result

ENGINES = ("cpo", "cpsat")
READING = "described"
FEATURES: Features = {}


def solve(instance: Instance, options: Options) -> Result:
    return solve_exactly("full", load_engine(options.engine).solve_intervals, instance, options)
