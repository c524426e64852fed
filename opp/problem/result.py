"""The result of a method: its schedule, status, bound and trace."""

import math
from collections.abc import Mapping, Sequence, Sized
from dataclasses import dataclass, field
from enum import StrEnum
from numbers import Real
from typing import Literal, NamedTuple

from opp.problem.counts import plain
from opp.problem.errors import InputError
from opp.problem.schedule import Schedule

# The problem of the paper's prose, which the checker enforces, or that of its equations.
Reading = Literal["described", "printed"]
# The name of the one step of what `opp.model` solves.
OPEN_MODEL = "model"


class Status(StrEnum):
    """How a solve ended: for the whole problem in a `Result`, and for one step in a `Step`."""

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
    objective: int | float | None
    seconds: float


class Progress(NamedTuple):
    """A point of a trace: the incumbent's makespan and the lower bound after `seconds`."""

    seconds: float
    makespan: int | None
    lower_bound: int | None


class ObjectiveProgress(NamedTuple):
    """A point of the trace of a model's own objective, under the names that `Progress` has."""

    seconds: float
    makespan: int | float | None
    lower_bound: int | float | None


@dataclass(frozen=True, kw_only=True)
class Result:
    """The best schedule that a method found, if any, with its status, bound and trace.

    An own method that returns one need give only `schedule`, and may add `lower_bound`, `trace`,
    `measures`, `solver` and `message`. The harness sets the rest.

    Attributes:
        instance: The instance's name.
        method: The method's name.
        engine: The engine's name.
        status: How the solve ended, for the problem as described. With due times, `optimal` says
            that both the lateness and the makespan are proved least.
        schedule: The best schedule found, or None.
        lower_bound: A makespan that no schedule beats. With due times, it holds for every
            schedule that is no later than this one.
        seconds: The wall time of the solve.
        steps: The phases of a method that has several, each with its own objective.
        trace: The best `(seconds, makespan, lower_bound)` over time.
        solver: The solver's name and version.
        message: Why there is no schedule.
        reading: "described", or "printed" for the paper's equations as printed.
        violations: What the checker finds in the schedule of a printed model.
        objective_bound: The solver's bound on `objective`, for a printed Full model or `opp.model`.
        lateness: The total lateness, which is minimised before the makespan, or None.
        objective_trace: For those, `(seconds, objective, objective_bound)` at each improvement.
        lateness_trace: With due times, the lateness at each point of `trace`, or None where that
            is unknown. The makespan may rise as the lateness falls. Empty without due times.
        measures: A method's own numbers by name, of which less is better. Each becomes a column
            of `runs.csv`, by which `opp report --measure NAME` can compare the methods.

    Examples:
        >>> import opp
        >>> pick = opp.Pick("O1", 1, "tea", 2, "P1", "B1", start=3, end=10)
        >>> result = opp.Result(schedule=opp.Schedule([pick]), lower_bound=8)
        >>> result.makespan, result.gap
        (10, 0.2)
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
    objective_bound: int | float | None = None
    lateness: int | None = None
    objective_trace: tuple[ObjectiveProgress, ...] = field(default=(), repr=False)
    lateness_trace: tuple[int | None, ...] = field(default=(), repr=False)
    measures: Mapping[str, float] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        for name in ("lower_bound", "objective_bound", "lateness"):
            object.__setattr__(self, name, plain(getattr(self, name)))
        object.__setattr__(self, "measures", finite_measures(self.measures))
        # A copy with another trace, as `dataclasses.replace` makes, must not keep the old values.
        if not isinstance(self.trace, Sized) or len(self.trace) != len(self.lateness_trace):
            object.__setattr__(self, "lateness_trace", ())

    @property
    def makespan(self) -> int | None:
        return None if self.schedule is None else self.schedule.makespan

    @property
    def objective(self) -> int | float | None:
        """The value that was minimised: the makespan, or that of a printed model or `opp.model`."""
        has_its_own = self.reading == "printed" or is_of_open_model(self.steps)
        if has_its_own and self.schedule is not None and self.steps:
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


def is_of_open_model(steps: Sequence[Step]) -> bool:
    """Tell whether a result is from `opp.model`, whose objective and constraints may be any."""
    return len(steps) == 1 and steps[0].name == OPEN_MODEL


def finite_measures(measures: object) -> dict[str, float]:
    """Return a copy with plain floats, or raise an `InputError` that names the faulty measure."""
    if not isinstance(measures, Mapping):
        raise InputError(f"measures is {measures!r:.60}; give a dict, such as {{'moves': 12}}")
    for name, value in measures.items():
        if not (isinstance(name, str) and name and name == name.strip() and name.isprintable()):
            raise InputError(f"a measure is named {name!r:.60}; name it by a word, such as 'moves'")
        if isinstance(value, bool) or not isinstance(value, Real) or not _is_finite(value):
            raise InputError(f"the measure {name!r} is {value!r:.60}, which is not a finite number")
    return {str(name): float(value) for name, value in measures.items()}


def _is_finite(number: Real) -> bool:
    try:
        return math.isfinite(number)
    except OverflowError:
        return False


def relative_gap(makespan: float | None, bound: float | None) -> float | None:
    if makespan is None or bound is None:
        return None
    return (makespan - bound) / makespan if makespan else 0.0
