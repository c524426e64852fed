"""`printed_full` is the Full model as printed: (8) to (16) bind every copy of a line."""

from opp.methods.common.features import Features
from opp.methods.common.options import Options
from opp.methods.common.printed import solve_with_copies
from opp.methods.cpsat.reduced_copies import solve_reduced
from opp.problem.instance import Instance
from opp.problem.result import Result

ENGINES = ("cpsat",)
READING = "printed"
FEATURES: Features = {}
# The copies of one product are kept apart in pairs, and more would exhaust the memory.
MAX_LINES = 500


def solve(instance: Instance, options: Options) -> Result:
    return solve_with_copies("printed_full", solve_reduced, instance, options)
