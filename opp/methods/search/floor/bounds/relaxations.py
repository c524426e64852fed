"""Lower bounds on the lateness and the makespan. Each holds for every plan, on its own."""

import numpy as np

from opp.methods.search.bounds.relaxations import lower_bound
from opp.methods.search.compiled import NEVER, Ints
from opp.methods.search.floor.policy.plans import FloorScore
from opp.methods.search.floor.problem import FloorProblem

_THRESHOLDS = 12


def floor_bound(problem: FloorProblem) -> FloorScore | None:
    """None if the shifts cannot hold the work."""
    makespan = int(problem.earliest.finish.max())
    if makespan >= NEVER:
        return None
    if "stage" not in problem.instance.features:
        makespan = max(makespan, lower_bound(problem.flat)[0])
    if problem.instance.floor:
        makespan = max(makespan, _launch_bound(problem), _places_bound(problem))
    for lines in late_starters(problem):
        makespan = problem.working_time.finish(lines, makespan)
    return None if makespan >= NEVER else FloorScore(0, _lateness_bound(problem), makespan)


def late_starters(problem: FloorProblem) -> list[Ints]:
    """All lines, then those of the orders that are released from some later times on."""
    release = problem.conveyor.orders["release"][problem.flat.order]
    return [np.flatnonzero(release >= time) for time in _thresholds(release)]


def _lateness_bound(problem: FloorProblem) -> int:
    """Each order is as late as it would be alone, and of those due by some time, one ends last."""
    due = problem.conveyor.orders["due"]
    alone = np.maximum(problem.earliest.finish - due, 0)
    bound = sum(alone.tolist())
    for time in _thresholds(due[due < NEVER]):
        last = problem.working_time.finish(np.flatnonzero(due[problem.flat.order] <= time), time)
        bound = max(bound, last - time + sum(alone[due > time].tolist()))
    return int(bound)


def _thresholds(times: Ints) -> list[int]:
    distinct = np.unique(times)
    spread = np.linspace(0, len(distinct) - 1, min(len(distinct), _THRESHOLDS))
    return list(distinct[spread.round().astype(np.int64)].tolist())


def _launch_bound(problem: FloorProblem) -> int:
    """The orders released from any time on must be launched, and share the containers."""
    conveyor = problem.conveyor
    latest_first = np.argsort(-conveyor.orders["release"], kind="stable")
    release, stay = conveyor.orders["release"][latest_first], problem.earliest.stay[latest_first]
    last_launch = release + conveyor.launch_interval * np.arange(len(release))
    spaced = last_launch + np.minimum.accumulate(problem.earliest.length[latest_first])
    shared = release - np.cumsum(stay) // -conveyor.containers - conveyor.buffers["exit"].max()
    return int(max(spaced.max(), shared.max()))


def _places_bound(problem: FloorProblem) -> int:
    """No more lines are picked in a buffer at once than it has places."""
    flat = problem.flat
    firsts, example, kind = np.unique(flat.first_mode, return_index=True, return_inverse=True)
    choices = (
        set(flat.buffer[a:b].tolist()) for a, b in zip(firsts, flat.end_mode[example], strict=True)
    )
    only = np.array([buffers.pop() if len(buffers) == 1 else -1 for buffers in choices])[kind]
    bound = 0
    for buffer in np.unique(only[only >= 0]):
        lines = np.flatnonzero(only == buffer)
        work, places = flat.duration[lines].sum(), problem.conveyor.buffers["places"][buffer]
        bound = max(bound, int(problem.earliest.head[lines].min() - work // -places))
    return bound
