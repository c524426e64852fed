"""Finding a method by name, and running it under the checker."""

import math
import pkgutil
from dataclasses import replace
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Protocol, cast

from opp.methods.common.collector import collector_paused
from opp.methods.common.engines import ENGINES
from opp.methods.common.features import FEATURE_NAMES, Features
from opp.methods.common.options import Options
from opp.methods.common.outcome import Clock, Outcome, conclude
from opp.problem.checker import check
from opp.problem.errors import InputError, SolverError, unknown
from opp.problem.instance import Instance
from opp.problem.limits import unmeetable_limit
from opp.problem.result import Interrupted, Reading, Result, Status


class Method(Protocol):
    """A module of `opp.methods`. It may also declare `MAX_LINES`, past which it is not run."""

    __name__: str
    ENGINES: tuple[str, ...]
    READING: Reading
    FEATURES: Features

    def solve(self, instance: Instance, options: Options) -> Result: ...


@cache
def method_names() -> tuple[str, ...]:
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    return tuple(sorted(m.name for m in modules if not m.ispkg and m.name != "registry"))


def load_method(name: str) -> Method:
    if name not in method_names():
        raise InputError(unknown("method", name, method_names()))
    return cast(Method, import_module(f"opp.methods.{name}"))


def choose_engine(name: str, engine: str | None, features: frozenset[str] = frozenset()) -> str:
    """The engine that was asked for, never another; or the method's first that has `features`."""
    method = load_method(name)
    supported = method.ENGINES
    if engine is None:
        return next(iter(_engines_with(features, method)), supported[0])
    if engine not in ENGINES:
        raise InputError(unknown("engine", engine, ENGINES))
    if engine not in supported:
        raise InputError(
            f"the method {name} does not run on {engine}; leave the engine out, or choose "
            "another method such as full"
        )
    return engine


def solve_checked(instance: Instance, name: str, options: Options) -> Result:
    """Solve, and let no schedule out unchecked, not even after Ctrl-C.

    One that the checker rejects is withheld, unless a printed model made it.
    """
    method = load_method(name)
    _require_features(instance, name, options.engine)
    if refusal := _refusal(instance, name):
        result = conclude(name, instance, options, Clock(0), refusal, None, None)
        return replace(result, reading=method.READING)
    try:
        return _checked(instance, method.solve(instance, options), method.READING)
    except Interrupted as stop:
        raise Interrupted(_checked(instance, stop.result, method.READING)) from None


def _engines_with(features: frozenset[str], method: Method) -> list[str]:
    return [e for e in method.ENGINES if features <= method.FEATURES.get(e, frozenset())]


def _require_features(instance: Instance, name: str, engine: str) -> None:
    method = load_method(name)
    if engine in (able := _engines_with(instance.features, method)):
        return
    lacking = instance.features - method.FEATURES.get(engine, frozenset())
    what = " or ".join(FEATURE_NAMES[feature] for feature in sorted(lacking))
    if able:
        raise InputError(f"on {engine}, {name} cannot plan with {what}; use the engine {able[0]}")
    raise InputError(f"{name} cannot plan with {what}; use the method auto, or full on cpsat")


def _refusal(instance: Instance, name: str) -> Outcome[None] | None:
    """Why there is no point in starting the method, if that is so."""
    if instance.line_count > (most := getattr(load_method(name), "MAX_LINES", math.inf)):
        message = f"{name} takes up to {most:,} lines; use the method full or auto"
        return Outcome(Status.SIZE_LIMIT, message=message)
    if cause := unmeetable_limit(instance):
        return Outcome(Status.INFEASIBLE, message=cause)
    return None


@collector_paused()
def _checked(instance: Instance, result: Result, reading: Reading) -> Result:
    result = replace(result, reading=reading)
    if result.schedule is None:
        return replace(result, message=result.message or _why_no_schedule(instance, result))
    faults = [str(violation) for violation in check(instance, result.schedule)]
    if reading == "printed":
        status = Status.INVALID if faults else Status.FEASIBLE
        return replace(result, status=status, lower_bound=None, violations=tuple(faults))
    if (result.lower_bound or 0) > result.schedule.makespan:
        faults.append(f"its bound {result.lower_bound} is above its makespan {result.makespan}")
    if faults:
        raise SolverError(f"{result.method} has a bug, so its result is withheld: {faults[0]}")
    return result


def _why_no_schedule(instance: Instance, result: Result) -> str:
    if result.status is Status.INFEASIBLE:
        from opp.methods.stock.shortage import describe_shortage

        return describe_shortage(instance)
    return "no schedule was found in time; raise the time limit or use the method auto"
