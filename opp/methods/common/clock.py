"""The wall clock of a solve, and its trace of the best makespan, bound and lateness over time."""

import time
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from opp.problem.result import Progress


class Point(NamedTuple):
    """A point of a trace, with the lateness of its schedule where that is known."""

    seconds: float
    makespan: int | None
    lower_bound: int | None
    lateness: int | None


_NOTHING_YET = Point(0.0, None, None, None)


class Clock:
    """Measures wall time against a limit, and traces the incumbent and the lower bound."""

    def __init__(self, limit: float, elapsed: float = 0) -> None:
        self.limit = limit
        self.points: list[Point] = []
        self._started = time.perf_counter() - elapsed
        self._stopped: float | None = None

    @property
    def trace(self) -> list[Progress]:
        return [Progress(*point[:3]) for point in self.points]

    @property
    def lateness_trace(self) -> tuple[int | None, ...]:
        """The lateness at each point, or nothing if no point has one."""
        values = tuple(point.lateness for point in self.points)
        return values if any(value is not None for value in values) else ()

    def elapsed(self) -> float:
        return (self._stopped or time.perf_counter()) - self._started

    def stop(self) -> None:
        """Stop the clock, so that what the harness does next is not charged to the method."""
        self._stopped = time.perf_counter()

    def remaining(self) -> float:
        return max(0.0, self.limit - self.elapsed())

    def note(
        self,
        makespan: int | None = None,
        bound: int | None = None,
        at: float | None = None,
        lateness: int | None = None,
    ) -> None:
        """Extend the trace if the schedule or the bound is an improvement. `at` defaults to now.

        Schedules are compared by their lateness first, so give that whenever there are due times.
        """
        last = self.points[-1] if self.points else _NOTHING_YET
        if (
            makespan is not None
            and last.makespan is not None
            and (lateness is None) == (last.lateness is None)
            and (lateness or 0, makespan) >= (last.lateness or 0, last.makespan)
        ):
            makespan = None
        self.append(makespan, bound, at, lateness)

    def append(
        self,
        makespan: int | None,
        bound: int | None,
        at: float | None = None,
        lateness: int | None = None,
    ) -> None:
        """Extend the trace with any other schedule, better or not, or with a higher bound."""
        last = self.points[-1] if self.points else _NOTHING_YET
        if makespan is None:
            makespan, lateness = last.makespan, last.lateness
        if bound is None or (last.lower_bound is not None and bound < last.lower_bound):
            bound = last.lower_bound
        if (makespan, bound, lateness) != last[1:]:
            seconds = round(self.elapsed() if at is None else at, 4)
            self.points.append(Point(seconds, makespan, bound, lateness))

    def end_with(self, makespan: int, bound: int | None, lateness: int | None) -> None:
        """Make the result's schedule the last of the trace, and drop the points that beat it."""
        if lateness is not None:
            self.points = [
                point
                for point in self.points
                if point.lateness is None
                or (point.lateness, point.makespan) >= (lateness, makespan)
            ]
            # The last points of a trace that states no lateness are of this very schedule.
            for at, point in reversed(list(enumerate(self.points))):
                if point.lateness is not None or point.makespan != makespan:
                    break
                self.points[at] = point._replace(lateness=lateness)
        self.note(makespan, bound, lateness=lateness)

    def drop_bounds(self) -> None:
        """Keep only the schedules of the trace, for bounds that hold for a subproblem alone."""
        schedules = groupby(self.points, attrgetter("makespan", "lateness"))
        firsts = (next(points) for _, points in schedules)
        self.points = [x._replace(lower_bound=None) for x in firsts if x.makespan is not None]
