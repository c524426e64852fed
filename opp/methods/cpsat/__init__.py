"""The models on OR-Tools CP-SAT. The package implements `common.engines.Models`."""

from opp.methods.cpsat.assignment import solve_assignment
from opp.methods.cpsat.disjunctions import solve_disjunctions
from opp.methods.cpsat.every_copy import solve_every_copy
from opp.methods.cpsat.intervals import solve_intervals, solve_within_buffers
from opp.methods.cpsat.reduced_copies import solve_reduced
from opp.methods.cpsat.runner import require_parameters
from opp.methods.cpsat.tied_copies import solve_tied_copies

__all__ = [
    "require_parameters",
    "solve_assignment",
    "solve_disjunctions",
    "solve_every_copy",
    "solve_intervals",
    "solve_reduced",
    "solve_tied_copies",
    "solve_within_buffers",
]
