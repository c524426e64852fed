"""`Summary`: a wave's plan with its measures."""

from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING

from opp.planner.intake.supply import OrderLine
from opp.planner.planned_wave import PlannedWave
from opp.planner.summary.occupancy import Occupancy, in_buffers, under_way
from opp.planner.summary.trips import containers_of, extra_laps
from opp.problem.lateness import late_orders
from opp.problem.result import Result
from opp.problem.schedule import Container, Pick, Schedule
from opp.views.chart import absences

if TYPE_CHECKING:
    from opp.methods.hedge.sampling import OutOfSampleStatistics


@dataclass(frozen=True)
class Summary:
    """A wave's plan. `schedule` and the measures below are for exact pick times.

    Attributes:
        soonest: The shortest makespan that was found for exact times. `schedule` may be longer.
        cap: The most containers to keep under way, if there is a limit.
        likely: The plan's statistics when pick times vary, unless it is only for exact times.
        file_order: The best cap for file order and the statistics under it, if they are known.
        unlimited: The makespan without the floor's limits, if it is known.
    """

    wave: PlannedWave
    result: Result
    schedule: Schedule
    soonest: int
    cap: int | None
    likely: "OutOfSampleStatistics | None" = None
    file_order: "tuple[int, OutOfSampleStatistics] | None" = None
    unlimited: int | None = None

    @cached_property
    def lists(self) -> dict[str, list[Pick]]:
        """Each picker's picks in time order."""
        lists: dict[str, list[Pick]] = {picker: [] for picker in self.wave.instance.pickers}
        for pick in sorted(self.schedule.picks, key=attrgetter("start", "end")):
            lists[pick.picker].append(pick)
        return lists

    @cached_property
    def rows(self) -> dict[str, list[OrderLine]]:
        """The row of the orders behind each pick in `lists`."""
        lines = self.wave.lines
        return {name: [lines[p.order][p.line - 1] for p in own] for name, own in self.lists.items()}

    @cached_property
    def loads(self) -> dict[str, int]:
        """Each picker's total pick time."""
        return {name: sum(p.end - p.start for p in picks) for name, picks in self.lists.items()}

    @cached_property
    def work(self) -> dict[str, int]:
        """The total pick time at each buffer."""
        work = dict.fromkeys(self.wave.instance.buffers, 0)
        for pick in self.schedule.picks:
            work[pick.buffer] += pick.end - pick.start
        return work

    def busy_share(self, picker: str) -> float:
        """Return a picker's load as a share of the time that they are there during the wave."""
        makespan = self.schedule.makespan
        away = sum(end - begin for begin, end in absences(self.wave.instance, picker, makespan))
        return self.loads[picker] / max(makespan - away, 1)

    @cached_property
    def containers(self) -> list[Container]:
        """The containers in launch order."""
        return containers_of(self.wave.instance, self.schedule, self.wave.ring)

    @cached_property
    def laps(self) -> tuple[list[int], list[int]]:
        """Each container's laps back to an earlier buffer, and past a full one."""
        return extra_laps(self.wave.instance, self.containers)

    @cached_property
    def under_way(self) -> Occupancy:
        """The number of containers under way, over time."""
        return under_way(self.containers)

    @cached_property
    def queues(self) -> dict[str, Occupancy]:
        """The number of containers in each buffer, over time."""
        return in_buffers(self.containers, self.wave.instance.buffers)

    @cached_property
    def late(self) -> dict[str, int]:
        """The delay of each late order, the longest first."""
        delays = late_orders(self.wave.instance, self.schedule)
        return dict(sorted(delays.items(), key=lambda item: -item[1]))

    @cached_property
    def moved(self) -> int:
        """The number of picks that are not in the buffer which their row names."""
        return sum(
            row.buffer not in ("", pick.buffer)
            for picker, picks in self.lists.items()
            for pick, row in zip(picks, self.rows[picker], strict=True)
        )
