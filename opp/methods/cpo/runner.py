"""Solving one model on `cpoptimizer`, with no process left behind."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TextIO, TypeVar

from docplex.cp.model import CpoModel
from docplex.cp.parameters import PUBLIC_PARAMETER_NAMES, CpoParameters
from docplex.cp.solver.cpo_callback import CpoCallback
from docplex.cp.solver.solver import CpoSolver
from docplex.cp.utils import CpoException

from opp.methods.common.clock import Clock
from opp.methods.common.cpoptimizer import SETTING, START_SECONDS, USE_CPSAT, executable
from opp.methods.common.engines import opened_log, require_parameter_name
from opp.methods.common.options import Options
from opp.methods.common.outcome import Outcome
from opp.methods.cpo.workarounds import start_timer_cancelled
from opp.problem.errors import InputError, SolverError
from opp.problem.result import Status

T = TypeVar("T")

_SIZE_LIMIT = (
    "the model is past the size limit of CP Optimizer's Community Edition; "
    f"{USE_CPSAT}, use the method auto, or set {SETTING} to a licensed cpoptimizer"
)
_STATUSES = {
    "Optimal": Status.OPTIMAL,
    "Feasible": Status.FEASIBLE,
    "Infeasible": Status.INFEASIBLE,
}
_TOLERANCES = ("OptimalityTolerance", "RelativeOptimalityTolerance")
_TAKEN_PARAMETERS = {
    "TimeLimit": "time_limit",
    "TimeMode": "time_limit",
    "Workers": "workers",
    "RandomSeed": "the solver's seed",
}


def require_parameters(parameters: Mapping[str, Any]) -> None:
    """Raise an `InputError` for a name or a value that CP Optimizer would not take."""
    for name, value in parameters.items():
        require_parameter_name(name, "CP Optimizer", PUBLIC_PARAMETER_NAMES, _TAKEN_PARAMETERS)
        try:
            CpoParameters(**{name: _as_word(value)})
        except AssertionError as error:
            raise InputError(f"solver_params: {name} is {value!r}. {error}") from None


def run(model: CpoModel, read: Callable[[Any], T], options: Options, clock: Clock) -> Outcome[T]:
    """Solve `model` in what is left on `clock`; `read` turns docplex's solution into ours."""
    callback = SearchCallback(clock, options)
    ended, bound = search(model, options, callback), callback.bound
    if ended.solution is None:
        return replace(ended, bound=None if ended.status is Status.INFEASIBLE else bound)
    objective = round(ended.solution.get_objective_value())
    status = Status.OPTIMAL if bound == objective else Status.FEASIBLE
    solution = read(ended.solution)
    return replace(ended, status=status, solution=solution, objective=objective, bound=bound or 0)


def search(model: CpoModel, options: Options, callback: "SearchCallback") -> Outcome[Any]:
    """Return docplex's status and solution. Only `callback` has a bound that can be trusted."""
    if options.export is not None:
        parameters = _parameters(options, options.time_limit)
        options.export(model.get_cpo_string(add_source_location=False, **parameters))
    with opened_log(options.log) as log:
        return _search(model, options, callback, log)


def _search(
    model: CpoModel, options: Options, callback: "SearchCallback", log: TextIO | None
) -> Outcome[Any]:
    solver = None
    try:
        limit = max(callback.clock.remaining(), 0.001)
        solver = _start(model, _parameters(options, limit), log)
        callback.search_clock = Clock(limit)
        solver.add_callback(callback)
        final = solver.solve()
        callback.accept(_bound(final, callback.exact))
    except KeyboardInterrupt:
        # docplex loses its incumbent here, but the callback has kept it.
        return replace(_outcome(callback.incumbent), interrupted=True)
    except (CpoException, OSError) as error:
        if "Problem size limit exceeded" in str(error):
            return Outcome(Status.SIZE_LIMIT, message=_SIZE_LIMIT)
        raise SolverError(f"cpoptimizer failed: {error}") from None
    finally:
        if solver is not None:
            solver.end()
    if final.get_stop_cause() not in (None, "SearchHasNotBeenStopped", "SearchStoppedByLimit"):
        raise SolverError(f"cpoptimizer was stopped from outside ({final.get_stop_cause()})")
    return _outcome(final)


def _start(model: CpoModel, parameters: dict[str, Any], log: TextIO | None) -> CpoSolver:
    if log is None:
        parameters = parameters | {"LogVerbosity": "Quiet"}
    with start_timer_cancelled(START_SECONDS):
        return CpoSolver(
            model,
            execfile=executable(),
            process_start_timeout=START_SECONDS,
            log_output=log,
            trace_log=log is not None,
            **parameters,
        )


class SearchCallback(CpoCallback):  # type: ignore[misc]
    """Keeps the trace. Its messages also end a `cpoptimizer` whose parent was killed.

    When the limit ends a search, version 22.2 may announce a last, large rise of the bound that it
    has not proved: 280 on an instance whose optimum is 273. Its limit starts after `search_clock`,
    so such a bound always arrives late. No late bound counts; a late schedule does, being checked.
    """

    def __init__(self, clock: Clock, options: Options) -> None:
        self.clock = self.search_clock = clock
        self.exact = not any(map(options.solver_params.get, _TOLERANCES))
        self.incumbent: Any = None
        self.bound: int | None = None

    def invoke(self, solver: Any, event: str, state: Any) -> None:
        if event == "Solution":
            self.incumbent = state
            self.note_solution(state)
        if event in ("Solution", "ObjBound"):
            self.accept(_bound(state, self.exact))

    def accept(self, bound: float | None) -> None:
        if bound is not None and self.search_clock.remaining() > 0:
            self.note_bound(bound)

    def note_solution(self, state: Any) -> None:
        self.clock.note(makespan=round(state.get_objective_value()))

    def note_bound(self, bound: float) -> None:
        self.bound = max(math.ceil(bound), self.bound or 0)
        self.clock.note(bound=self.bound)


def _parameters(options: Options, limit: float) -> dict[str, Any]:
    return {
        "TimeLimit": limit,
        "TimeMode": "ElapsedTime",
        "OptimalityTolerance": 0,
        "RelativeOptimalityTolerance": 0,
        # It computes in floating point, and with times near 10^9 it proves false optima.
        "TemporalRelaxation": "Off",
        "Workers": options.workers,
        "RandomSeed": options.seed,
        "WarningLevel": 0,
    } | {name: _as_word(value) for name, value in options.solver_params.items()}


def _as_word(value: Any) -> Any:
    """Return "On" or "Off" for a boolean, which is what YAML makes of those words."""
    if isinstance(value, bool):
        return "On" if value else "Off"
    return value


def _bound(state: Any, exact: bool) -> float | None:
    """Return the claimed bound. Unless the solve is `exact`, "optimal" allows for a tolerance."""
    is_optimal = exact and state.get_solve_status() == "Optimal"
    bounds = state.get_objective_values() if is_optimal else state.get_objective_bounds()
    return bounds[0] if bounds and math.isfinite(bounds[0]) else None


def _outcome(state: Any) -> Outcome[Any]:
    if state is None:
        return Outcome(Status.UNKNOWN)
    status = _STATUSES.get(state.get_solve_status(), Status.UNKNOWN)
    solver = f"CP Optimizer {state.get_process_infos().get('SolverVersion', '')}".strip()
    return Outcome(status, state if state.is_solution() else None, solver=solver)
