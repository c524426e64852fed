"""Rules for one order: the sequence of its picks, and its container's trip round the ring."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from operator import attrgetter
from typing import NamedTuple

from opp.problem.floor import Floor
from opp.problem.instance import Instance, Order
from opp.problem.rules.ties import valid_sequences
from opp.problem.rules.violation import Violation, broken, broken_by_container
from opp.problem.schedule import Container, Pick, Visit

_BUFFER = attrgetter("buffer")


class PickedVisit(NamedTuple):
    """A visit, with the picks that are made during it."""

    visit: Visit
    picks: list[Pick]


class _Trip(NamedTuple):
    """A search state: the number of `visits` begun, and the last pick's buffer, picker and end."""

    visits: int = 0
    buffer: str = ""
    picker: str = ""
    end: int = 0


def follow(
    instance: Instance, order: Order, picks: Sequence[Pick], container: Container | None
) -> tuple[list[Violation], list[PickedVisit]]:
    """Return the order's violations and its visits. `picks` has one pick for each line."""
    return _follow_route(instance, order, route_of(instance, order, picks, container), container)


def route_of(
    instance: Instance, order: Order, picks: Sequence[Pick], container: Container | None
) -> list[Pick]:
    """Return an order's picks in the sequence in which they are made.

    Picks that take no time can share an instant. Their sequence is then not written in the
    schedule, and is taken to be a valid one if there is any.
    """
    stages = order.stages
    route = sorted(picks, key=lambda pick: (stages[pick.line - 1], pick.start, pick.end))
    has_ties = any(pick.start == pick.end for pick in picks)
    if has_ties and _follow_route(instance, order, route, container)[0]:
        return next(_valid_routes(instance, order, route, container), route)
    return route


def other_visits(
    instance: Instance, order: Order, visits: list[PickedVisit], container: Container
) -> Iterator[list[PickedVisit]]:
    """Yield each valid assignment of a trip's picks to its visits."""
    route = [pick for _, picks in visits for pick in picks]
    for other in _valid_routes(instance, order, route, container):
        yield _follow_route(instance, order, other, container)[1]


def returns_at_once(container: Container) -> bool:
    """Tell whether the container is back in a buffer at the instant at which it left it.

    Only then can a pick belong to either of two visits.
    """
    left = set()
    for visit in container.visits:
        if (visit.buffer, visit.enter) in left:
            return True
        left.add((visit.buffer, visit.leave))
    return False


def _valid_routes(
    instance: Instance, order: Order, route: list[Pick], container: Container | None
) -> Iterator[list[Pick]]:
    """Yield the rearrangements of a sorted route that keep every rule which depends on sequence."""
    visits = container.visits if instance.floor and container else None

    def advance(trip: _Trip, pick: Pick) -> _Trip | None:
        if not trip.visits:
            if visits is None and any(first_pick_follows_release(instance, order, pick)):
                return None
        elif pick.start < trip.end + instance.travel.get(trip.buffer, {}).get(pick.buffer, 0):
            return None
        if visits is None:
            return _Trip(1, pick.buffer, "", pick.end)
        if trip.visits and trip.buffer == pick.buffer:
            return trip._replace(end=pick.end) if trip.picker == pick.picker else None
        if trip.visits == len(visits) or (
            trip.visits and visits[trip.visits - 1].leave != trip.end
        ):
            return None
        visit = visits[trip.visits]
        if visit.buffer != pick.buffer or pick.start < visit.enter:
            return None
        return _Trip(trip.visits + 1, pick.buffer, pick.picker, pick.end)

    def is_complete(trip: _Trip) -> bool:
        return visits is None or trip.visits == len(visits)

    stages = order.stages
    ties = groupby(route, lambda pick: (stages[pick.line - 1], pick.start, pick.end))
    return valid_sequences([list(tie) for _, tie in ties], _Trip(), advance, is_complete)


def _follow_route(
    instance: Instance, order: Order, route: list[Pick], container: Container | None
) -> tuple[list[Violation], list[PickedVisit]]:
    faults = list(stages_follow_in_sequence(instance, route))
    if instance.floor is None or container is None:
        return [*faults, *first_pick_follows_release(instance, order, route[0])], []
    faults += launch_follows_release(order, container)
    runs = [list(run) for _, run in groupby(route, _BUFFER)]
    if mismatch := list(visits_match_picks(container, runs)):
        return faults + mismatch, []
    visits = list(map(PickedVisit, container.visits, runs))
    faults += nothing_stands_on_the_belt(instance, instance.floor, container)
    faults += exit_follows_last_visit(instance.floor, container)
    faults += one_picker_per_visit(visits)
    faults += picks_lie_in_their_visits(visits)
    return faults, visits


def stages_follow_in_sequence(instance: Instance, route: list[Pick]) -> Iterator[Violation]:
    for previous, pick in pairwise(route):
        ready = previous.end + instance.travel.get(previous.buffer, {}).get(pick.buffer, 0)
        if pick.start < ready:
            detail = f"the container leaves {previous.buffer} at {previous.end}, here at {ready}"
            yield broken("sequence", pick, detail)


def first_pick_follows_release(instance: Instance, order: Order, pick: Pick) -> Iterator[Violation]:
    """Judge the release by the first pick, since without a floor no launch is stated."""
    ready = order.release + instance.depot_travel.get(pick.buffer, 0)
    if order.release and pick.start < ready:
        detail = f"released at {order.release}, the container is here at {ready}"
        yield broken("release", pick, detail)


def launch_follows_release(order: Order, container: Container) -> Iterator[Violation]:
    if container.launch < order.release:
        detail = f"launched before its release at {order.release}"
        yield broken_by_container("release", order.id, container.launch, detail)


def visits_match_picks(container: Container, runs: list[list[Pick]]) -> Iterator[Violation]:
    """Require that successive picks in one buffer are one visit, and that there is no other."""
    stated, needed = list(map(_BUFFER, container.visits)), [run[0].buffer for run in runs]
    if stated != needed:
        detail = f"visits {', '.join(stated) or 'nothing'}, but is picked at {', '.join(needed)}"
        yield broken_by_container("visits", container.order, container.launch, detail)


def nothing_stands_on_the_belt(
    instance: Instance, floor: Floor, container: Container
) -> Iterator[Violation]:
    left, travel = container.launch, instance.depot_travel
    for visit in container.visits:
        if visit.buffer not in travel:  # The rule `picker` reports a buffer that does not exist.
            return
        passes = left + travel[visit.buffer]
        if visit.enter < passes or (visit.enter - passes) % floor.lap:
            detail = f"enters {visit.buffer}, which it passes at {passes} and every {floor.lap}"
            yield broken_by_container("belt", container.order, visit.enter, detail)
        left, travel = visit.leave, instance.travel[visit.buffer]


def exit_follows_last_visit(floor: Floor, container: Container) -> Iterator[Violation]:
    last = container.visits[-1]
    if container.exit != (arrives := last.leave + floor.exit_travel.get(last.buffer, 0)):
        detail = f"it leaves {last.buffer} at {last.leave}, so it exits at {arrives}"
        yield broken_by_container("exit", container.order, container.exit, detail)


def one_picker_per_visit(visits: list[PickedVisit]) -> Iterator[Violation]:
    for _, picks in visits:
        for pick in picks:
            if pick.picker != picks[0].picker:
                yield broken("visit_picker", pick, f"{picks[0].picker} began this visit")


def picks_lie_in_their_visits(visits: list[PickedVisit]) -> Iterator[Violation]:
    for visit, picks in visits:
        if picks[0].start < visit.enter:
            detail = f"the container enters {visit.buffer} at {visit.enter}"
            yield broken("enter", picks[0], detail)
        if picks[-1].end != visit.leave:
            detail = f"ends at {picks[-1].end}, but the container leaves at {visit.leave}"
            yield broken("leave", picks[-1], detail)
