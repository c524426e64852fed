"""`printed_pairwise` is a control: the printed Full model in the paper's own encoding."""

from opp.methods.common.engines import load_engine
from opp.methods.common.features import Features
from opp.methods.common.options import Options
from opp.methods.common.printed import solve_with_copies
from opp.problem.instance import Instance
from opp.problem.result import Result

ENGINES = ("cpo", "cpsat")
READING = "printed"
FEATURES: Features = {}
# The model has a constraint for each pair of copies, and building more would exhaust the memory.
MAX_LINES = 200


def solve(instance: Instance, options: Options) -> Result:
    model = load_engine(options.engine).solve_every_copy
    return solve_with_copies("printed_pairwise", model, instance, options)
