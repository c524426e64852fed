"""Routes as runs of steps in one table. A step is one pick, and a route is known by its first.

A visit is a run of steps in one buffer, done by one picker.
"""

from opp.methods.search.compiled import inner
from opp.methods.search.constrained.model.arrays import ConveyorArrays, Records, record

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
