"""The moves of the annealing, which minimises a log-sum-exp of all path lengths.

A path of length L in the disjunctive graph weighs exp(L / smoothing), and the objective is the
total weight. A sweep schedules the lines in topological order. It knows the weight of the paths
that end in each scheduled line (a smooth head), and of those that start in each unscheduled line (a
smooth tail). So it evaluates a move at the border between the two exactly, in constant time.
"""

from typing import NamedTuple

import numpy as np

from opp.methods.search.compiled import Floats, Indices, Ints, RandomState, hot, inner, random_below
from opp.methods.search.job_shop import JobShop
from opp.methods.search.params import PARAMS

SWEEPS_PER_ROUND = PARAMS.annealing.sweeps_per_round


class PathWeights(NamedTuple):
    """The factors of a path's weight, by line, and the thresholds for accepting a move.

    A factor is exp(time / smoothing): for the `pick`, for the `travel` to the order's next line,
    and for a first line's `entry` from the depot. A move is accepted if the total weight rises by
    a smaller share than a random element of `tolerance`.
    """

    pick: Floats
    travel: Floats
    entry: Floats
    tolerance: Floats


class Workspace(NamedTuple):
    """The pickers' sequences as linked lists, scratch arrays, and the path weights at each line.

    `to_end` weighs all paths up to a line's end, and `from_start` all from its start. `to_start`
    and `from_end` weigh only those through its order's previous and next line.
    """

    picker_pred: Indices
    picker_succ: Indices
    pending: Indices
    counts: Indices
    bucket: Indices
    scheduled: Indices
    end: Ints
    to_start: Floats
    to_end: Floats
    from_start: Floats
    from_end: Floats


def empty_workspace(size: int, pickers: int) -> Workspace:
    indices = np.zeros((6, max(size, pickers) + 1), np.uint32)
    return Workspace._make([*indices, np.zeros(size + 1, np.int64), *np.zeros((4, size + 1))])


@hot
def sweep(
    shop: JobShop,
    weights: PathWeights,
    space: Workspace,
    sequence: Indices,
    rounds: int,
    best_sequence: Indices,
    best: int,
    rng: RandomState,
) -> tuple[int, int]:
    """Anneal `sequence` in place, and return its final makespan and the shortest one seen.

    A sweep goes through the lines in topological order, and tries to swap each with its picker's
    next. The makespan is computed before each of the `rounds` and at the end, and a sequence that
    is shorter than `best` is copied to `best_sequence`.
    """
    size = len(sequence)
    link_pickers(shop, space, sequence)
    while True:
        makespan = makespan_of(shop, space, sequence)
        if makespan < best:
            best = makespan
            for rank in range(size):
                best_sequence[rank] = sequence[rank]
        if rounds == 0:
            return makespan, best
        rounds -= 1
        sort_by_end(space, sequence, makespan)
        for _ in range(SWEEPS_PER_ROUND):
            total = weigh_backwards(shop, weights, space, sequence)
            swap_forwards(shop, weights, space, sequence, total, rng)


@inner
def link_pickers(shop: JobShop, space: Workspace, sequence: Indices) -> None:
    """Link each picker's lines in the order of `sequence`."""
    none, last = len(sequence), space.counts
    for picker in range(len(last)):
        last[picker] = none
    for line in sequence:
        picker_pred = last[shop.picker[line]]
        space.picker_pred[line], space.picker_succ[line] = picker_pred, none
        space.picker_succ[picker_pred] = last[shop.picker[line]] = line


@inner
def makespan_of(shop: JobShop, space: Workspace, sequence: Indices) -> int:
    """Compute the earliest end of each line, and return the makespan."""
    end, makespan = space.end, 0
    for line in sequence:
        start = max(end[shop.before[line]] + shop.lag_in[line], end[space.picker_pred[line]])
        end[line] = start + shop.duration[line]
        makespan = max(makespan, end[line] + shop.lag_out[line])
    return makespan


@inner
def sort_by_end(space: Workspace, sequence: Indices, makespan: int) -> None:
    """Sort the lines roughly by their ends. The counting sort is stable, and keeps precedences."""
    size, count, pending = len(sequence), space.counts, space.pending
    scale = (size - 1) / (makespan + 1)
    for rank in range(size):
        count[rank], pending[rank] = 0, sequence[rank]
    for line in range(size):
        # Rounded in this one place: a second formula could round to another bucket.
        bucket = space.bucket[line] = np.uint32(space.end[line] * scale)
        count[np.uint32(bucket + 1)] += 1
    for rank in range(1, size):
        count[rank] += count[np.uint32(rank - 1)]
    for rank in range(size):
        bucket = space.bucket[pending[rank]]
        sequence[count[bucket]] = pending[rank]
        count[bucket] += 1


@inner
def weigh_backwards(
    shop: JobShop, weights: PathWeights, space: Workspace, sequence: Indices
) -> float:
    """Compute the total weight of the paths that start in each line, and return that of all."""
    from_start, total = space.from_start, 0.0
    for rank in range(len(sequence) - 1, -1, -1):
        line = space.pending[np.uint32(rank)] = sequence[np.uint32(rank)]
        onward = space.from_end[line] = weights.travel[line] * from_start[shop.after[line]]
        weight = weights.pick[line] * (onward + from_start[space.picker_succ[line]])
        from_start[line], space.scheduled[line] = weight, 0
        space.to_start[line] = weights.entry[line]
        total += weights.entry[line] * weight
    return total


@inner
def swap_forwards(
    shop: JobShop,
    weights: PathWeights,
    space: Workspace,
    sequence: Indices,
    total: float,
    rng: RandomState,
) -> None:
    """Try to swap each line with its picker's next lines, while their containers have arrived.

    Such a swap cannot close a cycle.
    """
    none, rank = len(sequence), np.uint32(0)
    pick, to_start, from_end = weights.pick, space.to_start, space.from_end
    for index in range(none):
        line = space.pending[index]
        if space.scheduled[line]:
            continue
        picker_pred, second = space.picker_pred[line], space.picker_succ[line]
        queued = space.to_end[picker_pred]
        to_end = pick[line] * (to_start[line] + queued)
        while to_start[second] > 0:
            picker_succ = space.picker_succ[second]
            rest = space.from_start[picker_succ]
            old = pick[second] * (to_start[second] + to_end) * (from_end[second] + rest)
            old += to_end * from_end[line]
            second_to_end = pick[second] * (to_start[second] + queued)
            later_to_end = pick[line] * (to_start[line] + second_to_end)
            new = second_to_end * from_end[second] + later_to_end * (from_end[line] + rest)
            draw = np.uint32(random_below(rng, len(weights.tolerance)))
            if not new - old < total * weights.tolerance[draw]:
                break
            total += new - old
            space.picker_succ[picker_pred], space.picker_pred[second] = second, picker_pred
            space.picker_succ[second], space.picker_pred[line] = line, second
            space.picker_succ[line], space.picker_pred[picker_succ] = picker_succ, line
            mark_scheduled(shop, weights, space, second, second_to_end)
            sequence[rank] = second
            rank = np.uint32(rank + 1)
            picker_pred, second, queued, to_end = second, picker_succ, second_to_end, later_to_end
        mark_scheduled(shop, weights, space, line, to_end)
        sequence[rank] = line
        rank = np.uint32(rank + 1)


@inner
def mark_scheduled(
    shop: JobShop, weights: PathWeights, space: Workspace, line: int, to_end: float
) -> None:
    """Record the weight of the paths up to the line's end, and pass it on along its order."""
    space.scheduled[line], space.to_end[line] = 1, to_end
    space.to_start[shop.after[line]] = to_end * weights.travel[line]
    space.to_start[len(space.to_start) - 1] = 0
