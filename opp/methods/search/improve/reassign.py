"""The annealing's changes of mode, for pick times that depend on the picker.

A sweep as in `sweep.py` offers each line other pickers at the point that it has reached. The line
goes before that picker's next line, or the two trade pickers. All paths count in the objective, so
a slower mode costs something even off the critical path, and most on a busy picker.
"""

from typing import NamedTuple

import numpy as np

from opp.methods.search.compiled import Floats, Indices, Ints, RandomState, hot, inner, random_below
from opp.methods.search.flat import FlatInstance, duration_in, has_stock, move_stock
from opp.methods.search.improve.sweep import (
    SWEEPS_PER_ROUND,
    PathWeights,
    Workspace,
    link_pickers,
    makespan_of,
    mark_scheduled,
    sort_by_end,
    swap_forwards,
    weigh_backwards,
)
from opp.methods.search.job_shop import JobShop
from opp.methods.search.params import PARAMS

_MODES_TRIED = PARAMS.annealing.modes_tried


class Assignment(NamedTuple):
    """The modes that the annealing changes, and its position on each picker during a sweep.

    Attributes:
        mode: Each line's current mode.
        best_mode: Each line's mode in the shortest schedule so far.
        buffer: Each line's current buffer. The dummy line is at the depot.
        stock_left: The units left on each shelf.
        lag: The travel times in the sweep's direction, with the depot as the last buffer.
        next_line: Each picker's first unscheduled line.
        to_front: The weight of the paths up to the end of each picker's last scheduled line.
    """

    mode: Ints
    best_mode: Ints
    buffer: Indices
    stock_left: Ints
    lag: Ints
    next_line: Indices
    to_front: Floats


class ModeWeights(NamedTuple):
    """The path weights of `FlatInstance.duration`, `FlatInstance.extra` and `Assignment.lag`."""

    duration: Floats
    extra: Floats
    lag: Floats


@hot
def sweep_and_reassign(
    flat: FlatInstance,
    assignment: Assignment,
    factors: ModeWeights,
    shop: JobShop,
    weights: PathWeights,
    space: Workspace,
    sequence: Indices,
    rounds: int,
    best_sequence: Indices,
    best: int,
    rng: RandomState,
) -> tuple[int, int]:
    """Anneal `sequence` and the modes in place, and return the final and the shortest makespan.

    It is `sweep` with changes of mode in every other pass. It updates `shop` and `weights` too.
    """
    link_pickers(shop, space, sequence)
    while True:
        makespan = makespan_of(shop, space, sequence)
        if makespan < best:
            best = makespan
            for line in range(flat.size):
                best_sequence[line] = sequence[line]
                assignment.best_mode[line] = assignment.mode[line]
        if rounds == 0:
            return makespan, best
        rounds -= 1
        sort_by_end(space, sequence, makespan)
        for number in range(SWEEPS_PER_ROUND):
            total = weigh_backwards(shop, weights, space, sequence)
            if number % 2:
                swap_forwards(shop, weights, space, sequence, total, rng)
            else:
                _reassign_forwards(
                    flat, assignment, factors, shop, weights, space, sequence, total, rng
                )
                link_pickers(shop, space, sequence)


@inner
def _reassign_forwards(
    flat: FlatInstance,
    assignment: Assignment,
    factors: ModeWeights,
    shop: JobShop,
    weights: PathWeights,
    space: Workspace,
    sequence: Indices,
    total: float,
    rng: RandomState,
) -> None:
    """Schedule the lines in turn, each in the first of a few other modes that is accepted.

    All predecessors of a line that moves are scheduled, so no move can close a cycle.
    """
    none, rank = flat.size, np.uint32(0)
    next_line, to_front, from_start = assignment.next_line, assignment.to_front, space.from_start
    for picker in range(flat.pickers):
        next_line[picker], to_front[picker] = none, 0
    for index in range(none - 1, -1, -1):
        line = space.pending[np.uint32(index)]
        next_line[shop.picker[line]] = line
    for index in range(none):
        line = space.pending[index]
        if space.scheduled[line]:
            continue
        picker, old = shop.picker[line], assignment.mode[line]
        next_line[picker] = space.picker_succ[line]
        head, tail = to_front[picker], from_start[next_line[picker]]
        first, count = flat.first_mode[line], flat.end_mode[line] - flat.first_mode[line]
        current = (space.to_start[line] + head) * weights.pick[line] * (space.from_end[line] + tail)
        new = first + random_below(rng, count)
        for _ in range(min(count - 1, _MODES_TRIED)):
            new = new + 1 if new + 1 < first + count else first
            if new == old:
                new = new + 1 if new + 1 < first + count else first
            if not has_stock(flat, assignment.stock_left, line, old, new):
                continue
            target = flat.picker[np.uint32(new)]
            other, other_head = next_line[target], to_front[target]
            to_start, pick, from_end = _in_mode(flat, assignment, factors, shop, space, line, new)
            to_end = (to_start + other_head) * pick
            draw = np.uint32(random_below(rng, len(weights.tolerance)))
            allowed = total * weights.tolerance[draw]
            rise = to_end * (from_end + from_start[other]) - current
            if target != picker:
                rise += head * tail - other_head * from_start[other]
            if rise < allowed:
                total += rise
                _set_mode(flat, assignment, factors, shop, weights, space, line, new)
                break
            if target == picker or not space.to_start[other] > 0:
                continue

            other_tail = from_start[space.picker_succ[other]]
            rise = to_end * (from_end + other_tail) - current
            rise -= (space.to_start[other] + other_head) * from_start[other]
            if not rise < allowed:
                continue
            back = _mode_with(flat, other, picker)
            if back < 0 or not _has_stock_for_both(flat, assignment, line, new, other, back):
                continue
            to_start, pick, from_end = _in_mode(flat, assignment, factors, shop, space, other, back)
            rise += (to_start + head) * pick * (from_end + tail)
            if rise < allowed:
                total += rise
                next_line[target] = space.picker_succ[other]
                _set_mode(flat, assignment, factors, shop, weights, space, line, new)
                _set_mode(flat, assignment, factors, shop, weights, space, other, back)
                _schedule(assignment, shop, weights, space, other)
                sequence[rank] = other
                rank = np.uint32(rank + 1)
                break
        _schedule(assignment, shop, weights, space, line)
        sequence[rank] = line
        rank = np.uint32(rank + 1)


@inner
def _in_mode(
    flat: FlatInstance,
    assignment: Assignment,
    factors: ModeWeights,
    shop: JobShop,
    space: Workspace,
    line: int,
    mode: int,
) -> tuple[float, float, float]:
    """Return the weights `to_start`, `pick` and `from_end` that the line would have in `mode`."""
    before, after, buffer = shop.before[line], shop.after[line], flat.buffer[np.uint32(mode)]
    departure = space.from_start[before] if before == flat.size else space.to_end[before]
    return (
        departure * factors.lag[assignment.buffer[before], buffer],
        factors.duration[line] * factors.extra[np.uint32(mode)],
        factors.lag[buffer, assignment.buffer[after]] * space.from_start[after],
    )


@inner
def _mode_with(flat: FlatInstance, line: int, picker: int) -> int:
    """Return the line's first mode with this picker, or -1 if there is none."""
    for mode in range(flat.first_mode[line], flat.end_mode[line]):
        if flat.picker[np.uint32(mode)] == picker:
            return mode
    return -1


@inner
def _has_stock_for_both(
    flat: FlatInstance, assignment: Assignment, line: int, new: int, other: int, other_new: int
) -> bool:
    """Tell whether `other` can take `other_new` once `line` has taken `new`."""
    left, old = assignment.stock_left, assignment.mode[line]
    move_stock(flat, left, line, old, new)
    enough = has_stock(flat, left, other, assignment.mode[other], other_new)
    move_stock(flat, left, line, new, old)
    return enough


@inner
def _set_mode(
    flat: FlatInstance,
    assignment: Assignment,
    factors: ModeWeights,
    shop: JobShop,
    weights: PathWeights,
    space: Workspace,
    line: int,
    mode: int,
) -> None:
    """Change the line's mode, with every time and weight that depends on it."""
    move_stock(flat, assignment.stock_left, line, assignment.mode[line], mode)
    before, after, buffer = shop.before[line], shop.after[line], flat.buffer[mode]
    origin, target = assignment.buffer[before], assignment.buffer[after]
    space.to_start[line], weights.pick[line], _ = _in_mode(
        flat, assignment, factors, shop, space, line, mode
    )
    assignment.mode[line], assignment.buffer[line] = mode, buffer
    shop.picker[line], shop.duration[line] = flat.picker[mode], duration_in(flat, line, mode)
    shop.lag_in[line] = assignment.lag[origin, buffer]
    shop.lag_out[line] = assignment.lag[buffer, target]
    weights.travel[line] = factors.lag[buffer, target]
    if before == flat.size:
        weights.entry[line] = space.to_start[line]
    else:
        shop.lag_out[before] = shop.lag_in[line]
        weights.travel[before] = factors.lag[origin, buffer]
    if after != flat.size:
        shop.lag_in[after] = shop.lag_out[line]


@inner
def _schedule(
    assignment: Assignment, shop: JobShop, weights: PathWeights, space: Workspace, line: int
) -> None:
    """Append the line to its picker's scheduled lines."""
    picker = shop.picker[line]
    to_end = (space.to_start[line] + assignment.to_front[picker]) * weights.pick[line]
    assignment.to_front[picker] = to_end
    mark_scheduled(shop, weights, space, line, to_end)
