"""The search sees an instance as flat arrays, and a schedule as two more."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from opp.methods.common.collector import collector_paused
from opp.methods.search.compiled import Indices, Ints, inner
from opp.methods.stock.scarcity import ScarceProduct
from opp.problem.bulk import from_columns
from opp.problem.instance import Instance
from opp.problem.schedule import Pick, Schedule

# The shelf of a mode whose stock cannot run out.
PLENTY = 0


class FlatInstance(NamedTuple):
    """A flat instance numbers the lines order by order, and holds an array for each field.

    The number `size` stands for no line, and takes no time. A line may take the modes from
    `first_mode` up to `end_mode`, a range that like lines share. A shelf is the stock of one
    product in one buffer.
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


class Timetable(NamedTuple):
    """A timetable gives each line its mode and its start."""

    makespan: int
    mode: Ints
    start: Ints


@collector_paused()
def flatten(instance: Instance, scarce: Sequence[ScarceProduct]) -> FlatInstance:
    """Return the instance as arrays. Only the `scarce` products get shelves."""
    lines = [line for order in instance.orders for line in order.lines]
    table = _ModeTable(instance)
    quantities = [line.quantity for line in lines]
    products = [line.product for line in lines]
    first_mode = np.array(list(map(cache(table.modes_for), products, quantities)))
    for demand in scarce:
        shelves = table.add_shelves(demand)
        own = {q: table.modes_for(demand.product, q, shelves) for q in set(demand.quantities)}
        first_mode[demand.lines] = [own[quantity] for quantity in demand.quantities]

    size, lengths = len(lines), np.array([len(order.lines) for order in instance.orders])
    before, after = np.arange(-1, size), np.arange(1, size + 2)
    ends = np.cumsum(lengths)
    before[ends] = before[0] = after[ends - 1] = after[size] = size
    picker, buffer, shelf = np.array(table.modes, dtype=np.uint32).T.copy()
    return FlatInstance(
        size=size,
        pickers=len(instance.pickers),
        duration=np.array([*(line.pick_time for line in lines), 0]),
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
    )


@collector_paused()
def schedule_of(instance: Instance, flat: FlatInstance, plan: Timetable) -> Schedule:
    """Return the timetable as a schedule, with the instance's names."""
    picker, buffer = flat.picker[plan.mode], flat.buffer[plan.mode]
    return Schedule(picks_of(instance, flat, picker, buffer, plan.start))


def picks_of(
    instance: Instance, flat: FlatInstance, picker: Indices, buffer: Indices, start: Ints
) -> tuple[Pick, ...]:
    """Return the picks that have these pickers, buffers and starts, one for each line."""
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
        end=(start + flat.duration[:-1]).tolist(),
    )


def midpoints(flat: FlatInstance, plan: Timetable) -> Ints:
    """Return twice the midpoint of each pick.

    Unlike the starts, midpoints put a line of no length before its neighbour.
    """
    return 2 * plan.start + flat.duration[:-1]


def sequence_of(flat: FlatInstance, plan: Timetable) -> Ints:
    """Return the lines in a sequence that keeps every precedence of the timetable."""
    return np.argsort(midpoints(flat, plan), kind="stable")


def interchangeable(flat: FlatInstance) -> list[Ints]:
    """Return the groups of lines that load the pickers and draw on scarce stock alike."""
    scarce = flat.shelf[flat.first_mode] != PLENTY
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
    """Tell whether the stock lets `line` change from the mode `old` to `new`."""
    shelf = flat.shelf[new]
    return bool(shelf == flat.shelf[old] or left[shelf] >= flat.quantity[line])


@inner
def move_stock(flat: FlatInstance, left: Ints, line: int, old: int, new: int) -> None:
    """Book the line's quantity to the shelf of the mode `new`, in place of that of `old`."""
    left[flat.shelf[old]] += flat.quantity[line]
    left[flat.shelf[new]] -= flat.quantity[line]


class _ModeTable:
    """The table lists each distinct range of modes once."""

    def __init__(self, instance: Instance) -> None:
        self.modes: list[tuple[int, int, int]] = []
        self.ends: list[int] = []
        self.held = [0]
        self._stock = instance.stock
        self._number = {buffer: number for number, buffer in enumerate(instance.buffers)}
        self._staff: dict[str, list[int]] = {buffer: [] for buffer in instance.buffers}
        for picker, served in enumerate(instance.pickers.values()):
            for buffer in served:
                self._staff[buffer].append(picker)
        self._known: dict[frozenset[tuple[str, int]], int] = {}

    def add_shelves(self, demand: ScarceProduct) -> dict[str, int]:
        shelves = {buffer: shelf for shelf, buffer in enumerate(demand.held, start=len(self.held))}
        self.held += demand.held.values()
        return shelves

    def modes_for(self, product: str, quantity: int, shelves: dict[str, int] | None = None) -> int:
        """Return the first mode of the range for such a line. A range is sorted by picker."""
        places = frozenset(
            (buffer, shelves[buffer] if shelves else PLENTY)
            for buffer, units in self._stock[product].items()
            if units >= quantity and self._staff[buffer]
        )
        if places not in self._known:
            self._known[places] = len(self.modes)
            modes = [(p, self._number[b], shelf) for b, shelf in places for p in self._staff[b]]
            self.modes += sorted(modes)
            self.ends += [len(self.modes)] * len(modes)
        return self._known[places]
