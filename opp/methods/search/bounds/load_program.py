"""The assignment of lines to pickers for the least maximum load, as a matrix for any solver."""

from typing import NamedTuple

import numpy as np

from opp.methods.search.bounds.relaxations import HeadsAndTails, LoadLimits
from opp.methods.search.compiled import Floats, Ints
from opp.methods.search.flat import UNLIMITED_SHELF, FlatInstance, interchangeable
from opp.methods.search.params import PARAMS


class LoadProgram(NamedTuple):
    """Minimise the makespan such that `A @ x <= room`, plus the makespan in the pickers' rows.

    The pickers' rows come first, and then the shelves'. The first variables count the lines of a
    group of interchangeable ones that take one mode.

    Attributes:
        entries: The rows, the columns and the values of `A`.
        room: Each row's right-hand side.
        widths: The sizes of the consecutive groups of variables.
        totals: What each group of variables must sum to.
        lines: All lines, group by group.
        modes: The mode of each variable that counts lines.
    """

    entries: Ints
    room: Ints
    widths: Ints
    totals: Ints
    lines: Ints
    modes: Ints

    def rounded(self, values: Ints | Floats) -> Ints:
        """Return each line's mode. Rounding the running total keeps each group's size."""
        counted = np.cumsum(np.maximum(values[: len(self.modes)], 0))
        mode = np.empty_like(self.lines)
        mode[self.lines] = self.modes[np.searchsorted(counted, np.arange(len(mode)) + 0.5)]
        return mode


def load_program(
    flat: FlatInstance, load_limits: LoadLimits, bound: int, least: HeadsAndTails | None, limit: int
) -> LoadProgram | None:
    """Return the program for makespans from `bound` up, or None above `limit` variables.

    Given `least`, the heads and tails behind `load_limits`, the program also chooses each picker's
    first and last line.
    """
    if len(np.unique(flat.first_mode)) > limit:  # Spares the grouping.
        return None
    groups = interchangeable(flat)
    example, sizes = np.array([g[0] for g in groups]), np.array([len(g) for g in groups])
    widths = flat.end_mode[example] - flat.first_mode[example]
    if widths.sum() > limit:
        return None
    group = np.repeat(np.arange(len(groups)), widths)
    column, line = np.arange(len(group)), example[group]
    mode = flat.first_mode[line] + column - offsets(widths)[group]
    picker, shelf = flat.picker[mode].astype(np.int64), flat.shelf[mode].astype(np.int64)
    loads = np.stack([picker, column, flat.duration[line] + flat.extra[mode]])
    takings = np.stack([flat.pickers + shelf, column, flat.quantity[line]])[
        :, shelf != UNLIMITED_SHELF
    ]
    # A picker without lines loses no time, so what is charged must fit the bound.
    lost = np.minimum(load_limits.lost, bound)
    room, lines = np.concatenate([-lost, flat.held]), np.concatenate(groups)
    program = LoadProgram(np.hstack([loads, takings]), room, widths, sizes, lines, mode)
    if least is not None:
        for by_line, by_picker in (least.head, least.picker_head), (least.tail, least.picker_tail):
            idle = np.minimum.reduceat(by_line[lines], offsets(sizes))[group] - by_picker[picker]
            program = _with_end_lines(program, picker, np.maximum(idle, 0), (bound - lost) // 2)
    return program


def offsets(widths: Ints) -> Ints:
    """Return where each of the consecutive groups of these widths begins."""
    return np.cumsum(widths) - widths


def _with_end_lines(program: LoadProgram, picker: Ints, idle: Ints, most: Ints) -> LoadProgram:
    """Add variables that choose each picker's first (or last) line, and charge its `idle` time.

    `picker` and `idle` are by variable. A candidate can be chosen only as far as it is assigned to
    the picker, so two pickers cannot both count on the order with the shortest tail. One more
    variable stands for any other line, or for none. It is charged no more than the picker's `most`.
    """
    rows, columns = len(program.room), int(program.widths.sum())
    entries, widths = [], []
    params = PARAMS.loads
    for own in range(len(most)):
        variables = np.flatnonzero(picker == own)
        variables = variables[np.argsort(idle[variables], kind="stable")]
        candidates, others = (
            variables[: params.end_candidates],
            variables[params.end_candidates :],
        )
        for variable in candidates:
            entries += [(own, columns, idle[variable]), (rows, columns, 1), (rows, variable, -1)]
            rows, columns = rows + 1, columns + 1
        entries.append((own, columns, idle[others].min(initial=most[own])))
        columns += 1
        widths.append(len(candidates) + 1)
    return program._replace(
        entries=np.hstack([program.entries, np.array(entries).T]),
        room=np.pad(program.room, (0, rows - len(program.room))),
        widths=np.append(program.widths, widths),
        totals=np.append(program.totals, np.ones(len(widths), np.int64)),
    )
