"""The requests to a method's process, which are pickled, and its replies, which are JSON lines.

Replies are never unpickled, since the method controls the process that writes them.
"""

import copyreg
import pickle
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from operator import attrgetter
from pathlib import Path
from types import MappingProxyType
from typing import IO, Any

from msgspec import Raw, Struct

from opp.formats.schedule_json import ScheduleDocument
from opp.methods.common.options import Options
from opp.problem.instance import Instance, Line, Order
from opp.study.job.arguments import Arguments


@dataclass(frozen=True)
class Import:
    """Import the user's function `target` from `module`. A traceback goes to `log`."""

    target: str
    module: str
    search_path: tuple[str, ...]
    log: Path | None


@dataclass(frozen=True)
class Validate:
    """Check that the imported function takes these settings."""

    options: Options
    arguments: Arguments


@dataclass(frozen=True)
class Solve:
    """Run the imported function, or else the built-in method `name`.

    Attributes:
        log: The file for the traceback of an exception.
        has_memory_limit: Whether the run must leave no memory behind for the next.
        libraries: Modules that earlier runs imported, to be loaded before the clock starts.
        environment: The working folder and the variables for a built-in method, whose process
            may date from an earlier sweep.
    """

    instance: Instance
    name: str
    options: Options
    arguments: Arguments
    log: Path
    has_memory_limit: bool
    libraries: list[str]
    environment: tuple[Path, dict[str, str]] | None


class Started(Struct, tag=True):
    """All is loaded, and the method is called in the process `pid`, which has used this CPU."""

    pid: int
    cpu_seconds: float


class Imported(Struct, tag=True):
    """The user's files that are loaded, with their hashes, and libraries that this run loaded."""

    files: dict[str, str]
    libraries: list[str]


class Incumbent(Struct, tag=True):
    """A better schedule from `options.record`, as a `ScheduleDocument` that is not yet decoded."""

    seconds: float
    makespan: int
    lateness: int | None
    schedule: Raw


class Crashed(Struct, tag=True):
    """The method's process has died. A negative `status` is a signal, as in `subprocess`."""

    status: int


class Answer(Struct, tag=True):
    """The last reply to a request: a result or an error, with what the run used.

    Attributes:
        is_input_error: Whether the config is at fault, and not the method.
        needs_restart: Whether the process must not serve another run.
        taken_beside: After `Validate`, the keys beside `_target_` that the function takes.
    """

    result: ScheduleDocument | None = None
    cpu_seconds: float | None = None
    peak_mb: float | None = None
    error: str | None = None
    is_input_error: bool = False
    needs_restart: bool = False
    taken_beside: list[str] = []


Request = Import | Validate | Solve
Reply = Started | Imported | Incumbent | Crashed | Answer


def write_request(request: Request, pipe: IO[bytes]) -> None:
    _RequestPickler(pipe).dump(request)
    pipe.flush()


def _restore_instance(state: dict[str, Any]) -> Instance:
    instance = object.__new__(Instance)
    vars(instance).update(state)
    return instance


def _read_only(items: dict[str, Any]) -> Mapping[str, Any]:
    return MappingProxyType(items)


def _by_fields(kind: type) -> Callable[[Any], Any]:
    values = attrgetter(*(field.name for field in fields(kind)))
    return lambda item: (kind, values(item))


class _RequestPickler(pickle.Pickler):
    """Sends an instance as it is. Validating it again would take longer than a short run."""

    dispatch_table = copyreg.dispatch_table | {
        Instance: lambda instance: (_restore_instance, (vars(instance),)),
        MappingProxyType: lambda proxy: (_read_only, (proxy.copy(),)),
        Order: _by_fields(Order),
        Line: _by_fields(Line),
    }
