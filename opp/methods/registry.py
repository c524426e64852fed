"""Finding a method by name, and running it under the checker."""

import pkgutil
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Protocol, cast

from opp.methods.common.collector import collector_paused
from opp.methods.common.engines import ENGINES
from opp.methods.common.features import Features
from opp.methods.common.options import Options
from opp.problem.checker import check
from opp.problem.errors import InputError, SolverError, unknown
from opp.problem.instance import Instance
from opp.problem.result import Interrupted, Reading, Result, Status


class Method(Protocol):
    """A module of `opp.methods`. The first of its `ENGINES` is its default."""

    __name__: str
    ENGINES: tuple[str, ...]
    READING: Reading
    FEATURES: Features

    def solve(self, instance: Instance, options: Options) -> Result: ...


def method_names() -> list[str]:
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    return sorted(
        module.name for module in modules if not module.ispkg and module.name != "registry"
    )


def load_method(name: str) -> Method:
    if name not in method_names():
        raise InputError(unknown("method", name, method_names()))
    return cast(Method, import_module(f"opp.methods.{name}"))


def choose_engine(name: str, engine: str | None) -> str:
    """The engine that was asked for, or the method's default. Never another."""
    supported = load_method(name).ENGINES
    if engine is None:
        return supported[0]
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
    try:
        return _checked(instance, method.solve(instance, options), method.READING)
    except Interrupted as stop:
        raise Interrupted(_checked(instance, stop.result, method.READING)) from None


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
