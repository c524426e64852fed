"""The rules that follow one order through its picks, and its container round the ring."""

from collections.abc import Iterator, Sequence
from itertools import groupby, islice, pairwise, permutations, product
from operator import attrgetter
from typing import NamedTuple

from opp.problem.floor import Floor
from opp.problem.instance import Instance, Order
from opp.problem.rules.violation import Violation, broken, broken_by_container
from opp.problem.schedule import Container, Pick, Visit

_MAX_SEQUENCES = 5040
_BUFFER = attrgetter("buffer")


class PickedVisit(NamedTuple):
    """A visit, with the picks that are made during it."""

    visit: Visit
    picks: list[Pick]


def follow(
    instance: Instance, order: Order, picks: Sequence[Pick], container: Container | None
) -> tuple[list[Violation], list[PickedVisit]]:
    """The order's violations and its stops. `picks` has one pick for each line, in their order.

    Picks that take no time can share an instant. Their sequence is then not written in the
    schedule, and the order is valid if it is so in any sequence.
    """
    stages = order.stages
    route = sorted(picks, key=lambda pick: (stages[pick.line - 1], pick.start, pick.end))
    first = _follow_route(instance, order, route, container)
    if first[0]:
        for other in _other_sequences(instance, stages, route):
            if not (found := _follow_route(instance, order, other, container))[0]:
                return found
    return first


def _other_sequences(
    instance: Instance, stages: list[int], route: list[Pick]
) -> Iterator[list[Pick]]:
    """Rearrangements of the picks that share a stage and an instant, conveyor order first."""
    ties = [
        sorted(tie, key=lambda pick: instance.depot_travel.get(pick.buffer, 0))
        for _, tie in groupby(route, lambda pick: (stages[pick.line - 1], pick.start, pick.end))
    ]
    if any(len(tie) > 1 and tie[0].start == tie[0].end for tie in ties):
        choices = [islice(permutations(tie), _MAX_SEQUENCES) for tie in ties]
        for choice in islice(product(*choices), _MAX_SEQUENCES):
            yield [pick for tie in choice for pick in tie]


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
    stops = list(map(PickedVisit, container.visits, runs))
    faults += nothing_stands_on_the_belt(instance, instance.floor, container)
    faults += exit_follows_last_visit(instance.floor, container)
    faults += one_picker_per_visit(stops)
    faults += picks_lie_in_their_visits(stops)
    return faults, stops


def stages_follow_in_sequence(instance: Instance, route: list[Pick]) -> Iterator[Violation]:
    for previous, pick in pairwise(route):
        ready = previous.end + instance.travel.get(previous.buffer, {}).get(pick.buffer, 0)
        if pick.start < ready:
            detail = f"the container leaves {previous.buffer} at {previous.end}, here at {ready}"
            yield broken("sequence", pick, detail)


def first_pick_follows_release(instance: Instance, order: Order, pick: Pick) -> Iterator[Violation]:
    """Without a floor no launch is stated, so the first pick shows it."""
    ready = order.release + instance.depot_travel.get(pick.buffer, 0)
    if order.release and pick.start < ready:
        detail = f"released at {order.release}, the container is here at {ready}"
        yield broken("release", pick, detail)


def launch_follows_release(order: Order, container: Container) -> Iterator[Violation]:
    if container.launch < order.release:
        detail = f"launched before its release at {order.release}"
        yield broken_by_container("release", order.id, container.launch, detail)


def visits_match_picks(container: Container, runs: list[list[Pick]]) -> Iterator[Violation]:
    """Successive picks in one buffer are one visit, and there is no other visit."""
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


def one_picker_per_visit(stops: list[PickedVisit]) -> Iterator[Violation]:
    for _, picks in stops:
        for pick in picks:
            if pick.picker != picks[0].picker:
                yield broken("visit_picker", pick, f"{picks[0].picker} began this visit")


def picks_lie_in_their_visits(stops: list[PickedVisit]) -> Iterator[Violation]:
    for visit, picks in stops:
        if picks[0].start < visit.enter:
            detail = f"the container enters {visit.buffer} at {visit.enter}"
            yield broken("enter", picks[0], detail)
        if picks[-1].end != visit.leave:
            detail = f"ends at {picks[-1].end}, but the container leaves at {visit.leave}"
            yield broken("leave", picks[-1], detail)
