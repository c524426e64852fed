"""The table of engines, which are the constraint solvers, and what their packages share."""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, Protocol, TextIO, cast

from opp.methods.common import cpoptimizer
from opp.methods.common.clock import Clock
from opp.methods.common.operations import Operations
from opp.methods.common.options import Options
from opp.methods.common.outcome import Outcome, Scheduler
from opp.problem.errors import InputError, unknown
from opp.problem.instance import Mode


class Models(Protocol):
    """An engine's package. It also has each `Scheduler` that the table of methods names."""

    def require_parameters(self, parameters: Mapping[str, Any]) -> None:
        """Raise an `InputError` for a name or a value that the solver would not take."""

    def solve_assignment(
        self, operations: Operations, resource: str, options: Options, clock: Clock
    ) -> Outcome[list[Mode]]:
        """Minimise the free time of every "picker" or every "buffer"."""


class Program(Protocol):
    """A solver that is a program of its own, and so can change while no package does."""

    def require(self, warn: Callable[[str], None]) -> None: ...

    def versions(self) -> dict[str, str]: ...


@dataclass(frozen=True, kw_only=True)
class Engine:
    """A constraint solver.

    Attributes:
        label: Its name in a report.
        module: The package with its models.
        features: The features of an instance that some model of it can plan with.
        packages: The distributions whose versions can change its results.
        program: The program that those start, if there is one.
    """

    label: str
    module: str
    features: tuple[str, ...]
    packages: tuple[str, ...]
    program: Program | None = None

    def load(self) -> Models:
        """Import its package, which takes about a second the first time."""
        return cast(Models, import_module(self.module))

    def scheduler(self, model: str) -> Scheduler:
        """Return the function of that name in its package."""
        return cast(Scheduler, getattr(self.load(), model))

    def require(self, warn: Callable[[str], None] = warnings.warn) -> None:
        """Raise `EngineUnavailableError` if it is missing, and warn if another may be meant."""
        if self.program is not None:
            self.program.require(warn)

    def versions(self) -> dict[str, str]:
        """Return what tells it from another release, for a run's hash and its provenance."""
        return package_versions(self.packages) | (self.program.versions() if self.program else {})


ENGINES = {
    "cpo": Engine(
        label="CP Optimizer",
        module="opp.methods.cpo",
        features=("pick_times",),
        packages=("docplex",),
        program=cpoptimizer,
    ),
    "cpsat": Engine(
        label="CP-SAT",
        module="opp.methods.cpsat",
        features=("floor", "shifts", "release", "due", "stage", "walk", "pick_times"),
        packages=("ortools",),
    ),
}


def package_versions(names: Iterable[str]) -> dict[str, str]:
    """Return the version of each of these distributions that is installed."""
    # A notebook's process outlives an installation, which changes the date of one of these.
    folders = [Path(folder) for folder in sys.path if str(folder).endswith("-packages")]
    dates = tuple(folder.stat().st_mtime_ns for folder in folders if folder.is_dir())
    return {name: found for name in names if (found := _package_version(name, dates))}


@cache
def _package_version(name: str, installed_at: tuple[int, ...]) -> str | None:
    from importlib import metadata

    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None


def require_parameter_name(
    name: str, solver: str, known: Iterable[str], taken: Mapping[str, str]
) -> None:
    """Refuse a parameter that is not `known` to the solver, or is `taken` by one of our options."""
    if name in taken:
        raise InputError(f"solver_params: {name} is set by {taken[name]}; use that instead")
    if name not in known:
        raise InputError(f"solver_params: {unknown(f'{solver} parameter', name, sorted(known))}")


@contextmanager
def opened_log(path: Path | None) -> Iterator[TextIO | None]:
    """Open the log for adding to it, line by line, so that a run that is killed leaves its log."""
    if path is None:
        yield None
        return
    with path.open("a", buffering=1, encoding="utf-8") as log:
        yield log
