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

    def solve_every_copy(
        self, tasks: Tasks, options: Options, clock: Clock
    ) -> Outcome[list[Placement]]:
        """Minimise objective (1) as printed, with pairwise disjunctions between copies."""

    def solve_within_buffers(
        self, tasks: Tasks, options: Options, clock: Clock
    ) -> Outcome[list[Placement]]:
        """Step 2 as printed: (23), (24) and (26) keep a picker's lines apart within one buffer.

        Across buffers, (25) and (27) apply only to a line with a quantity in two of them, which
        (4) forbids. So they add nothing, and a picker may be in two buffers at once.
        """

    def solve_assignment(
        self, tasks: Tasks, resource: str, options: Options, clock: Clock
    ) -> Outcome[list[Mode]]:
        """Minimise the free time of every "picker" or every "buffer"."""


def load_engine(name: str) -> Engine:
    return cast(Engine, import_module(f"opp.methods.{name}"))
