"""Lower bounds on the lateness and the makespan, and shifts that provably do not suffice."""

from bisect import bisect_left

import numpy as np
from ortools.graph.python import max_flow

from opp.methods.search.compiled import NEVER, Ints
from opp.methods.search.flat import FlatInstance
from opp.methods.search.floor.conveyor import Conveyor
from opp.methods.search.floor.earliest import Earliest

_THRESHOLDS = 12


class Workload:
    """Whether the pick time of some lines, split freely, fits the pickers' working time."""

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


def late_starters(flat: FlatInstance, conveyor: Conveyor) -> list[Ints]:
    """All lines, then those of the orders that are released from some later times on."""
    release = conveyor.orders["release"][flat.order]
    return [np.flatnonzero(release >= time) for time in _thresholds(release)]


def makespan_bound(
    flat: FlatInstance, conveyor: Conveyor, earliest: Earliest, workload: Workload
) -> int:
    """NEVER if the shifts cannot hold the work."""
    bound = int(earliest.finish.max())
    if conveyor.lap and bound < NEVER:
        bound = max(
            bound, _launch_bound(conveyor, earliest), _places_bound(flat, conveyor, earliest)
        )
    for lines in late_starters(flat, conveyor):
        bound = workload.finish(lines, bound)
    return bound


def lateness_bound(
    flat: FlatInstance, conveyor: Conveyor, earliest: Earliest, workload: Workload
) -> int:
    """Each order is as late as it would be alone, and of those due by some time, one ends last."""
    due = conveyor.orders["due"]
    alone = np.maximum(earliest.finish - due, 0)
    bound = sum(alone.tolist())
    for time in _thresholds(due[due < NEVER]):
        last = workload.finish(np.flatnonzero(due[flat.order] <= time), time)
        bound = max(bound, last - time + sum(alone[due > time].tolist()))
    return int(bound)


def _thresholds(times: Ints) -> list[int]:
    distinct = np.unique(times)
    spread = np.linspace(0, len(distinct) - 1, min(len(distinct), _THRESHOLDS))
    return list(distinct[spread.round().astype(np.int64)].tolist())


def _launch_bound(conveyor: Conveyor, earliest: Earliest) -> int:
    """The orders released from any time on must be launched, and share the containers."""
    latest_first = np.argsort(-conveyor.orders["release"], kind="stable")
    release, stay = conveyor.orders["release"][latest_first], earliest.stay[latest_first]
    last_launch = release + conveyor.launch_interval * np.arange(len(release))
    spaced = last_launch + np.minimum.accumulate(stay)
    shared = release - np.cumsum(stay) // -conveyor.containers
    return int(max(spaced.max(), shared.max()) - conveyor.buffers["exit"].max())


def _places_bound(flat: FlatInstance, conveyor: Conveyor, earliest: Earliest) -> int:
    """No more lines are picked in a buffer at once than it has places."""
    firsts, example, kind = np.unique(flat.first_mode, return_index=True, return_inverse=True)
    ranges = zip(firsts, flat.end_mode[example], strict=True)
    only = np.array([flat.buffer[a] if np.ptp(flat.buffer[a:b]) == 0 else -1 for a, b in ranges])
    bound = 0
    for buffer in np.unique(only[only >= 0]):
        lines = np.flatnonzero(only[kind] == buffer)
        work, places = flat.duration[lines].sum(), conveyor.buffers["places"][buffer]
        bound = max(bound, int(earliest.head[lines].min() - work // -places))
    return bound
