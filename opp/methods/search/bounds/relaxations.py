"""Lower bounds on the makespan. None of them assumes the triangle inequality."""

import heapq
from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass

import numpy as np
from ortools.graph.python import max_flow

from opp.methods.search.compiled import NEVER, Ints, kernel
from opp.methods.search.flat import FlatInstance


@dataclass(frozen=True)
class Margins:
    """For each picker: the least time lost before the first line and after the last, and the
    `grain` of which every load is a multiple."""

    lost: Ints
    grain: Ints

    def capacity(self, makespan: int) -> Ints:
        """The largest load that each picker could finish by `makespan`."""
        return np.maximum(makespan - self.lost, 0) // self.grain * self.grain


def lower_bound(flat: FlatInstance) -> tuple[int, Margins]:
    head, tail, lost, grain, longest_order = _shortest_routes(flat)
    margins = Margins(lost, np.maximum(grain, 1))
    bound = max(longest_order, _own_lines_bound(flat, head, tail))
    return _shared_load_bound(flat, margins, int(bound)), margins


@kernel
def _shortest_routes(flat: FlatInstance) -> tuple[Ints, Ints, Ints, Ints, int]:
    """With each order alone on the conveyor, the least time before and after each line."""
    size = flat.size
    head, tail = np.full(size, NEVER), np.full(size, NEVER)
    first, last = np.full(flat.pickers, NEVER // 2), np.full(flat.pickers, NEVER // 2)
    grain = np.zeros(flat.pickers, np.int64)
    known, found = np.zeros_like(flat.arrival), np.zeros_like(flat.arrival)
    longest_order = 0
    for line in range(size):
        before = flat.before[line]
        for mode in range(flat.first_mode[line], flat.end_mode[line]):
            buffer, picker = flat.buffer[mode], flat.picker[mode]
            time = 0
            if before != size:
                time = NEVER
                for other in range(flat.first_mode[before], flat.end_mode[before]):
                    origin = flat.buffer[other]
                    time = min(time, known[origin] + flat.travel[origin, buffer])
            time = max(time, flat.arrival[buffer])
            head[line], first[picker] = min(head[line], time), min(first[picker], time)
            found[buffer] = time + flat.duration[line]
            if grain[picker] != 1:
                grain[picker] = np.gcd(grain[picker], flat.duration[line])
        known, found = found, known
        longest_order = max(longest_order, head[line] + flat.duration[line])
    for line in range(size - 1, -1, -1):
        after = flat.after[line]
        for mode in range(flat.first_mode[line], flat.end_mode[line]):
            buffer, picker = flat.buffer[mode], flat.picker[mode]
            time = 0
            if after != size:
                time = NEVER
                for other in range(flat.first_mode[after], flat.end_mode[after]):
                    target = flat.buffer[other]
                    time = min(time, flat.travel[buffer, target] + known[target])
            tail[line], last[picker] = min(tail[line], time), min(last[picker], time)
            found[buffer] = time + flat.duration[line]
        known, found = found, known
    return head, tail, first + last, grain, longest_order


def _own_lines_bound(flat: FlatInstance, head: Ints, tail: Ints) -> int:
    """The best bound from the lines that only one picker can do."""
    picker = flat.picker[flat.first_mode]
    own = np.flatnonzero(picker == flat.picker[flat.end_mode - 1])
    own = own[np.lexsort((head[own], picker[own]))]
    groups = np.split(own, np.flatnonzero(np.diff(picker[own])) + 1)
    return max(_preemptive_makespan(head[g], flat.duration[g], tail[g]) for g in groups)


@kernel
def _preemptive_makespan(head: Ints, duration: Ints, tail: Ints) -> int:
    """Jackson's rule, which is optimal if lines may be interrupted. `head` is sorted."""
    waiting = [(0, 0) for _ in range(0)]
    now = makespan = 0
    for line in range(len(head) + 1):
        next_arrival = head[line] if line < len(head) else NEVER
        while waiting and now < next_arrival:
            negated_tail, left = heapq.heappop(waiting)
            if now + left > next_arrival:
                heapq.heappush(waiting, (negated_tail, now + left - next_arrival))
                break
            now += left
            makespan = max(makespan, now - negated_tail)
        if line < len(head):
            now = next_arrival
            heapq.heappush(waiting, (-tail[line], duration[line]))
    return makespan


def _shared_load_bound(flat: FlatInstance, margins: Margins, bound: int) -> int:
    """The least makespan from `bound` up at which the work, split freely, fits the pickers.

    While it does not fit, the minimum cut of a flow names a group that has too much to do.
    """
    work = _work_by_group(flat)
    source, sink = flat.pickers + len(work), flat.pickers + len(work) + 1
    flow = max_flow.SimpleMaxFlow()
    exits = [flow.add_arc_with_capacity(picker, sink, 0) for picker in range(flat.pickers)]
    for node, (group, amount) in enumerate(work.items(), start=flat.pickers):
        flow.add_arc_with_capacity(source, node, amount)
        for picker in group:
            flow.add_arc_with_capacity(node, picker, amount + 1)
    while True:
        flow.set_arcs_capacity(np.array(exits, dtype=np.int32), margins.capacity(bound))
        flow.solve(source, sink)
        if flow.optimal_flow() == work.total():
            return bound
        busy = {node for node in flow.get_source_side_min_cut() if node < flat.pickers}
        load = sum(amount for group, amount in work.items() if group <= busy)
        bound = _time_to_finish(load, sorted(busy), margins, bound)


def _time_to_finish(load: int, group: list[int], margins: Margins, earliest: int) -> int:
    latest = load + int((margins.lost + margins.grain)[group].min())
    times = range(earliest, latest + 1)
    return times[
        bisect_left(times, load, key=lambda time: int(margins.capacity(time)[group].sum()))
    ]


def _work_by_group(flat: FlatInstance) -> Counter[frozenset[int]]:
    """The total pick time of the lines that exactly these pickers can do."""
    totals, ends = np.zeros((2, len(flat.picker)), np.int64)
    np.add.at(totals, flat.first_mode, flat.duration[:-1])
    ends[flat.first_mode] = flat.end_mode
    work: Counter[frozenset[int]] = Counter()
    for first in np.flatnonzero(ends):
        work[frozenset(flat.picker[first : ends[first]].tolist())] += int(totals[first])
    return work
