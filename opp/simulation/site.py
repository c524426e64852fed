"""The fixed facts of a simulation, in plain types that a worker process takes in quickly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from opp.problem.instance import Instance
from opp.simulation.shift import Shift


@dataclass(frozen=True, kw_only=True)
class Site:
    """A limit that does not apply is infinite, and `lap` is 0 where there is no floor.

    `zones` lists the pickers in the order in which they choose when several are free. `pauses`
    is each buffer's travel time to itself, which passes between two picks there.
    """

    lap: int
    places: dict[str, float]
    max_containers: float
    launch_interval: int
    depot_travel: dict[str, int]
    pauses: dict[str, int]
    zones: dict[str, Sequence[str]]
    shifts: dict[str, Shift]
    planned_times: list[int]

    @classmethod
    def of(cls, instance: Instance) -> Self:
        floor = instance.floor
        places = floor.places if floor else {}
        return cls(
            lap=floor.lap if floor else 0,
            places={buffer: places.get(buffer, math.inf) for buffer in instance.buffers},
            max_containers=(floor and floor.max_containers) or math.inf,
            launch_interval=floor.launch_interval if floor else 0,
            depot_travel=dict(instance.depot_travel),
            pauses={buffer: instance.travel[buffer][buffer] for buffer in instance.buffers},
            # Those with few buffers go first, which keeps the others free for work elsewhere.
            zones=dict(sorted(instance.pickers.items(), key=lambda zone: len(zone[1]))),
            shifts={picker: Shift(windows) for picker, windows in instance.shifts.items()},
            planned_times=[line.pick_time for _, _, line in instance.lines()],
        )

    def closes(self, picker: str, buffer: str) -> bool:
        """Whether nobody at `buffer` works later than `picker`, who then stays for what is left."""
        ends = {
            name: self.shifts[name].end if name in self.shifts else math.inf
            for name, zone in self.zones.items()
            if buffer in zone
        }
        return ends[picker] == max(ends.values())
