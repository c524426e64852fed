"""Validation of the decoder's two vectors, and the tables that say what their entries mean.

The vectors come as bytes, with either 1 or 8 for each entry, since lists convert fastest to those.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numba
import numpy as np

from opp.methods.search.compiled import Ints, inner
from opp.methods.search.constrained.model.arrays import Records, record
from opp.methods.search.constrained.problem import ConstrainedProblem

# From the bytes of a sequence and of modes to the lateness and the makespan.
Decode = Callable[[bytearray, bytearray], tuple[int, int]]
# Both parts of the score of vectors that are out of range.
INVALID = -1

# `by_stage` is the line that has this row's place when each order's lines are sorted by stage.
_LINE = record("order first_mode modes duration quantity by_stage")
# These rows are numbered like `FlatInstance`'s modes. `listed` is the mode that has this row's
# place when each line's modes are sorted as in `Instance.modes`.
_MODE = record("picker buffer shelf extra listed")


def line_and_mode_tables(problem: ConstrainedProblem) -> tuple[Records, Records]:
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


def with_tables(decode: Any, *tables: object) -> Decode:
    """Return a compiled function of these tables and two vectors, as one of the vectors alone.

    It calls the machine code directly, since Numba would look up all the types at every call.
    """
    types = tuple(map(numba.typeof, (*tables, bytearray(), bytearray())))
    return partial(decode.compile(types), *tables)


@inner
def _entry(raw: bytearray, count: int, index: np.uint64) -> np.uint64:
    """Return one of `count` entries. It is unsigned, so a negative one becomes too large."""
    if len(raw) == count:
        return np.uint64(raw[index])
    value = np.uint64(0)
    for byte in range(8):  # Little-endian. `frombuffer` would need reference counting.
        value |= np.uint64(raw[np.uint64(8) * index + np.uint64(byte)]) << np.uint64(8 * byte)
    return value


@inner
def read_modes(lines: Records, modes: Records, raw: bytearray, mode: Ints) -> bool:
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
def read_sequence(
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
def stock_shortfall(lines: Records, modes: Records, held: Ints, mode: Ints, left: Ints) -> int:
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
