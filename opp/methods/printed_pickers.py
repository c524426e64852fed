"""The Pickers matheuristic with its second step as printed."""

from opp.methods.common.features import Features
from opp.methods.common.options import Options
from opp.methods.common.two_step import solve_in_two_steps
from opp.methods.cpsat.printed_step import schedule_as_printed
from opp.problem.instance import Instance
from opp.problem.result import Result

ENGINES = ("cpsat",)
READING = "printed"
FEATURES: Features = {}


def solve(instance: Instance, options: Options) -> Result:
    return solve_in_two_steps("printed_pickers", "picker", instance, options, schedule_as_printed)
