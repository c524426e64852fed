"""Moving a line to its best place with another picker or buffer."""

import numpy as np

from opp.methods.search.compiled import NEVER, RandomState, inner, random_below
from opp.methods.search.flat import FlatInstance, has_stock
from opp.methods.search.improve.graph import Graph, may_precede
from opp.methods.search.improve.memory import ALLOWED, ESTIMATE, REACH, Memory, mode_key, offer


@inner
def offer_modes(
    flat: FlatInstance, graph: Graph, memory: Memory, line: int, best: int, now: int
) -> None:
    old, before, after = graph.mode[line], flat.before[line], flat.after[line]
    previous, following = graph.previous[line], graph.following[line]
    closed_gap = graph.end[previous] + graph.tail[following]
    makespan = graph.end[line] - flat.duration[line] + graph.tail[line]
    for mode in range(flat.first_mode[line], flat.end_mode[line]):
        if mode == old or not has_stock(flat, graph.left, line, old, mode):
            continue
        buffer, picker = flat.buffer[mode], flat.picker[mode]
        ready, rest = flat.arrival[buffer], 0
        if before != flat.size:
            lag = flat.travel[flat.buffer[graph.mode[before]], buffer]
            ready = max(ready, graph.end[before] + lag)
        if after != flat.size:
            rest = flat.travel[buffer, flat.buffer[graph.mode[after]]] + graph.tail[after]
        # A move that leaves the order itself critical changes nothing, and would stall the search.
        alone = ready + flat.duration[line] + rest
        if alone > memory.choice[ALLOWED, ESTIMATE] or alone == makespan:
            continue
        if picker == flat.picker[old]:
            slot = graph.slot[line]
            around = max(ready, graph.end[previous]) + max(rest, graph.tail[following])
        else:
            slot, around = _best_slot(flat, graph, line, picker, ready, rest, memory.rng)
        estimate = max(around + flat.duration[line], closed_gap)
        if slot >= 0 and estimate <= memory.choice[ALLOWED, ESTIMATE]:
            forbidden = estimate >= best and memory.expiry[mode_key(flat, line, mode)] > now
            offer(memory, estimate, forbidden, line, mode, slot)


@inner
def _best_slot(
    flat: FlatInstance,
    graph: Graph,
    line: int,
    picker: int,
    ready: int,
    rest: int,
    rng: RandomState,
) -> tuple[int, int]:
    """The place in another picker's queue with the least time before plus after, and that time."""
    first, stop = graph.first[picker], graph.stop[picker]
    low, high = first, stop
    while low < high:  # Past the lines that end before the container is there.
        middle = (low + high) >> 1
        if graph.end[graph.queue[np.uint32(middle)]] <= ready:
            low = middle + 1
        else:
            high = middle
    after = flat.after[line]
    best, least, ties = -1, NEVER, 0
    for slot in range(low, min(stop, low + REACH) + 1):
        start = ready
        if slot > first:
            previous = graph.queue[np.uint32(slot - 1)]
            if after != flat.size and may_precede(flat, graph, after, previous):
                break
            start = max(start, graph.end[previous])
        tail = graph.tail[graph.queue[np.uint32(slot)]] if slot < stop else 0
        around = start + max(tail, rest)
        if around < least:
            best, least, ties = slot, around, 1
        elif around == least:
            ties += 1
            if random_below(rng, ties) == 0:
                best = slot
        if tail <= rest:
            break
    return best, least
