"""One simulated run of a plan without a floor, in which each picker follows a fixed list."""

import math
from collections.abc import Iterator, Mapping, Sequence

from simpy import Environment, Event
from simpy.events import ProcessGenerator

from opp.simulation.itineraries import Route
from opp.simulation.site import Site
from opp.simulation.trips import Stay, Trip


def run_lists(
    site: Site,
    routes: Sequence[Route],
    lists: Mapping[str, Sequence[int]],
    pick_times: Sequence[float],
) -> list[Trip]:
    """Simulate the pickers working down their lists, and return each container's trip.

    Each line counts as a visit, since a picker may serve another container between two lines.
    """
    env = Environment()
    arrived = [Event(env) for _ in pick_times]
    picked = [Event(env) for _ in pick_times]

    def container(route: Route, trip: Trip) -> ProcessGenerator:
        leave = trip.launch
        for ride, buffer, line in _line_by_line(site, route):
            arrival = max(leave + ride, site.depot_travel[buffer])
            trip.stays.append(Stay(route.order, buffer, [line], arrival, arrival, []))
            arrived[line].succeed(trip.stays[-1])
            leave = yield picked[line]

    def picker(name: str) -> ProcessGenerator:
        shift = site.shifts.get(name)
        last: Stay | None = None
        for line in lists[name]:
            stay = yield arrived[line]
            start = max(env.now, stay.enter)
            if last and site.walk:
                # The first pick of a window needs no walk.
                opening = shift.next_opening(last.starts[0]) if shift else math.inf
                start = max(start, min(last.leave + site.walk[last.buffer, stay.buffer], opening))
            last = stay
            if shift:
                fitting = shift.next_start(start, site.planned_times[line])
                stay.in_overtime = fitting is None
                start = start if fitting is None else fitting
            stay.picker, stay.starts, stay.leave = name, [start], start + pick_times[line]
            yield env.timeout(stay.leave - env.now)
            picked[line].succeed(stay.leave)

    trips = [Trip(route.order, route.release, []) for route in routes]
    for route, trip in zip(routes, trips, strict=True):
        env.process(container(route, trip))
    for name in lists:
        env.process(picker(name))
    env.run()
    return trips


def _line_by_line(site: Site, route: Route) -> Iterator[tuple[int, str, int]]:
    for ride, buffer, lines in route.legs:
        for number, line in enumerate(lines):
            yield site.pauses[buffer] if number else ride, buffer, line
