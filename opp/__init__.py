"""Order picking on a one-way conveyor with buffers.

The names below are the public interface; every module is internal.
"""

from opp.api import gantt, generate, load_runs, read, read_schedule, simulate, solve, write
from opp.planner.api import Plan, plan
from opp.problem.checker import Violation, check
from opp.problem.errors import InputError, OppError
from opp.problem.floor import Floor
from opp.problem.instance import Instance, Line, Order
from opp.problem.result import Interrupted, Result, Status
from opp.problem.schedule import Container, Pick, Schedule, Visit

__all__ = [
    "Container",
    "Floor",
    "InputError",
    "Instance",
    "Interrupted",
    "Line",
    "OppError",
    "Order",
    "Pick",
    "Plan",
    "Result",
    "Schedule",
    "Status",
    "Violation",
    "Visit",
    "check",
    "gantt",
    "generate",
    "load_runs",
    "plan",
    "read",
    "read_schedule",
    "simulate",
    "solve",
    "write",
]
