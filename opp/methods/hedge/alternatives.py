"""Alternative routes for each order, chosen so that any combination of them has enough stock."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from opp.methods.hedge.packing import Itinerary
from opp.methods.hedge.params import PARAMS
from opp.problem.instance import Instance


def route_choices(instance: Instance, own: Sequence[Itinerary]) -> list[list[Itinerary]]:
    """Return each order's own itinerary, then some that take one line from another buffer."""
    lines = list(instance.lines())
    stages = [stage for order in instance.orders for stage in order.stages]
    staffed = {buffer for zone in instance.pickers.values() for buffer in zone}

    def shelf(line: int, buffer: str) -> tuple[str, str, str]:
        order, _, wanted = lines[line]
        return "" if instance.stock_rule == "shared" else order.id, wanted.product, buffer

    taken: Counter[tuple[str, str, str]] = Counter()
    for line, buffer in (pick for itinerary in own for pick in itinerary):
        taken[shelf(line, buffer)] += lines[line][2].quantity

    def alternatives(itinerary: Itinerary) -> Iterator[Itinerary]:
        for line, usual in itinerary:
            wanted = lines[line][2]
            for buffer, held in instance.stock[wanted.product].items():
                spare = held - taken[shelf(line, buffer)]
                if buffer != usual and buffer in staffed and spare >= wanted.quantity:
                    taken[shelf(line, buffer)] += wanted.quantity
                    yield _along_the_ring(instance, dict(itinerary) | {line: buffer}, stages)

    return [
        [each, *islice(alternatives(each), PARAMS.candidates.alternative_routes)] for each in own
    ]


def _along_the_ring(instance: Instance, buffers: dict[int, str], stages: list[int]) -> Itinerary:
    """Return the picks stage by stage, and within a stage as the container comes to them."""
    itinerary, rides = [], instance.depot_travel
    while buffers:
        _, _, line = min((stages[line], rides[buffer], line) for line, buffer in buffers.items())
        itinerary.append((line, buffer := buffers.pop(line)))
        rides = instance.travel[buffer]
    return tuple(itinerary)
