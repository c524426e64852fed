"""The tabu search remembers which moves are forbidden, and the best move on offer."""

from typing import NamedTuple

import numpy as np

from opp.methods.search.compiled import Indices, Ints, RandomState, inner, random_below, unshared
from opp.methods.search.flat import FlatInstance
from opp.methods.search.improve.graph import Graph

# The columns of `Memory.choice`, whose rows are the best allowed move and a random forbidden one.
ESTIMATE, TIES, LINE, MODE, SLOT = range(5)
ALLOWED, FORBIDDEN = range(2)

# A line passes at most this many others, which keeps an iteration linear in the number of lines.
REACH = 40
_TABLE_SIZE = 2**17


class Memory(NamedTuple):
    """The memory holds the forbidden moves, the `choice` of move and the critical `path`.

    `expiry` is a hash table of the iteration until which a pair of lines, or a line and a mode, may
    not come back. A collision merely forbids one move more.
    """

    expiry: Indices
    choice: Ints
    path: Indices
    rng: RandomState


def empty_memory(flat: FlatInstance, rng: RandomState) -> Memory:
    return Memory(
        expiry=np.zeros(_TABLE_SIZE, np.uint32),
        choice=unshared(2 * 5).reshape(2, 5),
        path=np.zeros(flat.size, np.uint32),
        rng=rng,
    )


@inner
def offer(memory: Memory, estimate: int, forbidden: bool, line: int, mode: int, slot: int) -> None:
    """Keep the move if it is the best allowed one so far, or as a random forbidden one."""
    choice, row = memory.choice, FORBIDDEN if forbidden else ALLOWED
    if not forbidden and estimate < choice[row, ESTIMATE]:
        choice[row, ESTIMATE], choice[row, TIES] = estimate, 0
    choice[row, TIES] += 1
    if choice[row, TIES] == 1 or random_below(memory.rng, choice[row, TIES]) == 0:
        choice[row, LINE], choice[row, MODE], choice[row, SLOT] = line, mode, slot


@inner
def forbid_return(
    flat: FlatInstance, graph: Graph, memory: Memory, line: int, mode: int, slot: int, until: int
) -> None:
    """Forbid undoing a move that is about to be played, up to the iteration `until`."""
    if mode != graph.mode[line]:
        memory.expiry[mode_key(flat, line, graph.mode[line])] = until
        return
    for passed in range(graph.slot[line] + 1, slot + 1):
        memory.expiry[pair_key(flat, line, graph.queue[passed])] = until
    for passed in range(slot, graph.slot[line]):
        memory.expiry[pair_key(flat, graph.queue[passed], line)] = until


@inner
def pair_key(flat: FlatInstance, earlier: int, later: int) -> int:
    return (flat.size * earlier + later) & (_TABLE_SIZE - 1)


@inner
def mode_key(flat: FlatInstance, line: int, mode: int) -> int:
    return pair_key(flat, flat.size + mode - flat.first_mode[line], line)
