"""What passes between a method and an engine: a clock in, an outcome out."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from opp.methods.common.options import Options
from opp.methods.common.tasks import Placement, Tasks
from opp.problem.instance import Instance
from opp.problem.lateness import total_lateness
from opp.problem.result import Interrupted, Progress, Result, Status, Step
from opp.problem.schedule import Schedule

T = TypeVar("T")


class Clock:
    """Wall time against a limit, and the best makespan and bound over that time."""

    def __init__(self, limit: float) -> None:
        self.limit = limit
        self.trace: list[Progress] = []
        self._started = time.perf_counter()
        self._stopped: float | None = None

    def elapsed(self) -> float:
        return (self._stopped or time.perf_counter()) - self._started

    def stop(self) -> None:
        """Stop the clock, so that what the harness does next is not charged to the method."""
        self._stopped = time.perf_counter()

    def remaining(self) -> float:
        return max(0.0, self.limit - self.elapsed())

    def note(
        self, makespan: int | None = None, bound: int | None = None, at: float | None = None
    ) -> None:
        """Extend the trace if either value is better than the last. `at` defaults to now."""
        last = self.trace[-1][1:] if self.trace else (None, None)
        best = (
            min((value for value in (makespan, last[0]) if value is not None), default=None),
            max((value for value in (bound, last[1]) if value is not None), default=None),
        )
        if best != last:
            self.trace.append(Progress(round(self.elapsed() if at is None else at, 4), *best))

    def forget_makespans_below(self, makespan: int) -> None:
        """With due dates, a schedule can give way to a longer one that is less late."""
        self.trace = [p for p in self.trace if p.makespan is None or p.makespan >= makespan]


@dataclass(frozen=True)
class Outcome(Generic[T]):
    """How the solve of one model ended. The status and the bound speak of that model."""

    status: Status
    solution: T | None = None
    objective: int | None = None
    bound: int | None = None
    solver: str = ""
    message: str = ""
    interrupted: bool = False
    lateness_bound: int = 0


Scheduler = Callable[[Tasks, Options, Clock], Outcome[list[Placement]]]


def solve_exactly(name: str, model: Scheduler, instance: Instance, options: Options) -> Result:
    """Run a model of the whole problem, whose status and bound are therefore the result's."""
    clock = Clock(options.time_limit)
    tasks = Tasks.of(instance)
    outcome = model(tasks, options, clock)
    schedule = None if outcome.solution is None else tasks.schedule(outcome.solution)
    return conclude(name, instance, options, clock, outcome, schedule, outcome.bound)


def conclude(
    name: str,
    instance: Instance,
    options: Options,
    clock: Clock,
    last: Outcome[T],
    schedule: Schedule | None,
    bound: int | None,
    steps: Sequence[Step] = (),
    lateness_bound: int = 0,
) -> Result:
    """Build the result from the `last` outcome. Only met bounds make it optimal.

    No schedule is less late than `lateness_bound`, and none that is at most as late as
    `schedule` ends before `bound`. A bound that ignores the due dates is such a one.
    """
    status = last.status if last.solution is None else Status.UNKNOWN
    lateness = None
    if schedule is not None:
        lateness = total_lateness(instance, schedule)
        proved = schedule.makespan == bound and (lateness or 0) == lateness_bound
        status = Status.OPTIMAL if proved else Status.FEASIBLE
        if lateness is not None:
            clock.forget_makespans_below(schedule.makespan)
        clock.note(schedule.makespan, bound)
    result = Result(
        instance=instance.name,
        method=name,
        engine=options.engine,
        status=status,
        schedule=schedule,
        lower_bound=bound,
        lateness=lateness,
        seconds=round(clock.elapsed(), 4),
        steps=tuple(steps),
        trace=_incumbents_only(clock.trace) if bound is None else tuple(clock.trace),
        solver=last.solver,
        message=last.message,
    )
    if last.interrupted:
        raise Interrupted(result)
    return result


def _incumbents_only(trace: list[Progress]) -> tuple[Progress, ...]:
    first_seen: dict[int, float] = {}
    for point in trace:
        if point.makespan is not None:
            first_seen.setdefault(point.makespan, point.seconds)
    return tuple(Progress(seconds, makespan, None) for makespan, seconds in first_seen.items())
