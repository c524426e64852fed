"""What a planner wants to know about a schedule."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from opp.planner.planned_wave import PlannedWave
from opp.problem.result import Result
from opp.problem.schedule import Pick, Schedule

# Pickers this close to the largest load share the bottleneck.
_NEAR_LARGEST = 0.99


@dataclass(frozen=True)
class Summary:
    """`lists` holds each picker's picks in time order, and `laps` each order's extra laps."""

    wave: PlannedWave
    result: Result
    schedule: Schedule
    bound: int
    lists: dict[str, list[Pick]]
    loads: dict[str, int]
    laps: Counter[str]

    def sentences(self) -> list[str]:
        return [f"{title}: {text}" for title, text in self.facts().items()]

    def facts(self) -> dict[str, str]:
        instance = self.wave.instance
        return {
            "Planned": f"{instance.line_count:,} lines of {len(instance.orders):,} orders",
            "Finish": self._finish(),
            "Proven gap": self._gap(),
            "Bottleneck": self._bottleneck(),
            "Extra laps": f"{self.laps.total():,}, by {len(self.laps):,} of the containers",
        }

    def busy_share(self, picker: str) -> float:
        return self.loads[picker] / max(self.schedule.makespan, 1)

    def _finish(self) -> str:
        scale, makespan = self.wave.timescale, self.schedule.makespan
        after = f"after {scale.duration(makespan)}"
        return after if scale.start is None else f"at {scale.clock(makespan)}, {after}"

    def _gap(self) -> str:
        makespan = self.schedule.makespan
        if makespan == self.bound:
            return "0%; no plan finishes sooner"
        sooner = self.wave.timescale.duration(makespan - self.bound)
        return f"{100 * (1 - self.bound / makespan):.2g}%; no plan is more than {sooner} sooner"

    def _bottleneck(self) -> str:
        largest = max(self.loads.values())
        work, order = max(
            (sum(line.pick_time for line in order.lines), order.id)
            for order in self.wave.instance.orders
        )
        if work > largest:
            return f"order {order}, whose lines take {self.wave.timescale.duration(work)} in turn"
        busiest = [name for name, load in self.loads.items() if load >= _NEAR_LARGEST * largest]
        share = min(map(self.busy_share, busiest))
        return (
            f"picker{'s' * (len(busiest) > 1)} {', '.join(busiest)}, busy {share:.0%} of the time"
        )


def summarise(wave: PlannedWave, result: Result) -> Summary:
    schedule = result.schedule
    assert schedule is not None
    lists: dict[str, list[Pick]] = {picker: [] for picker in wave.instance.pickers}
    for pick in sorted(schedule.picks, key=lambda pick: (pick.start, pick.end)):
        lists[pick.picker].append(pick)
    loads = {picker: sum(p.end - p.start for p in picks) for picker, picks in lists.items()}
    position = {buffer: number for number, buffer in enumerate(wave.instance.buffers)}
    in_sequence = sorted(schedule.picks, key=lambda pick: (pick.order, pick.line))
    laps = Counter(
        after.order
        for before, after in pairwise(in_sequence)
        if after.line > 1 and position[after.buffer] < position[before.buffer]
    )
    return Summary(wave, result, schedule, result.lower_bound or 0, lists, loads, laps)
