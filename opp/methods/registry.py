"""Finding a method by its name, validating its settings, and running it under the checker."""

import math
import pkgutil
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, Protocol, cast

from opp.methods.common.clock import Clock
from opp.methods.common.collector import collector_paused
from opp.methods.common.engines import ENGINES, load_engine
from opp.methods.common.features import FEATURE_NAMES, Features
from opp.methods.common.options import NO_ENGINE, Options, require_names
from opp.methods.common.outcome import Outcome, conclude
from opp.methods.common.subproblem import WHOLE, Subproblem
from opp.methods.common.subproblem_result import as_result_of
from opp.methods.common.validity import withheld
from opp.methods.own.calling import OwnMethod, name_of, require_arguments, run_own
from opp.methods.own.recorder import Improvement, OnRecord, recorded_result
from opp.problem.checker import check
from opp.problem.errors import InputError, unknown
from opp.problem.infeasibility import why_shifts_are_infeasible
from opp.problem.instance import Instance
from opp.problem.result import Interrupted, Reading, Result, Status
from opp.problem.schedule import Schedule

_LEAST_SECONDS = 1e-6


class Method(Protocol):
    """The names that the module of a built-in method defines.

    It may also declare `MAX_LINES`, past which it is not run, and `PARTS`, the names of what an
    ablation can switch off. `ARGUMENTS` names those of "assignment", "start" and "free" that it
    takes; `solve` then has a `Subproblem` as an optional third argument.
    """

    __name__: str
    ENGINES: tuple[str, ...]
    READING: Reading
    FEATURES: Features

    def solve(self, instance: Instance, options: Options) -> Result: ...


@cache
def method_names() -> tuple[str, ...]:
    """Return the names of the built-in methods."""
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    return tuple(sorted(m.name for m in modules if not m.ispkg and m.name != "registry"))


def load_method(name: str) -> Method:
    """Return the module of a built-in method."""
    if name not in method_names():
        raise InputError(unknown("method", str(name), method_names()))
    return cast(Method, import_module(f"opp.methods.{name}"))


def method_parts(name: str) -> tuple[str, ...]:
    """Return the parts of a built-in method that a parameter of `False` switches off."""
    return getattr(load_method(name), "PARTS", ())


def choose_engine(
    method: str | OwnMethod, engine: str | None, features: frozenset[str] = frozenset()
) -> str:
    """Return the engine that was asked for, or else the method's first that has `features`.

    An own method takes any engine, and has none unless one is asked for.
    """
    if callable(method) and engine in (None, NO_ENGINE):
        return NO_ENGINE
    supported = ENGINES if callable(method) else load_method(method).ENGINES
    if engine is None:
        return next(iter(_engines_with(features, str(method))), supported[0])
    if engine not in ENGINES:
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
        load_engine(options.engine).require_parameters(options.solver_params)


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
    return _solve_built_in(instance, method, options, subproblem)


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
    instance: Instance, name: str, options: Options, subproblem: Subproblem
) -> Result:
    method = load_method(name)
    _require_features(instance, name, options.engine)
    clock = Clock(options.time_limit)
    if refusal := _refusal(instance, name):
        result = conclude(name, instance, options, clock, refusal, None, None)
        return replace(result, reading=method.READING)
    clock.stop()
    options = replace(options, time_limit=max(clock.remaining(), _LEAST_SECONDS))

    def finished(result: Result) -> Result:
        result = replace(result, seconds=round(result.seconds + clock.elapsed(), 4))
        result = _checked(instance, result, method.READING)
        if subproblem.given:
            result = as_result_of(subproblem, instance, result)
        return _with_cause(instance, result)

    try:
        return finished(
            method.solve(instance, options, *([subproblem] if subproblem.given else []))
        )
    except Interrupted as stop:
        raise Interrupted(finished(stop.result)) from None


def _require_takes(method: str | OwnMethod, subproblem: Subproblem) -> None:
    def taken_by(name: str) -> frozenset[str]:
        return frozenset(getattr(load_method(name), "ARGUMENTS", ()))

    refused = subproblem.given - (frozenset() if callable(method) else taken_by(method))
    if not refused:
        return
    what = " or ".join(sorted(refused))
    if callable(method):
        raise InputError(f"an own method cannot take {what}; give it what it needs in params")
    able = [name for name in ("full", "auto") if subproblem.given <= taken_by(name)]
    raise InputError(f"the method {method} cannot take {what}; use {' or '.join(able)}")


def _require_parts(name: str, params: Mapping[str, Any]) -> None:
    parts = method_parts(name)
    for part, is_on in params.items():
        if not parts:
            raise InputError(f"the method {name} takes no parameters, but was given {part!r}")
        if part not in parts:
            raise InputError(f"{name}: {unknown('parameter', part, parts)}")
        if not isinstance(is_on, bool):
            raise InputError(f"{name}: the parameter {part} is {is_on!r}; give true or false")


def _engines_with(features: frozenset[str], name: str) -> list[str]:
    method = load_method(name)
    return [e for e in method.ENGINES if features <= method.FEATURES.get(e, frozenset())]


def _require_features(instance: Instance, name: str, engine: str) -> None:
    if engine in (able := _engines_with(instance.features, name)):
        return
    lacking = instance.features - load_method(name).FEATURES.get(engine, frozenset())
    what = " or ".join(FEATURE_NAMES[feature] for feature in sorted(lacking))
    if able:
        raise InputError(f"on {engine}, {name} cannot plan with {what}; use the engine {able[0]}")
    exact = ", or full on cpsat" if _engines_with(instance.features, "full") else ""
    raise InputError(f"{name} cannot plan with {what}; use the method auto{exact}")


def _refusal(instance: Instance, name: str) -> Outcome[None] | None:
    """Return why there is no point in starting the method, if that is so."""
    if instance.line_count > (most := getattr(load_method(name), "MAX_LINES", math.inf)):
        message = f"{name} takes up to {most:,} lines; use the method full or auto"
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
        from opp.methods.stock import describe_shortage

        return replace(result, message=describe_shortage(instance))
    other = "" if result.method == "auto" else " or use the method auto"
    return replace(result, message=f"no schedule was found in time; raise the time limit{other}")
