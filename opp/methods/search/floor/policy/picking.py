"""The pickers' part of the floor's policy: who takes which container, and when."""

from opp.methods.search.compiled import NEVER, inner
from opp.methods.search.floor.model.arrays import Conveyor, Records
from opp.methods.search.floor.model.menu import DONE
from opp.methods.search.floor.model.windows import earliest_start, next_window
from opp.methods.search.floor.policy.state import LEAVES, WINDOW_OPENS, State, add_event, remove


@inner
def call_staff(conveyor: Conveyor, state: State, buffer: int) -> None:
    for link in range(conveyor.buffers[buffer].first_link, conveyor.buffers[buffer].end_link):
        call(conveyor, state, conveyor.links[link])


@inner
def call(conveyor: Conveyor, state: State, picker: int) -> None:
    """A free picker is to look for work, once all events of this moment are over."""
    totals, turn = state.totals[0], conveyor.pickers[picker].turn
    if state.pickers[picker].busy:
        return
    state.pickers[picker].called = 1
    if totals.first_called == totals.end_called:
        totals.first_called = totals.end_called = turn
    totals.first_called = min(totals.first_called, turn)
    totals.end_called = max(totals.end_called, turn + 1)


@inner
def next_picker_chooses(conveyor: Conveyor, steps: Records, state: State) -> None:
    now, picker = state.totals[0].now, conveyor.picker_by_turn[state.totals[0].first_called]
    state.totals[0].first_called += 1
    own, zone = state.pickers[picker], conveyor.pickers[picker]
    if not own.called:
        return
    own.called = 0
    best, best_end, first, refused = DONE, 0, (NEVER, NEVER), False
    for link in range(zone.first_link, zone.end_link):
        queue = 2 * conveyor.links[link]
        if state.queue_length[queue]:
            head = state.containers[state.queues[queue, state.queue_length[queue] - 1]]
            if (head.key, head.rank) < first:
                end = _end_of_visit(conveyor, steps, picker, head.step, now)
                refused |= end == NEVER
                if end != NEVER:
                    best, best_end, first = queue, end, (head.key, head.rank)
    if best != DONE:
        container = remove(state, best, state.queue_length[best] - 1)
        _begin_visit(conveyor, steps, state, picker, container, best_end)
    elif refused and own.wakes <= now:
        window = next_window(conveyor, picker, now)
        if window < zone.end_window:
            own.wakes = conveyor.windows[window].opens
            add_event(state, own.wakes, WINDOW_OPENS, 0, picker)


@inner
def _end_of_visit(conveyor: Conveyor, steps: Records, picker: int, step: int, now: int) -> int:
    """NEVER if the picker may not begin it now. It spans a break only if no window holds it."""
    span, buffer = steps[step].span, steps[step].buffer
    if not conveyor.has_shifts:
        return int(now + span)
    index = next_window(conveyor, picker, now) - 1
    if index < conveyor.pickers[picker].first_window:
        return NEVER
    window = conveyor.windows[index]
    if now + span <= window.closes:
        return int(now + span)
    if span <= window.longest_later or now + steps[step].duration > window.closes:
        return NEVER
    end = now + steps[step].duration
    for later in range(step + 1, steps[step].end):
        ready = end + conveyor.travel[buffer, buffer]
        end = earliest_start(conveyor, picker, ready, steps[later].duration) + steps[later].duration
        if end >= NEVER:
            return NEVER
    return int(end)


@inner
def _begin_visit(
    conveyor: Conveyor, steps: Records, state: State, picker: int, container: int, end: int
) -> None:
    own = state.containers[container]
    step, buffer = steps[own.step], state.buffers[steps[own.step].buffer]
    own.picker = picker
    state.pickers[picker].busy, state.pickers[picker].until = 1, end
    state.pickers[picker].buffer = step.buffer
    buffer.work_left -= step.span
    buffer.work_launched -= step.span
    buffer.work_heading -= step.span
    add_event(state, end, LEAVES, own.rank, container)
    if conveyor.has_shifts:  # One who had no time for this container may have it for the next.
        call_staff(conveyor, state, step.buffer)
    if len(state.log):
        ready = state.totals[0].now
        for pick in steps[own.step : step.end]:
            entry = state.log[pick.line]
            entry.picker = picker
            entry.start = earliest_start(conveyor, picker, ready, pick.duration)
            ready = entry.start + pick.duration + conveyor.travel[step.buffer, step.buffer]
