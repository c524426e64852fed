"""Itineraries and pick lists as arrays for the compiled simulator."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from opp.methods.search.compiled import Ints, hot
from opp.methods.search.constrained.arrays import ConveyorArrays, Records, record
from opp.methods.search.constrained.routes import ANYONE, STEP, link_steps
from opp.problem.instance import Instance
from opp.problem.schedule import Pick

# An order's picks in turn, each as its index in `Instance.lines()` and its buffer.
Itinerary = tuple[tuple[int, str], ...]

_LISTED_PICK = record("line order picker buffer ride duration")


class RouteArrays(NamedTuple):
    """The routes of all orders, numbered consecutively.

    Order i has the routes from `first_route[i]` up to `first_route[i + 1]`, and route r the `steps`
    from `first_step[r]` up to `first_step[r + 1]`.
    """

    first_route: Ints
    first_step: Ints
    steps: Records

    def orders(self, routes: Ints) -> Ints:
        """Return the order of each of these routes."""
        return np.asarray(self.steps["order"][self.first_step[routes]])


def pack_routes(
    instance: Instance, conveyor: ConveyorArrays, choices: Sequence[Sequence[Itinerary]]
) -> RouteArrays:
    """Return the arrays for orders that may each take any of their `choices`."""
    number = {name: number for number, name in enumerate(instance.buffers)}
    itineraries = [itinerary for own in choices for itinerary in own]
    first_step = np.cumsum([0, *map(len, itineraries)])
    steps = np.zeros(first_step[-1], STEP)
    steps["line"] = [line for itinerary in itineraries for line, _ in itinerary]
    steps["buffer"] = [number[buffer] for itinerary in itineraries for _, buffer in itinerary]
    steps["order"] = np.searchsorted(conveyor.orders["end_line"], steps["line"], side="right")
    steps["duration"] = np.array([line.pick_time for _, _, line in instance.lines()])[steps["line"]]
    steps["picker"] = ANYONE
    _link_routes(conveyor, steps, first_step)
    return RouteArrays(np.cumsum([0, *map(len, choices)]), first_step, steps)


@hot
def _link_routes(conveyor: ConveyorArrays, steps: Records, first_step: Ints) -> None:
    for route in range(len(first_step) - 1):
        link_steps(conveyor, steps, first_step[route], first_step[route + 1])


def pack_pick_lists(instance: Instance, picks: Sequence[tuple[int, Pick]]) -> Records:
    """Return a row for each line and its pick, which must be given in time order."""
    buffers = {name: number for number, name in enumerate(instance.buffers)}
    pickers = {name: number for number, name in enumerate(instance.pickers)}
    orders = {order.id: number for number, order in enumerate(instance.orders)}
    times = [line.pick_time for _, _, line in instance.lines()]
    rides = dict.fromkeys(orders, instance.depot_travel)
    rows = []
    for line, pick in picks:
        ride, rides[pick.order] = rides[pick.order][pick.buffer], instance.travel[pick.buffer]
        where = pickers[pick.picker], buffers[pick.buffer]
        rows.append((line, orders[pick.order], *where, ride, times[line]))
    return np.array(rows, _LISTED_PICK)
