"""A method gives its engine a clock, gets an outcome back, and concludes with a result."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar, cast

from opp.methods.common.options import Options
from opp.methods.common.tasks import OutOfTimeError, Placement, Tasks
from opp.problem.instance import Instance, Mode
from opp.problem.lateness import total_lateness
from opp.problem.result import Interrupted, Progress, Result, Status, Step
from opp.problem.schedule import Schedule

T = TypeVar("T")


class Clock:
    """A clock measures wall time against a limit, and traces the best makespan and bound."""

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
        """Drop the schedules that gave way to a longer one, which was less late."""
        self.trace = [p for p in self.trace if p.makespan is None or p.makespan >= makespan]


@dataclass(frozen=True)
class Outcome(Generic[T]):
    """An outcome says how the solve of one model ended. Its status and bound are that model's."""

    status: Status
    solution: T | None = None
    objective: int | None = None
    bound: int | None = None
    solver: str = ""
    message: str = ""
    interrupted: bool = False
    lateness_bound: int = 0


Scheduler = Callable[[Tasks, Options, Clock], Outcome[list[Placement]]]

NOT_BUILT: Outcome[Any] = Outcome(
    Status.UNKNOWN,
    message="the time ran out while the model was built; raise the limit or use the method auto",
)


def solve_exactly(name: str, model: Scheduler, instance: Instance, options: Options) -> Result:
    """Run a model of the whole problem, whose status and bound are therefore the result's."""
    clock = Clock(options.time_limit)
    outcome = schedule_with(model, instance, options, clock)
    return conclude(name, instance, options, clock, outcome, outcome.solution, outcome.bound)


def schedule_with(
    model: Scheduler,
    instance: Instance,
    options: Options,
    clock: Clock,
    modes: Sequence[Mode] | None = None,
) -> Outcome[Schedule]:
    """Build and solve a model in what is left on `clock`, with the lines fixed to any `modes`."""
    try:
        tasks = timed_tasks(instance, options, clock)
        outcome = model(tasks if modes is None else tasks.fixed_to(modes), options, clock)
    except OutOfTimeError:
        return NOT_BUILT
    schedule = None if outcome.solution is None else tasks.schedule(outcome.solution)
    return replace(cast(Outcome[Any], outcome), solution=schedule)


def timed_tasks(instance: Instance, options: Options, clock: Clock) -> Tasks:
    """Return tasks that cut a model's building short at the limit, unless it is to be exported."""
    return Tasks.of(instance) if options.export else Tasks.of(instance, clock.remaining)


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
