"""Running one model on CP-SAT, with a trace and a clean Ctrl-C."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from importlib import metadata
from typing import Any, TypeVar

from ortools.sat.python import cp_model

from opp.methods.common.options import Options
from opp.methods.common.outcome import Clock, Outcome
from opp.problem.errors import SolverError
from opp.problem.result import Status

T = TypeVar("T")

_STATUSES = {
    cp_model.OPTIMAL: Status.OPTIMAL,
    cp_model.FEASIBLE: Status.FEASIBLE,
    cp_model.INFEASIBLE: Status.INFEASIBLE,
    cp_model.UNKNOWN: Status.UNKNOWN,
}
_SOLVER = f"CP-SAT {metadata.version('ortools')}"
_POLL_SECONDS = 0.05
_FINE_GRAINED, _CONFLICTS_PER_BISECTION = 20_000, 20


def require() -> None:
    """CP-SAT is part of every installation."""


def run(
    model: cp_model.CpModel,
    read: Callable[[cp_model.CpSolver], T],
    options: Options,
    clock: Clock,
    needless: Callable[[], bool] = lambda: False,
    **parameters: Any,
) -> Outcome[T]:
    """Solve `model` in what is left on `clock`, or until that is `needless`.

    `read` turns CP-SAT's solution into ours.
    """
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = clock.remaining()
    solver.parameters.num_workers = options.workers
    solver.parameters.random_seed = options.seed
    # CP-SAT would otherwise swallow Ctrl-C and return as if the time were up.
    solver.parameters.catch_sigint_signal = False
    if _widest_objective_term(model) > _FINE_GRAINED:
        # Else the search may improve its schedule or its bound by one unit at a time.
        solver.parameters.binary_search_num_conflicts = _CONFLICTS_PER_BISECTION
    for name, value in parameters.items():
        setattr(solver.parameters, name, value)
    solver.best_bound_callback = lambda bound: clock.note(bound=_whole(bound))
    code, interrupted = _solve_interruptibly(solver, model, _Watcher(clock), needless)
    if code not in _STATUSES:
        cause = model.validate().partition("\n")[0]
        raise SolverError(f"CP-SAT refused the model ({cause}); try a coarser time unit")
    status = _STATUSES[code]
    bound = None if status is Status.INFEASIBLE else _whole(solver.best_objective_bound)
    if status not in (Status.OPTIMAL, Status.FEASIBLE):
        return Outcome(status, bound=bound, solver=_SOLVER, interrupted=interrupted)
    objective = round(solver.objective_value)
    return Outcome(status, read(solver), objective, bound, _SOLVER, interrupted=interrupted)


class _Watcher(cp_model.CpSolverSolutionCallback):
    def __init__(self, clock: Clock) -> None:
        super().__init__()
        self._clock = clock

    def on_solution_callback(self) -> None:
        self._clock.note(round(self.objective_value), _whole(self.best_objective_bound))


def _widest_objective_term(model: cp_model.CpModel) -> int:
    # A negative index stands for the negated variable.
    terms = (model.proto.variables[max(n, -n - 1)] for n in model.proto.objective.vars)
    return max((max(term.domain) - min(term.domain) for term in terms), default=0)


def _whole(bound: float) -> int:
    """Objectives are whole numbers, but CP-SAT reports their bounds as doubles."""
    return max(0, math.ceil(bound - 1e-6)) if math.isfinite(bound) else 0


def _solve_interruptibly(
    solver: cp_model.CpSolver,
    model: cp_model.CpModel,
    watcher: _Watcher,
    needless: Callable[[], bool],
) -> tuple[Any, bool]:
    """Solve on another thread, since Python handles signals only while its main one is free."""
    interrupted = False
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, model, watcher)
        while not solving.done():
            try:
                if interrupted or needless():  # Repeated, in case the search had not begun.
                    solver.stop_search()
                wait([solving], _POLL_SECONDS)
            except KeyboardInterrupt:
                interrupted = True
    return solving.result(), interrupted
