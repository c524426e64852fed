"""A run in which every pick took its planned time, as a schedule."""

from collections.abc import Sequence

from opp.problem.instance import Instance
from opp.problem.schedule import Container, Pick, Schedule, Visit
from opp.simulation.stays import Trip


def schedule_of(instance: Instance, trips: Sequence[Trip]) -> Schedule | None:
    """None if the run needed overtime, for which a schedule has no room."""
    lines = list(instance.lines())
    picks = []
    for stay in (stay for trip in trips for stay in trip.stays):
        if stay.in_overtime:
            return None
        for index, start in zip(stay.lines, map(int, stay.starts), strict=True):
            order, number, line = lines[index]
            what = order.id, number, line.product, line.quantity
            picks.append(Pick(*what, stay.picker, stay.buffer, start, start + line.pick_time))
    containers = [_container(instance, trip) for trip in trips] if instance.floor else []
    return Schedule(tuple(picks), tuple(containers))


def _container(instance: Instance, trip: Trip) -> Container:
    visits = tuple(Visit(stay.buffer, int(stay.enter), int(stay.leave)) for stay in trip.stays)
    return Container(instance.orders[trip.order].id, int(trip.launch), int(trip.exit), visits)
