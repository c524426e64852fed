"""Choosing the next move of the tabu search. Only a line on a critical path moves."""

from opp.methods.search.compiled import NEVER, inner, random_below
from opp.methods.search.flat import FlatInstance
from opp.methods.search.improve.graph import Graph
from opp.methods.search.improve.memory import ALLOWED, ESTIMATE, FORBIDDEN, TIES, Memory
from opp.methods.search.improve.reassignments import offer_modes
from opp.methods.search.improve.shifts import offer_block

# On a longer path, a random sample of about this many lines may change their mode.
_MAX_REASSIGNED = 100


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
                offer_block(flat, graph, memory, front, back, not at_zero, last > 0, best, now)
            last = index + 1
        if flat.end_mode[line] - flat.first_mode[line] > 1 and (
            length <= _MAX_REASSIGNED or random_below(memory.rng, length) < _MAX_REASSIGNED
        ):
            offer_modes(flat, graph, memory, line, best, now)
    if memory.choice[ALLOWED, TIES]:
        return ALLOWED
    return FORBIDDEN if memory.choice[FORBIDDEN, TIES] else -1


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
