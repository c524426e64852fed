"""A compiled discrete-event simulator with random pick times, fast enough to search with.

It follows the rules of `opp.simulation`, with which it shares no code, and a test requires the same
result of both in every run. A container is identified by its rank in the launch order.
"""

from typing import NamedTuple

import numpy as np

from opp.methods.search.compiled import Floats, Ints, hot, inner
from opp.methods.search.constrained.arrays import ConveyorArrays, Records, record
from opp.methods.search.constrained.policy.heap import pop_event, push_event
from opp.methods.search.constrained.routes import DONE

TRIAL = record("row cap draw")
METRICS = record("", "finish lateness laps overtime")

# The events of one instant happen in this order, and then the free pickers choose.
_LEAVES, _EXITS, _WINDOW_OPENS, _WALK_ENDS, _ARRIVES = range(5)
_NOBODY = _NOWHERE = -1
# How a visit's picks fit a picker's shift.
_MUST_WAIT, _IN_ONE_WINDOW, _ACROSS_BREAKS, _IN_OVERTIME = range(4)

_EVENT = record("tag", "time")
_CONTAINER = record("step picker next_in_queue", "arrival since")
_BUFFER = record("free first last circling")
# With walking, a picker stands `at` a buffer until the next window opens.
_PICKER = record("busy awake at last_buffer", "stands_until last_end")
_COUNTS = record("events launched first_awake", "now next_launch")


class State(NamedTuple):
    """One thread's scratch space, reused from run to run.

    `events` is a heap. A buffer's queue is a linked list from `first` through `next_in_queue`, and
    so are the containers `circling` for it. `late` counts the runs in which each order was late.
    """

    counts: Records
    metrics: Records
    events: Records
    containers: Records
    buffers: Records
    pickers: Records
    late: Ints


def new_state(conveyor: ConveyorArrays) -> State:
    """Return working space that is large enough for any run of this wave."""
    orders, pickers = len(conveyor.orders), len(conveyor.pickers)

    def rows(count: int, kind: np.dtype[np.void]) -> Records:
        # The spare rows keep two threads from writing to one cache line.
        return np.zeros(count + 8, kind)[4:-4]

    return State(
        counts=rows(1, _COUNTS),
        metrics=rows(1, METRICS),
        events=rows(orders + 2 * pickers, _EVENT),
        containers=rows(orders, _CONTAINER),
        buffers=rows(len(conveyor.buffers), _BUFFER),
        pickers=rows(pickers, _PICKER),
        late=np.zeros(orders, np.int64),
    )


@hot
def run_floor(
    conveyor: ConveyorArrays,
    steps: Records,
    state: State,
    launches: Ints,
    trials: Records,
    factors: Floats,
    results: Records,
) -> None:
    """Simulate a floor once for each row of `trials`, and write its `METRICS` to `results`.

    A trial launches the routes whose first steps are one row of `launches`, with at most `cap`
    under way. Its lines take their pick times multiplied by the `factors` from its `draw` on.
    """
    for number, trial in enumerate(trials):
        _simulate(conveyor, steps, state, launches[trial.row], trial.cap, factors[trial.draw :])
        results[number] = state.metrics[0]


@hot
def run_lists(
    conveyor: ConveyorArrays,
    state: State,
    lists: Records,
    factors: Floats,
    results: Records,
) -> None:
    """Run a plan without a floor, in which the pickers work down their `lists`.

    Each row of `results` gets the `METRICS` of a run with the next stretch of `factors`.
    """
    for number in range(len(results)):
        _clear(conveyor, state)
        for order, container in enumerate(state.containers):
            container.since = conveyor.orders[order].release
        for pick in lists:
            container, picker = state.containers[pick.order], state.pickers[pick.picker]
            ready = max(container.since + pick.ride, conveyor.buffers[pick.buffer].arrival)
            ready = max(ready, picker.last_end)
            if picker.at != _NOWHERE:
                arrival = picker.last_end + conveyor.walk[picker.at, pick.buffer]
                ready = max(ready, min(arrival, picker.stands_until))
            start = _start_or_overtime(conveyor, state, pick.picker, ready, pick.duration)
            end = start + pick.duration * factors[number * len(lists) + pick.line]
            container.since = end
            _record_position(conveyor, state, pick.picker, pick.buffer, start, end)
        for order, container in enumerate(state.containers):
            _complete(conveyor, state, order, container.since)
        results[number] = state.metrics[0]


@inner
def _simulate(
    conveyor: ConveyorArrays,
    steps: Records,
    state: State,
    launches: Ints,
    cap: int,
    factors: Floats,
) -> None:
    counts = state.counts[0]
    _clear(conveyor, state)
    room = cap
    while True:
        if room and counts.launched < len(launches):
            _launch(conveyor, steps, state, launches[counts.launched])
            room -= 1
        elif counts.first_awake < len(state.pickers) and not (
            counts.events and state.events[0].time == counts.now
        ):
            picker = conveyor.picker_by_turn[counts.first_awake]
            counts.first_awake += 1
            if state.pickers[picker].awake:
                _choose(conveyor, steps, state, picker, factors)
        elif not counts.events:
            return
        else:
            counts.now = state.events[0].time
            kind, subject = pop_event(state.events, state.counts)
            if kind == _ARRIVES:
                _arrive(conveyor, steps, state, subject)
            elif kind == _LEAVES:
                _leave(conveyor, steps, state, subject)
            elif kind == _EXITS:
                room += 1
            elif kind == _WALK_ENDS:
                state.pickers[subject].busy = 0
                _wake_picker(conveyor, state, subject)
            else:
                _open_window(conveyor, state, subject)


@inner
def _next_start(conveyor: ConveyorArrays, picker: int, now: float, length: float) -> float:
    """Return the first time at which work of this length fits in one window, or infinity."""
    for window in range(conveyor.pickers[picker].first_window, conveyor.pickers[picker].end_window):
        start = max(now, conveyor.windows[window].opens)
        if start + length <= conveyor.windows[window].closes:
            return float(start)
    return np.inf


@inner
def _next_opening(conveyor: ConveyorArrays, picker: int, now: float) -> float:
    """Return when the picker's next window opens after `now`, or infinity."""
    for window in range(conveyor.pickers[picker].first_window, conveyor.pickers[picker].end_window):
        if conveyor.windows[window].opens > now:
            return float(conveyor.windows[window].opens)
    return np.inf


@inner
def _clear(conveyor: ConveyorArrays, state: State) -> None:
    counts, metrics = state.counts[0], state.metrics[0]
    counts.events, counts.launched, counts.first_awake = 0, 0, len(state.pickers)
    counts.now = counts.next_launch = 0.0
    metrics.finish = metrics.lateness = metrics.laps = metrics.overtime = 0.0
    for number, buffer in enumerate(state.buffers):
        buffer.free = conveyor.buffers[number].places
        buffer.first = buffer.circling = _NOBODY
    for number, picker in enumerate(state.pickers):
        picker.busy, picker.awake, picker.at, picker.last_end = 0, 0, _NOWHERE, 0.0
        _open_window(conveyor, state, number)


@inner
def _add_event(state: State, time: float, kind: int, subject: int) -> None:
    push_event(state.events, state.counts, time, kind, 0, subject)


@inner
def _launch(conveyor: ConveyorArrays, steps: Records, state: State, route: int) -> None:
    counts, step = state.counts[0], steps[route]
    launch = max(counts.now, counts.next_launch, conveyor.orders[step.order].release)
    arrival = launch + conveyor.buffers[step.buffer].arrival
    _send_to_buffer(conveyor, steps, state, counts.launched, route, arrival)
    counts.launched += 1
    counts.next_launch = launch + conveyor.launch_interval


@inner
def _send_to_buffer(
    conveyor: ConveyorArrays, steps: Records, state: State, rank: int, step: int, arrival: float
) -> None:
    earliest = conveyor.buffers[steps[step].buffer].arrival
    if arrival < earliest:  # Only a travel table with short cuts does this.
        arrival += np.ceil((earliest - arrival) / conveyor.lap) * conveyor.lap
    state.containers[rank].step, state.containers[rank].arrival = step, arrival
    _add_event(state, arrival, _ARRIVES, rank)


@inner
def _arrive(conveyor: ConveyorArrays, steps: Records, state: State, rank: int) -> None:
    now, container = state.counts[0].now, state.containers[rank]
    number = steps[container.step].buffer
    buffer = state.buffers[number]
    container.since = now
    if not buffer.free:  # Laps are not simulated: `since` tells when it passes again.
        container.next_in_queue, buffer.circling = buffer.circling, rank
        return
    buffer.free -= 1
    state.metrics[0].laps += (now - container.arrival) / conveyor.lap
    container.next_in_queue = _NOBODY
    if buffer.first == _NOBODY:
        buffer.first = rank
        _wake_staff(conveyor, state, number)
    else:
        state.containers[buffer.last].next_in_queue = rank
    buffer.last = rank


@inner
def _leave(conveyor: ConveyorArrays, steps: Records, state: State, rank: int) -> None:
    now, container = state.counts[0].now, state.containers[rank]
    number = steps[container.step].buffer
    state.pickers[container.picker].busy = 0
    _wake_picker(conveyor, state, container.picker)
    state.buffers[number].free += 1
    if state.buffers[number].circling != _NOBODY:
        _wake_next_to_pass(conveyor, state, number)
    step = steps[container.step]
    if step.next_visit != DONE:
        arrival = now + conveyor.travel[number, steps[step.next_visit].buffer]
        _send_to_buffer(conveyor, steps, state, rank, step.next_visit, arrival)
        return
    _complete(conveyor, state, step.order, now)
    _add_event(state, now + conveyor.buffers[number].exit, _EXITS, rank)


@inner
def _complete(conveyor: ConveyorArrays, state: State, order: int, time: float) -> None:
    metrics = state.metrics[0]
    metrics.finish = max(metrics.finish, time)
    if time > conveyor.orders[order].due:
        metrics.lateness += time - conveyor.orders[order].due
        state.late[order] += 1


@inner
def _wake_next_to_pass(conveyor: ConveyorArrays, state: State, buffer: int) -> None:
    now, containers = state.counts[0].now, state.containers
    soonest, chosen, before_chosen = np.inf, _NOBODY, _NOBODY
    before, rank = _NOBODY, state.buffers[buffer].circling
    while rank != _NOBODY:
        since = containers[rank].since
        passes = max(since + np.ceil((now - since) / conveyor.lap) * conveyor.lap, now)
        if passes < soonest or (passes == soonest and rank < chosen):
            soonest, chosen, before_chosen = passes, rank, before
        before, rank = rank, containers[rank].next_in_queue
    if before_chosen == _NOBODY:
        state.buffers[buffer].circling = containers[chosen].next_in_queue
    else:
        containers[before_chosen].next_in_queue = containers[chosen].next_in_queue
    _add_event(state, soonest, _ARRIVES, chosen)


@inner
def _wake_picker(conveyor: ConveyorArrays, state: State, picker: int) -> None:
    """Have a free picker look for work, after the other events of this instant."""
    if not state.pickers[picker].busy:
        state.pickers[picker].awake = 1
        turn = conveyor.pickers[picker].turn
        state.counts[0].first_awake = min(state.counts[0].first_awake, turn)


@inner
def _wake_staff(conveyor: ConveyorArrays, state: State, buffer: int) -> None:
    for link in range(conveyor.buffers[buffer].first_link, conveyor.buffers[buffer].end_link):
        _wake_picker(conveyor, state, conveyor.links[link])


@inner
def _open_window(conveyor: ConveyorArrays, state: State, picker: int) -> None:
    _wake_picker(conveyor, state, picker)
    opening = _next_opening(conveyor, picker, state.counts[0].now)
    if opening < np.inf:
        _add_event(state, opening, _WINDOW_OPENS, picker)


@inner
def _choose(
    conveyor: ConveyorArrays, steps: Records, state: State, picker: int, factors: Floats
) -> None:
    """Have a picker stay at their buffer, or turn to the container that has waited longest."""
    now, own = state.counts[0].now, state.pickers[picker]
    own.awake = 0
    if now >= own.stands_until:
        own.at = _NOWHERE
    best, best_fit, longest, first = _NOWHERE, _MUST_WAIT, np.inf, 0
    for link in range(conveyor.pickers[picker].first_link, conveyor.pickers[picker].end_link):
        buffer = conveyor.links[link]
        rank = state.buffers[buffer].first
        if rank == _NOBODY:
            continue
        since = -1.0 if buffer == own.at else state.containers[rank].since
        if since < longest or (since == longest and rank < first):
            fit = _shift_fit(conveyor, steps, picker, state.containers[rank].step, now)
            if fit != _MUST_WAIT:
                best, best_fit, longest, first = buffer, fit, since, rank
    if best == _NOWHERE:
        return
    own.busy = 1
    if own.at != _NOWHERE and own.at != best:
        # A detour may be shorter than the direct walk, which must still pass between two picks.
        direct = own.last_end + conveyor.walk[own.last_buffer, best]
        arrival = max(now + conveyor.walk[own.at, best], direct)
        if arrival > now:
            own.at = best
            _add_event(state, arrival, _WALK_ENDS, picker)
            return
    state.containers[first].picker = picker
    state.buffers[best].first = state.containers[first].next_in_queue
    if state.buffers[best].first != _NOBODY:
        _wake_staff(conveyor, state, best)
    _pick(conveyor, steps, state, first, best_fit, factors)


@inner
def _shift_fit(
    conveyor: ConveyorArrays, steps: Records, picker: int, first: int, now: float
) -> int:
    visit, shift = steps[first], conveyor.pickers[picker]
    start = _next_start(conveyor, picker, now, visit.span)
    if start < np.inf:
        return _IN_ONE_WINDOW if start == now else _MUST_WAIT
    ready, pause = now, conveyor.travel[visit.buffer, visit.buffer]
    for step in range(first, visit.end):
        length = steps[step].duration
        start = _next_start(conveyor, picker, ready, length)
        ready = np.inf if step == first and start > now else start + length + pause
    if ready < np.inf:
        return _ACROSS_BREAKS
    if shift.first_window == shift.end_window:
        return _MUST_WAIT
    last = conveyor.windows[shift.end_window - 1]
    stays_longest = last.closes == conveyor.buffers[visit.buffer].closes
    return _IN_OVERTIME if stays_longest and now >= last.opens else _MUST_WAIT


@inner
def _pick(
    conveyor: ConveyorArrays, steps: Records, state: State, rank: int, fit: int, factors: Floats
) -> None:
    picker, first = state.containers[rank].picker, state.containers[rank].step
    visit = steps[first]
    start = end = ready = state.counts[0].now
    if fit == _IN_OVERTIME:
        state.metrics[0].overtime += visit.end - first
    for index in range(first, visit.end):
        step, start = steps[index], ready
        if fit == _ACROSS_BREAKS:
            start = _start_or_overtime(conveyor, state, picker, ready, step.duration)
        end = start + step.duration * factors[step.line]
        ready = end + conveyor.travel[visit.buffer, visit.buffer]
    _record_position(conveyor, state, picker, visit.buffer, start, end)
    _add_event(state, end, _LEAVES, rank)


@inner
def _start_or_overtime(
    conveyor: ConveyorArrays, state: State, picker: int, ready: float, duration: int
) -> float:
    """Return when a pick starts: in the next window that holds it, or else at once as overtime."""
    start = _next_start(conveyor, picker, ready, duration)
    if start < np.inf:
        return start
    state.metrics[0].overtime += 1
    return ready


@inner
def _record_position(
    conveyor: ConveyorArrays, state: State, picker: int, buffer: int, start: float, end: float
) -> None:
    """Note a picker's last pick, from which their next walk begins."""
    own = state.pickers[picker]
    own.last_end = end
    if conveyor.has_walks:
        own.at = own.last_buffer = buffer
        own.stands_until = _next_opening(conveyor, picker, start)
