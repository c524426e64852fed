"""The event heap of the compiled simulators: a binary min-heap in a preallocated array.

A row of `events` has a `time`, whole or real, and an integer `tag`. The one row of `counts` holds
the heap's size in its field `events`. Events come by time, then by kind, rank and subject.
"""

from opp.methods.search.compiled import inner
from opp.methods.search.constrained.arrays import Records

_BITS = 28
_MASK = 2**_BITS - 1


@inner
def push_event(
    events: Records, counts: Records, time: float, kind: int, rank: int, subject: int
) -> None:
    """Add an event. `rank` and `subject` are below 2**28."""
    tag, hole = (kind << _BITS | rank) << _BITS | subject, counts[0].events
    counts[0].events += 1
    while hole:
        parent = events[(hole - 1) >> 1]
        if _precedes(parent.time, parent.tag, time, tag):
            break
        events[hole].time, events[hole].tag = parent.time, parent.tag
        hole = (hole - 1) >> 1
    events[hole].time, events[hole].tag = time, tag


@inner
def pop_event(events: Records, counts: Records) -> tuple[int, int]:
    """Remove the first event, and return its kind and subject."""
    first = events[0].tag
    counts[0].events -= 1
    size = counts[0].events
    time, tag, hole = events[size].time, events[size].tag, 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        left, right = events[child], events[child + 1]
        child += _precedes(right.time, right.tag, left.time, left.tag)
        if not _precedes(events[child].time, events[child].tag, time, tag):
            break
        events[hole].time, events[hole].tag = events[child].time, events[child].tag
        hole = child
    events[hole].time, events[hole].tag = time, tag
    return first >> 2 * _BITS, first & _MASK


@inner
def _precedes(time: float, tag: int, other_time: float, other_tag: int) -> bool:
    """Compare two events without a branch. The test of the type is settled at compile time."""
    if isinstance(time, int):
        return time < other_time + (tag < other_tag)
    return (time < other_time) | ((time == other_time) & (tag < other_tag))
