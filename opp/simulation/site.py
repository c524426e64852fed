"""The static data of a simulation, in plain types that are quick to send to a worker process."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from opp.problem.instance import Instance, require_features

_FEATURES = ("floor", "shifts", "release", "due", "stage", "walk")


class Shift:
    """A picker's working windows, and when work of a given length fits into them."""

    def __init__(self, windows: Sequence[tuple[int, int]]) -> None:
        self.starts = [start for start, _ in windows]
        self.ends = [end for _, end in windows]
        self.end = max(self.ends, default=-math.inf)

    def in_last_window(self, now: float) -> bool:
        """Return whether the last window has opened, even if it has closed again."""
        return bool(self.starts) and now >= self.starts[-1]

    def next_opening(self, now: float) -> float:
        """Return when the next window opens after `now`, or infinity."""
        window = bisect_right(self.starts, now)
        return self.starts[window] if window < len(self.starts) else math.inf

    def next_start(self, now: float, length: int) -> float | None:
        """Return the first time at which work of this length fits in one window, if any is left."""
        for window in range(bisect_left(self.ends, now + length), len(self.ends)):
            start = max(now, self.starts[window])
            if start + length <= self.ends[window]:
                return start
        return None

    def fits_pick_by_pick(self, now: float, picks: Sequence[int], pause: int) -> bool:
        """Return whether the first pick can start now, and each other in some window after it."""
        if self.next_start(now, picks[0]) != now:
            return False
        for length in picks:
            if (start := self.next_start(now, length)) is None:
                return False
            now = start + length + pause
        return True


@dataclass(frozen=True, kw_only=True)
class Site:
    """An instance's conveyor, pickers and pick times, with the cap on containers in force.

    A limit that does not apply is infinite, and `lap` is 0 where there is no floor. `zones` lists
    the pickers in the order in which they choose when several are free. `pauses` is each buffer's
    travel time to itself, which passes between two picks there. `walk` is empty without walking.
    """

    lap: int
    places: dict[str, float]
    max_containers: float
    launch_interval: int
    depot_travel: dict[str, int]
    pauses: dict[str, int]
    zones: dict[str, Sequence[str]]
    shifts: dict[str, Shift]
    walk: dict[tuple[str, str], int]
    planned_times: list[int]

    @classmethod
    def of(cls, instance: Instance, cap: int | None = None) -> Self:
        """Return the site of an instance. `cap` takes the place of its `max_containers`."""
        require_features(instance, _FEATURES, "the simulation")
        floor = instance.floor
        places = floor.places if floor else {}
        walked = instance.pickers.values() if instance.walk else ()
        return cls(
            lap=floor.lap if floor else 0,
            places={buffer: places.get(buffer, math.inf) for buffer in instance.buffers},
            max_containers=cap or (floor and floor.max_containers) or math.inf,
            launch_interval=floor.launch_interval if floor else 0,
            depot_travel=dict(instance.depot_travel),
            pauses={buffer: instance.travel[buffer][buffer] for buffer in instance.buffers},
            # Those with few buffers go first, which keeps the others free for work elsewhere.
            zones=dict(sorted(instance.pickers.items(), key=lambda zone: len(zone[1]))),
            shifts={picker: Shift(windows) for picker, windows in instance.shifts.items()},
            walk={(a, b): instance.walk_time(a, b) for zone in walked for a in zone for b in zone},
            planned_times=[line.pick_time for _, _, line in instance.lines()],
        )

    def closes(self, picker: str, buffer: str) -> bool:
        """Return whether `picker` is among the last to leave `buffer`, and so does its overtime."""
        ends = {
            name: self.shifts[name].end if name in self.shifts else math.inf
            for name, zone in self.zones.items()
            if buffer in zone
        }
        return ends[picker] == max(ends.values())
