"""Choosing a method's engine, validating its settings, and running it under the checker."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any

from opp.methods.catalog import METHODS, Method, method_named
from opp.methods.common.clock import Clock
from opp.methods.common.collector import collector_paused
from opp.methods.common.engines import ENGINES
from opp.methods.common.options import NO_ENGINE, Options, require_names
from opp.methods.common.outcome import Outcome, conclude
from opp.methods.common.subproblem import WHOLE, Subproblem
from opp.methods.common.subproblem_result import as_result_of
from opp.methods.common.validity import withheld
from opp.methods.own.calling import OwnMethod, name_of, require_arguments, run_own
from opp.methods.own.recorder import Improvement, OnRecord, recorded_result
from opp.methods.stock import describe_shortage
from opp.problem.checker import check
from opp.problem.errors import InputError, unknown
from opp.problem.infeasibility import why_shifts_are_infeasible
from opp.problem.instance import Instance, feature_names
from opp.problem.result import Interrupted, Reading, Result, Status
from opp.problem.schedule import Schedule

_LEAST_SECONDS = 1e-6


def choose_engine(
    method: str | OwnMethod, engine: str | None, features: frozenset[str] = frozenset()
) -> str:
    """Return the engine that was asked for, or else the method's first that has `features`.

    An own method takes any engine, and has none unless one is asked for.
    """
    if callable(method) and engine in (None, NO_ENGINE):
        return NO_ENGINE
    if engine is None:
        built_in = method_named(str(method))
        return (built_in.engines_for(features) or built_in.engines)[0]
    supported = ENGINES if callable(method) else method_named(method).engines
    if not isinstance(engine, str) or engine not in ENGINES:
        raise InputError(unknown("engine", str(engine), ENGINES))
    if engine not in supported:
        raise InputError(
            f"the method {method} does not run on {engine}; leave the engine out, or choose "
            "another method such as full"
        )
    return engine


def require_settings(method: str | OwnMethod, options: Options, params: Mapping[str, Any]) -> None:
    """Raise an `InputError` for a parameter that the method or its engine would not take."""
    require_names(params, "params")
    if callable(method):
        require_arguments(method, params)
    else:
        _require_parts(method, params)
    if options.solver_params and options.engine != NO_ENGINE:
        ENGINES[options.engine].load().require_parameters(options.solver_params)


def solve_checked(
    instance: Instance,
    method: str | OwnMethod,
    options: Options,
    params: Mapping[str, Any] | None = None,
    *,
    name: str | None = None,
    subproblem: Subproblem = WHOLE,
    on_record: OnRecord | None = None,
) -> Result:
    """Run a built-in or an own method, and let no schedule out unchecked, not even after Ctrl-C.

    A schedule that the checker rejects raises a `SolverError`, unless a printed model made it.
    `name` labels the result of an own method, in place of the function's name. `on_record` is
    called with each improvement that an own method records within its limit, once it is checked.
    """
    params = {} if params is None else params
    require_settings(method, options, params)
    _require_takes(method, subproblem)
    if callable(method):
        result = run_own(method, name or name_of(method), instance, options, params, on_record)
        return _checked(instance, result, "described")
    off = {part for part, is_on in params.items() if not is_on}
    options = replace(options, without=options.without | off)
    return _solve_built_in(instance, METHODS[method], options, subproblem)


def stopped_result(
    instance: Instance,
    name: str,
    options: Options,
    points: Sequence[Improvement],
    schedule: Schedule,
    seconds: float,
    message: str,
) -> Result:
    """Return the checked result of an own method that was stopped, from what `on_record` got.

    `schedule` came with the last of the `points`.
    """
    result = recorded_result(name, instance, options, points, schedule, message)
    return _checked(instance, replace(result, seconds=round(seconds, 4)), "described")


def _solve_built_in(
    instance: Instance, method: Method, options: Options, subproblem: Subproblem
) -> Result:
    _require_features(instance, method, options.engine)
    solve = partial(import_module(method.module).solve, method.name, **method.keywords)
    if subproblem.given:
        solve = partial(solve, subproblem=subproblem)
    clock = Clock(options.time_limit)
    if refusal := _refusal(instance, method):
        result = conclude(method.name, instance, options, clock, refusal, None, None)
        return replace(result, reading=method.reading)
    clock.stop()
    options = replace(options, time_limit=max(clock.remaining(), _LEAST_SECONDS))

    def finished(result: Result) -> Result:
        result = replace(result, seconds=round(result.seconds + clock.elapsed(), 4))
        result = _checked(instance, result, method.reading)
        if subproblem.given:
            result = as_result_of(subproblem, instance, result)
        return _with_cause(instance, result)

    try:
        return finished(solve(instance, options))
    except Interrupted as stop:
        raise Interrupted(finished(stop.result)) from None


def _require_takes(method: str | OwnMethod, subproblem: Subproblem) -> None:
    refused = subproblem.given.difference(() if callable(method) else METHODS[method].arguments)
    if not refused:
        return
    what = " or ".join(sorted(refused))
    if callable(method):
        raise InputError(f"an own method cannot take {what}; give it what it needs in params")
    able = [name for name, other in METHODS.items() if subproblem.given <= set(other.arguments)]
    raise InputError(f"the method {method} cannot take {what}; use {' or '.join(able)}")


def _require_parts(name: str, params: Mapping[str, Any]) -> None:
    parts = method_named(name).parts
    for part, is_on in params.items():
        if not parts:
            raise InputError(f"the method {name} takes no parameters, but was given {part!r}")
        if part not in parts:
            raise InputError(f"{name}: {unknown('parameter', part, parts)}")
        if not isinstance(is_on, bool):
            raise InputError(f"{name}: the parameter {part} is {is_on!r}; give true or false")


def _require_features(instance: Instance, method: Method, engine: str) -> None:
    if not (lacking := instance.features - method.features_on(engine)):
        return
    refusal = f"{method.name} cannot plan with {feature_names(lacking)}"
    if able := method.engines_for(instance.features):
        raise InputError(f"on {engine}, {refusal}; use the engine {able[0]}")
    exact = ", or full on cpsat" if METHODS["full"].engines_for(instance.features) else ""
    remedy = f"; use the method auto{exact}"
    raise InputError(refusal + (remedy if METHODS["auto"].engines_for(instance.features) else ""))


def _refusal(instance: Instance, method: Method) -> Outcome[None] | None:
    """Return why there is no point in starting the method, if that is so."""
    if method.max_lines is not None and instance.line_count > method.max_lines:
        message = (
            f"{method.name} takes up to {method.max_lines:,} lines; use the method full or auto"
        )
        return Outcome(Status.SIZE_LIMIT, message=message)
    if cause := why_shifts_are_infeasible(instance):
        return Outcome(Status.INFEASIBLE, message=cause)
    return None


@collector_paused()
def _checked(instance: Instance, result: Result, reading: Reading) -> Result:
    result = replace(result, reading=reading)
    if result.schedule is None:
        return result
    faults = [str(violation) for violation in check(instance, result.schedule)]
    if reading == "printed":
        status = Status.INVALID if faults else Status.FEASIBLE
        return replace(result, status=status, lower_bound=None, violations=tuple(faults))
    if (result.lower_bound or 0) > result.schedule.makespan:
        faults.append(f"its bound {result.lower_bound} is above its makespan {result.makespan}")
    if faults:
        raise withheld(result.method, faults)
    return result


def _with_cause(instance: Instance, result: Result) -> Result:
    """Return the result with a message, if it has no schedule and does not say why."""
    if result.schedule is not None or result.message:
        return result
    if result.status is Status.INFEASIBLE:
        return replace(result, message=describe_shortage(instance))
    other = "" if result.method == "auto" else " or use the method auto"
    return replace(result, message=f"no schedule was found in time; raise the time limit{other}")
