"""The tabu list, and the best move that an iteration has seen so far."""

from typing import NamedTuple

import numpy as np

from opp.methods.search.compiled import (
    Indices,
    Ints,
    RandomState,
    inner,
    padded_zeros,
    random_below,
)
from opp.methods.search.flat import FlatInstance
from opp.methods.search.improve.graph import Graph
from opp.methods.search.params import PARAMS

# The columns of `TabuMemory.choice`. Its rows are the best admissible move, and a random tabu move
# for when there is none. A tabu move is admissible if its estimate beats the best makespan.
ESTIMATE, TIES, LINE, MODE, POSITION = range(5)
ADMISSIBLE, TABU = range(2)

MAX_SHIFT = PARAMS.tabu.max_shift
_TABLE_SIZE = 2**17


class TabuMemory(NamedTuple):
    """The tabu list `expiry`, the iteration's `choice` of move, and its critical `path`.

    `expiry` is a hash table. For an ordered pair of lines, or a line and a mode, it holds the
    iteration until which restoring it is tabu. A collision only makes one more move tabu.
    """

    expiry: Indices
    choice: Ints
    path: Indices
    rng: RandomState


def empty_tabu_memory(flat: FlatInstance, rng: RandomState) -> TabuMemory:
    return TabuMemory(
        expiry=np.zeros(_TABLE_SIZE, np.uint32),
        choice=padded_zeros(2 * 5).reshape(2, 5),
        path=np.zeros(flat.size, np.uint32),
        rng=rng,
    )


@inner
def consider(
    memory: TabuMemory, estimate: int, is_tabu: bool, line: int, mode: int, position: int
) -> None:
    """Keep the move if it is the best admissible one so far, or as a random tabu one."""
    choice, row = memory.choice, TABU if is_tabu else ADMISSIBLE
    if not is_tabu and estimate < choice[row, ESTIMATE]:
        choice[row, ESTIMATE], choice[row, TIES] = estimate, 0
    choice[row, TIES] += 1
    if choice[row, TIES] == 1 or random_below(memory.rng, choice[row, TIES]) == 0:
        choice[row, LINE], choice[row, MODE], choice[row, POSITION] = line, mode, position


@inner
def make_reversal_tabu(
    flat: FlatInstance,
    graph: Graph,
    memory: TabuMemory,
    line: int,
    mode: int,
    position: int,
    until: int,
) -> None:
    """Make it tabu until the iteration `until` to undo the move that is about to be made."""
    if mode != graph.mode[line]:
        memory.expiry[mode_key(flat, line, graph.mode[line])] = until
        return
    for passed in range(graph.position[line] + 1, position + 1):
        memory.expiry[pair_key(flat, line, graph.queue[passed])] = until
    for passed in range(position, graph.position[line]):
        memory.expiry[pair_key(flat, graph.queue[passed], line)] = until


@inner
def pair_key(flat: FlatInstance, earlier: int, later: int) -> int:
    """Return the tabu list's index for `earlier` preceding `later` on a picker."""
    return (flat.size * earlier + later) & (_TABLE_SIZE - 1)


@inner
def mode_key(flat: FlatInstance, line: int, mode: int) -> int:
    """Return the tabu list's index for `line` taking `mode`."""
    return pair_key(flat, flat.size + mode - flat.first_mode[line], line)
