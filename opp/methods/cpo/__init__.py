"""The models on IBM CP Optimizer, through docplex. See `common.engines.Engine`."""

from opp.methods.cpo.assignment import solve_assignment
from opp.methods.cpo.disjunctions import solve_disjunctions
from opp.methods.cpo.intervals import solve_intervals
from opp.methods.cpo.runner import require

__all__ = ["require", "solve_assignment", "solve_disjunctions", "solve_intervals"]
