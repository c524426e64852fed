"""Whether the pick time of some lines, split freely, fits the pickers' working time."""

from bisect import bisect_left

import numpy as np
from ortools.graph.python import max_flow

from opp.methods.search.compiled import NEVER, Ints
from opp.methods.search.flat import FlatInstance
from opp.methods.search.floor.bounds.earliest import Earliest
from opp.methods.search.floor.model.arrays import Conveyor


class WorkingTime:
    """A flow from groups of lines to the pickers. A picker's load is a multiple of `grain`."""

    def __init__(self, flat: FlatInstance, conveyor: Conveyor, earliest: Earliest) -> None:
        self._flat, self._windows, self._earliest = flat, conveyor.windows, earliest
        counts = conveyor.pickers["end_window"] - conveyor.pickers["first_window"]
        self._owner = np.repeat(np.arange(flat.pickers), counts)
        firsts, example, kind = np.unique(flat.first_mode, return_index=True, return_inverse=True)
        numbers: dict[frozenset[int], int] = {}
        groups = [
            numbers.setdefault(frozenset(flat.picker[first:end].tolist()), len(numbers))
            for first, end in zip(firsts, flat.end_mode[example], strict=True)
        ]
        # Lines that the same pickers can do form a group.
        self._groups, self._group = list(numbers), np.array(groups)[kind]
        grains, self.grain = np.zeros(len(numbers), np.int64), np.zeros(flat.pickers, np.int64)
        np.gcd.at(grains, self._group, flat.duration[:-1])
        arcs = np.array([(g, p) for g, group in enumerate(self._groups) for p in group])
        np.gcd.at(self.grain, arcs[:, 1], grains[arcs[:, 0]])
        self.grain = np.maximum(self.grain, 1)

        flow = self._flow = max_flow.SimpleMaxFlow()
        nodes, self._total = flat.pickers + len(numbers), int(flat.duration.sum())
        self._source, self._sink = nodes, nodes + 1
        for node in range(nodes):
            ends = (node, self._sink) if node < flat.pickers else (self._source, node)
            flow.add_arc_with_capacity(*ends, 0)
        for group, picker in arcs.tolist():
            flow.add_arc_with_capacity(flat.pickers + group, picker, self._total + 1)

    def capacity(self, end: int, begin: int = 0) -> Ints:
        """The largest load that each picker could do from `begin`, for a makespan of `end`."""
        opens = np.maximum(self._windows["opens"], self._earliest.first[self._owner])
        closes = np.minimum(self._windows["closes"], end - self._earliest.last[self._owner])
        usable = np.maximum(closes, opens := np.maximum(opens, begin)) - opens
        capacity = np.zeros(self._flat.pickers, np.int64)
        np.add.at(capacity, self._owner, usable)
        return capacity // self.grain * self.grain

    def finish(self, lines: Ints, known: int) -> int:
        """The least time from `known` up by which `lines` can be done. NEVER if there is none."""
        work, begin = self._work(lines), int(self._earliest.head[lines].min())
        if self._fits(work, known, begin):
            return known
        if not self._fits(work, NEVER, begin):
            return NEVER
        step = 1
        while not self._fits(work, known + step, begin):
            known, step = known + step, 4 * step
        times = range(known + 1, known + step + 1)
        return times[bisect_left(times, True, key=lambda end: self._fits(work, end, begin))]

    def overload(self, lines: Ints) -> tuple[list[int], int, int]:
        """For lines that never fit: the pickers with too much to do, their work and their time."""
        work, begin = self._work(lines), int(self._earliest.head[lines].min())
        self._fits(work, NEVER, begin)
        busy = {node for node in self._flow.get_source_side_min_cut() if node < self._flat.pickers}
        load = sum(int(work[g]) for g, group in enumerate(self._groups) if group <= busy)
        return sorted(busy), load, int(self.capacity(NEVER, begin)[sorted(busy)].sum())

    def _work(self, lines: Ints) -> Ints:
        work = np.zeros(len(self._groups), np.int64)
        np.add.at(work, self._group[lines], self._flat.duration[lines])
        return work

    def _fits(self, work: Ints, end: int, begin: int) -> bool:
        limits = np.concatenate([np.minimum(self.capacity(end, begin), self._total), work])
        self._flow.set_arcs_capacity(np.arange(len(limits), dtype=np.int32), limits)
        self._flow.solve(self._source, self._sink)
        return bool(self._flow.optimal_flow() == work.sum())
