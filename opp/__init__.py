"""`opp` schedules order picking on a one-way conveyor with buffers.

The names below are the public interface; every module is internal.
"""

from typing import TYPE_CHECKING, Any

from opp.api import (
    explain,
    figure,
    gantt,
    generate,
    load_run,
    load_runs,
    load_traces,
    model,
    read,
    read_schedule,
    solve,
    sweep,
    write,
)
from opp.methods.common.options import Options
from opp.methods.own.decoder import Decoder
from opp.methods.own.priority import schedule_in_order
from opp.planner.api import Plan, plan, simulate
from opp.problem.checker import Violation, check
from opp.problem.errors import InputError, OppError, SolverError
from opp.problem.explanation import Explanation
from opp.problem.floor import Floor
from opp.problem.instance import Instance, Line, Order
from opp.problem.result import Interrupted, Result, Status
from opp.problem.schedule import Container, Pick, Schedule, Visit

if TYPE_CHECKING:
    from opp.report.instances.run import Run
    from opp.simulation.experiment import Simulation

__all__ = [
    "Container",
    "Decoder",
    "Explanation",
    "Floor",
    "InputError",
    "Instance",
    "Interrupted",
    "Line",
    "OppError",
    "Options",
    "Order",
    "Pick",
    "Plan",
    "Result",
    "Run",
    "Schedule",
    "Simulation",
    "SolverError",
    "Status",
    "Violation",
    "Visit",
    "check",
    "explain",
    "figure",
    "gantt",
    "generate",
    "load_run",
    "load_runs",
    "load_traces",
    "model",
    "plan",
    "read",
    "read_schedule",
    "schedule_in_order",
    "simulate",
    "solve",
    "sweep",
    "write",
]


def __getattr__(name: str) -> Any:
    """Import `Run` and `Simulation` on first use, as their libraries would slow every start."""
    if name == "Run":
        from opp.report.instances.run import Run

        return Run
    if name == "Simulation":
        from opp.simulation.experiment import Simulation

        return Simulation
    raise AttributeError(f"module 'opp' has no attribute {name!r}")
