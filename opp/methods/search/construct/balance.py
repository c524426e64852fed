"""Load balancing: a mode for each line such that no picker's load exceeds a capacity."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from opp.methods.common.clock import Clock
from opp.methods.common.outcome import Outcome
from opp.methods.search.compiled import Ints, RandomState, hot, inner, random_below
from opp.methods.search.flat import (
    FlatInstance,
    duration_in,
    durations,
    has_stock,
    move_stock,
    stock_left,
)
from opp.methods.search.params import PARAMS
from opp.methods.stock import ScarceProduct, allocate, runs_out
from opp.problem.instance import Instance, Mode
from opp.problem.result import Status

ANY_BUFFER = -1

_EXTRA_TIME_WEIGHT = PARAMS.loads.extra_time_weight


def reserve(
    instance: Instance,
    scarce: Sequence[ScarceProduct],
    clock: Clock,
    fixed: Mapping[int, Mode] | None = None,
) -> Outcome[Ints]:
    """Return a buffer for each line that competes for scarce stock, and `ANY_BUFFER` for others."""
    reserved = np.full(instance.line_count, ANY_BUFFER)
    number = {buffer: n for n, buffer in enumerate(instance.buffers)}
    for demand in scarce:
        held, wanted = dict(demand.held), dict(zip(demand.lines, demand.quantities, strict=True))
        for line in demand.lines:
            if fixed and line in fixed:
                held[fixed[line].buffer] -= wanted.pop(line)
        allocation = allocate(list(wanted.values()), held, clock)
        if allocation.status is Status.INFEASIBLE:
            return Outcome(allocation.status, message=runs_out(demand))
        if allocation.solution is None:
            return Outcome(allocation.status)
        reserved[list(wanted)] = [number[buffer] for buffer in allocation.solution]
    return Outcome(Status.FEASIBLE, reserved)


def balance(
    flat: FlatInstance, capacity: Ints, reserved: Ints, rng: RandomState
) -> tuple[Ints, bool]:
    """Return the modes and whether they fit. A line starts in its `reserved` buffer, if any."""
    mode = flat.first_mode.copy()
    _fill(flat, np.lexsort((-flat.duration[:-1], _is_flexible(flat))), reserved, mode, -capacity)
    return rebalance(flat, capacity, mode, rng)


def rebalance(
    flat: FlatInstance, capacity: Ints, mode: Ints, rng: RandomState
) -> tuple[Ints, bool]:
    """Return modes near these, with less overload, and whether they fit."""
    mode, excess = mode.copy(), -capacity
    np.add.at(excess, flat.picker[mode], durations(flat, mode))
    movable = np.flatnonzero(_is_flexible(flat))
    params = PARAMS.loads
    if len(movable):
        patience = min(params.trials_per_line * len(movable), params.max_trials)
        _exchange(flat, movable, mode, excess, stock_left(flat, mode), patience, rng)
    return mode, bool(excess.max() <= 0)


def _is_flexible(flat: FlatInstance) -> NDArray[np.bool_]:
    """Tell for each line whether more than one picker can do it."""
    return np.asarray(flat.picker[flat.first_mode] != flat.picker[flat.end_mode - 1])


@hot
def _fill(flat: FlatInstance, lines: Ints, reserved: Ints, mode: Ints, excess: Ints) -> None:
    """Give each line in turn to the picker with the most room, with a bias to fast ones."""
    for line in lines:
        best = least = -1
        for other in range(flat.first_mode[line], flat.end_mode[line]):
            if reserved[line] != ANY_BUFFER and reserved[line] != flat.buffer[other]:
                continue
            cost = excess[flat.picker[other]] + _EXTRA_TIME_WEIGHT * flat.extra[other]
            if best < 0 or cost < least:
                best, least = other, cost
        mode[line] = best
        excess[flat.picker[best]] += duration_in(flat, line, best)


@hot
def _exchange(
    flat: FlatInstance,
    movable: Ints,
    mode: Ints,
    excess: Ints,
    left: Ints,
    patience: int,
    rng: RandomState,
) -> None:
    """Move and swap random lines while the squared overloads do not grow.

    Accepting ties lets the last units of overload wander to a picker who has room.
    """
    overloaded = 0
    for amount in excess:
        overloaded += amount > 0
    idle = 0
    while overloaded and idle < patience:
        idle += 1
        line = movable[random_below(rng, len(movable))]
        old = mode[line]
        source = flat.picker[old]
        if excess[source] <= 0:
            continue
        new = flat.first_mode[line] + random_below(rng, flat.end_mode[line] - flat.first_mode[line])
        target = flat.picker[new]
        if target == source or not has_stock(flat, left, line, old, new):
            continue
        removed, added = duration_in(flat, line, old), duration_in(flat, line, new)
        partner = back = -1
        if _gain(excess[source], excess[target], removed, added) < 0:
            partner, back = _partner(flat, movable, mode, target, source, rng)
            if partner < 0:
                continue
            removed -= duration_in(flat, partner, back)
            added -= duration_in(flat, partner, mode[partner])
        gain = _gain(excess[source], excess[target], removed, added)
        if gain < 0:
            continue
        move_stock(flat, left, line, old, new)
        if partner >= 0:
            if not has_stock(flat, left, partner, mode[partner], back):
                move_stock(flat, left, line, new, old)
                continue
            move_stock(flat, left, partner, mode[partner], back)
            mode[partner] = back
        mode[line] = new
        overloaded -= 1 + (excess[target] > 0)
        excess[source] -= removed
        excess[target] += added
        overloaded += int(excess[source] > 0) + int(excess[target] > 0)
        if gain > 0:
            idle = 0


@inner
def _gain(source: int, target: int, removed: int, added: int) -> float:
    """Return the fall in the sum of squared overloads, factored to keep large loads exact."""
    a, b, c, d = max(source, 0), max(source - removed, 0), max(target, 0), max(target + added, 0)
    return float(a - b) * float(a + b) + float(c - d) * float(c + d)


@inner
def _partner(
    flat: FlatInstance, movable: Ints, mode: Ints, owner: int, target: int, rng: RandomState
) -> tuple[int, int]:
    """Return a random line of `owner` and its mode with `target`, or -1 if none is drawn."""
    for _ in range(min(flat.pickers, 16)):
        line = movable[random_below(rng, len(movable))]
        if flat.picker[mode[line]] == owner:
            for other in range(flat.first_mode[line], flat.end_mode[line]):
                if flat.picker[other] == target:
                    return line, other
    return -1, -1
