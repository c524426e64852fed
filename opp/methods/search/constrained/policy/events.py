"""Discrete-event simulation of a launch order and routes, with exact pick times.

The next container is launched when there is room, and rides another lap when its buffer is full. A
free picker takes the container that has waited longest. Where walks take time, a picker first
empties their own buffer, and reserves nothing while walking. Without a floor, each container starts
at its release, and a picker takes the one that is first in the launch order.

A visit that is pinned to a picker waits for that one. On a floor, so do the containers behind it.
"""

import numpy as np

from opp.methods.search.compiled import NEVER, hot, inner
from opp.methods.search.constrained.arrays import (
    ConveyorArrays,
    Records,
    earliest_start,
    next_window,
)
from opp.methods.search.constrained.policy.heap import pop_event
from opp.methods.search.constrained.policy.state import (
    ARRIVES,
    EXITS,
    LEAVES,
    WALK_ENDS,
    WINDOW_OPENS,
    State,
    add_event,
    count_from,
    dequeue,
    enqueue,
)
from opp.methods.search.constrained.routes import ANYONE, DONE

# The key of the container in the picker's own buffer, which comes before any that needs a walk.
_BEFORE_ALL = -1
# Without a floor, a picker looks this far down a queue, past visits that are pinned to others.
_LOOKAHEAD = 64


@hot
def launch(conveyor: ConveyorArrays, steps: Records, state: State, route: int) -> None:
    """Launch a container on `route`, and simulate until the next may go or no event is left."""
    totals, order = state.totals[0], conveyor.orders[steps[route].order]
    if totals.under_way == conveyor.containers:  # All are stuck, as their pickers have gone home.
        return
    container, time = state.slots[totals.under_way], max(totals.now, order.release)
    state.containers[container].rank = totals.launched
    totals.launched += 1
    totals.under_way += 1
    if conveyor.lap:
        totals.next_launch = time + conveyor.launch_interval
    if len(state.log):
        state.log[order.first_line].launch = time
    _count_work(steps, state, route, order.first_line)
    _send_to_buffer(
        conveyor, steps, state, container, route, time + _from_depot(conveyor, steps, route)
    )
    advance(conveyor, steps, state, int(np.int64(NEVER)))  # A literal would compile it again.


@hot
def advance(conveyor: ConveyorArrays, steps: Records, state: State, until: int) -> None:
    """Simulate up to `until`, or if that is NEVER, until the next container may be launched."""
    totals = state.totals[0]
    more = until == NEVER and totals.launched < len(conveyor.orders)
    while True:
        time = state.events[0].time if totals.events else NEVER
        has_room = more and totals.under_way < conveyor.containers
        if has_room and totals.next_launch <= totals.now:
            return
        if time > totals.now and totals.first_awake < totals.end_awake:
            _next_picker_chooses(conveyor, steps, state)
        elif has_room and totals.next_launch <= time:
            totals.now = totals.next_launch
        elif totals.events and time <= until:
            totals.now = time
            _handle_event(conveyor, steps, state)
        else:
            return


@inner
def _from_depot(conveyor: ConveyorArrays, steps: Records, step: int) -> int:
    return int(conveyor.buffers[steps[step].buffer].arrival)


@inner
def _count_work(steps: Records, state: State, route: int, default_route: int) -> None:
    """Move an order's work from the buffers of its default route to those of `route`."""
    while default_route != DONE:
        state.buffers[steps[default_route].buffer].work_left -= steps[default_route].span
        default_route = steps[default_route].next_visit
    while route != DONE:
        state.buffers[steps[route].buffer].work_left += steps[route].span
        state.buffers[steps[route].buffer].work_launched += steps[route].span
        route = steps[route].next_visit


@inner
def _send_to_buffer(
    conveyor: ConveyorArrays, steps: Records, state: State, container: int, step: int, time: int
) -> None:
    """Schedule the container's arrival for `step`, at `time` or as soon after as is allowed."""
    # Where a detour is quicker than the direct way, no pick may start before that one is over.
    opens = _from_depot(conveyor, steps, step)
    if not conveyor.lap:
        time = max(time, opens + conveyor.orders[steps[step].order].release)
    elif time < opens:
        time = opens + (time - opens) % conveyor.lap
    state.containers[container].step = step
    state.buffers[steps[step].buffer].work_inbound += steps[step].span
    add_event(state, time, ARRIVES, state.containers[container].rank, container)


@inner
def _handle_event(conveyor: ConveyorArrays, steps: Records, state: State) -> None:
    kind, subject = pop_event(state.events, state.totals)
    if kind == ARRIVES:
        _arrive(conveyor, steps, state, subject)
    elif kind == LEAVES:
        _leave(conveyor, steps, state, subject)
    elif kind == EXITS:
        state.totals[0].under_way -= 1
        state.slots[state.totals[0].under_way] = subject
    else:
        if kind == WALK_ENDS:
            state.pickers[subject].walking = 0
        _wake_picker(conveyor, state, subject)


@inner
def _arrive(conveyor: ConveyorArrays, steps: Records, state: State, container: int) -> None:
    now, step = state.totals[0].now, steps[state.containers[container].step]
    queue, key = 2 * step.buffer, now if conveyor.lap else 0
    if state.buffers[step.buffer].occupied == conveyor.buffers[step.buffer].places:
        # Laps are not simulated: its phase on the ring tells when it passes again.
        queue, key = queue + 1, now % conveyor.lap
    else:
        state.buffers[step.buffer].occupied += 1
        _wake_staff(conveyor, state, step.buffer)
        if len(state.log):
            state.log[step.line].enter = now
    enqueue(state, queue, container, key)


@inner
def _leave(conveyor: ConveyorArrays, steps: Records, state: State, container: int) -> None:
    totals, own = state.totals[0], state.containers[container]
    step, now = steps[own.step], totals.now
    state.pickers[own.picker].busy = 0
    _wake_picker(conveyor, state, own.picker)
    state.buffers[step.buffer].occupied -= 1
    circling = 2 * step.buffer + 1
    if state.queue_length[circling]:  # The next to come by tries again.
        yet_to_pass = count_from(state, circling, now % conveyor.lap, 0)
        other = dequeue(state, circling, (yet_to_pass or state.queue_length[circling]) - 1)
        passes = now + (state.containers[other].key - now) % conveyor.lap
        add_event(state, passes, ARRIVES, state.containers[other].rank, other)
    if step.next_visit != DONE:
        ride = conveyor.travel[step.buffer, steps[step.next_visit].buffer]
        _send_to_buffer(conveyor, steps, state, container, step.next_visit, now + ride)
        return
    own.step = DONE
    totals.finished += 1
    totals.makespan = now
    late = max(now - conveyor.orders[step.order].due, 0)
    totals.lateness = min(totals.lateness + late, NEVER)
    own.end, own.exit = now, now + conveyor.buffers[step.buffer].exit
    add_event(state, own.exit, EXITS, own.rank, container)


@inner
def _wake_staff(conveyor: ConveyorArrays, state: State, buffer: int) -> None:
    for link in range(conveyor.buffers[buffer].first_link, conveyor.buffers[buffer].end_link):
        _wake_picker(conveyor, state, conveyor.links[link])


@inner
def _wake_picker(conveyor: ConveyorArrays, state: State, picker: int) -> None:
    """Have a free picker look for work, after the other events of this instant."""
    totals, turn = state.totals[0], conveyor.pickers[picker].turn
    if state.pickers[picker].busy or state.pickers[picker].walking:
        return
    state.pickers[picker].awake = 1
    if totals.first_awake == totals.end_awake:
        totals.first_awake = totals.end_awake = turn
    totals.first_awake = min(totals.first_awake, turn)
    totals.end_awake = max(totals.end_awake, turn + 1)


@inner
def _next_picker_chooses(conveyor: ConveyorArrays, steps: Records, state: State) -> None:
    """Let the next awake picker begin a visit, walk to one, or wait for their next window."""
    now, picker = state.totals[0].now, conveyor.picker_by_turn[state.totals[0].first_awake]
    state.totals[0].first_awake += 1
    own, zone = state.pickers[picker], conveyor.pickers[picker]
    if not own.awake:
        return
    own.awake = 0
    is_placed = now < own.placed_until
    best, best_place, best_end, first, refused = DONE, 0, 0, (NEVER, NEVER), False
    for link in range(zone.first_link, zone.end_link):
        buffer = conveyor.links[link]
        place = state.queue_length[2 * buffer] - 1
        if conveyor.has_pins:
            place = _first_in_queue_for(conveyor, steps, state, picker, buffer)
        if place >= 0:
            head = state.containers[state.queues[2 * buffer, place]]
            key = _BEFORE_ALL if is_placed and buffer == own.place else head.key
            if (key, head.rank) < first:
                end = _end_of_visit(conveyor, steps, picker, head.step, now)
                refused |= end == NEVER
                if end != NEVER:
                    best, best_place, best_end, first = buffer, place, end, (key, head.rank)
    if best != DONE:
        arrives = _end_of_walk(conveyor, state, picker, best) if is_placed else now
        own.place = best
        if arrives > now:
            own.walking = 1
            add_event(state, arrives, WALK_ENDS, 0, picker)
        else:
            container = dequeue(state, 2 * best, best_place)
            _begin_visit(conveyor, steps, state, picker, container, best_end)
    elif refused and own.next_window_event <= now:
        window = next_window(conveyor, picker, now)
        if window < zone.end_window:
            own.next_window_event = conveyor.windows[window].opens
            add_event(state, own.next_window_event, WINDOW_OPENS, 0, picker)


@inner
def _first_in_queue_for(
    conveyor: ConveyorArrays, steps: Records, state: State, picker: int, buffer: int
) -> int:
    """Return the place in the buffer's queue of the container that the picker may take, or -1."""
    place = state.queue_length[2 * buffer] - 1
    last = place if conveyor.lap else place - _LOOKAHEAD
    while place >= max(last, 0):
        pinned = steps[state.containers[state.queues[2 * buffer, place]].step].picker
        if (pinned == ANYONE) | (pinned == picker):
            return int(place)
        place -= 1
    return -1


@inner
def _pick_time(conveyor: ConveyorArrays, steps: Records, step: int, picker: int) -> int:
    if len(conveyor.pick_times):
        return int(conveyor.pick_times[steps[step].line, picker])
    return int(steps[step].duration)


@inner
def _end_of_walk(conveyor: ConveyorArrays, state: State, picker: int, buffer: int) -> int:
    """Return when the picker can be at `buffer`: never sooner than by the direct walk."""
    own = state.pickers[picker]
    from_here = state.totals[0].now + conveyor.walk[own.place, buffer]
    return int(max(from_here, own.until + conveyor.walk[own.buffer, buffer]))


@inner
def _end_of_visit(
    conveyor: ConveyorArrays, steps: Records, picker: int, step: int, now: int
) -> int:
    """Return when a visit that begins now would end, or NEVER if the picker may not begin it.

    A visit spans a break only if no later window holds it whole.
    """
    span, buffer = steps[step].span, steps[step].buffer
    if len(conveyor.pick_times):
        for pick in range(step, steps[step].end):
            span += _pick_time(conveyor, steps, pick, picker) - steps[pick].duration
    if not conveyor.has_shifts:
        return int(now + span)
    index = next_window(conveyor, picker, now) - 1
    if index < conveyor.pickers[picker].first_window:
        return NEVER
    window = conveyor.windows[index]
    if now + span <= window.closes:
        return int(now + span)
    end = now + _pick_time(conveyor, steps, step, picker)
    if span <= window.longest_later_window or end > window.closes:
        return NEVER
    for later in range(step + 1, steps[step].end):
        ready = end + conveyor.travel[buffer, buffer]
        duration = _pick_time(conveyor, steps, later, picker)
        end = earliest_start(conveyor, picker, ready, duration) + duration
        if end >= NEVER:
            return NEVER
    return int(end)


@inner
def _begin_visit(
    conveyor: ConveyorArrays, steps: Records, state: State, picker: int, container: int, end: int
) -> None:
    own = state.containers[container]
    step, buffer = steps[own.step], state.buffers[steps[own.step].buffer]
    own.picker = picker
    state.pickers[picker].busy, state.pickers[picker].until = 1, end
    state.pickers[picker].buffer = step.buffer
    if conveyor.has_walks:
        last_start = end - _pick_time(conveyor, steps, step.end - 1, picker)
        window = next_window(conveyor, picker, last_start)
        is_last = window == conveyor.pickers[picker].end_window
        state.pickers[picker].placed_until = NEVER if is_last else conveyor.windows[window].opens
    buffer.work_left -= step.span
    buffer.work_launched -= step.span
    buffer.work_inbound -= step.span
    add_event(state, end, LEAVES, own.rank, container)
    # A picker who could not take this container may be able to take the next.
    if conveyor.has_shifts or conveyor.has_pins:
        _wake_staff(conveyor, state, step.buffer)
    if len(state.log):
        ready = state.totals[0].now
        for pick in range(own.step, step.end):
            entry, duration = state.log[steps[pick].line], _pick_time(conveyor, steps, pick, picker)
            entry.picker, entry.start = picker, earliest_start(conveyor, picker, ready, duration)
            entry.end = entry.start + duration
            ready = entry.end + conveyor.travel[step.buffer, step.buffer]
