"""The neighbourhood of the tabu search, in which only the lines of one critical path move.

A block is a maximal run of the path's lines on one picker. A line moves within its block (N7 of
Zhang et al., 2007), or is reassigned to its best position in another mode (after Mastrolilli and
Gambardella, 2000). Each move's makespan is estimated from the current heads and tails.
"""

import numpy as np

from opp.methods.search.compiled import NEVER, RandomState, inner, random_below
from opp.methods.search.flat import FREE, FlatInstance, duration_in, has_stock
from opp.methods.search.improve.graph import Graph, may_precede
from opp.methods.search.improve.tabu_list import (
    ADMISSIBLE,
    ESTIMATE,
    MAX_SHIFT,
    TABU,
    TIES,
    TabuMemory,
    consider,
    mode_key,
    pair_key,
)
from opp.methods.search.params import PARAMS

_MAX_REASSIGNED = PARAMS.tabu.max_reassigned


@inner
def choose_move(
    flat: FlatInstance,
    graph: Graph,
    memory: TabuMemory,
    makespan: int,
    best: int,
    now: int,
    work_weight: float,
) -> int:
    """Fill `memory.choice`, and return the row of the move to make, or -1 if there is none."""
    for row in (ADMISSIBLE, TABU):
        memory.choice[row, ESTIMATE], memory.choice[row, TIES] = NEVER, 0
    length = _critical_path(flat, graph, memory, makespan)
    last = 0  # The path runs backwards in time.
    for index in range(length):
        line = memory.path[index]
        if index == length - 1 or memory.path[index + 1] != graph.picker_pred[line]:
            if index > last:
                front, back = graph.position[line], graph.position[memory.path[last]]
                at_zero = graph.end[line] == graph.duration[line]
                _evaluate_block(flat, graph, memory, front, back, not at_zero, last > 0, best, now)
            last = index + 1
        if flat.end_mode[line] - flat.first_mode[line] > 1 and (
            length <= _MAX_REASSIGNED or random_below(memory.rng, length) < _MAX_REASSIGNED
        ):
            _evaluate_reassignments(flat, graph, memory, line, best, now, work_weight)
    if memory.choice[ADMISSIBLE, TIES]:
        return ADMISSIBLE
    return TABU if memory.choice[TABU, TIES] else -1


@inner
def _critical_path(flat: FlatInstance, graph: Graph, memory: TabuMemory, makespan: int) -> int:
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
        start = graph.end[line] - graph.duration[line]
        before, picker_pred = flat.before[line], graph.picker_pred[line]
        by_order = before != flat.size and graph.end[before] + graph.lag[line] == start
        by_picker = picker_pred != flat.size and graph.end[picker_pred] == start
        if by_order and not (by_picker and random_below(memory.rng, 2)):
            line = before
        elif by_picker:
            line = picker_pred
        else:
            return length


@inner
def _evaluate_block(
    flat: FlatInstance,
    graph: Graph,
    memory: TabuMemory,
    front: int,
    back: int,
    new_front: bool,
    new_back: bool,
    best: int,
    now: int,
) -> None:
    """Evaluate the moves that change a block's first or last line. No other shortens the path."""
    if new_front:
        _evaluate_block_end(flat, graph, memory, front, 1, back - front, best, now)
    if new_back:  # The moves from edge to edge are evaluated only once.
        _evaluate_block_end(flat, graph, memory, back, -1, back - front - new_front, best, now)


@inner
def _evaluate_block_end(
    flat: FlatInstance,
    graph: Graph,
    memory: TabuMemory,
    edge: int,
    step: int,
    reach: int,
    best: int,
    now: int,
) -> None:
    """Evaluate moving the block's end line at `edge` inwards, and each inner line out to `edge`.

    The estimate is that of Balas and Vazacopoulos (1998): the longest path through the reordered
    lines, if all other heads and tails stay. Each is computed from the last in constant time. The
    names are for the block's front; at its back, heads and tails change roles.
    """
    outer = graph.queue[np.uint32(edge)]
    outer_head, outer_tail, opens, _ = _heads_and_tails(flat, graph, outer, step)
    # The lines passed so far, without the outer one: their end, and the longest path out of them.
    end, longest = opens, 0
    # With it: their work, and the same two, counted from their start and from their own heads.
    work = graph.duration[outer]
    from_start, own_end = work + outer_tail, outer_head + work
    own_longest = own_end + outer_tail
    for distance in range(1, min(reach, MAX_SHIFT) + 1):
        position = edge + step * distance
        line = graph.queue[np.uint32(position)]
        duration = graph.duration[line]
        head, tail, _, queued = _heads_and_tails(flat, graph, line, step)

        end = max(end, head) + duration
        longest = max(longest, end + tail)
        inwards = max(end, outer_head) + graph.duration[outer] + max(outer_tail, queued)
        inwards = max(inwards, longest)
        if inwards <= memory.choice[ADMISSIBLE, ESTIMATE]:
            _consider_shift(flat, graph, memory, edge, position, inwards, best, now)

        outwards = max(opens, head) + duration + max(tail, from_start, work + queued)
        outwards = max(outwards, own_longest, own_end + queued)
        if distance > 1 and outwards <= memory.choice[ADMISSIBLE, ESTIMATE]:
            _consider_shift(flat, graph, memory, position, edge, outwards, best, now)

        work += duration
        own_end = max(own_end, head) + duration
        from_start, own_longest = max(from_start, work + tail), max(own_longest, own_end + tail)


@inner
def _heads_and_tails(
    flat: FlatInstance, graph: Graph, line: int, step: int
) -> tuple[int, int, int, int]:
    """Return a line's head and tail by its order alone, and then those by its picker alone."""
    head = max(graph.end[flat.before[line]] + graph.lag[line], graph.release[line])
    tail = graph.lag[flat.after[line]] + graph.tail[flat.after[line]]
    earlier, later = graph.end[graph.picker_pred[line]], graph.tail[graph.picker_succ[line]]
    return (head, tail, earlier, later) if step > 0 else (tail, head, later, earlier)


@inner
def _consider_shift(
    flat: FlatInstance,
    graph: Graph,
    memory: TabuMemory,
    source: int,
    target: int,
    estimate: int,
    best: int,
    now: int,
) -> None:
    """Consider moving the line at `source` to `target`, unless that might close a cycle."""
    line, passed = graph.queue[np.uint32(source)], graph.queue[np.uint32(target)]
    if source < target:
        if flat.after[line] != flat.size and may_precede(graph, flat.after[line], passed):
            return
    elif flat.before[line] != flat.size and may_precede(graph, passed, flat.before[line]):
        return
    if len(flat.fixed_pred) and flat.fixed_pred[line] != FREE:
        for position in range(min(source, target), max(source, target) + 1):
            if position != source and flat.fixed_pred[graph.queue[position]] != FREE:
                return
    is_tabu = False
    if estimate >= best:
        step, position = 1 if source < target else -1, source
        while position != target and not is_tabu:
            position += step
            other = graph.queue[np.uint32(position)]
            key = pair_key(flat, other, line) if step > 0 else pair_key(flat, line, other)
            is_tabu = memory.expiry[key] > now
    consider(memory, estimate, is_tabu, line, graph.mode[line], target)


@inner
def _evaluate_reassignments(
    flat: FlatInstance,
    graph: Graph,
    memory: TabuMemory,
    line: int,
    best: int,
    now: int,
    work_weight: float,
) -> None:
    """Evaluate each other mode of the line that the stock allows, at its best position.

    The estimate sees only the paths through the line, but a slower mode also takes time that other
    lines need. So moves are ranked by their estimate plus `work_weight` times the pick time that
    they add.
    """
    old, before, after = graph.mode[line], flat.before[line], flat.after[line]
    picker_pred, picker_succ = graph.picker_pred[line], graph.picker_succ[line]
    closed_gap = graph.end[picker_pred] + graph.tail[picker_succ]
    makespan = graph.end[line] - graph.duration[line] + graph.tail[line]
    for mode in range(flat.first_mode[line], flat.end_mode[line]):
        if mode == old or not has_stock(flat, graph.stock_left, line, old, mode):
            continue
        buffer, picker = flat.buffer[mode], flat.picker[mode]
        ready, rest = flat.arrival[buffer], 0
        if before != flat.size:
            lag = flat.travel[flat.buffer[graph.mode[before]], buffer]
            ready = max(ready, graph.end[before] + lag)
        if after != flat.size:
            rest = flat.travel[buffer, flat.buffer[graph.mode[after]]] + graph.tail[after]
        # A move that leaves the order itself critical changes nothing, and would stall the search.
        duration = duration_in(flat, line, mode)
        alone = ready + duration + rest
        penalty = int(work_weight * (duration - graph.duration[line]))
        if alone + penalty > memory.choice[ADMISSIBLE, ESTIMATE] or alone == makespan:
            continue
        if picker == flat.picker[old]:
            position = graph.position[line]
            around = max(ready, graph.end[picker_pred]) + max(rest, graph.tail[picker_succ])
        else:
            position, around = _best_insertion(flat, graph, line, picker, ready, rest, memory.rng)
        estimate = max(around + duration, closed_gap)
        if position >= 0 and estimate + penalty <= memory.choice[ADMISSIBLE, ESTIMATE]:
            is_tabu = estimate >= best and memory.expiry[mode_key(flat, line, mode)] > now
            consider(memory, estimate + penalty, is_tabu, line, mode, position)


@inner
def _best_insertion(
    flat: FlatInstance,
    graph: Graph,
    line: int,
    picker: int,
    ready: int,
    rest: int,
    rng: RandomState,
) -> tuple[int, int]:
    """Return the picker's position that gives `line` the least head plus tail, and that sum."""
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
    for position in range(low, min(stop, low + MAX_SHIFT) + 1):
        start = ready
        if position > first:
            picker_pred = graph.queue[np.uint32(position - 1)]
            if after != flat.size and may_precede(graph, after, picker_pred):
                break
            start = max(start, graph.end[picker_pred])
        tail = graph.tail[graph.queue[np.uint32(position)]] if position < stop else 0
        around = start + max(tail, rest)
        if around < least:
            best, least, ties = position, around, 1
        elif around == least:
            ties += 1
            if random_below(rng, ties) == 0:
                best = position
        if tail <= rest:
            break
    return best, least
