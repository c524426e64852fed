"""Rules between containers: launch intervals, capacities, and first come, first served."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import pairwise
from operator import attrgetter, itemgetter

from opp.problem.floor import Floor
from opp.problem.instance import Instance
from opp.problem.rules.trips import PickedVisit
from opp.problem.rules.violation import Violation, broken, broken_by_container
from opp.problem.schedule import Container, Pick

_Stay = tuple[int, int, str]  # From, until, and the order.
_Timed = tuple[int, int, Pick]  # Two times to sort a visit by, and its first pick.
_TIMES = itemgetter(0, 1)


def one_container_per_order(
    instance: Instance, containers: Sequence[Container]
) -> Iterator[Violation]:
    counts = Counter(container.order for container in containers)
    for order in instance.orders if instance.floor else ():
        if (count := counts.pop(order.id, 0)) != 1:
            yield broken_by_container("container", order.id, None, f"it has {count}, not 1")
    for name in counts:
        lacking = "such order" if instance.floor else "floor"
        yield broken_by_container("container", name, None, f"the instance has no {lacking}")


def launches_keep_their_interval(
    floor: Floor, containers: Sequence[Container]
) -> Iterator[Violation]:
    for before, after in pairwise(sorted(containers, key=attrgetter("launch"))):
        if (gap := after.launch - before.launch) < floor.launch_interval:
            detail = f"launched {gap} after order {before.order}, not {floor.launch_interval}"
            yield broken_by_container("launch_interval", after.order, after.launch, detail)


def containers_are_limited(floor: Floor, containers: Sequence[Container]) -> Iterator[Violation]:
    if floor.max_containers is not None:
        trips = [(each.launch, each.exit, each.order) for each in containers]
        for time, order, count in _one_too_many(trips, floor.max_containers):
            detail = f"{count} containers are under way, and the limit is {floor.max_containers}"
            yield broken_by_container("max_containers", order, time, detail)


def places_are_limited(floor: Floor, containers: Sequence[Container]) -> Iterator[Violation]:
    stays: dict[str, list[_Stay]] = defaultdict(list)
    for container in containers if floor.places else ():
        for visit in container.visits:
            stays[visit.buffer].append((visit.enter, visit.leave, container.order))
    for buffer, places in floor.places.items():
        for time, order, count in _one_too_many(stays[buffer], places):
            detail = f"{count} containers are in {buffer}, which holds {places}"
            yield broken_by_container("places", order, time, detail)


def visits_are_not_interrupted(picked: Iterable[PickedVisit]) -> Iterator[Violation]:
    spans: dict[str, list[_Timed]] = defaultdict(list)
    for _, picks in picked:
        spans[picks[0].picker].append((picks[0].start, picks[-1].end, picks[0]))
    for visits in spans.values():
        visits.sort(key=_TIMES)
        _, until, busy = visits[0]
        for start, end, pick in visits[1:]:
            if start < until:
                detail = f"the picker has order {busy.order} at {busy.buffer} until {until}"
                yield broken("interruption", pick, detail)
            if end > until:
                until, busy = end, pick


def first_come_first_served(picked: Iterable[PickedVisit]) -> Iterator[Violation]:
    queues: dict[str, list[_Timed]] = defaultdict(list)
    for visit, picks in picked:
        queues[visit.buffer].append((visit.enter, picks[0].start, picks[0]))
    for buffer, queue in queues.items():
        queue.sort(key=_TIMES)
        entered, latest, passed = queue[0]
        for enter, start, pick in queue:
            if start < latest:
                detail = f"order {passed.order} entered {buffer} first, at {entered}, and waits"
                yield broken("first_come", pick, detail)
            else:
                entered, latest, passed = enter, start, pick


def _one_too_many(stays: list[_Stay], room: int) -> Iterator[tuple[int, str, int]]:
    """Yield each stay that exceeds the capacity as it begins, with the occupancy at that time."""
    ends: list[int] = []
    for begin, end, order in sorted(stays):
        while ends and ends[0] <= begin:
            heappop(ends)
        if begin < end:
            heappush(ends, end)
            if len(ends) > room:
                yield begin, order, len(ends)
