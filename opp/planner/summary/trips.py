"""Each container's trip round the conveyor, also for a plan that was made without floor limits."""

from collections import defaultdict
from itertools import groupby
from operator import attrgetter

from opp.problem.floor import Floor
from opp.problem.instance import Instance
from opp.problem.laps import IN_SEQUENCE, laps_to_visits
from opp.problem.schedule import Container, Pick, Schedule, Visit


def containers_of(instance: Instance, schedule: Schedule, ring: Floor | None) -> list[Container]:
    """Return the containers in launch order. Without limits, each is launched just in time."""
    containers = list(schedule.containers)
    if not containers:
        picks = defaultdict(list)
        for pick in sorted(schedule.picks, key=IN_SEQUENCE):
            picks[pick.order].append(pick)
        containers = [_trip(instance, picks[order.id], ring) for order in instance.orders]
    return sorted(containers, key=attrgetter("launch"))


def extra_laps(instance: Instance, containers: list[Container]) -> tuple[list[int], list[int]]:
    """Return each container's laps back to a buffer that it had passed, and past a full one."""
    laps = [list(laps_to_visits(instance, container)) for container in containers]
    going_back = [sum(back for back, _ in own) for own in laps]
    return going_back, [sum(turned_away for _, turned_away in own) for own in laps]


def _trip(instance: Instance, picks: list[Pick], ring: Floor | None) -> Container:
    travel = instance.depot_travel
    launch = left = picks[0].start - travel[picks[0].buffer]
    visits = []
    for buffer, there in groupby(picks, attrgetter("buffer")):
        visits.append(Visit(buffer, left + travel[buffer], [*there][-1].end))
        left, travel = visits[-1].leave, instance.travel[buffer]
    to_exit = ring.exit_travel[picks[-1].buffer] if ring else 0
    return Container(picks[0].order, launch, left + to_exit, tuple(visits))
