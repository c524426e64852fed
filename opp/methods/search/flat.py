"""An instance and a schedule as NumPy arrays, for the compiled search.

In the terms of the flexible job shop, an order is a job, a line an operation, and a picker a
machine. A mode is a picker together with a buffer.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from opp.methods.common.collector import collector_paused
from opp.methods.search.compiled import Indices, Ints, inner
from opp.methods.stock import ScarceProduct
from opp.problem.bulk import from_columns
from opp.problem.instance import Instance, Line, Mode
from opp.problem.schedule import Pick, Schedule

# The shelf of every mode whose stock cannot run out.
UNLIMITED_SHELF = 0
FREE = -1


class FlatInstance(NamedTuple):
    """An instance as arrays, with the lines numbered order by order.

    The index `size` is a dummy line of no duration, which stands for "none". A shelf is the stock
    of one product in one buffer.

    Attributes:
        size: The number of lines.
        pickers: The number of pickers.
        duration: Each line's pick time in its fastest mode.
        quantity: Each line's units.
        order: Each line's order.
        before: Each line's predecessor in its order.
        after: Each line's successor in its order.
        first_mode: With `end_mode`, each line's range of modes, sorted by picker. Lines with the
            same modes share a range.
        end_mode: One past each line's last mode.
        picker: Each mode's picker.
        buffer: Each mode's buffer.
        shelf: Each mode's shelf.
        held: Each shelf's units.
        arrival: The travel time from the depot to each buffer.
        travel: The travel time between each two buffers.
        extra: What each mode adds to the line's `duration`. All 0 unless times depend on pickers.
        fixed_pred: Empty, unless some lines must keep their sequence on their picker. Then it has
            the previous such line for each of them, and `FREE` for all others.
    """

    size: int
    pickers: int
    duration: Ints
    quantity: Ints
    order: Ints
    before: Indices
    after: Indices
    first_mode: Ints
    end_mode: Ints
    picker: Indices
    buffer: Indices
    shelf: Indices
    held: Ints
    arrival: Ints
    travel: Ints
    extra: Ints
    fixed_pred: Ints = np.zeros(0, np.int64)


class Timetable(NamedTuple):
    """A schedule as arrays: each line's mode and start time."""

    makespan: int
    mode: Ints
    start: Ints


@collector_paused()
def flatten(
    instance: Instance, scarce: Sequence[ScarceProduct], fixed: Mapping[int, Mode] | None = None
) -> FlatInstance:
    """Return the instance as arrays.

    Only the `scarce` products get shelves. A line that is `fixed` has only that mode.
    """
    lines = [line for order in instance.orders for line in order.lines]
    table = _ModeTable(instance)
    quantities = [line.quantity for line in lines]
    products = [line.product for line in lines]
    first_mode = np.array(list(map(cache(table.modes_for), products, quantities)))
    for demand in scarce:
        shelves = table.add_shelves(demand)
        own = {q: table.modes_for(demand.product, q, shelves) for q in set(demand.quantities)}
        first_mode[demand.lines] = [own[quantity] for quantity in demand.quantities]
    if fixed:
        only, indices = cache(table.only), list(fixed)
        first_mode[indices] = list(map(only, first_mode[indices].tolist(), fixed.values()))
    duration = np.array([*(line.pick_time for line in lines), 0])
    if "pick_times" in instance.features:
        timed = map(table.with_pick_times, first_mode.tolist(), lines)
        first_mode, duration[:-1] = np.array(list(timed)).T.copy()

    size, lengths = len(lines), np.array([len(order.lines) for order in instance.orders])
    before, after = np.arange(-1, size), np.arange(1, size + 2)
    ends = np.cumsum(lengths)
    before[ends] = before[0] = after[ends - 1] = after[size] = size
    picker, buffer, shelf = np.array(table.modes, dtype=np.uint32).T.copy()
    return FlatInstance(
        size=size,
        pickers=len(instance.pickers),
        duration=duration,
        quantity=np.array(quantities),
        order=np.repeat(np.arange(len(lengths)), lengths),
        before=before.astype(np.uint32),
        after=after.astype(np.uint32),
        first_mode=first_mode,
        end_mode=np.array(table.ends)[first_mode],
        picker=picker,
        buffer=buffer,
        shelf=shelf,
        held=np.array(table.held),
        arrival=np.array(list(instance.depot_travel.values())),
        travel=np.array(
            [[instance.travel[a][b] for b in instance.buffers] for a in instance.buffers]
        ),
        extra=np.array(table.extra),
    )


@collector_paused()
def schedule_of(instance: Instance, flat: FlatInstance, plan: Timetable) -> Schedule:
    """Return the timetable as a schedule, with the instance's names."""
    picker, buffer = flat.picker[plan.mode], flat.buffer[plan.mode]
    return Schedule(
        picks_of(instance, flat, picker, buffer, plan.start, durations(flat, plan.mode))
    )


def timetable_of(
    instance: Instance, flat: FlatInstance, modes: Sequence[Mode], starts: Sequence[int]
) -> Timetable:
    """Return the timetable in which the lines have these modes and start times."""
    pickers, buffers = list(instance.pickers), instance.buffers
    names = [(pickers[p], buffers[b]) for p, b in zip(flat.picker, flat.buffer, strict=True)]
    mode, start = np.array(list(map(names.index, modes, flat.first_mode))), np.array(starts)
    return Timetable(int((start + durations(flat, mode)).max()), mode, start)


def with_fixed_sequences(flat: FlatInstance, sequences: Iterable[Sequence[int]]) -> FlatInstance:
    """Return the instance in which the lines of each sequence must keep that order."""
    fixed_pred = np.full(flat.size, FREE)
    for lines in filter(None, sequences):
        fixed_pred[list(lines)] = [flat.size, *lines[:-1]]
    return flat._replace(fixed_pred=fixed_pred)


def picks_of(
    instance: Instance,
    flat: FlatInstance,
    picker: Indices,
    buffer: Indices,
    start: Ints,
    duration: Ints,
) -> tuple[Pick, ...]:
    """Return one pick for each line, from arrays that are indexed by line."""
    first_of_order = np.flatnonzero(flat.before[:-1] == flat.size)
    return from_columns(
        Pick,
        flat.size,
        order=np.array([order.id for order in instance.orders], dtype=object)[flat.order],
        line=(np.arange(1, flat.size + 1) - first_of_order[flat.order]).tolist(),
        product=[line.product for order in instance.orders for line in order.lines],
        quantity=flat.quantity.tolist(),
        picker=np.array(list(instance.pickers), dtype=object)[picker],
        buffer=np.array(instance.buffers, dtype=object)[buffer],
        start=start.tolist(),
        end=(start + duration).tolist(),
    )


def durations(flat: FlatInstance, mode: Ints) -> Ints:
    """Return each line's pick time in its `mode`."""
    return flat.duration[:-1] + flat.extra[mode]


@inner
def duration_in(flat: FlatInstance, line: int, mode: int) -> int:
    """Return the line's pick time in this mode."""
    return int(flat.duration[line] + flat.extra[mode])


def midpoints(flat: FlatInstance, plan: Timetable) -> Ints:
    """Return twice the midpoint of each pick.

    Sorting by midpoint, unlike by start, puts a line of zero duration before its successor.
    """
    return 2 * plan.start + durations(flat, plan.mode)


def sequence_of(flat: FlatInstance, plan: Timetable) -> Ints:
    """Return the lines in a topological order of the timetable."""
    return np.argsort(midpoints(flat, plan), kind="stable")


def interchangeable(flat: FlatInstance) -> list[Ints]:
    """Return the groups of lines with the same modes, pick times and use of scarce stock."""
    scarce = flat.shelf[flat.first_mode] != UNLIMITED_SHELF
    traits = np.stack([flat.first_mode, flat.duration[:-1], np.where(scarce, flat.quantity, 0)])
    lines = np.lexsort(traits)
    return np.split(lines, np.flatnonzero(np.diff(traits[:, lines]).any(axis=0)) + 1)


def stock_left(flat: FlatInstance, mode: Ints) -> Ints:
    """Return what each shelf still holds once all lines are picked in these modes."""
    left = flat.held.copy()
    np.subtract.at(left, flat.shelf[mode], flat.quantity)
    return left


@inner
def has_stock(flat: FlatInstance, left: Ints, line: int, old: int, new: int) -> bool:
    """Tell whether the stock `left` lets `line` change from the mode `old` to `new`."""
    shelf = flat.shelf[new]
    return bool(shelf == flat.shelf[old] or left[shelf] >= flat.quantity[line])


@inner
def move_stock(flat: FlatInstance, left: Ints, line: int, old: int, new: int) -> None:
    """Update the stock `left` for a change of `line` from the mode `old` to `new`."""
    left[flat.shelf[old]] += flat.quantity[line]
    left[flat.shelf[new]] -= flat.quantity[line]


class _ModeTable:
    """Builder of the arrays of modes, which stores each distinct range of modes once."""

    def __init__(self, instance: Instance) -> None:
        self.modes: list[tuple[int, int, int]] = []
        self.ends: list[int] = []
        self.extra: list[int] = []
        self.held = [0]
        self._stock = instance.stock
        self._picker_names = list(instance.pickers)
        self._number = {buffer: number for number, buffer in enumerate(instance.buffers)}
        self._staff: dict[str, list[int]] = {buffer: [] for buffer in instance.buffers}
        for picker, served in enumerate(instance.pickers.values()):
            for buffer in served:
                self._staff[buffer].append(picker)
        self._by_places: dict[frozenset[tuple[str, int]], int] = {}
        self._by_extra: dict[tuple[int, ...], int] = {}

    def add_shelves(self, demand: ScarceProduct) -> dict[str, int]:
        """Add a shelf for each buffer that holds the product, and return them by buffer."""
        shelves = {buffer: shelf for shelf, buffer in enumerate(demand.held, start=len(self.held))}
        self.held += demand.held.values()
        return shelves

    def modes_for(self, product: str, quantity: int, shelves: dict[str, int] | None = None) -> int:
        """Return the first of the modes that can supply this quantity of the product."""
        places = frozenset(
            (buffer, shelves[buffer] if shelves else UNLIMITED_SHELF)
            for buffer, units in self._stock[product].items()
            if units >= quantity and self._staff[buffer]
        )
        if places not in self._by_places:
            modes = [(p, self._number[b], shelf) for b, shelf in places for p in self._staff[b]]
            self._by_places[places] = self._add_range(sorted(modes), [0] * len(modes))
        return self._by_places[places]

    def only(self, first: int, mode: Mode) -> int:
        """Return a new range that holds only `mode`, which is one of the range at `first`."""
        wanted = (self._picker_names.index(mode.picker), self._number[mode.buffer])
        modes = self.modes[first : self.ends[first]]
        return self._add_range([each for each in modes if each[:2] == wanted], [0])

    def with_pick_times(self, first: int, line: Line) -> tuple[int, int]:
        """Return a copy of the range at `first` with the line's times, and the shortest of them."""
        modes = self.modes[first : self.ends[first]]
        times = [line.pick_times.get(self._picker_names[p], line.pick_time) for p, _, _ in modes]
        shortest = min(times)
        if shortest == max(times):
            return first, shortest
        key = (first, *(time - shortest for time in times))
        if key not in self._by_extra:
            self._by_extra[key] = self._add_range(modes, key[1:])
        return self._by_extra[key], shortest

    def _add_range(self, modes: list[tuple[int, int, int]], extra: Sequence[int]) -> int:
        first = len(self.modes)
        self.modes += modes
        self.extra += extra
        self.ends += [len(self.modes)] * len(modes)
        return first
