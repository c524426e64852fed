"""Laps: a container's rides back to an earlier buffer, or round the ring past a full one.

A report counts them for every run, so these functions also take picks, containers and conveyors
as they are decoded from a file, which is far cheaper than building an `Instance`.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from operator import attrgetter
from typing import Any, Protocol

# The sort key that puts each order's picks in the sequence of its trip.
IN_SEQUENCE = attrgetter("order", "start", "end", "line")


class Conveyor(Protocol):
    """The fields of an `Instance` that decide the laps. Of a `floor`, only `lap` is read."""

    @property
    def depot_travel(self) -> Mapping[str, int]: ...
    @property
    def travel(self) -> Mapping[str, Mapping[str, int]]: ...
    @property
    def floor(self) -> Any: ...


def count_laps(conveyor: Conveyor, picks: Iterable[Any], containers: Sequence[Any]) -> Counter[str]:
    """Return the laps of each order that has any, given a schedule's picks and containers."""
    laps: Counter[str] = Counter()
    for container in containers:
        laps[container.order] += sum(map(sum, laps_to_visits(conveyor, container)))
    if not containers:
        position = positions(conveyor)
        for before, pick in pairwise(sorted(picks, key=IN_SEQUENCE)):
            if before.order == pick.order and rides_back(conveyor, position, before, pick):
                laps[pick.order] += 1
    return +laps


def laps_to_visits(conveyor: Conveyor, container: Any) -> Iterator[tuple[int, int]]:
    """Yield for each visit the laps that led to it: back to its buffer, and past it while full."""
    position, travel = positions(conveyor), conveyor.depot_travel
    here, left = -1, container.launch
    for visit in container.visits:
        delay = visit.enter - left - travel[visit.buffer]
        turned_away = delay // conveyor.floor.lap if conveyor.floor else 0
        yield int(position[visit.buffer] < here), turned_away
        here, left, travel = position[visit.buffer], visit.leave, conveyor.travel[visit.buffer]


def rides_back(conveyor: Conveyor, position: Mapping[str, int], before: Any, pick: Any) -> bool:
    """Tell whether a container makes a lap between two successive picks of its order."""
    # Picks that take no time may be listed in another sequence than they are made in. The ride
    # between them then does not fit, and did not happen.
    return bool(
        position[pick.buffer] < position[before.buffer]
        and before.end + conveyor.travel[before.buffer][pick.buffer] <= pick.start
    )


def positions(conveyor: Conveyor) -> dict[str, int]:
    """Return each buffer's place along the conveyor, counted from 0."""
    return {buffer: number for number, buffer in enumerate(conveyor.depot_travel)}
