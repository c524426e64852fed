"""What a method returns."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal, NamedTuple

from opp.problem.counts import plain
from opp.problem.schedule import Schedule

# The problem of the paper's prose, which the checker enforces, or that of its equations.
Reading = Literal["described", "printed"]


class Status(StrEnum):
    """How a solve ended. On a result it speaks of the whole problem, on a step of that step."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"
    SIZE_LIMIT = "size_limit"
    INVALID = "invalid"  # The checker rejects the schedule. Only a printed model ends so.


@dataclass(frozen=True, slots=True)
class Step:
    """One phase of a method, with its own objective."""

    name: str
    status: Status
    objective: int | None
    seconds: float


class Progress(NamedTuple):
    """The best makespan and bound known at some moment of a solve."""

    seconds: float
    makespan: int | None
    lower_bound: int | None


@dataclass(frozen=True, kw_only=True)
class Result:
    """A schedule if one was found, and what is known about it.

    `status` and `lower_bound` always speak of the problem as described. A result of the printed
    `reading` lists the checker's `violations`. Its steps, `objective_bound` and `objective_trace`
    speak of its own model: that trace holds the model's objective in place of the makespan.

    With due dates, the total `lateness` is minimised first. `lower_bound` then holds for every
    schedule that is no later than this one, and `optimal` says that both are proved least.
    """

    instance: str = ""
    method: str = ""
    engine: str = ""
    status: Status = Status.UNKNOWN
    schedule: Schedule | None
    lower_bound: int | None = None
    seconds: float = 0.0
    steps: tuple[Step, ...] = ()
    trace: tuple[Progress, ...] = field(default=(), repr=False)
    solver: str = ""
    message: str = ""
    reading: Reading = "described"
    violations: tuple[str, ...] = ()
    objective_bound: int | None = None
    lateness: int | None = None
    objective_trace: tuple[Progress, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        for name in ("lower_bound", "objective_bound", "lateness"):
            object.__setattr__(self, name, plain(getattr(self, name)))

    @property
    def makespan(self) -> int | None:
        return None if self.schedule is None else self.schedule.makespan

    @property
    def objective(self) -> int | None:
        """What the method minimised. The printed Full models count copies that are not chosen."""
        if self.reading == "printed" and self.schedule is not None and self.steps:
            return self.steps[-1].objective
        return self.makespan

    @property
    def gap(self) -> float | None:
        """The distance to the lower bound, as a fraction of the makespan."""
        return relative_gap(self.makespan, self.lower_bound)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a solve. `result` holds the best that was known by then.

    It is raised rather than returned so that no caller mistakes it for a finished run.
    """

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def relative_gap(makespan: int | None, bound: int | None) -> float | None:
    if makespan is None or bound is None:
        return None
    return (makespan - bound) / makespan if makespan else 0.0
