"""Lexicographic solve of the floor model: least total lateness first, then least makespan."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

from opp.methods.common.clock import Clock
from opp.methods.common.operations import Operations, OutOfTimeError
from opp.methods.common.options import Options
from opp.methods.common.outcome import Outcome, timed_operations
from opp.methods.common.subproblem import WHOLE, Subproblem
from opp.methods.cpsat.floor.routes import RouteModel, safe_horizon
from opp.methods.cpsat.floor.visits import ContainerModel
from opp.methods.cpsat.runner import run
from opp.methods.stock import describe_shortage, find_shortage
from opp.problem.instance import Instance
from opp.problem.lateness import score, total_lateness
from opp.problem.result import Status
from opp.problem.schedule import Schedule

# The model grows with the square of the wave. Beyond this, building it takes seconds.
_MAX_PAIRS = 100_000
# Once there is a schedule, an unfinished proof of its lateness leaves time for the makespan.
_LATENESS_SHARE = 0.75
# CP-SAT needs about as long to load a model as it took to build, and cannot be stopped meanwhile.
_BUILDING_SHARE = 0.5
# With CP-SAT's defaults and a fine time unit, even seven lines often stay unproved.
_PARAMETERS: dict[str, Any] = {
    "linearization_level": 0,
    "use_strong_propagation_in_disjunctive": True,
}


def solve_floor(
    instance: Instance,
    options: Options,
    clock: Clock,
    hint: Schedule | None = None,
    bound: int = 0,
    should_stop: Callable[[], bool] = lambda: False,
    effort: float | None = None,
    subproblem: Subproblem = WHOLE,
) -> Outcome[Schedule]:
    """Return the best schedule found, which is no worse than a valid `hint`.

    `bound` is a known bound on the makespan of every schedule. Each of the two solves ends when
    `should_stop` says so, or after `effort` of CP-SAT's deterministic seconds. The `hint` must
    obey the `subproblem`, whose start is the default, and the bounds returned are the subproblem's.
    """
    hint = hint or subproblem.start
    if _is_too_large(instance):
        message = "the wave is too large for the exact model of its limits; use the method auto"
        return Outcome(Status.SIZE_LIMIT, hint, bound=bound or None, message=message)
    try:
        operations = timed_operations(instance, options, Clock(_BUILDING_SHARE * clock.remaining()))
        model = _build(operations.restricted_to(subproblem), hint)
    except OutOfTimeError:
        return _final_outcome(instance, Outcome(Status.UNKNOWN), hint, bound, 0)
    model.sat.add(model.makespan >= bound)
    parameters = _PARAMETERS | {"max_deterministic_time": math.inf if effort is None else effort}

    def note_with_lateness(found: Any) -> None:
        clock.note(found.value(model.makespan), lateness=found.value(model.lateness))

    def solve(stage: Clock, should_stop: Callable[[], bool]) -> Outcome[Schedule]:
        note = note_with_lateness if "due" in instance.features else None
        outcome = run(
            model.sat, model.read_schedule, options, stage, should_stop, note, **parameters
        )
        # Fixed lines can rule out every schedule on their own, so no other cause is named then.
        if outcome.status is Status.INFEASIBLE and hint is None and not subproblem.is_restricted:
            return replace(outcome, message=_why_infeasible(instance, clock))
        return outcome

    least_lateness = 0
    if "due" in instance.features and (hint is None or total_lateness(instance, hint)):
        own = Clock(clock.remaining())
        _minimise_lateness(model, hint)
        first = solve(own, lambda: should_stop() or _share_is_spent(own, hint, clock))
        hint, least_lateness = _better(instance, first.solution, hint), first.bound or 0
        if hint is None or first.interrupted:
            return _final_outcome(instance, first, hint, bound, least_lateness)
    _minimise_makespan(model, hint)
    last = solve(clock, should_stop)
    best = _better(instance, last.solution, hint)
    return _final_outcome(instance, last, best, max(bound, last.bound or 0), least_lateness)


def count_moves(instance: Instance) -> int:
    """Return about how many ways lead from one pick to the next. Building time grows with that."""
    moves = _count_walks(instance)
    for order in instance.orders:
        buffers: Counter[int] = Counter()
        for stage, line in zip(order.stages, order.lines, strict=True):
            buffers[stage] += len(instance.stock[line.product])
        counts = [buffers[stage] for stage in sorted(buffers)]
        moves += sum(count * count for count in counts) + sum(a * b for a, b in pairwise(counts))
    return moves


def _is_too_large(instance: Instance) -> bool:
    """Tell whether too many pairs of lines may follow each other, or meet in a floor's buffer."""
    pairs = _count_walks(instance)
    meeting: Counter[str] = Counter()
    for order in instance.orders:
        pairs += sum(count * count for count in Counter(order.stages).values())
        if instance.floor:
            meeting.update(buffer for x in order.lines for buffer in instance.stock[x.product])
    return pairs + sum(math.comb(count, 2) for count in meeting.values()) > _MAX_PAIRS


def _count_walks(instance: Instance) -> int:
    """Return how many pairs of picks a picker who walks may do one after the other."""
    zones = [zone for picker, zone in instance.pickers.items() if instance.walks(picker)]
    lines = instance.lines() if zones else ()
    stocked = Counter(buffer for *_, line in lines for buffer in instance.stock[line.product])
    return sum(sum(stocked[buffer] for buffer in zone) ** 2 for zone in zones)


def _build(operations: Operations, hint: Schedule | None) -> RouteModel:
    instance, horizon = operations.instance, safe_horizon(operations.instance)
    if hint is not None:
        # Only a schedule that is less late than the hint may end after it.
        late = total_lateness(instance, hint)
        horizon = max(horizon, hint.makespan) if late else hint.makespan
    if instance.floor is None:
        return RouteModel(operations, horizon)
    return ContainerModel(operations, horizon, instance.floor)


def _minimise_lateness(model: RouteModel, known: Schedule | None) -> None:
    model.sat.minimize(model.lateness)
    if known is not None:
        _start_from(model, known)


def _minimise_makespan(model: RouteModel, known: Schedule | None) -> None:
    model.sat.minimize(model.makespan)
    if known is not None:
        _start_from(model, known)
        model.sat.add(model.makespan <= known.makespan)


def _start_from(model: RouteModel, known: Schedule) -> None:
    model.hint(known)
    model.sat.add(model.lateness <= (total_lateness(model.instance, known) or 0))


def _share_is_spent(stage: Clock, hint: Schedule | None, whole: Clock) -> bool:
    has_schedule = hint is not None or any(point.makespan is not None for point in whole.points)
    return has_schedule and stage.elapsed() > _LATENESS_SHARE * stage.limit


def _better(instance: Instance, *schedules: Schedule | None) -> Schedule | None:
    return min(filter(None, schedules), key=partial(score, instance), default=None)


def _why_infeasible(instance: Instance, clock: Clock) -> str:
    """Blame the stock or else the shifts, since nothing else can leave no schedule."""
    if not instance.shifts:
        return describe_shortage(instance, clock)
    if shortage := find_shortage(instance, clock):
        return shortage
    pickers = ", ".join(instance.shifts)
    return f"no plan fits the shifts of {pickers}; lengthen them or plan fewer orders"


def _final_outcome(
    instance: Instance,
    last: Outcome[Schedule],
    best: Schedule | None,
    bound: int,
    least_lateness: int,
) -> Outcome[Schedule]:
    if best is None and last.status is Status.INFEASIBLE:
        return last
    if best is None:
        return replace(last, bound=bound)
    proved = best.makespan == bound and (total_lateness(instance, best) or 0) == least_lateness
    return replace(
        last,
        status=Status.OPTIMAL if proved else Status.FEASIBLE,
        solution=best,
        objective=best.makespan,
        bound=bound,
        lateness_bound=least_lateness,
    )
