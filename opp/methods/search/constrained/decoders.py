"""The compiled decoders behind `opp.Decoder`: from a sequence and modes to start times.

Without a floor, each line in turn starts as early as its order and its picker allow. No line moves
into an earlier gap, so the schedule is semi-active. On a floor, the orders are launched as they
first appear in the sequence, and the floor's policy times them.

The two vectors come as bytes, with 1 or 8 for each entry, since lists convert fastest to those.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numba
import numpy as np

from opp.methods.search.compiled import NEVER, Ints, hot, inner
from opp.methods.search.constrained.arrays import (
    ConveyorArrays,
    Records,
    earliest_start,
    next_window,
    record,
)
from opp.methods.search.constrained.policy.plans import (
    first_unpicked,
    initial_state,
    run,
    simulate_schedule,
)
from opp.methods.search.constrained.policy.state import State, copy
from opp.methods.search.constrained.problem import ConstrainedProblem
from opp.methods.search.constrained.routes import DONE, Routes, sort_along_the_ring, write_steps
from opp.methods.search.flat import FlatInstance, Timetable, schedule_of
from opp.problem.schedule import Schedule

# From the bytes of a sequence and of modes to the lateness and the makespan.
Decode = Callable[[bytearray, bytearray], tuple[int, int]]
# Both parts of the score of vectors that are out of range.
_INVALID = -1

# `by_stage` is the line that has this row's place when each order's lines are sorted by stage.
_LINE = record("order first_mode modes duration quantity by_stage")
# These rows are numbered like `FlatInstance`'s modes. `listed` is the mode that has this row's
# place when each line's modes are sorted as in `Instance.modes`.
_MODE = record("picker buffer shelf extra listed")


def _line_and_mode_tables(problem: ConstrainedProblem) -> tuple[Records, Records]:
    """Return a row for each line and for each mode. Few arrays make a compiled call cheap."""
    instance, flat = problem.instance, problem.flat
    lines, modes = np.empty(flat.size, _LINE), np.empty(len(flat.picker), _MODE)
    lines["order"], lines["by_stage"] = flat.order, problem.router.by_stage
    lines["first_mode"], lines["modes"] = flat.first_mode, flat.end_mode - flat.first_mode
    lines["duration"], lines["quantity"] = flat.duration[:-1], flat.quantity
    for name in ("picker", "buffer", "shelf", "extra"):
        modes[name] = getattr(flat, name)
    number = {buffer: number for number, buffer in enumerate(instance.buffers)}
    place_in_zone = np.zeros((flat.pickers, len(number)), np.int64)
    for picker, zone in enumerate(instance.pickers.values()):
        place_in_zone[picker, [number[buffer] for buffer in zone]] = range(len(zone))
    edges, rows = np.union1d(flat.first_mode, flat.end_mode), np.arange(len(modes))
    keys = place_in_zone[flat.picker, flat.buffer], flat.picker, edges.searchsorted(rows, "right")
    modes["listed"] = np.lexsort(keys)
    return lines, modes


def _with_tables(decode: Any, *tables: object) -> Decode:
    """Return the compiled function `decode` with its first arguments bound to `tables`.

    It calls the machine code directly, since Numba would look up all the types at every call.
    """
    types = tuple(map(numba.typeof, (*tables, bytearray(), bytearray())))
    return partial(decode.compile(types), *tables)


@inner
def _entry(raw: bytearray, count: int, index: np.uint64) -> np.uint64:
    """Return entry `index` of a vector of `count`. Read unsigned, a negative one is too large."""
    if len(raw) == count:
        return np.uint64(raw[index])
    value = np.uint64(0)
    for byte in range(8):  # Little-endian. `frombuffer` would need reference counting.
        value |= np.uint64(raw[np.uint64(8) * index + np.uint64(byte)]) << np.uint64(8 * byte)
    return value


@inner
def _read_modes(lines: Records, modes: Records, raw: bytearray, mode: Ints) -> bool:
    """Write each line's `mode`, from indices into `Instance.modes`. Return whether all exist."""
    if len(raw) != len(lines) and len(raw) != 8 * len(lines):
        return False
    for line in range(np.uint64(len(lines))):
        index = _entry(raw, len(lines), np.uint64(line))
        if index >= np.uint64(lines[line].modes):
            return False
        mode[line] = modes[np.uint64(lines[line].first_mode) + index].listed
    return True


@inner
def _read_sequence(
    lines: Records, orders: Records, raw: bytearray, sequence: Ints, next_place: Ints
) -> bool:
    """Write the `sequence` of lines, from one of orders. Return whether it has each line once.

    `next_place` is scratch space, with an entry for each order.
    """
    if len(raw) != len(lines) and len(raw) != 8 * len(lines):
        return False
    for index in range(np.uint64(len(orders))):
        next_place[index] = orders[index].first_line
    for place in range(np.uint64(len(lines))):
        order = _entry(raw, len(lines), np.uint64(place))
        if order >= np.uint64(len(orders)) or next_place[order] == orders[order].end_line:
            return False
        next_place[order] += 1
        sequence[place] = lines[np.uint64(next_place[order] - 1)].by_stage
    return True


@inner
def _stock_shortfall(lines: Records, modes: Records, held: Ints, mode: Ints, left: Ints) -> int:
    """Return the units by which the modes overdraw the shelves, and write what each has `left`."""
    shortfall = 0
    if len(held) > 1:  # The first shelf is that of all stock that cannot run out.
        for shelf in range(len(held)):
            left[shelf] = held[shelf]
        for line in range(len(lines)):
            left[modes[mode[line]].shelf] -= lines[line].quantity
        for shelf in range(1, len(held)):
            shortfall += max(-left[shelf], 0)
    return shortfall


# The rows of the scratch array. The first three hold the solution that was decoded last.
SEQUENCE, MODE, _START, _READY, _AT, _FREE, _LAST_BUFFER, _NEXT_WINDOW, _STOCK_LEFT = range(9)
_LAUNCHED, _ROWS = 9, 10


class SemiActiveDecoder:
    """The decoder without a floor, with the tables and scratch space of one thread."""

    def __init__(self, problem: ConstrainedProblem) -> None:
        self.problem, flat, conveyor = problem, problem.flat, problem.conveyor
        self.scratch = np.zeros((_ROWS, max(flat.size, flat.pickers, len(flat.held))), np.int64)
        # The depot is the last row of the travel times.
        travel = np.vstack([flat.travel, flat.arrival])
        # Passing the conveyor's many arrays is slow, so it goes only where it is needed.
        hours = conveyor if conveyor.has_shifts or conveyor.has_walks else None
        lines, modes = _line_and_mode_tables(problem)
        self.arguments = lines, modes, conveyor.orders, travel, flat.held, hours, self.scratch

    def compiled(self) -> Decode:
        return _with_tables(_decode_semi_active, *self.arguments)

    @property
    def mode(self) -> Ints:
        """Each line's mode in the solution that was decoded last."""
        return self.scratch[MODE, : self.problem.flat.size]

    def schedule(self) -> Schedule:
        """Return the schedule of the solution that was decoded last, which must be feasible."""
        flat = self.problem.flat
        timetable = Timetable(0, self.mode, self.scratch[_START, : flat.size])
        return schedule_of(self.problem.instance, flat, timetable)

    def first_unplaced(self) -> int:
        """Return the first line of the sequence that fitted no working window."""
        sequence = self.scratch[SEQUENCE, : self.problem.flat.size]
        return int(sequence[self.scratch[_START, sequence] == NEVER][0])


@hot
def _decode_semi_active(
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
        _read_modes(lines, modes, raw_modes, mode)
        and _read_sequence(lines, orders, raw_sequence, sequence, scratch[_READY])
    ):
        return _INVALID, _INVALID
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
    violations = _stock_shortfall(lines, modes, held, mode, scratch[_STOCK_LEFT])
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
                scratch[_START, line], violations = NEVER, violations + 1
                continue
        scratch[_START, line], at[order] = start, buffer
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


class LaunchDecoder:
    """The decoder on a floor, with the tables and scratch space of one thread."""

    def __init__(self, problem: ConstrainedProblem) -> None:
        self.problem, flat, router = problem, problem.flat, problem.router
        self._scratch = np.zeros((_ROWS, max(flat.size, len(flat.held))), np.int64)
        routes = router.along_the_ring(flat.first_mode).pinned()
        self._pool = router.only(routes)
        state = initial_state(problem.conveyor, self._pool)
        state.buffers["work_left"] = 0
        tables = flat, problem.conveyor, *_line_and_mode_tables(problem), router.stage_end
        self.arguments = *tables, state.block.copy(), state, routes, self._pool.steps, self._scratch

    def compiled(self) -> Decode:
        return _with_tables(_decode_by_launching, *self.arguments)

    @property
    def mode(self) -> Ints:
        """Each line's mode in the solution that was decoded last."""
        return self._scratch[MODE, : self.problem.flat.size]

    def schedule(self) -> Schedule:
        """Return the schedule of the solution that was decoded last, which must be feasible."""
        problem = self.problem
        return simulate_schedule(
            problem.instance, problem.flat, problem.conveyor, self._pool, self._orders()
        )

    def first_unplaced(self) -> int:
        """Return the first line, in launch order, that the shifts left unpicked."""
        return first_unpicked(self.problem.conveyor, self._pool, self._orders())[0]

    def _orders(self) -> Ints:
        launches = self._scratch[_LAUNCHED, : len(self.problem.conveyor.orders)]
        return self.problem.flat.order[launches]


@hot
def _decode_by_launching(
    flat: FlatInstance,
    conveyor: ConveyorArrays,
    lines: Records,
    modes: Records,
    stage_end: Ints,
    empty_floor: Ints,
    state: State,
    routes: Routes,
    steps: Records,
    scratch: Ints,
    raw_sequence: bytearray,
    raw_modes: bytearray,
) -> tuple[int, int]:
    sequence, mode = scratch[SEQUENCE][: flat.size], scratch[MODE][: flat.size]
    if not (
        _read_modes(lines, modes, raw_modes, mode)
        and _read_sequence(lines, conveyor.orders, raw_sequence, sequence, scratch[_READY])
    ):
        return _INVALID, _INVALID
    copy(empty_floor, state.block)
    for place in range(flat.size):
        routes.line[place], routes.mode[place] = lines[place].by_stage, mode[lines[place].by_stage]
    launches, launched = scratch[_LAUNCHED][: len(conveyor.orders)], 0
    for line in sequence:
        order = conveyor.orders[lines[line].order]
        if line == lines[order.first_line].by_stage:
            step = launches[launched] = order.first_line
            launched += 1
            sort_along_the_ring(flat, stage_end, routes, int(np.int64(0)), step, order.end_line)
            write_steps(flat, conveyor, routes, steps, step, order.end_line)
            while step != DONE:
                state.buffers[steps[step].buffer].work_left += steps[step].span
                step = steps[step].next_visit
    unfinished, lateness, makespan = run(conveyor, steps, state, launches)
    violations = unfinished + _stock_shortfall(lines, modes, flat.held, mode, scratch[_STOCK_LEFT])
    if violations:
        return NEVER + violations, NEVER + violations
    return lateness, makespan
