"""These functions choose the next move of the tabu search. Only a line on a critical path moves.

It moves within its critical block, as in the job shop's neighbourhood N7, or to its best place with
another picker or buffer.
"""

import numpy as np

from opp.methods.search.compiled import NEVER, RandomState, inner, random_below
from opp.methods.search.flat import FlatInstance, has_stock
from opp.methods.search.improve.graph import Graph, may_precede
from opp.methods.search.improve.memory import (
    ALLOWED,
    ESTIMATE,
    FORBIDDEN,
    REACH,
    TIES,
    Memory,
    mode_key,
    offer,
    pair_key,
)

# On a longer path, a random sample of about this many lines may change their mode.
_MAX_REASSIGNED = 100


@inner
def choose_move(
    flat: FlatInstance, graph: Graph, memory: Memory, makespan: int, best: int, now: int
) -> int:
    """Fill `memory.choice`, and return the row to play, or -1 if there is no move."""
    for row in (ALLOWED, FORBIDDEN):
        memory.choice[row, ESTIMATE], memory.choice[row, TIES] = NEVER, 0
    length = _critical_path(flat, graph, memory, makespan)
    last = 0  # The path runs backwards in time.
    for index in range(length):
        line = memory.path[index]
        if index == length - 1 or memory.path[index + 1] != graph.previous[line]:
            if index > last:
                front, back = graph.slot[line], graph.slot[memory.path[last]]
                at_zero = graph.end[line] == flat.duration[line]
                _offer_block(flat, graph, memory, front, back, not at_zero, last > 0, best, now)
            last = index + 1
        if flat.end_mode[line] - flat.first_mode[line] > 1 and (
            length <= _MAX_REASSIGNED or random_below(memory.rng, length) < _MAX_REASSIGNED
        ):
            _offer_modes(flat, graph, memory, line, best, now)
    if memory.choice[ALLOWED, TIES]:
        return ALLOWED
    return FORBIDDEN if memory.choice[FORBIDDEN, TIES] else -1


@inner
def _critical_path(flat: FlatInstance, graph: Graph, memory: Memory, makespan: int) -> int:
    """Write a random critical path into `memory.path`, last line first, and return its length."""
    line, ties = 0, 0
    for picker in range(flat.pickers):
        if graph.stop[picker] > graph.first[picker]:
            last = graph.queue[graph.stop[picker] - 1]
            if graph.end[last] == makespan:
                ties += 1
                if ties == 1 or random_below(memory.rng, ties) == 0:
                    line = last
    length = 0
    while True:
        memory.path[length] = line
        length += 1
        start = graph.end[line] - flat.duration[line]
        before, previous = flat.before[line], graph.previous[line]
        by_order = before != flat.size and graph.end[before] + graph.lag[line] == start
        by_picker = previous != flat.size and graph.end[previous] == start
        if by_order and not (by_picker and random_below(memory.rng, 2)):
            line = before
        elif by_picker:
            line = previous
        else:
            return length


@inner
def _offer_block(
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
    """Offer the moves that give a block another first or last line. No other shortens the path."""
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
    """Offer to move the line at the slot `edge` inwards, and each inner line out to the edge.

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
    """Return the time that a line's order needs before and after it, and then its picker."""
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


@inner
def _offer_modes(
    flat: FlatInstance, graph: Graph, memory: Memory, line: int, best: int, now: int
) -> None:
    """Offer each other mode of the line that the stock allows, at its best place."""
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
    """Return the place in a picker's queue with the least time before plus after, and that time."""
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
