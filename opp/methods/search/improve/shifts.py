"""Moving a line within its critical block, as in the job shop's neighbourhood N7."""

import numpy as np

from opp.methods.search.compiled import inner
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
    if new_front:
        _offer_at_edge(flat, graph, memory, front, 1, back - front, best, now)
    if new_back:  # The moves from edge to edge are offered only once.
        _offer_at_edge(flat, graph, memory, back, -1, back - front - new_front, best, now)


@inner
def _offer_at_edge(
    flat: FlatInstance,
    graph: Graph,
    memory: Memory,
    edge: int,
    step: int,
    reach: int,
    best: int,
    now: int,
) -> None:
    """The line at the slot `edge` moves inwards, or an inner line moves out to the edge.

    An estimate is the longest path through the reordered lines, if all other times stay as they
    are. Each extends the last by one line. The names are for the front edge: at the back edge,
    time runs backwards.
    """
    outer = graph.queue[np.uint32(edge)]
    outer_head, outer_tail, opens, _ = _surroundings(flat, graph, outer, step)
    # The lines passed so far, without the outer one: their end, and the longest path out of them.
    end, longest = opens, 0
    # With it: their work, and the same two, counted from their start and from their own heads.
    work = flat.duration[outer]
    from_start, own_end = work + outer_tail, outer_head + work
    own_longest = own_end + outer_tail
    for distance in range(1, min(reach, REACH) + 1):
        slot = edge + step * distance
        line = graph.queue[np.uint32(slot)]
        duration = flat.duration[line]
        head, tail, _, queued = _surroundings(flat, graph, line, step)

        end = max(end, head) + duration
        longest = max(longest, end + tail)
        inwards = max(end, outer_head) + flat.duration[outer] + max(outer_tail, queued)
        inwards = max(inwards, longest)
        if inwards <= memory.choice[ALLOWED, ESTIMATE]:
            _offer_shift(flat, graph, memory, edge, slot, inwards, best, now)

        outwards = max(opens, head) + duration + max(tail, from_start, work + queued)
        outwards = max(outwards, own_longest, own_end + queued)
        if distance > 1 and outwards <= memory.choice[ALLOWED, ESTIMATE]:
            _offer_shift(flat, graph, memory, slot, edge, outwards, best, now)

        work += duration
        own_end = max(own_end, head) + duration
        from_start, own_longest = max(from_start, work + tail), max(own_longest, own_end + tail)


@inner
def _surroundings(
    flat: FlatInstance, graph: Graph, line: int, step: int
) -> tuple[int, int, int, int]:
    """The time that a line's order needs before and after it, and the same for its picker."""
    head = max(graph.end[flat.before[line]] + graph.lag[line], graph.release[line])
    tail = graph.lag[flat.after[line]] + graph.tail[flat.after[line]]
    earlier, later = graph.end[graph.previous[line]], graph.tail[graph.following[line]]
    return (head, tail, earlier, later) if step > 0 else (tail, head, later, earlier)


@inner
def _offer_shift(
    flat: FlatInstance,
    graph: Graph,
    memory: Memory,
    source: int,
    target: int,
    estimate: int,
    best: int,
    now: int,
) -> None:
    line, passed = graph.queue[np.uint32(source)], graph.queue[np.uint32(target)]
    if source < target:
        if flat.after[line] != flat.size and may_precede(flat, graph, flat.after[line], passed):
            return
    elif flat.before[line] != flat.size and may_precede(flat, graph, passed, flat.before[line]):
        return
    forbidden = False
    if estimate >= best:
        step, slot = 1 if source < target else -1, source
        while slot != target and not forbidden:
            slot += step
            other = graph.queue[np.uint32(slot)]
            key = pair_key(flat, other, line) if step > 0 else pair_key(flat, line, other)
            forbidden = memory.expiry[key] > now
    offer(memory, estimate, forbidden, line, graph.mode[line], target)
