"""`printed_buffers` is the Buffers matheuristic with its second step as printed."""

from opp.methods.common.engines import load_engine
from opp.methods.common.features import Features
from opp.methods.common.options import Options
from opp.methods.common.two_step import solve_in_two_steps
from opp.problem.instance import Instance
from opp.problem.result import Result

ENGINES = ("cpo", "cpsat")
READING = "printed"
FEATURES: Features = {}


def solve(instance: Instance, options: Options) -> Result:
    second_step = load_engine(options.engine).solve_within_buffers
    return solve_in_two_steps("printed_buffers", "buffer", instance, options, second_step)
