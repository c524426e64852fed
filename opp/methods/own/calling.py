"""A researcher's own method is a plain function. The harness times it and computes its figures."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields
from numbers import Real
from operator import attrgetter
from typing import Any

from opp.methods.common.options import Options
from opp.methods.common.outcome import Clock, Outcome, conclude
from opp.problem.counts import plain
from opp.problem.errors import InputError, SolverError, unknown
from opp.problem.instance import Instance
from opp.problem.result import Interrupted, Progress, Result, Status
from opp.problem.schedule import Container, Pick, Schedule, Visit

OwnMethod = Callable[..., Schedule | Result]

_WITHOUT_SCHEDULE = {
    Status.INFEASIBLE: "reports that no schedule exists",
    Status.SIZE_LIMIT: "reports that the instance is too large for it",
    Status.UNKNOWN: "found no schedule",
}


def name_of(function: OwnMethod) -> str:
    """Return the name of a function, of the one inside a `partial`, or of a callable's class."""
    inner = getattr(function, "func", function)
    return str(getattr(inner, "__name__", type(inner).__name__))


def require_arguments(function: OwnMethod, params: Mapping[str, Any]) -> None:
    """Raise an `InputError` unless `function(instance, options, **params)` is a valid call."""
    name = name_of(function)
    try:
        signature = inspect.signature(function)
    except ValueError:  # A compiled function may not tell its arguments.
        return
    try:
        signature.bind(None, None, **params)
    except TypeError as error:
        arguments = list(signature.parameters.values())[2:]
        known = [argument.name for argument in arguments]
        stray = [key for key in params if key not in known]
        if stray and known and arguments[-1].kind is not inspect.Parameter.VAR_KEYWORD:
            raise InputError(f"{name}: {unknown('parameter', stray[0], known)}") from None
        call = ", ".join(["instance", "options", *(f"{key}=..." for key in params)])
        raise InputError(f"{name} cannot be called as {name}({call}): {error}") from None


def run_own(
    function: OwnMethod, name: str, instance: Instance, options: Options, params: Mapping[str, Any]
) -> Result:
    """Call the function, and build a result from its schedule, bound and trace alone.

    The result has yet to pass the checker.
    """
    clock = Clock(options.time_limit)
    try:
        answer = function(instance, options, **params)
    except Interrupted:
        # Its result is that of a solve within the function, perhaps of another instance.
        raise KeyboardInterrupt from None
    except SystemExit as stop:
        raise SolverError(f"{name} called exit({stop.code!r}) and returned nothing") from None
    clock.stop()
    try:
        outcome = _outcome_of(answer, name)
        if isinstance(answer, Result):
            clock.trace = _trace_of(answer, outcome, clock.elapsed(), "due" in instance.features)
    except _MalformedAnswerError as fault:
        raise SolverError(f"{name} returned {fault}") from None
    return conclude(name, instance, options, clock, outcome, outcome.solution, outcome.bound)


class _MalformedAnswerError(Exception):
    """The message completes the sentence "The method returned ..."."""


def _outcome_of(answer: object, name: str) -> Outcome[Schedule]:
    if isinstance(answer, Schedule):
        return Outcome(Status.FEASIBLE, _rebuilt(answer))
    if not isinstance(answer, Result):
        raise _MalformedAnswerError(f"{_kind(answer)}, not an opp.Schedule or an opp.Result")
    bound = _whole_bound(answer.lower_bound)
    solver, message = str(answer.solver), str(answer.message)
    if answer.schedule is not None:
        return Outcome(Status.FEASIBLE, _rebuilt(answer.schedule), None, bound, solver, message)
    status = Status(answer.status) if answer.status in _WITHOUT_SCHEDULE else Status.UNKNOWN
    message = message or f"{name} {_WITHOUT_SCHEDULE[status]}"
    return Outcome(status, None, None, bound, solver, message)


def _rebuilt(schedule: object) -> Schedule:
    """Return a new schedule of the same rows, so that no makespan is taken on trust."""
    if not isinstance(schedule, Schedule):
        raise _MalformedAnswerError(f"a result whose schedule is {_kind(schedule)}")
    rebuilt = Schedule(schedule.picks, schedule.containers)
    _require_rows(rebuilt.picks, Pick)
    _require_rows(rebuilt.containers, Container)
    _require_rows([visit for container in rebuilt.containers for visit in container.visits], Visit)
    return rebuilt


def _require_rows(rows: Iterable[object], kind: type) -> None:
    """Refuse rows that the checker cannot judge or a record cannot hold, as with a time of 1.5."""
    if strangers := [row for row in rows if type(row) is not kind]:
        raise _MalformedAnswerError(f"{_kind(strangers[0])} in place of an opp.{kind.__name__}")
    for column in fields(kind):
        if column.type not in (int, str):
            continue
        for value in map(attrgetter(column.name), rows):
            if type(value) is not column.type:
                wanted = "a whole number" if column.type is int else "a plain str"
                raise _MalformedAnswerError(
                    f"a {kind.__name__} whose {column.name} is {value!r}, not {wanted}"
                )


def _whole_bound(bound: object) -> int | None:
    """Return a bound rounded up, as makespans are whole. A solver's 55.0000001 means 55."""
    if bound is None or bound == -math.inf:
        return None
    if not isinstance(bound, Real) or not math.isfinite(bound):
        raise _MalformedAnswerError(f"the lower bound {bound!r}, which is not a finite number")
    return max(0, math.ceil(float(bound) - 1e-6))


def _trace_of(
    answer: Result, outcome: Outcome[Schedule], seconds: float, has_due_times: bool
) -> list[Progress]:
    """Return the improvements in the answer's trace, which may claim no more than its end does."""
    try:
        points = sorted(
            (
                Progress(min(max(0.0, float(at)), seconds), plain(makespan), _whole_bound(bound))
                for at, makespan, bound in answer.trace
            ),
            key=attrgetter("seconds"),
        )
    except (TypeError, ValueError):
        raise _MalformedAnswerError(
            "a trace that is not a list of (seconds, makespan, lower_bound)"
        ) from None
    least = math.inf if outcome.solution is None else outcome.solution.makespan
    replay = Clock(0)
    for at, makespan, bound in points:
        if makespan is not None and type(makespan) is not int:
            raise _MalformedAnswerError(f"a trace with the makespan {makespan!r}, not a whole one")
        # With due times, a schedule may rightly give way to a longer one that is less late.
        if makespan is not None and makespan < least and not (has_due_times and outcome.solution):
            raise _MalformedAnswerError(f"a trace that reaches {makespan}, but no such schedule")
        if (bound or 0) > (outcome.bound or 0):
            raise _MalformedAnswerError(f"a trace whose bound {bound} is above its lower_bound")
        replay.note(makespan, bound, at)
    return replay.trace


def _kind(value: object) -> str:
    return "None" if value is None else f"a value of type {type(value).__name__}"
