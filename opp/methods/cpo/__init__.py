"""The models on IBM CP Optimizer. The package implements `common.engines.Models`."""

# ruff: noqa: E402
from opp.methods.cpo.workarounds import import_without_config_files

import_without_config_files()

from opp.methods.cpo.assignment import solve_assignment
from opp.methods.cpo.disjunctions import solve_disjunctions
from opp.methods.cpo.every_copy import solve_every_copy
from opp.methods.cpo.intervals import solve_intervals, solve_within_buffers
from opp.methods.cpo.runner import require_parameters
from opp.methods.cpo.tied_copies import solve_tied_copies

__all__ = [
    "require_parameters",
    "solve_assignment",
    "solve_disjunctions",
    "solve_every_copy",
    "solve_intervals",
    "solve_tied_copies",
    "solve_within_buffers",
]
