"""The control: the Full model in the paper's encoding, with nothing added to help it."""

from opp.methods.common.engines import load_engine
from opp.methods.common.features import Features
from opp.methods.common.options import Options
from opp.methods.common.outcome import Clock, Outcome, conclude, solve_exactly
from opp.problem.instance import Instance
from opp.problem.result import Result, Status

ENGINES = ("cpo", "cpsat")
READING = "described"
FEATURES: Features = {}

# The model has a constraint for each pair of lines, and building more would exhaust the memory.
_MAX_LINES = 1000


def solve(instance: Instance, options: Options) -> Result:
    if instance.line_count > _MAX_LINES:
        message = f"pairwise takes up to {_MAX_LINES:,} lines; use the method full or auto"
        refusal: Outcome[None] = Outcome(Status.SIZE_LIMIT, message=message)
        return conclude("pairwise", instance, options, Clock(0), refusal, None, None)
    return solve_exactly(
        "pairwise", load_engine(options.engine).solve_disjunctions, instance, options
    )
