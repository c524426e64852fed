"""The models that every engine provides, and how to load them."""

from importlib import import_module
from typing import Protocol, cast

from opp.methods.common.options import Options
from opp.methods.common.outcome import Clock, Outcome
from opp.methods.common.tasks import Placement, Tasks
from opp.problem.instance import Mode

ENGINES = ("cpo", "cpsat")


class Engine(Protocol):
    """The package `opp.methods.<engine>`."""

    def require(self) -> None:
        """Raise `EngineUnavailableError` unless the solver can be started."""

    def solve_intervals(
        self, tasks: Tasks, options: Options, clock: Clock
    ) -> Outcome[list[Placement]]:
        """Minimise the makespan with interval variables and load bounds."""

    def solve_disjunctions(
        self, tasks: Tasks, options: Options, clock: Clock
    ) -> Outcome[list[Placement]]:
        """Minimise the makespan with integer starts and pairwise disjunctions."""

    def solve_assignment(
        self, tasks: Tasks, resource: str, options: Options, clock: Clock
    ) -> Outcome[list[Mode]]:
        """Minimise the free time of every "picker" or every "buffer"."""


def load_engine(name: str) -> Engine:
    return cast(Engine, import_module(f"opp.methods.{name}"))
