"""Each container's route, and a pool of alternative routes for the search to choose from.

Compiled code reads a route as consecutive rows of one table of steps, and knows it by its first
row. A step is one pick. A visit is a run of steps in one buffer, done by one picker.
"""

from typing import NamedTuple

import numpy as np

from opp.methods.search.compiled import NEVER, Ints, RandomState, hot, inner, random_below
from opp.methods.search.constrained.arrays import ConveyorArrays, Records, record
from opp.methods.search.flat import UNLIMITED_SHELF, FlatInstance, stock_left

DONE = -1
# A step's `picker` is a picker's number, or one of these.
ANYONE, NOBODY = -1, -2

STEP = record(
    "order line mode buffer picker "
    "duration "  # With its picker, or if that may be anyone, with the picker of its mode.
    "span "  # The time from this step's start to the end of its visit.
    "remaining "  # The least time from this step's start to the end of its route.
    "end "  # One past the last step of its visit.
    "next_visit "  # The first step of the next visit, or DONE.
    "ride"  # In a route's first step, its travel time from depot to depot with no extra lap.
)


@inner
def link_steps(conveyor: ConveyorArrays, steps: Records, first: int, end: int) -> None:
    """Derive the other fields of a route from its steps' `buffer`, `picker` and `duration`."""
    for index in range(end - 1, first - 1, -1):
        step = steps[index]
        step.span = step.remaining = step.duration
        step.end, step.next_visit, step.ride = index + 1, DONE, conveyor.buffers[step.buffer].exit
        if index + 1 < end:
            later = steps[index + 1]
            travel = conveyor.travel[step.buffer, later.buffer]
            step.remaining += travel + later.remaining
            step.ride, step.next_visit = travel + later.ride, step.end
            if later.buffer == step.buffer and later.picker == step.picker:
                step.span += travel + later.span
                step.end, step.next_visit = later.end, later.next_visit
    steps[first].ride += conveyor.buffers[steps[first].buffer].arrival


# A line goes to whoever is free at its buffer, or waits for the picker of its mode. That picker is
# either the search's choice, or fixed by the user.
UNPINNED, PINNED, FIXED = range(3)


class Routes(NamedTuple):
    """One route for each order: its lines in picking sequence, with the mode and pin of each.

    The orders follow each other as in the instance, so an order's places are its lines' numbers.
    """

    line: Ints
    mode: Ints
    pin: Ints

    def mode_by_line(self) -> Ints:
        by_line = np.empty_like(self.mode)
        by_line[self.line] = self.mode
        return by_line

    def pinned(self) -> "Routes":
        """Return the routes with every line pinned to the picker of its mode."""
        return self._replace(pin=np.maximum(self.pin, PINNED))


class RoutePool(NamedTuple):
    """Several routes for each order, as `steps`. A route is known by its first step.

    An order has `choices` routes. The k-th begins at its first line plus k times `lines`, and the
    0th is its default route. `pin` has each step's pin.
    """

    lines: int
    steps: Records
    pin: Ints
    choices: Ints

    def visits(self) -> Ints:
        """Return the first step of each visit of the default routes."""
        return np.flatnonzero(np.diff(self.steps["end"][: self.lines], prepend=0))

    def mean_visit(self) -> float:
        """Return the mean length of a visit, and at least 1. Settings use it as a unit."""
        return max(1.0, float(self.steps["span"][self.visits()].mean()))

    def shortest_trips(self, conveyor: ConveyorArrays) -> Ints:
        """Return each order's least time from launch to exit, on any of its routes."""
        first, steps = conveyor.orders["first_line"], self.steps.reshape(-1, self.lines)
        trips = np.add.reduceat(steps["duration"], first, axis=1) + steps["ride"][:, first]
        is_route = np.arange(len(steps))[:, None] < self.choices
        return np.asarray(trips.min(axis=0, where=is_route, initial=NEVER))

    def routes(self, conveyor: ConveyorArrays, launches: Ints) -> Routes:
        """Return the routes of `launches`, which holds one for each order."""
        lengths = conveyor.orders["end_line"] - conveyor.orders["first_line"]
        shift = np.empty(len(launches), np.int64)
        shift[self.steps["order"][launches]] = launches - launches % self.lines
        chosen = np.arange(self.lines) + np.repeat(shift, lengths)
        return Routes(self.steps["line"][chosen], self.steps["mode"][chosen], self.pin[chosen])


class Router:
    """Builds routes that respect the stages and the stock.

    `by_stage` lists the lines by order and stage, and `stage_end` has for each place in it the
    place at which the next stage begins. `may_pin` lets variations choose a line's picker.
    """

    def __init__(
        self, flat: FlatInstance, conveyor: ConveyorArrays, stage: Ints, pin: Ints, may_pin: bool
    ) -> None:
        self._flat, self._conveyor, self.pin, self.may_pin = flat, conveyor, pin, may_pin
        self.by_stage = np.lexsort((stage, flat.order))
        changes = np.diff(stage[self.by_stage]).astype(bool) | np.diff(flat.order).astype(bool)
        ends = np.append(np.flatnonzero(changes) + 1, flat.size)
        self.stage_end = np.repeat(ends, np.diff(ends, prepend=0))

    def in_sequence(self, lines: Ints, mode: Ints) -> Routes:
        """Return the routes that take the lines in this sequence. `mode` is indexed by line."""
        return Routes(lines.copy(), mode[lines], self.pin[lines])

    def along_the_ring(self, mode: Ints) -> Routes:
        """Return the routes that visit each stage's buffers in the direction of the conveyor."""
        routes = self.in_sequence(self.by_stage, mode)
        _sort_all(self._flat, self._conveyor, self.stage_end, routes)
        return routes

    def only(self, routes: Routes) -> RoutePool:
        """Return a pool of these routes and no others."""
        return self.pool(routes, 1, np.zeros(1, np.uint64))

    def pool(self, routes: Routes, choices: int, rng: RandomState) -> RoutePool:
        """Return a pool of these routes and random variations. Any mix of them has enough stock."""
        flat, conveyor = self._flat, self._conveyor
        spare = stock_left(flat, routes.mode_by_line())
        varied = Routes(*(np.tile(column, choices) for column in routes))
        count = np.ones(len(conveyor.orders), np.int64)
        pool = RoutePool(flat.size, np.zeros(choices * flat.size, STEP), varied.pin, count)
        _fill_pool(flat, conveyor, self.stage_end, varied, spare, self.may_pin, pool, rng)
        return pool


@hot
def _sort_all(
    flat: FlatInstance, conveyor: ConveyorArrays, stage_end: Ints, routes: Routes
) -> None:
    offset = int(np.int64(0))  # A literal would compile the sort again.
    for order in conveyor.orders:
        sort_along_the_ring(flat, stage_end, routes, offset, order.first_line, order.end_line)


@hot
def sort_along_the_ring(
    flat: FlatInstance, stage_end: Ints, routes: Routes, offset: int, first: int, end: int
) -> None:
    """Sort each stage of an order's route by the travel time from the stage before it.

    The order has the lines from `first` up to `end`, and the route lies `offset` further on.
    """
    begin, mode = first + offset, routes.mode
    while begin < end + offset:
        origin = flat.buffer[mode[begin - 1]] if begin > first + offset else -1
        stop = stage_end[begin - offset] + offset
        for place in range(begin + 1, stop):
            while place > begin and _distance(flat, origin, mode[place]) < _distance(
                flat, origin, mode[place - 1]
            ):
                _swap_with_previous(routes, place)
                place -= 1
        begin = stop


@inner
def _distance(flat: FlatInstance, origin: int, mode: int) -> int:
    """Return a sort key: the travel time to the mode's buffer, with ties broken by buffer."""
    buffer = np.int64(flat.buffer[mode])
    time = flat.arrival[buffer] if origin < 0 else flat.travel[origin, buffer]
    return -1 if buffer == origin else int(time * len(flat.arrival) + buffer)


@inner
def _swap_with_previous(routes: Routes, place: int) -> None:
    line, mode, pin = routes
    line[place], line[place - 1] = line[place - 1], line[place]
    mode[place], mode[place - 1] = mode[place - 1], mode[place]
    pin[place], pin[place - 1] = pin[place - 1], pin[place]


@hot
def _fill_pool(
    flat: FlatInstance,
    conveyor: ConveyorArrays,
    stage_end: Ints,
    routes: Routes,
    spare: Ints,
    may_pin: bool,
    pool: RoutePool,
    rng: RandomState,
) -> None:
    orders, size, choices = len(conveyor.orders), flat.size, len(routes.line) // flat.size
    rotation = random_below(rng, orders)
    for turn in range(orders):  # Those who come first get the spare stock.
        order = (turn + rotation) % orders
        first, end = conveyor.orders[order].first_line, conveyor.orders[order].end_line
        for _ in range(3 * (choices - 1)):
            if pool.choices[order] == choices:
                break
            new, source = pool.choices[order] * size, random_below(rng, pool.choices[order]) * size
            for place in range(first, end):
                routes.line[new + place] = routes.line[source + place]
                routes.mode[new + place] = routes.mode[source + place]
                routes.pin[new + place] = routes.pin[source + place]
            if _vary(flat, stage_end, routes, new, first, end, spare, may_pin, rng):
                sort_along_the_ring(flat, stage_end, routes, new, first, end)
            pool.choices[order] += _is_new(flat, routes, new, first, end)
        for offset in range(0, pool.choices[order] * size, size):
            write_steps(flat, conveyor, routes, pool.steps, offset + first, offset + end)


@inner
def _vary(
    flat: FlatInstance,
    stage_end: Ints,
    routes: Routes,
    offset: int,
    first: int,
    end: int,
    spare: Ints,
    may_pin: bool,
    rng: RandomState,
) -> bool:
    """Change a random line's buffer, its picker, or its place within its stage.

    Return whether it was the buffer.
    """
    place = offset + first + random_below(rng, end - first)
    line, old, pin = routes.line[place], routes.mode[place], routes.pin[place]
    new = flat.first_mode[line] + random_below(rng, flat.end_mode[line] - flat.first_mode[line])
    if flat.buffer[new] != flat.buffer[old]:
        if flat.shelf[new] != UNLIMITED_SHELF and spare[flat.shelf[new]] < flat.quantity[line]:
            return False
        spare[flat.shelf[new]] -= flat.quantity[line]
        routes.mode[place] = new
        return True
    if may_pin and pin != FIXED and random_below(rng, 3):
        routes.mode[place] = new
        routes.pin[place] = UNPINNED if new == old and pin == PINNED else PINNED
        return False
    for later in range(place + 1, stage_end[place - offset] + offset):
        _swap_with_previous(routes, later)
    return False


@inner
def _is_new(flat: FlatInstance, routes: Routes, offset: int, first: int, end: int) -> bool:
    """Return whether the route at `offset` differs from all of the order's routes before it."""
    for other in range(0, offset, flat.size):
        same = True
        for place in range(first, end):
            one, two = offset + place, other + place
            same &= routes.line[one] == routes.line[two]
            same &= flat.buffer[routes.mode[one]] == flat.buffer[routes.mode[two]]
            if routes.pin[one] | routes.pin[two]:
                same &= _pinned_picker(flat, routes, one) == _pinned_picker(flat, routes, two)
        if same:
            return False
    return True


@inner
def _pinned_picker(flat: FlatInstance, routes: Routes, place: int) -> int:
    picker = int(np.int64(flat.picker[routes.mode[place]]))
    return ANYONE if routes.pin[place] == UNPINNED else picker


@inner
def write_steps(
    flat: FlatInstance,
    conveyor: ConveyorArrays,
    routes: Routes,
    steps: Records,
    first: int,
    end: int,
) -> None:
    """Write the steps from `first` up to `end`, for the route at the same places of `routes`."""
    stop = picker = first
    for place in range(first, end):
        if not (conveyor.lap and conveyor.has_pins):
            picker = _pinned_picker(flat, routes, place)
        elif place == stop:
            picker, stop = _picker_of_visit(flat, routes, place, end)
        step, line, mode = steps[place], routes.line[place], routes.mode[place]
        step.order, step.line, step.mode = flat.order[line], line, mode
        step.buffer, step.picker = flat.buffer[mode], picker
        step.duration = flat.duration[line] + flat.extra[mode]
        if picker >= 0 and len(conveyor.pick_times):
            step.duration = conveyor.pick_times[line, picker]
    link_steps(conveyor, steps, first, end)


@inner
def _picker_of_visit(flat: FlatInstance, routes: Routes, first: int, end: int) -> tuple[int, int]:
    """Return the picker of the visit that begins at `first`, and where the visit ends.

    On a floor one picker does a whole visit. It is that of the first line with the strongest pin,
    or NOBODY if the user has fixed two.
    """
    picker, strongest, place = ANYONE, UNPINNED, first
    while place < end and flat.buffer[routes.mode[place]] == flat.buffer[routes.mode[first]]:
        if routes.pin[place] > strongest:
            picker, strongest = _pinned_picker(flat, routes, place), routes.pin[place]
        elif routes.pin[place] == FIXED and picker != _pinned_picker(flat, routes, place):
            picker = NOBODY
        place += 1
    return picker, place
