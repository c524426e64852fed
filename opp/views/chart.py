"""What a Gantt chart shows of a schedule, be it drawn as a figure or on a page."""

from dataclasses import dataclass
from functools import cached_property

from opp.problem.checker import Violation, check
from opp.problem.explanation import Activity, Ride, critical_path, rides, unexplainable
from opp.problem.instance import Instance
from opp.problem.schedule import Pick, Schedule

Span = tuple[int, int]

# A chart has no row or no colour for a pick that breaks one of these rules.
_UNDRAWABLE = {"coverage", "picker"}


@dataclass(frozen=True)
class Chart:
    """A schedule with the checker's verdict, its rows, its rides and its critical path.

    `name` is that of the method that made it, if known.
    """

    instance: Instance
    schedule: Schedule
    name: str = ""

    @cached_property
    def violations(self) -> list[Violation]:
        return check(self.instance, self.schedule)

    @property
    def is_drawable(self) -> bool:
        return not any(violation.rule in _UNDRAWABLE for violation in self.violations)

    @property
    def rejected(self) -> list[Pick]:
        """The picks that break a rule."""
        lines = {(violation.order, violation.line) for violation in self.violations}
        return [pick for pick in self.schedule.picks if (pick.order, pick.line) in lines]

    @cached_property
    def rides(self) -> list[Ride]:
        """The ride to each pick, or none if the schedule is too far from valid to have them."""
        return [] if unexplainable(self.violations) else rides(self.instance, self.schedule)

    @cached_property
    def path(self) -> list[Activity]:
        """The critical path, which is empty if there are no `rides`."""
        return critical_path(self.instance, self.schedule, self.rides) if self.rides else []

    @cached_property
    def rows(self) -> dict[tuple[str, str], int]:
        """The number of each row, by picker and "".

        The picks of an invalid schedule could hide each other, so it has one by picker and buffer.
        """
        served = self.instance.pickers.items()
        rows = [(p, b) for p, buffers in served for b in (buffers if self.violations else [""])]
        return {row: number for number, row in enumerate(rows)}

    @property
    def row_names(self) -> list[str]:
        return [f"{picker} at {buffer}" if buffer else picker for picker, buffer in self.rows]

    def row_of(self, pick: Pick) -> int:
        return self.rows[pick.picker, pick.buffer if self.violations else ""]

    def absences(self) -> list[list[Span]]:
        """Return for each row when its picker is away."""
        return [absences(self.instance, picker, self.schedule.makespan) for picker, _ in self.rows]


def absences(instance: Instance, picker: str, until: int) -> list[Span]:
    """Return a picker's breaks, and the times before and after their shift, from 0 to `until`."""
    if picker not in instance.shifts:
        return []
    edges = [0, *(min(edge, until) for window in instance.shifts[picker] for edge in window), until]
    return [(begin, end) for begin, end in zip(edges[::2], edges[1::2], strict=True) if begin < end]
