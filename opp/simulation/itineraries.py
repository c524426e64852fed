"""The launch order and routes of a schedule: all that a floor can follow of it."""

from collections.abc import Iterator
from typing import NamedTuple

from opp.problem.instance import Instance
from opp.problem.schedule import Pick, Schedule

# Each order's picks in turn, as (line, buffer), with the orders in launch order. An order is a
# place in `Instance.orders`, and a line is one in `Instance.lines()`.
Launches = dict[int, tuple[tuple[int, str], ...]]


class Leg(NamedTuple):
    """A `ride` to a buffer, and the lines to pick there."""

    ride: int
    buffer: str
    lines: list[int]


class Route(NamedTuple):
    """One container's way from the start depot to the end depot."""

    order: int
    release: int
    legs: list[Leg]
    exit_ride: int


def launches_of(instance: Instance, schedule: Schedule) -> Launches:
    """Return the launches of a valid schedule. Without a floor, they are in the order listed."""
    itineraries = [
        tuple([(line, pick.buffer) for line, pick in picks])
        for picks in _picks_by_order(instance, schedule)
    ]
    number = {order.id: place for place, order in enumerate(instance.orders)}
    containers = sorted(schedule.containers, key=lambda container: container.launch)
    orders = [number[container.order] for container in containers] or number.values()
    return {order: itineraries[order] for order in orders}


def in_file_order(instance: Instance, launches: Launches) -> Launches:
    """Return the launches sorted by release, and then as the instance lists them."""
    orders = sorted(launches, key=lambda order: (instance.orders[order].release, order))
    return {order: launches[order] for order in orders}


def routes_of(instance: Instance, launches: Launches) -> list[Route]:
    """Return the launches with their rides, and with successive picks in one buffer joined."""
    routes = []
    for order, itinerary in launches.items():
        legs: list[Leg] = []
        for line, buffer in itinerary:
            if not legs or legs[-1].buffer != buffer:
                rides = instance.travel[legs[-1].buffer] if legs else instance.depot_travel
                legs.append(Leg(rides[buffer], buffer, []))
            legs[-1].lines.append(line)
        exit_ride = instance.floor.exit_travel[legs[-1].buffer] if instance.floor else 0
        routes.append(Route(order, instance.orders[order].release, legs, exit_ride))
    return routes


def picks_in_turn(instance: Instance, schedule: Schedule) -> list[tuple[int, Pick]]:
    """Return each line with its pick, in time order. Ties keep their order within a container."""
    picks = [entry for own in _picks_by_order(instance, schedule) for entry in own]
    return sorted(picks, key=lambda entry: (entry[1].start, entry[1].end))


def _picks_by_order(instance: Instance, schedule: Schedule) -> Iterator[list[tuple[int, Pick]]]:
    """Yield each order's picks in time order, with their indices into `Instance.lines()`."""
    placed = {(pick.order, pick.line): pick for pick in schedule.picks}
    before = 0
    for order in instance.orders:
        picks = [placed[order.id, line] for line in range(1, len(order.lines) + 1)]
        turns = sorted(zip(order.stages, ((p.start, p.end, p.line) for p in picks), strict=True))
        yield [(before + line - 1, picks[line - 1]) for _, (_, _, line) in turns]
        before += len(picks)
