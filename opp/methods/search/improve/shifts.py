"""Moving a line within its critical block, as in the job shop's neighbourhood N7."""

import numpy as np

from opp.methods.search.compiled import Ints, inner
from opp.methods.search.flat import FlatInstance
from opp.methods.search.improve.graph import Graph, may_precede
from opp.methods.search.improve.memory import ALLOWED, ESTIMATE, REACH, Memory, offer, pair_key


@inner
def offer_block(
    flat: FlatInstance,
    graph: Graph,
    memory: Memory,
    front: int,
    back: int,
    new_front: bool,
    new_back: bool,
    best: int,
    now: int,
) -> None:
    """A path only gets shorter if a block of one picker gets another first or last line."""
    for distance in range(1, min(back - front, REACH) + 1):
        for kind in range(4):
            at_front, inwards = kind < 2, kind % 2 == 0
            if not (new_front if at_front else new_back) or (distance == 1 and not inwards):
                continue
            if not at_front and new_front and distance == back - front:
                continue
            edge, inside = (front, front + distance) if at_front else (back, back - distance)
            source, target = (edge, inside) if inwards else (inside, edge)
            _offer_shift(flat, graph, memory, source, target, best, now)


@inner
def _offer_shift(
    flat: FlatInstance, graph: Graph, memory: Memory, source: int, target: int, best: int, now: int
) -> None:
    line, passed = graph.queue[source], graph.queue[target]
    if source < target:
        if flat.after[line] != flat.size and may_precede(flat, graph, flat.after[line], passed):
            return
    elif flat.before[line] != flat.size and may_precede(flat, graph, passed, flat.before[line]):
        return
    estimate = _estimate_shift(flat, graph, memory.starts, source, target)
    if estimate > memory.choice[ALLOWED, ESTIMATE]:
        return
    forbidden = False
    if estimate >= best:
        for slot in range(source + 1, target + 1):
            forbidden |= memory.expiry[pair_key(flat, graph.queue[slot], line)] > now
        for slot in range(target, source):
            forbidden |= memory.expiry[pair_key(flat, line, graph.queue[slot])] > now
    offer(memory, estimate, forbidden, line, graph.mode[line], target)


@inner
def _estimate_shift(
    flat: FlatInstance, graph: Graph, starts: Ints, source: int, target: int
) -> int:
    """The longest path through the reordered lines, if all other times stay as they are."""
    low, high = min(source, target), max(source, target)
    step = 1 if source < target else -1
    time = graph.end[graph.previous[graph.queue[low]]]
    for slot in range(low, high + 1):
        line = graph.queue[np.uint32(source if slot == target else slot + step)]
        time = max(time, graph.end[flat.before[line]] + graph.lag[line], graph.release[line])
        starts[np.uint32(slot - low)] = time
        time += flat.duration[line]
    tail, longest = graph.tail[graph.following[graph.queue[high]]], 0
    for slot in range(high, low - 1, -1):
        line = graph.queue[np.uint32(source if slot == target else slot + step)]
        after = flat.after[line]
        tail = max(tail, graph.lag[after] + graph.tail[after]) + flat.duration[line]
        longest = max(longest, starts[np.uint32(slot - low)] + tail)
    return longest
