"""A max-flow bound: the pick time of any set of lines must fit the pickers' working windows."""

from bisect import bisect_left

import numpy as np

from opp.methods.search.bounds.load_flow import LoadFlow
from opp.methods.search.compiled import NEVER, Ints
from opp.methods.search.constrained.arrays import ConveyorArrays
from opp.methods.search.constrained.bounds.earliest import EarliestTimes
from opp.methods.search.flat import FlatInstance


class WorkingTime:
    """Each picker's capacity for a given makespan. A load is a multiple of their `time_gcd`."""

    def __init__(
        self, flat: FlatInstance, conveyor: ConveyorArrays, earliest: EarliestTimes
    ) -> None:
        self._flat, self._windows, self._earliest = flat, conveyor.windows, earliest
        counts = conveyor.pickers["end_window"] - conveyor.pickers["first_window"]
        self._owner = np.repeat(np.arange(flat.pickers), counts)
        self.flow = LoadFlow(flat)
        groups = self.flow.groups
        group_gcd, self.time_gcd = np.zeros(len(groups), np.int64), np.zeros(flat.pickers, np.int64)
        np.gcd.at(group_gcd, self.flow.group, flat.duration[:-1])
        arcs = np.array([(g, picker) for g, pickers in enumerate(groups) for picker in pickers])
        np.gcd.at(self.time_gcd, arcs[:, 1], group_gcd[arcs[:, 0]])
        np.gcd.at(self.time_gcd, flat.picker, flat.extra)
        self.time_gcd = np.maximum(self.time_gcd, 1)

    def capacity(self, end: int, begin: int = 0) -> Ints:
        """Return the largest load that each picker can do from `begin`, for the makespan `end`."""
        opens = np.maximum(self._windows["opens"], self._earliest.picker_head[self._owner])
        closes = np.minimum(self._windows["closes"], end - self._earliest.picker_tail[self._owner])
        opens = np.maximum(opens, begin)
        usable = np.maximum(closes, opens) - opens
        capacity = np.zeros(self._flat.pickers, np.int64)
        np.add.at(capacity, self._owner, usable)
        return capacity // self.time_gcd * self.time_gcd

    def finish(self, lines: Ints, known: int) -> int:
        """Return the least time from `known` up by which `lines` can be done, or NEVER."""
        work, begin = self.flow.work(lines), int(self._earliest.head[lines].min())

        def fits(end: int) -> bool:
            return self.flow.fits(work, self.capacity(end, begin))

        if fits(known):
            return known
        if not fits(NEVER):
            return NEVER
        step = 1
        while not fits(known + step):
            known, step = known + step, 4 * step
        times = range(known + 1, known + step + 1)
        return times[bisect_left(times, True, key=fits)]

    def overload(self, lines: Ints) -> tuple[list[int], int, int]:
        """Return the pickers who cannot finish these lines, their work and their capacity."""
        capacity = self.capacity(NEVER, int(self._earliest.head[lines].min()))
        busy, load = self.flow.overload(self.flow.work(lines), capacity)
        return busy, load, int(capacity[busy].sum())
