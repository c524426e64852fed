"""Giving each line a mode such that no picker's load exceeds a capacity, by local search."""

from collections.abc import Sequence

import numpy as np

from opp.methods.common.outcome import Clock, Outcome
from opp.methods.search.compiled import Dice, Ints, hot, inner, roll
from opp.methods.search.flat import Wave, has_stock, move_stock, stock_left
from opp.methods.stock.allocation import allocate
from opp.methods.stock.scarcity import ScarceProduct
from opp.problem.instance import Instance
from opp.problem.result import Status

ANY_BUFFER = -1

_TRIALS_PER_LINE, _MAX_TRIALS = 400, 400_000


def reserve(instance: Instance, scarce: Sequence[ScarceProduct], clock: Clock) -> Outcome[Ints]:
    """For each line that competes for stock, a buffer such that all are supplied."""
    reserved = np.full(instance.line_count, ANY_BUFFER)
    number = {buffer: n for n, buffer in enumerate(instance.buffers)}
    for demand in scarce:
        allocation = allocate(demand.quantities, demand.held, clock)
        if allocation.solution is None:
            return Outcome(allocation.status)
        reserved[demand.lines] = [number[buffer] for buffer in allocation.solution]
    return Outcome(Status.FEASIBLE, reserved)


def balance(wave: Wave, capacity: Ints, reserved: Ints, dice: Dice) -> tuple[Ints, bool]:
    """The modes, and whether they fit. A line starts in its `reserved` buffer, if it has one."""
    flexible = wave.picker[wave.first_mode] != wave.picker[wave.end_mode - 1]
    mode, excess = wave.first_mode.copy(), -capacity
    _fill(wave, np.lexsort((-wave.duration[:-1], flexible)), reserved, mode, excess)
    movable = np.flatnonzero(flexible)
    if len(movable):
        patience = min(_TRIALS_PER_LINE * len(movable), _MAX_TRIALS)
        _exchange(wave, movable, mode, excess, stock_left(wave, mode), patience, dice)
    return mode, bool(excess.max() <= 0)


@hot
def _fill(wave: Wave, lines: Ints, reserved: Ints, mode: Ints, excess: Ints) -> None:
    """Each line in turn goes to the picker with the most room."""
    for line in lines:
        best = -1
        for other in range(wave.first_mode[line], wave.end_mode[line]):
            if reserved[line] != ANY_BUFFER and reserved[line] != wave.buffer[other]:
                continue
            if best < 0 or excess[wave.picker[other]] < excess[wave.picker[best]]:
                best = other
        mode[line] = best
        excess[wave.picker[best]] += wave.duration[line]


@hot
def _exchange(
    wave: Wave, movable: Ints, mode: Ints, excess: Ints, left: Ints, patience: int, dice: Dice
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
        line = movable[roll(dice, len(movable))]
        old = mode[line]
        giver = wave.picker[old]
        if excess[giver] <= 0:
            continue
        new = wave.first_mode[line] + roll(dice, wave.end_mode[line] - wave.first_mode[line])
        taker = wave.picker[new]
        if taker == giver or not has_stock(wave, left, line, old, new):
            continue
        amount, partner, back = wave.duration[line], -1, -1
        if _gain(excess[giver], excess[taker], amount) < 0:
            partner, back = _partner(wave, movable, mode, taker, giver, dice)
            if partner < 0:
                continue
            amount -= wave.duration[partner]
        gain = _gain(excess[giver], excess[taker], amount)
        if gain < 0:
            continue
        move_stock(wave, left, line, old, new)
        if partner >= 0:
            if not has_stock(wave, left, partner, mode[partner], back):
                move_stock(wave, left, line, new, old)
                continue
            move_stock(wave, left, partner, mode[partner], back)
            mode[partner] = back
        mode[line] = new
        overloaded -= 1 + (excess[taker] > 0)
        excess[giver] -= amount
        excess[taker] += amount
        overloaded += int(excess[giver] > 0) + int(excess[taker] > 0)
        if gain > 0:
            idle = 0


@inner
def _gain(giver: int, taker: int, amount: int) -> float:
    """How far the squared overloads fall. A difference of squares keeps large loads exact."""
    a, b, c, d = max(giver, 0), max(giver - amount, 0), max(taker, 0), max(taker + amount, 0)
    return float(a - b) * float(a + b) + float(c - d) * float(c + d)


@inner
def _partner(
    wave: Wave, movable: Ints, mode: Ints, owner: int, taker: int, dice: Dice
) -> tuple[int, int]:
    """A random line of `owner` with a mode of `taker`, or -1 if a few draws find none."""
    for _ in range(min(wave.pickers, 16)):
        line = movable[roll(dice, len(movable))]
        if wave.picker[mode[line]] == owner:
            for other in range(wave.first_mode[line], wave.end_mode[line]):
                if wave.picker[other] == taker:
                    return line, other
    return -1, -1
