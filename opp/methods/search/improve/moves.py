"""The moves of the tabu search, their estimated makespans, and which of them are forbidden.

Only a line on a critical path moves: within its block, as in the job shop's neighbourhood N7, or
to its best place in another mode.
"""

from typing import NamedTuple

import numpy as np

from opp.methods.search.compiled import NEVER, Indices, Ints, RandomState, inner, random_below
from opp.methods.search.flat import FlatInstance, has_stock
from opp.methods.search.improve.graph import Graph, may_precede

# The columns of `Memory.choice`, whose rows are the best allowed move and a random forbidden one.
ESTIMATE, TIES, LINE, MODE, SLOT = range(5)
ALLOWED, FORBIDDEN = range(2)

# These keep an iteration linear in the number of lines, however long the critical blocks are.
_REACH, _MAX_REASSIGNED = 40, 100
_TABLE_SIZE = 2**17


class Memory(NamedTuple):
    """`expiry` is a hash table of the iteration until which a pair of lines, or a line and a
    mode, may not come back. A collision merely forbids one move more."""

    expiry: Indices
    choice: Ints
    path: Indices
    starts: Ints
    rng: RandomState


def empty_memory(flat: FlatInstance, rng: RandomState) -> Memory:
    return Memory(
        expiry=np.zeros(_TABLE_SIZE, np.uint32),
        choice=np.zeros((2, 5), np.int64),
        path=np.zeros(flat.size, np.uint32),
        starts=np.zeros(_REACH + 1, np.int64),
        rng=rng,
    )


@inner
def choose_move(
    flat: FlatInstance, graph: Graph, memory: Memory, makespan: int, best: int, now: int
) -> int:
    """Fill `memory.choice`. Returns the row to play, or -1 if there is no move."""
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
def forbid_return(
    flat: FlatInstance, graph: Graph, memory: Memory, line: int, mode: int, slot: int, until: int
) -> None:
    """Call this before the move is played."""
    if mode != graph.mode[line]:
        memory.expiry[_mode_key(flat, line, graph.mode[line])] = until
        return
    for passed in range(graph.slot[line] + 1, slot + 1):
        memory.expiry[_pair_key(flat, line, graph.queue[passed])] = until
    for passed in range(slot, graph.slot[line]):
        memory.expiry[_pair_key(flat, graph.queue[passed], line)] = until


@inner
def _pair_key(flat: FlatInstance, earlier: int, later: int) -> int:
    return (flat.size * earlier + later) & (_TABLE_SIZE - 1)


@inner
def _mode_key(flat: FlatInstance, line: int, mode: int) -> int:
    return _pair_key(flat, flat.size + mode - flat.first_mode[line], line)


@inner
def _critical_path(flat: FlatInstance, graph: Graph, memory: Memory, makespan: int) -> int:
    """Write a random critical path into `memory.path`, last line first. Returns its length."""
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
def _offer(memory: Memory, estimate: int, forbidden: bool, line: int, mode: int, slot: int) -> None:
    choice, row = memory.choice, FORBIDDEN if forbidden else ALLOWED
    if not forbidden and estimate < choice[row, ESTIMATE]:
        choice[row, ESTIMATE], choice[row, TIES] = estimate, 0
    choice[row, TIES] += 1
    if choice[row, TIES] == 1 or random_below(memory.rng, choice[row, TIES]) == 0:
        choice[row, LINE], choice[row, MODE], choice[row, SLOT] = line, mode, slot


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
    """A path only gets shorter if a block of one picker gets another first or last line."""
    for distance in range(1, min(back - front, _REACH) + 1):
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
            forbidden |= memory.expiry[_pair_key(flat, graph.queue[slot], line)] > now
        for slot in range(target, source):
            forbidden |= memory.expiry[_pair_key(flat, line, graph.queue[slot])] > now
    _offer(memory, estimate, forbidden, line, graph.mode[line], target)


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


@inner
def _offer_modes(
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
            forbidden = estimate >= best and memory.expiry[_mode_key(flat, line, mode)] > now
            _offer(memory, estimate, forbidden, line, mode, slot)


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
    for slot in range(low, min(stop, low + _REACH) + 1):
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
