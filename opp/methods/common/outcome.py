"""Running one constraint model, and turning its outcome into a method's `Result`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar, cast

from opp.methods.common.clock import Clock
from opp.methods.common.operations import Operations, OutOfTimeError, Placement
from opp.methods.common.options import Options
from opp.methods.common.subproblem import WHOLE, Subproblem
from opp.problem.instance import Instance
from opp.problem.lateness import total_lateness
from opp.problem.result import Interrupted, Result, Status, Step
from opp.problem.schedule import Schedule

T = TypeVar("T")


@dataclass(frozen=True)
class Outcome(Generic[T]):
    """How the solve of one model ended. Status and bound are that model's, not the instance's."""

    status: Status
    solution: T | None = None
    objective: int | None = None
    bound: int | None = None
    solver: str = ""
    message: str = ""
    interrupted: bool = False
    lateness_bound: int = 0


Scheduler = Callable[[Operations, Options, Clock], Outcome[list[Placement]]]

NOT_BUILT: Outcome[Any] = Outcome(
    Status.UNKNOWN,
    message="the time ran out while the model was built; raise the limit or use the method auto",
)


def schedule_with(
    model: Scheduler,
    instance: Instance,
    options: Options,
    clock: Clock,
    subproblem: Subproblem = WHOLE,
) -> Outcome[Schedule]:
    """Build and solve a model in what is left on `clock`."""
    try:
        operations = timed_operations(instance, options, clock)
        outcome = model(operations.restricted_to(subproblem), options, clock)
    except OutOfTimeError:
        return NOT_BUILT
    schedule = None if outcome.solution is None else operations.schedule(outcome.solution)
    return replace(cast(Outcome[Any], outcome), solution=schedule)


def timed_operations(instance: Instance, options: Options, clock: Clock) -> Operations:
    """Return operations that stop a model's building at the limit, unless it is exported."""
    return Operations.of(instance) if options.export else Operations.of(instance, clock.remaining)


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
    """Build a method's result from its `last` outcome. It is optimal only if it meets the bounds.

    No schedule is less late than `lateness_bound`, and none that is at most as late as
    `schedule` ends before `bound`. A bound that ignores the due dates is such a one.
    """
    status = last.status if last.solution is None else Status.UNKNOWN
    lateness = None
    if schedule is not None:
        lateness = total_lateness(instance, schedule)
        proved = schedule.makespan == bound and (lateness or 0) == lateness_bound
        status = Status.OPTIMAL if proved else Status.FEASIBLE
        clock.end_with(schedule.makespan, bound, lateness)
    if bound is None:
        clock.drop_bounds()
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
        trace=tuple(clock.trace),
        lateness_trace=clock.lateness_trace,
        solver=last.solver,
        message=last.message,
    )
    if last.interrupted:
        raise Interrupted(result)
    return result


def is_late(seconds: float, time_limit: float) -> bool:
    """Tell whether a run took over 10% plus 1 s more than its limit."""
    return seconds > 1.1 * time_limit + 1
