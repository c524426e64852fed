"""Lower bounds on the total lateness and on the makespan, each valid regardless of the other.

They leave out the pickers' walks, which can only make a schedule longer. Where a pick time depends
on the picker, a resource is charged the shortest.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opp.methods.common.clock import Clock
from opp.methods.search.bounds.relaxations import lower_bound
from opp.methods.search.compiled import NEVER, Ints
from opp.methods.search.constrained.params import PARAMS
from opp.methods.search.constrained.policy.plans import Score
from opp.methods.search.constrained.problem import ConstrainedProblem


class _Resource(NamedTuple):
    """Identical parallel `servers`, such as the pickers of a team or the places of a buffer.

    Each order needs them for its `work`, in pieces that are multiples of `time_gcd`. `margin` is
    the least time that must be added to a server's load, for the head before it and the tail after
    it.
    """

    work: Ints
    servers: int
    time_gcd: int
    margin: int

    def finish(self, total: Ints) -> Ints:
        """Return the earliest time at which each `total` of work can be complete."""
        return np.asarray(self.margin - total // -(self.servers * self.time_gcd) * self.time_gcd)


def lower_bounds(problem: ConstrainedProblem, clock: Clock) -> Score | None:
    """Return the lower bounds, or None if the work cannot fit the shifts.

    Once the time is up, it skips the max-flow bounds for later releases and for due times.
    """
    makespan = int(problem.earliest.finish.max())
    if makespan >= NEVER:
        return None
    if "stage" not in problem.instance.features:
        makespan = max(makespan, lower_bound(problem.flat)[0])
    if problem.instance.floor:
        makespan = max(makespan, _launch_bound(problem))
        for places in _places(problem):
            makespan = max(makespan, int(places.finish(places.work.sum())))
    for lines in lines_by_release(problem):
        if (makespan := problem.working_time.finish(lines, makespan)) >= NEVER:
            return None
        if not clock.remaining():
            break
    lateness = _lateness_bound(problem, clock) if "due" in problem.instance.features else 0
    return Score(0, lateness, makespan)


def lines_by_release(problem: ConstrainedProblem) -> list[Ints]:
    """Return all lines, then for a few release times the lines released then or later."""
    release = problem.conveyor.orders["release"][problem.flat.order]
    return [np.flatnonzero(release >= time) for time in _thresholds(release)]


def _lateness_bound(problem: ConstrainedProblem, clock: Clock) -> int:
    """Return a lower bound on the total lateness.

    Each order is at least as late as it would be alone. For a few thresholds, the orders due by
    then also queue for each resource, shortest first, and the last of them ends only when all their
    work is done.
    """
    due, finish = problem.conveyor.orders["due"], problem.earliest.finish
    alone = np.maximum(finish - due, 0)
    bound = total = _sum(alone)
    resources = [*_teams(problem), *_launches_and_containers(problem), *_places(problem)]
    for time in reversed(_thresholds(due[due < NEVER])):
        urgent = np.flatnonzero(due <= time)
        for resource in resources:
            if resource.finish(resource.work[urgent].sum()) <= time:
                continue
            users = urgent[resource.work[urgent] > 0]
            shortest_first = resource.finish(np.cumsum(np.sort(resource.work[users])))
            ends = np.maximum(shortest_first, np.sort(finish[users]))
            # Lateness is convex, so it is least if the k-th to end has the k-th due time.
            queued = np.maximum(ends - np.sort(due[users]), 0)
            bound = max(bound, total - _sum(alone[users]) + _sum(queued))
        if not clock.remaining():
            break
        last = problem.working_time.finish(np.flatnonzero(due[problem.flat.order] <= time), time)
        bound = max(bound, last - time + total - _sum(alone[urgent]))
    return bound


def _launch_bound(problem: ConstrainedProblem) -> int:
    """Return the makespan bound from the launch interval and from the limit on containers."""
    conveyor = problem.conveyor
    latest_first = np.argsort(-conveyor.orders["release"], kind="stable")
    release, trip_time = (
        conveyor.orders["release"][latest_first],
        problem.earliest.trip_time[latest_first],
    )
    last_launch = release + conveyor.launch_interval * np.arange(len(release))
    spaced = last_launch + np.minimum.accumulate(problem.earliest.length[latest_first])
    shared = release - np.cumsum(trip_time) // -conveyor.containers - conveyor.buffers["exit"].max()
    return int(max(spaced.max(), shared.max()))


def _teams(problem: ConstrainedProblem) -> Iterator[_Resource]:
    """Yield each team of pickers as a resource, for the lines that nobody else can do."""
    flow, members = problem.working_time.flow, problem.teams.pickers
    for team in range(len(problem.teams.size)):
        pickers = set(members["member"][members["team"] == team].tolist())
        own = np.array([group <= pickers for group in flow.groups])
        yield from _shared_by(problem, own[flow.group], len(pickers))


def _places(problem: ConstrainedProblem) -> Iterator[_Resource]:
    """Yield as a resource each buffer with fewer places than pickers, for the lines only it has."""
    flat, conveyor = problem.flat, problem.conveyor
    changes = np.cumsum(np.diff(flat.buffer, prepend=0) != 0)
    has_one_buffer = changes[flat.first_mode] == changes[flat.end_mode - 1]
    only = np.where(has_one_buffer, flat.buffer[flat.first_mode].astype(np.int64), -1)
    for buffer, places in enumerate(conveyor.buffers["places"].tolist()):
        if places < len(conveyor.staff(buffer)):
            yield from _shared_by(problem, only == buffer, places)


def _shared_by(
    problem: ConstrainedProblem, uses: NDArray[np.bool_], servers: int
) -> Iterator[_Resource]:
    """Yield the resource for the lines that `uses` marks, unless they take no time."""
    duration = np.where(uses, problem.flat.duration[:-1], 0)
    if duration.any():
        work = np.add.reduceat(duration, problem.conveyor.orders["first_line"])
        begin = int(problem.earliest.head[duration > 0].min())
        yield _Resource(work, servers, int(np.gcd.reduce(duration)), begin)


def _launches_and_containers(problem: ConstrainedProblem) -> Iterator[_Resource]:
    conveyor, earliest = problem.conveyor, problem.earliest
    release, interval = int(conveyor.orders["release"].min()), conveyor.launch_interval
    if interval:
        margin = release - interval + int(earliest.length.min())
        yield _Resource(np.full(len(conveyor.orders), interval), 1, interval, margin)
    if conveyor.containers < len(conveyor.orders):
        margin = release - int(conveyor.buffers["exit"].max())
        time_gcd = max(int(np.gcd.reduce(earliest.trip_time)), 1)
        yield _Resource(earliest.trip_time, conveyor.containers, time_gcd, margin)


def _thresholds(times: Ints) -> list[int]:
    """Return a few of the times, evenly spread from the first to the last."""
    distinct = np.unique(times)
    spread = np.linspace(0, len(distinct) - 1, min(len(distinct), PARAMS.start.thresholds))
    return list(distinct[spread.round().astype(np.int64)].tolist())


def _sum(times: Ints) -> int:
    """Return the sum in Python's integers, since a wave's lateness can overflow NumPy's."""
    return int(sum(times.tolist()))
