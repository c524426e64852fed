"""Calling an own method. The harness times it, and computes every figure of its result."""

import inspect
import math
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import replace
from itertools import chain, repeat
from numbers import Real
from operator import attrgetter
from typing import Any

from opp.methods.common.clock import Clock, Point
from opp.methods.common.options import Options
from opp.methods.common.outcome import Outcome, conclude, is_late
from opp.methods.common.validity import MalformedError, kind_of, rebuilt, withheld
from opp.methods.own.recorder import OnRecord, Recorder, recorded_result
from opp.problem.checker import check
from opp.problem.counts import INTEGRALITY_TOLERANCE, whole
from opp.problem.errors import InputError, SolverError, unknown
from opp.problem.instance import Instance
from opp.problem.lateness import score
from opp.problem.result import Interrupted, Result, Status, finite_measures, is_of_open_model
from opp.problem.run_columns import RUN_COLUMNS
from opp.problem.schedule import Schedule

OwnMethod = Callable[..., Schedule | Result | None]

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
    function: OwnMethod,
    name: str,
    instance: Instance,
    options: Options,
    params: Mapping[str, Any],
    on_record: OnRecord | None = None,
) -> Result:
    """Call the function, and build a result from what it returns and what it records.

    Of a returned `Result`, only the schedule, the bound, the trace, the measures and the texts
    count, and what `opp.model` says of its objective. The result has yet to pass the checker.
    """
    clock = Clock(options.time_limit)
    recorder = Recorder(name, instance, clock, on_record)

    def best_recorded(message: str) -> Result:
        result = recorded_result(name, instance, options, recorder.points, recorder.best, message)
        return replace(result, seconds=round(clock.elapsed(), 4))

    try:
        with closing(recorder):
            answer = function(instance, replace(options, _clock=clock, _record=recorder), **params)
    except KeyboardInterrupt as stop:
        if recorder.best is not None:
            raise Interrupted(best_recorded("")) from None
        if isinstance(stop, Interrupted):
            # Its result is that of a solve within the function, perhaps of another instance.
            raise KeyboardInterrupt from None
        raise
    except SystemExit as stop:
        raise SolverError(f"{name} called exit({stop.code!r}) and returned nothing") from None
    if recorder.best is not None and is_late(clock.elapsed(), clock.limit):
        overrun = f"{name} ran {clock.elapsed() - clock.limit:.1f} s past its time limit"
        return best_recorded(f"{overrun}; this is the best schedule that it recorded in time")
    if answer is None and recorder.was_called:
        return best_recorded("" if recorder.best else f"{name} recorded no schedule in time")
    try:
        returned, measures = _outcome_of(answer, name), _measures_of(answer)
        outcome = _with_best_recorded(returned, recorder, name, instance)
        given = _points_of(answer, outcome, instance, clock.elapsed())
    except MalformedError as fault:
        raise SolverError(f"{name} returned {fault}") from None
    recorded = [Point(at, makespan, None, lateness) for at, makespan, lateness in recorder.points]
    for at, makespan, bound, lateness in sorted([*recorded, *given], key=attrgetter("seconds")):
        if lateness is None and "due" in instance.features:
            clock.append(makespan, bound, at)  # A longer schedule may have been less late.
        else:
            clock.note(makespan, bound, at, lateness)
    result = conclude(name, instance, options, clock, outcome, outcome.solution, outcome.bound)
    if isinstance(answer, Result) and is_of_open_model(answer.steps) and outcome is returned:
        kept = ("steps", "objective_bound", "objective_trace")
        result = replace(result, **{field: getattr(answer, field) for field in kept})
    if measures and outcome is not returned:
        cause = "it recorded a better schedule than the one that they describe"
        return replace(result, message=f"the measures of {name} are left out, as {cause}")
    return replace(result, measures=measures)


def _measures_of(answer: object) -> dict[str, float]:
    measures = finite_measures(answer.measures) if isinstance(answer, Result) else {}
    for name in measures:
        if name.casefold() in RUN_COLUMNS:
            raise MalformedError(
                f"a measure named {name!r}, which is a column of runs.csv already; "
                "leave it out, or rename it"
            )
    return measures


def _outcome_of(answer: object, name: str) -> Outcome[Schedule]:
    if isinstance(answer, Schedule):
        return Outcome(Status.FEASIBLE, rebuilt(answer))
    if not isinstance(answer, Result):
        raise MalformedError(f"{kind_of(answer)}, not an opp.Schedule or an opp.Result")
    bound = _whole_bound(answer.lower_bound)
    # A text that came from a file's name or a program's output may not be valid Unicode.
    solver, message = (
        str(text).encode(errors="backslashreplace").decode()
        for text in (answer.solver, answer.message)
    )
    if answer.schedule is None:
        status = Status(answer.status) if answer.status in _WITHOUT_SCHEDULE else Status.UNKNOWN
        message = message or f"{name} {_WITHOUT_SCHEDULE[status]}"
        return Outcome(status, None, None, bound, solver, message)
    if not isinstance(answer.schedule, Schedule):
        raise MalformedError(f"a result whose schedule is {kind_of(answer.schedule)}")
    return Outcome(Status.FEASIBLE, rebuilt(answer.schedule), None, bound, solver, message)


def _with_best_recorded(
    outcome: Outcome[Schedule], recorder: Recorder, name: str, instance: Instance
) -> Outcome[Schedule]:
    """Return the outcome with the best recorded schedule, if that is better than its own."""
    returned, best = outcome.solution, recorder.best
    if best is None or (returned and score(instance, returned) <= score(instance, best)):
        return outcome
    if returned and (faults := check(instance, returned)):
        raise withheld(name, faults)
    return replace(outcome, status=Status.FEASIBLE, solution=best, message="")


def _whole_bound(bound: object) -> int | None:
    """Return a bound rounded up, as makespans are whole. A solver's 55.0000001 means 55."""
    if bound is None or bound == -math.inf:
        return None
    if not isinstance(bound, Real) or not math.isfinite(bound):
        raise MalformedError(f"the lower bound {bound!r}, which is not a finite number")
    return max(0, math.ceil(float(bound) - INTEGRALITY_TOLERANCE))


def _points_of(
    answer: object, outcome: Outcome[Schedule], instance: Instance, seconds: float
) -> list[Point]:
    """Return the points of a returned trace, which may claim no more than the outcome does."""
    if not isinstance(answer, Result):
        return []
    has_due_times = "due" in instance.features
    latenesses = chain(answer.lateness_trace if has_due_times else (), repeat(None))
    try:
        points = [
            Point(min(_seconds(at), seconds), whole(makespan), _whole_bound(bound), whole(lateness))
            for (at, makespan, bound), lateness in zip(answer.trace, latenesses, strict=False)
        ]
    except (TypeError, ValueError):
        raise MalformedError(
            "a trace that is not a list of (seconds, makespan, lower_bound)"
        ) from None
    best = None if outcome.solution is None else score(instance, outcome.solution)
    for _, makespan, bound, lateness in points:
        for what, value in (("makespan", makespan), ("lateness", lateness)):
            if value is not None and (type(value) is not int or value < 0):
                raise MalformedError(f"a trace with the {what} {value!r}, not a whole one from 0")
        # With due times, a makespan alone does not tell which of two schedules is better.
        is_comparable = lateness is not None or not has_due_times
        if makespan is not None and (
            not best or (is_comparable and (lateness or 0, makespan) < best)
        ):
            reached = makespan if lateness is None else f"{makespan} with the lateness {lateness}"
            raise MalformedError(f"a trace that reaches {reached}, but no such schedule")
        if (bound or 0) > (outcome.bound or 0):
            raise MalformedError(f"a trace whose bound {bound} is above its lower_bound")
    return points


def _seconds(time: object) -> float:
    if not isinstance(time, Real) or isinstance(time, bool) or not 0 <= float(time) < math.inf:
        raise MalformedError(f"a trace with the time {time!r}, not a number of seconds from 0")
    return float(time)
