"""Solving one model on CP-SAT, with its trace and log, and stopping on a signal."""

import math
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from importlib import metadata
from typing import Any, TypeVar

from google.protobuf import json_format, text_format
from ortools.sat.python import cp_model
from ortools.sat.sat_parameters_pb2 import SatParameters

from opp.methods.common.clock import Clock
from opp.methods.common.engines import opened_log, require_parameter_name
from opp.methods.common.options import Options
from opp.methods.common.outcome import Outcome
from opp.problem.errors import InputError, SolverError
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
_TAKEN_PARAMETERS = {
    "max_time_in_seconds": "time_limit",
    "num_workers": "workers",
    "num_search_workers": "workers",
    "random_seed": "the solver's seed",
    "log_search_progress": "log",
    "log_to_stdout": "log",
}


def require_parameters(parameters: Mapping[str, Any]) -> None:
    """Raise an `InputError` for a name or a value that CP-SAT would not take."""
    known = set(SatParameters.DESCRIPTOR.fields_by_name) - {"catch_sigint_signal"}
    for name in parameters:
        require_parameter_name(name, "CP-SAT", known, _TAKEN_PARAMETERS)
    # Only the solver itself knows the ranges, and it tests them before any model.
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    solver.parameters.merge_text_format(_as_text(parameters))
    if solver.solve(cp_model.CpModel()) == cp_model.MODEL_INVALID:
        raise InputError(f"solver_params: CP-SAT says: {solver.solution_info()}")


def run(
    model: cp_model.CpModel,
    read: Callable[[cp_model.CpSolver], T],
    options: Options,
    clock: Clock,
    should_stop: Callable[[], bool] = lambda: False,
    on_solution: Callable[[cp_model.CpSolverSolutionCallback], None] | None = None,
    **parameters: Any,
) -> Outcome[T]:
    """Solve `model` in what is left on `clock`, or until `should_stop` says so.

    `read` turns CP-SAT's solution into ours. Each solution's objective goes into the clock's trace,
    unless `on_solution` notes it. The user's `solver_params` win over `parameters`.
    """
    if options.export is not None:
        options.export(str(model.proto))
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
    solver.parameters.merge_text_format(_as_text(options.solver_params))
    solver.best_bound_callback = lambda bound: clock.note(bound=_whole(bound))
    with opened_log(options.log) as log:
        if log is not None:
            solver.parameters.log_search_progress = True
            solver.parameters.log_to_stdout = False
            solver.log_callback = lambda line: print(line, file=log)
        callback = _SolutionCallback(clock, on_solution)
        code, interrupted = _solve_interruptibly(solver, model, callback, should_stop)
    if code not in _STATUSES:
        cause = model.validate().partition("\n")[0]
        raise SolverError(f"CP-SAT refused the model ({cause}); try a coarser time unit")
    status = _STATUSES[code]
    bound = None if status is Status.INFEASIBLE else _whole(solver.best_objective_bound)
    if status not in (Status.OPTIMAL, Status.FEASIBLE):
        return Outcome(status, bound=bound, solver=_SOLVER, interrupted=interrupted)
    objective = round(solver.objective_value)
    if model.has_objective() and (bound or 0) < objective:
        status = Status.FEASIBLE  # CP-SAT also says optimal within a gap limit of the user's.
    return Outcome(status, read(solver), objective, bound, _SOLVER, interrupted=interrupted)


class _SolutionCallback(cp_model.CpSolverSolutionCallback):
    def __init__(
        self, clock: Clock, on_solution: Callable[[cp_model.CpSolverSolutionCallback], None] | None
    ) -> None:
        super().__init__()
        self._clock, self._on_solution = clock, on_solution

    def on_solution_callback(self) -> None:
        if self._on_solution is None:
            self._clock.note(round(self.objective_value), _whole(self.best_objective_bound))
        else:
            self._on_solution(self)


def _as_text(parameters: Mapping[str, Any]) -> str:
    """Return the parameters in protobuf's text format, with their types checked."""
    message = SatParameters()
    for name, value in parameters.items():
        try:
            json_format.ParseDict({name: value}, message)
        except json_format.ParseError:
            wanted = _wanted(SatParameters.DESCRIPTOR.fields_by_name[name])
            raise InputError(f"solver_params: {name} is {value!r}; give {wanted}") from None
    return str(text_format.MessageToString(message))


def _wanted(field: Any) -> str:
    if field.enum_type is not None:
        return f"one of {', '.join(field.enum_type.values_by_name)}"
    kinds = {bool: "true or false", int: "a whole number", float: "a number", str: "a text"}
    return kinds.get(type(field.default_value), "a list")


def _widest_objective_term(model: cp_model.CpModel) -> int:
    # A negative index stands for the negated variable.
    terms = (model.proto.variables[max(n, -n - 1)] for n in model.proto.objective.vars)
    return max((max(term.domain) - min(term.domain) for term in terms), default=0)


def _whole(bound: float) -> int:
    """Round up a bound, which CP-SAT reports as a double though objectives are whole."""
    return max(0, math.ceil(bound - 1e-6)) if math.isfinite(bound) else 0


def _solve_interruptibly(
    solver: cp_model.CpSolver,
    model: cp_model.CpModel,
    callback: _SolutionCallback,
    should_stop: Callable[[], bool],
) -> tuple[Any, bool]:
    """Return CP-SAT's status, and whether Ctrl-C ended the search.

    It solves on another thread, since Python handles signals only while its main one is free.
    What any other handler raises, as for Slurm's warning, stops the search and passes on.
    """
    raised: BaseException | None = None
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, model, callback)
        while not solving.done():
            try:
                if raised or should_stop():  # Repeated, in case the search had not begun.
                    solver.stop_search()
                wait([solving], _POLL_SECONDS)
            except BaseException as error:
                raised = raised or error
    if raised is not None and not isinstance(raised, KeyboardInterrupt):
        raise raised
    return solving.result(), raised is not None
