"""The independent checker. It reads the raw instance and shares no logic with any solver."""

from collections.abc import Iterator
from itertools import islice

from opp.problem.instance import Instance
from opp.problem.rules import picking, traffic, trips, working_hours
from opp.problem.rules.violation import Violation
from opp.problem.schedule import Schedule

__all__ = ["Violation", "check"]


def check(instance: Instance, schedule: Schedule) -> list[Violation]:
    """Every violation of `schedule`; none means that it is valid."""
    placed = picking.pick_of_each_line(instance, schedule)
    short_of_stock = picking.picks_from_short_stock(instance, schedule)
    has_trips = instance.features & {"floor", "release", "stage"}
    return [
        *picking.each_line_picked_once(instance, schedule, placed),
        *picking.picks_match_their_lines(instance, placed),
        *picking.pickers_serve_their_buffers(instance, schedule),
        *picking.buffers_hold_the_quantity(instance, short_of_stock),
        *picking.one_line_at_a_time(schedule),
        *picking.containers_have_arrived(instance, schedule),
        *(() if has_trips else picking.lines_follow_in_sequence(instance, placed)),
        *picking.stock_is_shared(instance, short_of_stock),
        *working_hours.picks_lie_in_windows(instance, schedule),
        *working_hours.pickers_have_time_to_walk(instance, schedule),
        *traffic.one_container_per_order(instance, schedule.containers),
        *(_trips_and_traffic(instance, schedule, placed) if has_trips else ()),
    ]


def _trips_and_traffic(
    instance: Instance, schedule: Schedule, placed: picking.Placed
) -> Iterator[Violation]:
    containers = {container.order: container for container in schedule.containers}
    stops: list[trips.PickedVisit] = []
    remaining = iter(placed)
    for order in instance.orders:
        picks = list(filter(None, islice(remaining, len(order.lines))))
        if len(picks) < len(
            order.lines
        ):  # The rule `coverage` reports it, and half a trip cannot be judged.
            continue
        faults, own_stops = trips.follow(instance, order, picks, containers.get(order.id))
        yield from faults
        stops += own_stops
    if floor := instance.floor:
        yield from traffic.launches_keep_their_interval(floor, schedule.containers)
        yield from traffic.containers_are_limited(floor, schedule.containers)
        yield from traffic.places_are_limited(floor, schedule.containers)
        yield from traffic.visits_are_not_interrupted(stops)
        yield from traffic.first_come_first_served(stops)
