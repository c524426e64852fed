"""All that a simulation takes from a plan. None of its times are among it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from opp.problem.instance import Instance
from opp.problem.schedule import Pick, Schedule


class Stop(NamedTuple):
    """A `ride` to a buffer, and the lines to pick there, as places in `Instance.lines()`."""

    ride: int
    buffer: str
    lines: list[int]


class Route(NamedTuple):
    """One container's way. `order` is a place in `Instance.orders`."""

    order: int
    release: int
    stops: list[Stop]
    exit_ride: int


def routes_of(instance: Instance, schedule: Schedule) -> list[Route]:
    """The routes of a valid schedule, in its launch order if it has one."""
    routes = {}
    for number, picks in enumerate(_picks_by_order(instance, schedule)):
        order, stops = instance.orders[number], list[Stop]()
        for line, pick in picks:
            if not stops or stops[-1].buffer != pick.buffer:
                rides = instance.travel[stops[-1].buffer] if stops else instance.depot_travel
                stops.append(Stop(rides[pick.buffer], pick.buffer, []))
            stops[-1].lines.append(line)
        exit_ride = instance.floor.exit_travel[stops[-1].buffer] if instance.floor else 0
        routes[order.id] = Route(number, order.release, stops, exit_ride)
    launches = sorted(schedule.containers, key=lambda container: container.launch)
    return [routes[container.order] for container in launches] or list(routes.values())


def in_file_order(routes: Iterable[Route]) -> list[Route]:
    """Nobody would hold up the line for an order that is not released, so releases come first."""
    return sorted(routes, key=lambda route: (route.release, route.order))


def lists_of(instance: Instance, schedule: Schedule) -> dict[str, list[int]]:
    """Each picker's lines in turn. Picks of one instant keep their order within a container."""
    picks = [entry for own in _picks_by_order(instance, schedule) for entry in own]
    lists = defaultdict(list)
    for line, pick in sorted(picks, key=lambda entry: (entry[1].start, entry[1].end)):
        lists[pick.picker].append(line)
    return dict(lists)


def _picks_by_order(instance: Instance, schedule: Schedule) -> Iterator[list[tuple[int, Pick]]]:
    """Each order's picks in turn, with their places in `Instance.lines()`."""
    placed = {(pick.order, pick.line): pick for pick in schedule.picks}
    before = 0
    for order in instance.orders:
        picks = [placed[order.id, line] for line in range(1, len(order.lines) + 1)]
        turns = sorted(zip(order.stages, ((p.start, p.end, p.line) for p in picks), strict=True))
        yield [(before + line - 1, picks[line - 1]) for _, (_, _, line) in turns]
        before += len(picks)
