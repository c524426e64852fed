"""What a planner wants to know about a schedule."""

from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter

from opp.planner.intake.supply import OrderLine
from opp.planner.planned_wave import PlannedWave
from opp.planner.summary.containers import containers_of, extra_laps
from opp.planner.summary.occupancy import Occupancy, in_buffers, under_way
from opp.problem.lateness import late_orders
from opp.problem.result import Result
from opp.problem.schedule import Container, Pick, Schedule
from opp.views.absences import absences


@dataclass(frozen=True)
class Summary:
    """`unlimited` is the finish of the same wave without the floor's limits, if known."""

    wave: PlannedWave
    result: Result
    schedule: Schedule
    unlimited: int | None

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
        return {name: sum(p.end - p.start for p in picks) for name, picks in self.lists.items()}

    def busy_share(self, picker: str) -> float:
        """Of the time for which the picker is there until the wave ends."""
        makespan = self.schedule.makespan
        away = sum(end - begin for begin, end in absences(self.wave.instance, picker, makespan))
        return self.loads[picker] / max(makespan - away, 1)

    @cached_property
    def containers(self) -> list[Container]:
        """In launch order."""
        return containers_of(self.wave.instance, self.schedule, self.wave.ring)

    @cached_property
    def laps(self) -> tuple[list[int], list[int]]:
        return extra_laps(self.wave.instance, self.containers)

    @cached_property
    def under_way(self) -> Occupancy:
        return under_way(self.containers)

    @cached_property
    def queues(self) -> dict[str, Occupancy]:
        return in_buffers(self.containers, self.wave.instance.buffers)

    @cached_property
    def late(self) -> dict[str, int]:
        """Each late order's delay, the longest first."""
        delays = late_orders(self.wave.instance, self.schedule)
        return dict(sorted(delays.items(), key=lambda item: -item[1]))

    @cached_property
    def moved(self) -> int:
        """The picks that are not in the buffer which their row names."""
        return sum(
            row.buffer not in ("", pick.buffer)
            for picker, picks in self.lists.items()
            for pick, row in zip(picks, self.rows[picker], strict=True)
        )


def summarise(wave: PlannedWave, result: Result, unlimited: int | None = None) -> Summary:
    if result.schedule is None:
        raise ValueError("a summary needs a schedule")
    return Summary(wave, result, result.schedule, unlimited)
