"""Decoding without a floor: each line in turn starts as early as its order and its picker allow.

No line is moved into an earlier gap, so the schedule is semi-active.
"""

import numpy as np

from opp.methods.search.compiled import NEVER, Ints, hot, inner
from opp.methods.search.constrained.decode.encoding import (
    INVALID,
    Decode,
    line_and_mode_tables,
    read_modes,
    read_sequence,
    stock_shortfall,
    with_tables,
)
from opp.methods.search.constrained.model.arrays import (
    ConveyorArrays,
    Records,
    earliest_start,
    next_window,
)
from opp.methods.search.constrained.problem import ConstrainedProblem
from opp.methods.search.flat import Timetable, schedule_of
from opp.problem.schedule import Schedule

# The rows of the scratch array. The first three hold the solution that was decoded last.
SEQUENCE, MODE, START, _READY, _AT, _FREE, _LAST_BUFFER, _NEXT_WINDOW, STOCK_LEFT, _ROWS = range(10)


class SemiActiveDecoder:
    """The tables and scratch space for one thread's decoding."""

    def __init__(self, problem: ConstrainedProblem) -> None:
        self.problem, flat, conveyor = problem, problem.flat, problem.conveyor
        self.scratch = np.zeros((_ROWS, max(flat.size, flat.pickers, len(flat.held))), np.int64)
        # The depot is the last row of the travel times.
        travel = np.vstack([flat.travel, flat.arrival])
        # Passing the conveyor's many arrays is slow, so it goes only where it is needed.
        hours = conveyor if conveyor.has_shifts or conveyor.has_walks else None
        lines, modes = line_and_mode_tables(problem)
        self.arguments = lines, modes, conveyor.orders, travel, flat.held, hours, self.scratch

    def compiled(self) -> Decode:
        return with_tables(_decode, *self.arguments)

    @property
    def mode(self) -> Ints:
        """Each line's mode in the solution that was decoded last."""
        return self.scratch[MODE, : self.problem.flat.size]

    def schedule(self) -> Schedule:
        """Return the schedule of the solution that was decoded last, which must be feasible."""
        flat = self.problem.flat
        timetable = Timetable(0, self.mode, self.scratch[START, : flat.size])
        return schedule_of(self.problem.instance, flat, timetable)

    def first_unplaced(self) -> int:
        """Return the first line of the sequence that fitted no working window."""
        sequence = self.scratch[SEQUENCE, : self.problem.flat.size]
        return int(sequence[self.scratch[START, sequence] == NEVER][0])


@hot
def _decode(
    lines: Records,
    modes: Records,
    orders: Records,
    travel: Ints,
    held: Ints,
    hours: ConveyorArrays | None,
    scratch: Ints,
    raw_sequence: bytearray,
    raw_modes: bytearray,
) -> tuple[int, int]:
    sequence, mode = scratch[SEQUENCE][: len(lines)], scratch[MODE][: len(lines)]
    if not (
        read_modes(lines, modes, raw_modes, mode)
        and read_sequence(lines, orders, raw_sequence, sequence, scratch[_READY])
    ):
        return INVALID, INVALID
    return evaluate(lines, modes, orders, travel, held, hours, scratch)


@hot
def evaluate(
    lines: Records,
    modes: Records,
    orders: Records,
    travel: Ints,
    held: Ints,
    hours: ConveyorArrays | None,
    scratch: Ints,
) -> tuple[int, int]:
    """Time the lines in the rows SEQUENCE and MODE, and return the lateness and the makespan.

    If it is infeasible, both are NEVER plus the missing units and the lines that fit no window.
    """
    ready, at, free, mode = scratch[_READY], scratch[_AT], scratch[_FREE], scratch[MODE]
    depot = np.uint64(len(travel) - 1)
    violations = stock_shortfall(lines, modes, held, mode, scratch[STOCK_LEFT])
    for row in range(np.uint64(len(orders))):
        ready[row], at[row] = orders[row].release, depot
    for row in range(np.uint64(len(free))):
        free[row] = 0
    if hours is not None:
        for row in range(np.uint64(len(hours.pickers))):
            scratch[_NEXT_WINDOW, row] = scratch[_LAST_BUFFER, row] = 0
    # Unsigned indices spare Numba's test for negative ones.
    for place in range(np.uint64(len(lines))):
        line = np.uint64(scratch[SEQUENCE, place])
        own = modes[np.uint64(mode[line])]
        order, picker, buffer = np.uint64(lines[line].order), np.uint64(own.picker), own.buffer
        duration = lines[line].duration + own.extra
        start = max(ready[order] + travel[np.uint64(at[order]), np.uint64(buffer)], free[picker])
        start = max(start, travel[depot, np.uint64(buffer)])
        if hours is not None:
            start = _within_hours(hours, scratch, own.picker, buffer, start, duration)
            if start == NEVER:
                scratch[START, line], violations = NEVER, violations + 1
                continue
        scratch[START, line], at[order] = start, buffer
        ready[order] = free[picker] = start + duration
    if violations:
        return NEVER + violations, NEVER + violations
    lateness = makespan = 0
    for row in range(np.uint64(len(orders))):
        lateness = min(lateness + max(ready[row] - orders[row].due, 0), NEVER)
        makespan = max(makespan, ready[row])
    return lateness, makespan


@inner
def _within_hours(
    conveyor: ConveyorArrays, scratch: Ints, picker: int, buffer: int, ready: int, duration: int
) -> int:
    """Return a pick's start after the picker's walk and within a window, or NEVER."""
    walked = scratch[_FREE, picker] + conveyor.walk[scratch[_LAST_BUFFER, picker], buffer]
    # The first pick of a window needs no walk.
    ready = max(ready, min(walked, scratch[_NEXT_WINDOW, picker]))
    start = earliest_start(conveyor, picker, ready, duration)
    if start != NEVER and conveyor.has_walks:
        window = next_window(conveyor, picker, start)
        is_last = window == conveyor.pickers[picker].end_window
        scratch[_NEXT_WINDOW, picker] = NEVER if is_last else conveyor.windows[window].opens
        scratch[_LAST_BUFFER, picker] = buffer
    return start
