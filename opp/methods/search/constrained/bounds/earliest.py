"""Heads and tails of each order alone on the conveyor. No triangle inequality is assumed."""

from typing import NamedTuple

import numpy as np

from opp.methods.search.compiled import NEVER, Ints, hot, inner
from opp.methods.search.constrained.arrays import ConveyorArrays, earliest_start
from opp.methods.search.constrained.routes import Router
from opp.methods.search.flat import FlatInstance, duration_in


class EarliestTimes(NamedTuple):
    """Lower bounds that hold for each order alone.

    Attributes:
        head: Each line's earliest start.
        picker_head: Each picker's earliest start on any line.
        picker_tail: The least time between a picker's last line and the end of its order.
        finish: Each order's earliest completion, or NEVER if the shifts rule it out.
        length: The least time from an order's launch to the end of its last pick.
        trip_time: The least time from an order's launch to its exit.
    """

    head: Ints
    picker_head: Ints
    picker_tail: Ints
    finish: Ints
    length: Ints
    trip_time: Ints


def earliest_times(flat: FlatInstance, conveyor: ConveyorArrays, router: Router) -> EarliestTimes:
    """Return the heads and tails, by passes over each order's stages with shortest-path travel."""
    ride = flat.travel.copy()
    np.fill_diagonal(ride, 0)
    for via in range(len(ride)):
        np.minimum(ride, ride[:, via, None] + ride[via], out=ride)
    from_depot, nothing = (flat.arrival[:, None] + ride).min(axis=0), np.zeros_like(flat.arrival)
    stage_begin = np.searchsorted(router.stage_end, router.stage_end)

    def sweep(timed: bool, backwards: bool, before: Ints, after: Ints) -> tuple[Ints, Ints, Ints]:
        lines, ends, rides = router.by_stage, router.stage_end, ride
        if backwards:
            lines, ends = lines[::-1].copy(), flat.size - stage_begin[::-1]
            rides = ride.T.copy()
        by_line, by_picker = np.full(flat.size, NEVER), np.full(flat.pickers, NEVER)
        by_order, scratch = np.empty(len(conveyor.orders), np.int64), np.empty((3, len(ride)), int)
        found = by_line, by_picker, by_order
        _sweep(flat, conveyor, lines, ends, rides, before, after, timed, scratch, *found)
        return found

    head, picker_head, finish = sweep(True, False, from_depot, nothing)
    picker_tail = sweep(False, True, nothing, nothing)[1]
    trip_time = sweep(False, False, from_depot, conveyor.buffers["exit"].copy())[2]
    length = sweep(False, False, from_depot, nothing)[2]
    return EarliestTimes(head, picker_head, picker_tail, finish, length, trip_time)


@hot
def _sweep(
    flat: FlatInstance,
    conveyor: ConveyorArrays,
    lines: Ints,
    stage_end: Ints,
    ride: Ints,
    before: Ints,
    after: Ints,
    timed: bool,
    scratch: Ints,
    by_line: Ints,
    by_picker: Ints,
    by_order: Ints,
) -> None:
    """Write the earliest times `by_line`, `by_picker` and `by_order`, in one pass over the stages.

    A stage lasts at least the sum of its shortest pick times, plus the ride by way of each one of
    its lines. Releases and shifts count only if `timed` is true.
    """
    known, found, via = scratch[0], scratch[1], scratch[2]
    begin, order = 0, -1
    while begin < flat.size:
        if flat.order[lines[begin]] != order:
            order = flat.order[lines[begin]]
            release = conveyor.orders[order].release if timed else 0
            for buffer in range(len(known)):
                known[buffer] = before[buffer] + release
        work = 0
        for line in lines[begin : stage_end[begin]]:
            work += flat.duration[line]
        found[:] = 0
        for line in lines[begin : stage_end[begin]]:
            via[:] = NEVER
            for mode in range(flat.first_mode[line], flat.end_mode[line]):
                picker, buffer = int(np.int64(flat.picker[mode])), flat.buffer[mode]
                start, duration = known[buffer], duration_in(flat, line, mode)
                if timed:
                    start = earliest_start(conveyor, picker, start, duration)
                by_line[line] = min(by_line[line], start)
                by_picker[picker] = min(by_picker[picker], start)
                _lower(
                    via,
                    ride[buffer],
                    max(known[buffer] + work + flat.extra[mode], start + duration),
                )
            for buffer in range(len(known)):
                found[buffer] = max(found[buffer], via[buffer])
        known, found, begin = found, known, stage_end[begin]
        by_order[order] = NEVER
        for buffer in range(len(known)):
            by_order[order] = min(by_order[order], known[buffer] + after[buffer])


@inner
def _lower(times: Ints, rides: Ints, departure: int) -> None:
    for buffer in range(len(times)):
        times[buffer] = min(times[buffer], departure + rides[buffer])
