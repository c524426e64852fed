"""The simulation's state, in one block of memory so that it is quick to save and restore."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opp.methods.search.compiled import Ints, inner
from opp.methods.search.constrained.arrays import ConveyorArrays, Records, record
from opp.methods.search.constrained.policy.heap import push_event

# The events of one instant come in this order. Then the free pickers choose.
LEAVES, EXITS, ARRIVES, WINDOW_OPENS, WALK_ENDS = range(5)

# The `turn` of each picker who should look for work lies from `first_awake` up to `end_awake`.
# The last two fields are the launch rule's sums over the launched orders.
_TOTALS = record(
    "now next_launch launched under_way finished lateness makespan events first_awake end_awake "
    "ride_progress launched_trip_time"
)
# `rank` is the place in the launch order. Queues are sorted by `key`, then by rank. The container's
# last finished order had its last pick `end`, and left the floor at `exit`.
_CONTAINER = record("step rank key picker end exit")
# Pick time that has not begun: of all orders, of launched ones, and of those that come here next.
_BUFFER = record("occupied work_left work_launched work_inbound")
# A picker's last visit was at `buffer` and ends at `until`. They are at `place`, or on the way
# there, and from `placed_until` on they can begin anywhere without a walk.
_PICKER = record("busy buffer until awake next_window_event walking place placed_until")
_EVENT = record("time tag")
_LOG = record("launch enter start end picker")


class State(NamedTuple):
    """The state of a simulated floor. All fields but `log` are views of `block`.

    `log` has a row for each line, or is empty. `slots` is a stack of the free rows of `containers`,
    from index `under_way` on. Buffer b has two `queues`: 2b for the containers that wait in it, and
    2b + 1 for those that recirculate because it is full. A queue is stored from back to front.
    `taken` counts the launched orders of each of the launch rule's classes.
    """

    block: Ints
    totals: Records
    containers: Records
    buffers: Records
    pickers: Records
    events: Records
    taken: Ints
    slots: Ints
    queue_length: Ints
    queues: NDArray[np.int32]
    log: Records


def new_state(conveyor: ConveyorArrays, kinds: int = 0, logged_lines: int = 0) -> State:
    """Return an empty floor, with room for the launch rule's `kinds` of order and for a log."""
    containers, buffers, pickers = conveyor.containers, len(conveyor.buffers), len(conveyor.pickers)
    whole = np.dtype(np.int64)
    parts: list[tuple[np.dtype[np.generic], int]] = [
        (_TOTALS, 1),
        (_CONTAINER, containers),
        (_BUFFER, buffers),
        (_PICKER, pickers),
        (_EVENT, containers + 2 * pickers),  # A picker may await a window and the end of a walk.
        (whole, kinds),
        (whole, containers),
        (whole, 2 * buffers),
        (np.dtype(np.int32), 2 * buffers * containers),
    ]
    ends = np.cumsum([kind.itemsize * count // whole.itemsize for kind, count in parts])
    block = np.zeros(ends[-1], np.int64)
    views: list[Records] = [
        part.view(kind) for part, (kind, _) in zip(np.split(block, ends[:-1]), parts, strict=True)
    ]
    views[-1] = views[-1].reshape(2 * buffers, containers)
    state = State._make([block, *views, np.zeros(logged_lines, _LOG)])
    state.slots[:] = np.arange(containers)
    return state


@inner
def copy(source: Ints, target: Ints) -> None:
    for index in range(np.uint64(len(source))):
        target[index] = source[index]


@inner
def add_event(state: State, time: int, kind: int, rank: int, subject: int) -> None:
    push_event(state.events, state.totals, time, kind, rank, subject)


@inner
def count_from(state: State, queue: int, key: int, rank: int) -> int:
    """Return how many of a queue's containers sort at or after (key, rank)."""
    low, high = 0, state.queue_length[queue]
    while low < high:
        middle = (low + high) >> 1
        other = state.containers[state.queues[queue, middle]]
        if other.key < key + (other.rank < rank):  # As tuples, but without a branch.
            high = middle
        else:
            low = middle + 1
    return low


@inner
def enqueue(state: State, queue: int, container: int, key: int) -> None:
    """Insert the container into a queue that is sorted by key and then by rank."""
    state.containers[container].key = key
    place = count_from(state, queue, key, state.containers[container].rank)
    behind = state.queues[queue, place : state.queue_length[queue] + 1]
    for index in range(len(behind) - 1, 0, -1):
        behind[np.uint64(index)] = behind[np.uint64(index - 1)]
    behind[0] = container
    state.queue_length[queue] += 1


@inner
def dequeue(state: State, queue: int, place: int) -> int:
    """Remove and return the container at index `place` of the queue."""
    ahead = state.queues[queue, place : state.queue_length[queue]]
    container = np.int64(ahead[0])
    for index in range(len(ahead) - 1):
        ahead[index] = ahead[index + 1]
    state.queue_length[queue] -= 1
    return int(container)
