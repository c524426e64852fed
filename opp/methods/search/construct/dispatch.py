"""From modes to a schedule: a free picker takes the waiting line with the most work after it."""

import heapq

import numpy as np

from opp.methods.search.compiled import Ints, inner, kernel
from opp.methods.search.flat import Plan, Wave

# At one moment, containers arrive before pickers choose.
_ARRIVES, _CHOOSES = 0, 1


def dispatch(wave: Wave, mode: Ints, noise: np.random.Generator | None = None) -> Plan:
    """`noise` disturbs the priorities, to give the search varied starts."""
    done = np.cumsum(wave.duration[:-1])
    last_of_order = np.flatnonzero(wave.after[:-1] == wave.size)
    priority = done[last_of_order][wave.order] - done
    if noise is not None:
        priority = priority + noise.integers(priority.max() // 2 + 1, size=wave.size)
    mode = mode.copy()
    start = _simulate(wave, mode, priority)
    return Plan(int((start + wave.duration[:-1]).max()), mode, start)


@kernel
def _simulate(wave: Wave, mode: Ints, priority: Ints) -> Ints:
    start = np.zeros(wave.size, np.int64)
    queues = [[(0, 0) for _ in range(0)] for _ in range(wave.pickers)]
    resting = np.ones(wave.pickers, np.bool_)
    events = [
        (_route(wave, mode, line, 0), _ARRIVES, line)
        for line in range(wave.size)
        if wave.before[line] == wave.size
    ]
    heapq.heapify(events)
    while events:
        now, event, subject = heapq.heappop(events)
        if event == _ARRIVES:
            picker = int(np.int64(wave.picker[mode[subject]]))
            heapq.heappush(queues[picker], (-priority[subject], subject))
            if resting[picker]:
                resting[picker] = False
                heapq.heappush(events, (now, _CHOOSES, picker))
        elif queues[subject]:
            line = heapq.heappop(queues[subject])[1]
            start[line], end = now, now + wave.duration[line]
            heapq.heappush(events, (end, _CHOOSES, subject))
            if wave.after[line] != wave.size:
                heapq.heappush(events, (_route(wave, mode, line + 1, end), _ARRIVES, line + 1))
        else:
            resting[subject] = True
    return start


@inner
def _route(wave: Wave, mode: Ints, line: int, departure: int) -> int:
    """Send the container to the nearest of the picker's buffers. Returns when it is there."""
    given, earliest = mode[line], -1
    for other in range(wave.first_mode[line], wave.end_mode[line]):
        if wave.picker[other] == wave.picker[given] and wave.shelf[other] == wave.shelf[given]:
            buffer = wave.buffer[other]
            time = wave.arrival[buffer]
            if wave.before[line] != wave.size:
                time = max(time, departure + wave.travel[wave.buffer[mode[line - 1]], buffer])
            if earliest < 0 or time < earliest:
                mode[line], earliest = other, time
    return earliest
