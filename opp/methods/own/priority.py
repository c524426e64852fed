"""`schedule_in_order`: serial schedule generation from a priority list of orders."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from operator import attrgetter, itemgetter
from typing import NamedTuple

from opp.methods.common.clock import Clock
from opp.methods.common.collector import collector_paused
from opp.methods.own.gaps import Gaps
from opp.methods.stock import allocate, scarce_products
from opp.problem.errors import InputError, SolverError
from opp.problem.instance import Instance, Line, Mode, Order, require_features
from opp.problem.schedule import Pick, Schedule
from opp.problem.wording import counted

# The limit for sharing out scarce stock, which only a hard packing of it comes near.
_STOCK_SECONDS = 60
_FEATURES = ("floor", "shifts", "release", "due", "stage", "walk", "pick_times")


def schedule_in_order(instance: Instance, orders: Iterable[Order | str]) -> Schedule:
    """Turn a priority list of orders into a valid schedule.

    The orders are placed one after another, so none waits for one that is later in the list. Each
    line goes to the picker and buffer that can finish it first, into a gap between earlier picks
    if one is long enough. Travel, stock, stages, release times, shifts, walks and pick times by
    picker are kept.

    On an instance with a `floor`, the list is the launch order. The containers take routes that
    balance the pickers' loads, and are served as they come.

    Args:
        instance: The instance to schedule.
        orders: Each of its orders once, as an `Order` or by its ID, the most urgent first.

    Returns:
        The schedule. The same list always gives the same one.

    Raises:
        InputError: The list leaves out an order, repeats one, or has one of another instance.
        SolverError: The stock is short, or in this order the work does not fit the shifts.

    Examples:
        >>> import opp
        >>> instance = opp.generate("L1", orders=10)
        >>> longest_first = sorted(instance.orders, key=lambda order: -len(order.lines))
        >>> opp.check(instance, opp.schedule_in_order(instance, longest_first))
        []
    """
    require_features(instance, _FEATURES, "schedule_in_order")
    ranked = _ranked(instance, orders)
    if instance.floor is not None:
        return _launched_in_order(replace(instance, orders=ranked))
    timetable, by_line = _Timetable(instance), attrgetter("line")
    with collector_paused():
        picks = {order.id: sorted(timetable.place(order), key=by_line) for order in ranked}
    return Schedule(tuple(pick for order in instance.orders for pick in picks[order.id]))


def _ranked(instance: Instance, orders: Iterable[Order | str]) -> list[Order]:
    by_id = {order.id: order for order in instance.orders}
    ids = [order.id if isinstance(order, Order) else order for order in orders]
    if strangers := [each for each in ids if not isinstance(each, str) or each not in by_id]:
        raise InputError(f"orders: {strangers[0]!r} is not an order of {instance.name} or its ID")
    if repeated := [each for each, count in Counter(ids).items() if count > 1]:
        raise InputError(f"orders: {repeated[0]} is listed more than once")
    if missing := sorted(by_id.keys() - set(ids)):
        raise InputError(
            f"orders: the list lacks {counted(len(missing), 'order')}, first {missing[0]}"
        )
    return [by_id[each] for each in ids]


def _launched_in_order(instance: Instance) -> Schedule:
    """Return what the floor's policy makes of the orders as listed, on balanced routes."""
    import numpy as np

    from opp.methods.search.constrained.bounds.infeasibility import describe_unfinished
    from opp.methods.search.constrained.construct import find_start

    start = find_start(instance, Clock(_STOCK_SECONDS))
    if start.solution is None:
        raise SolverError(start.message or "the stock is too short for all the lines")
    problem, _, pool = start.solution
    plan = problem.plan(pool, np.arange(len(instance.orders)))
    if plan.score.unfinished:
        raise SolverError(f"this launch order {describe_unfinished(problem, plan)}")
    return problem.schedule(plan)


class _Timetable:
    """Each picker's idle gaps, which are filled order by order."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._stock = _ScarceStock(instance)
        self._modes: dict[tuple[str, int], tuple[Mode, ...]] = {}
        lines = (line for order in instance.orders for line in order.lines)
        shortest = min(min([line.pick_time, *line.pick_times.values()]) for line in lines)
        self._gaps = {}
        for picker, zone in instance.pickers.items():
            walked = zone if instance.walks(picker) else ()
            walk = {a: {b: instance.walk_time(a, b) for b in walked} for a in walked}
            self._gaps[picker] = Gaps(instance.shifts.get(picker, [(0, math.inf)]), walk, shortest)

    def place(self, order: Order) -> Iterator[Pick]:
        """Place the order's lines by their stages, and yield the picks."""
        instance = self._instance
        free_at, travel = order.release, instance.depot_travel
        for _, number in sorted(zip(order.stages, range(1, len(order.lines) + 1), strict=True)):
            line, slots = order.lines[number - 1], []
            for mode in self._modes_of(line):
                picker, buffer = mode
                if self._stock.allows(order.id, number, buffer):
                    ready = max(free_at + travel[buffer], instance.depot_travel[buffer])
                    duration = line.pick_times.get(picker, line.pick_time)
                    if fit := self._gaps[picker].first_fit(buffer, ready, duration):
                        slots.append((fit[0] + duration, *fit, mode))
            if not slots:
                raise SolverError(
                    f"in this order, line {number} of order {order.id} fits no working window"
                )
            free_at, start, path, mode = min(slots, key=itemgetter(0))
            travel = instance.travel[mode.buffer]
            self._gaps[mode.picker].occupy(path, mode.buffer, start, free_at)
            self._stock.take(order.id, number, mode.buffer)
            yield Pick(order.id, number, line.product, line.quantity, *mode, start, free_at)

    def _modes_of(self, line: Line) -> tuple[Mode, ...]:
        if (key := (line.product, line.quantity)) not in self._modes:
            self._modes[key] = self._instance.modes(line)
        return self._modes[key]


class _Claim(NamedTuple):
    """A line's quantity, reserved in a buffer. The lines of one product share `spare`."""

    buffer: str
    quantity: int
    spare: Counter[str]


class _ScarceStock:
    """Reservations of scarce stock, so that an early order cannot starve a late one.

    A line may still take another buffer, from what no line has a claim on.
    """

    def __init__(self, instance: Instance) -> None:
        self._claims: dict[tuple[str, int], _Claim] = {}
        lines = [(order.id, number) for order, number, _ in instance.lines()]
        for scarce in scarce_products(instance):
            buffers = allocate(scarce.quantities, scarce.held, Clock(_STOCK_SECONDS)).solution
            if buffers is None:
                raise SolverError(f"the stock of {scarce.product} is too short for all its lines")
            spare = Counter(scarce.held)
            for line, buffer, quantity in zip(
                scarce.lines, buffers, scarce.quantities, strict=True
            ):
                spare[buffer] -= quantity
                self._claims[lines[line]] = _Claim(buffer, quantity, spare)

    def allows(self, order: str, number: int, buffer: str) -> bool:
        claim = self._claims.get((order, number))
        return claim is None or buffer == claim.buffer or claim.spare[buffer] >= claim.quantity

    def take(self, order: str, number: int, buffer: str) -> None:
        if claim := self._claims.get((order, number)):
            claim.spare[claim.buffer] += claim.quantity
            claim.spare[buffer] -= claim.quantity
