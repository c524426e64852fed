"""This module runs a wave in compiled code, fast enough to search with.

It follows the rules of `opp.simulation`, with which it shares no code, and a test holds the two
to the same result in every run. A container is known by its rank in the launch order.
"""

from typing import NamedTuple

import numpy as np

from opp.methods.hedge.packing import Cargo, Premises, Rows, columns
from opp.methods.search.compiled import Floats, Ints, hot, inner

TRIAL = columns("row cap draw")
FIGURES = columns("", "finish lateness laps overtime")

# The events of one instant happen in this order, and then the free pickers choose.
_LEAVES, _EXITS, _WINDOW_OPENS, _WALK_ENDS, _ARRIVES = range(5)
_SUBJECT_BITS = 32
_NOBODY = _NOWHERE = -1
# These are the ways in which a container's picks can fit a shift.
_NOT_NOW, _AT_ONE_GO, _OVER_BREAKS, _IN_OVERTIME = range(4)

_EVENT = columns("code", "time")
_CONTAINER = columns("visit last_visit order picker behind", "arrival since")
_BUFFER = columns("free first last circling")
# With walking, a picker stands `at` a buffer until the next window opens.
_PICKER = columns("busy called at last_buffer", "stands_until last_end")
_COUNTS = columns("events launched first_called", "now next_launch")


class Scratch(NamedTuple):
    """The scratch is a thread's working space for one run at a time.

    `events` is a heap. A buffer's queue runs from its `first` container through those `behind`,
    and so do those that are `circling`. `late` counts the runs in which each order was late.
    """

    counts: Rows
    figures: Rows
    events: Rows
    containers: Rows
    buffers: Rows
    pickers: Rows
    late: Ints


def new_scratch(premises: Premises, cargo: Cargo) -> Scratch:
    """Return working space that is large enough for any run of this wave."""
    orders, pickers = len(cargo.orders), len(premises.pickers)

    def rows(count: int, kind: np.dtype[np.void]) -> Rows:
        # The spare rows keep two threads from writing to one cache line.
        return np.zeros(count + 8, kind)[4:-4]

    return Scratch(
        counts=rows(1, _COUNTS),
        figures=rows(1, FIGURES),
        events=rows(orders + 2 * pickers, _EVENT),
        containers=rows(orders, _CONTAINER),
        buffers=rows(len(premises.buffers), _BUFFER),
        pickers=rows(pickers, _PICKER),
        late=np.zeros(orders, np.int64),
    )


@hot
def run_floor(
    premises: Premises,
    cargo: Cargo,
    state: Scratch,
    launches: Ints,
    trials: Rows,
    factors: Floats,
    results: Rows,
) -> None:
    """Run each of the `TRIAL` rows, and write its `FIGURES` to `results`.

    A trial launches the routes in one row of `launches`, with at most `cap` under way. Its lines
    take their pick times multiplied by the `factors` from its `draw` on.
    """
    for number, trial in enumerate(trials):
        _follow(premises, cargo, state, launches[trial.row], trial.cap, factors[trial.draw :])
        results[number] = state.figures[0]


@hot
def run_lists(
    premises: Premises, cargo: Cargo, state: Scratch, lists: Rows, factors: Floats, results: Rows
) -> None:
    """Run a plan without a floor, in which the pickers work down their `lists`.

    Each row of `results` gets the `FIGURES` of a run with the next stretch of `factors`.
    """
    for number in range(len(results)):
        _clear(premises, state)
        for order, container in enumerate(state.containers):
            container.since = cargo.orders[order].release
        for pick in lists:
            container, picker = state.containers[pick.order], state.pickers[pick.picker]
            ready = max(container.since + pick.ride, premises.buffers[pick.buffer].from_depot)
            ready = max(ready, picker.last_end)
            if picker.at != _NOWHERE:
                arrival = picker.last_end + premises.walk[picker.at, pick.buffer]
                ready = max(ready, min(arrival, picker.stands_until))
            start = _start_or_overtime(premises, state, pick.picker, ready, cargo, pick.line)
            end = start + cargo.pick_times[pick.line] * factors[number * len(lists) + pick.line]
            container.since = end
            _stand(premises, state, pick.picker, pick.buffer, start, end)
        for order, container in enumerate(state.containers):
            _complete(cargo, state, order, container.since)
        results[number] = state.figures[0]


@inner
def _follow(
    premises: Premises, cargo: Cargo, state: Scratch, launches: Ints, cap: int, factors: Floats
) -> None:
    counts = state.counts[0]
    _clear(premises, state)
    room = cap
    while True:
        if room and counts.launched < len(launches):
            _launch(premises, cargo, state, launches[counts.launched])
            room -= 1
        elif counts.first_called < len(state.pickers) and not (
            counts.events and state.events[0].time == counts.now
        ):
            picker = counts.first_called
            counts.first_called += 1
            if state.pickers[picker].called:
                _choose(premises, cargo, state, picker, factors)
        elif not counts.events:
            return
        else:
            kind, subject = _next_event(state)
            if kind == _ARRIVES:
                _arrive(premises, cargo, state, subject)
            elif kind == _LEAVES:
                _leave(premises, cargo, state, subject)
            elif kind == _EXITS:
                room += 1
            elif kind == _WALK_ENDS:
                state.pickers[subject].busy = 0
                _call(state, subject)
            else:
                _open_window(premises, state, subject)


@inner
def _next_start(premises: Premises, picker: int, now: float, length: float) -> float:
    """Return the first time at which work of this length fits in one window, or infinity."""
    for window in range(premises.pickers[picker].first_window, premises.pickers[picker].end_window):
        start = max(now, premises.windows[window].opens)
        if start + length <= premises.windows[window].closes:
            return float(start)
    return np.inf


@inner
def _next_opening(premises: Premises, picker: int, now: float) -> float:
    """Return when the picker's next window opens after `now`, or infinity."""
    for window in range(premises.pickers[picker].first_window, premises.pickers[picker].end_window):
        if premises.windows[window].opens > now:
            return float(premises.windows[window].opens)
    return np.inf


@inner
def _clear(premises: Premises, state: Scratch) -> None:
    counts, figures = state.counts[0], state.figures[0]
    counts.events, counts.launched, counts.first_called = 0, 0, len(state.pickers)
    counts.now = counts.next_launch = 0.0
    figures.finish = figures.lateness = figures.laps = figures.overtime = 0.0
    for number, buffer in enumerate(state.buffers):
        buffer.free = premises.buffers[number].places
        buffer.first = buffer.circling = _NOBODY
    for number, picker in enumerate(state.pickers):
        picker.busy, picker.called, picker.at, picker.last_end = 0, 0, _NOWHERE, 0.0
        _open_window(premises, state, number)


@inner
def _add_event(state: Scratch, time: float, kind: int, subject: int) -> None:
    events, place, code = state.events, state.counts[0].events, kind << _SUBJECT_BITS | subject
    state.counts[0].events += 1
    while place:
        parent = events[(place - 1) >> 1]
        if parent.time < time or (parent.time == time and parent.code < code):
            break
        events[place].time, events[place].code = parent.time, parent.code
        place = (place - 1) >> 1
    events[place].time, events[place].code = time, code


@inner
def _next_event(state: Scratch) -> tuple[int, int]:
    """Move the clock on to the next event, and return its kind and its subject."""
    events, counts = state.events, state.counts[0]
    counts.now, taken = events[0].time, events[0].code
    counts.events -= 1
    time, code, place, child = events[counts.events].time, events[counts.events].code, 0, 1
    while child < counts.events:
        left, right = events[child], events[child + 1]
        child += (right.time < left.time) | ((right.time == left.time) & (right.code < left.code))
        first = events[child]
        if time < first.time or (time == first.time and code <= first.code):
            break
        events[place].time, events[place].code = first.time, first.code
        place, child = child, 2 * child + 1
    events[place].time, events[place].code = time, code
    return taken >> _SUBJECT_BITS, taken & (1 << _SUBJECT_BITS) - 1


@inner
def _launch(premises: Premises, cargo: Cargo, state: Scratch, number: int) -> None:
    counts, route = state.counts[0], cargo.routes[number]
    container = state.containers[counts.launched]
    container.order, container.visit, container.last_visit = route.order, route.first, route.end - 1
    launch = max(counts.now, counts.next_launch, cargo.orders[route.order].release)
    _send(premises, cargo, state, counts.launched, launch)
    counts.launched += 1
    counts.next_launch = launch + premises.launch_interval


@inner
def _send(premises: Premises, cargo: Cargo, state: Scratch, rank: int, leaving: float) -> None:
    visit = cargo.visits[state.containers[rank].visit]
    arrival, earliest = leaving + visit.ride, premises.buffers[visit.buffer].from_depot
    if arrival < earliest:  # Only a travel table with short cuts does this.
        arrival += np.ceil((earliest - arrival) / premises.lap) * premises.lap
    state.containers[rank].arrival = arrival
    _add_event(state, arrival, _ARRIVES, rank)


@inner
def _arrive(premises: Premises, cargo: Cargo, state: Scratch, rank: int) -> None:
    now, container = state.counts[0].now, state.containers[rank]
    number = cargo.visits[container.visit].buffer
    buffer = state.buffers[number]
    container.since = now
    if not buffer.free:  # Its laps are no events: `since` tells when it comes by again.
        container.behind, buffer.circling = buffer.circling, rank
        return
    buffer.free -= 1
    state.figures[0].laps += (now - container.arrival) / premises.lap
    container.behind = _NOBODY
    if buffer.first == _NOBODY:
        buffer.first = rank
        _call_staff(premises, state, number)
    else:
        state.containers[buffer.last].behind = rank
    buffer.last = rank


@inner
def _leave(premises: Premises, cargo: Cargo, state: Scratch, rank: int) -> None:
    now, container = state.counts[0].now, state.containers[rank]
    number = cargo.visits[container.visit].buffer
    state.pickers[container.picker].busy = 0
    _call(state, container.picker)
    state.buffers[number].free += 1
    if state.buffers[number].circling != _NOBODY:
        _wake_next_to_pass(premises, state, number)
    if container.visit < container.last_visit:
        container.visit += 1
        _send(premises, cargo, state, rank, now)
        return
    _complete(cargo, state, container.order, now)
    _add_event(state, now + premises.buffers[number].to_depot, _EXITS, rank)


@inner
def _complete(cargo: Cargo, state: Scratch, order: int, time: float) -> None:
    figures = state.figures[0]
    figures.finish = max(figures.finish, time)
    if time > cargo.orders[order].due:
        figures.lateness += time - cargo.orders[order].due
        state.late[order] += 1


@inner
def _wake_next_to_pass(premises: Premises, state: Scratch, buffer: int) -> None:
    now, containers = state.counts[0].now, state.containers
    soonest, chosen, before_chosen = np.inf, _NOBODY, _NOBODY
    before, rank = _NOBODY, state.buffers[buffer].circling
    while rank != _NOBODY:
        since = containers[rank].since
        passes = max(since + np.ceil((now - since) / premises.lap) * premises.lap, now)
        if passes < soonest or (passes == soonest and rank < chosen):
            soonest, chosen, before_chosen = passes, rank, before
        before, rank = rank, containers[rank].behind
    if before_chosen == _NOBODY:
        state.buffers[buffer].circling = containers[chosen].behind
    else:
        containers[before_chosen].behind = containers[chosen].behind
    _add_event(state, soonest, _ARRIVES, chosen)


@inner
def _call(state: Scratch, picker: int) -> None:
    """Have a free picker look for work, once all events of this instant are over."""
    if not state.pickers[picker].busy:
        state.pickers[picker].called = 1
        state.counts[0].first_called = min(state.counts[0].first_called, picker)


@inner
def _call_staff(premises: Premises, state: Scratch, buffer: int) -> None:
    for link in range(premises.buffers[buffer].first, premises.buffers[buffer].end):
        _call(state, premises.staff[link])


@inner
def _open_window(premises: Premises, state: Scratch, picker: int) -> None:
    _call(state, picker)
    opening = _next_opening(premises, picker, state.counts[0].now)
    if opening < np.inf:
        _add_event(state, opening, _WINDOW_OPENS, picker)


@inner
def _choose(premises: Premises, cargo: Cargo, state: Scratch, picker: int, factors: Floats) -> None:
    """Have a picker stay at their buffer, or turn to the container that has waited longest."""
    now, own = state.counts[0].now, state.pickers[picker]
    own.called = 0
    if now >= own.stands_until:
        own.at = _NOWHERE
    best, best_way, longest, first = _NOWHERE, _NOT_NOW, np.inf, 0
    for link in range(premises.pickers[picker].first, premises.pickers[picker].end):
        buffer = premises.zones[link]
        rank = state.buffers[buffer].first
        if rank == _NOBODY:
            continue
        since = -1.0 if buffer == own.at else state.containers[rank].since
        if since < longest or (since == longest and rank < first):
            way = _way_to_pick(premises, cargo, picker, state.containers[rank].visit, now)
            if way != _NOT_NOW:
                best, best_way, longest, first = buffer, way, since, rank
    if best == _NOWHERE:
        return
    own.busy = 1
    if own.at != _NOWHERE and own.at != best:
        # A detour may be shorter than the direct walk, which must still pass between two picks.
        direct = own.last_end + premises.walk[own.last_buffer, best]
        arrival = max(now + premises.walk[own.at, best], direct)
        if arrival > now:
            own.at = best
            _add_event(state, arrival, _WALK_ENDS, picker)
            return
    state.containers[first].picker = picker
    state.buffers[best].first = state.containers[first].behind
    if state.buffers[best].first != _NOBODY:
        _call_staff(premises, state, best)
    _pick(premises, cargo, state, first, best_way, factors)


@inner
def _way_to_pick(premises: Premises, cargo: Cargo, picker: int, number: int, now: float) -> int:
    visit, shift = cargo.visits[number], premises.pickers[picker]
    start = _next_start(premises, picker, now, visit.span)
    if start < np.inf:
        return _AT_ONE_GO if start == now else _NOT_NOW
    ready, buffer = now, premises.buffers[visit.buffer]
    for place in range(visit.first, visit.end):
        length = cargo.pick_times[cargo.lines[place]]
        start = _next_start(premises, picker, ready, length)
        ready = np.inf if place == visit.first and start > now else start + length + buffer.pause
    if ready < np.inf:
        return _OVER_BREAKS
    if shift.first_window == shift.end_window:
        return _NOT_NOW
    last = premises.windows[shift.end_window - 1]
    return _IN_OVERTIME if last.closes == buffer.closing and now >= last.opens else _NOT_NOW


@inner
def _pick(
    premises: Premises, cargo: Cargo, state: Scratch, rank: int, way: int, factors: Floats
) -> None:
    picker, visit = state.containers[rank].picker, cargo.visits[state.containers[rank].visit]
    start = end = ready = state.counts[0].now
    if way == _IN_OVERTIME:
        state.figures[0].overtime += visit.end - visit.first
    for place in range(visit.first, visit.end):
        line, start = cargo.lines[place], ready
        if way == _OVER_BREAKS:
            start = _start_or_overtime(premises, state, picker, ready, cargo, line)
        end = start + cargo.pick_times[line] * factors[line]
        ready = end + premises.buffers[visit.buffer].pause
    _stand(premises, state, picker, visit.buffer, start, end)
    _add_event(state, end, _LEAVES, rank)


@inner
def _start_or_overtime(
    premises: Premises, state: Scratch, picker: int, ready: float, cargo: Cargo, line: int
) -> float:
    """Return when a pick starts, in overtime if chance has used up the last window for it."""
    start = _next_start(premises, picker, ready, cargo.pick_times[line])
    if start < np.inf:
        return start
    state.figures[0].overtime += 1
    return ready


@inner
def _stand(
    premises: Premises, state: Scratch, picker: int, buffer: int, start: float, end: float
) -> None:
    """Note a picker's last pick, from which their next walk begins."""
    own = state.pickers[picker]
    own.last_end = end
    if len(premises.walk):
        own.at = own.last_buffer = buffer
        own.stands_until = _next_opening(premises, picker, start)
