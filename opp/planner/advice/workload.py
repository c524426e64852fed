"""A wave's total pick times and working hours, without any sequence."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from opp.problem.instance import MAX_VALUE, Instance

Zone = tuple[str, ...]

# Beyond so many kinds of lines that have a choice of buffers, the lightest are spread evenly.
_MAX_CHOICES = 300


class Crew(NamedTuple):
    """The pickers who have the same working windows."""

    pickers: list[str]
    windows: Sequence[tuple[int, int]] | None

    def hours(self, begin: int, end: int) -> int:
        """Return how long one picker of the crew works from `begin` to `end`."""
        windows = [(begin, end)] if self.windows is None else self.windows
        return sum(max(min(closes, end) - max(opens, begin), 0) for opens, closes in windows)


class Workload:
    """The pick time of a wave, in `work` by the set of buffers that can supply it.

    `needed` are the buffers that hold an ordered product and have a picker today. They must keep
    one, so that the stock suffices as it does today.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        by_line: Counter[tuple[str, int]] = Counter()
        for _, _, line in instance.lines():
            by_line[line.product, line.quantity] += line.pick_time
        work: Counter[Zone] = Counter()
        for (product, quantity), time in by_line.items():
            held = instance.stock[product]
            work[tuple(sorted(buffer for buffer in held if held[buffer] >= quantity))] += time
        staffed = {buffer for zone in instance.pickers.values() for buffer in zone}
        self.needed = staffed & {buffer for choice in work for buffer in choice}
        self.total = work.total()
        self.work: dict[Zone, float] = defaultdict(float)
        for rank, (choice, time) in enumerate(work.most_common()):
            parts = [choice] if rank < _MAX_CHOICES else [(b,) for b in choice if b in staffed]
            for part in parts:
                self.work[part] += time / len(parts)
        crews = defaultdict(list)
        for picker in instance.pickers:
            windows = instance.shifts.get(picker)
            crews[None if windows is None else tuple(windows)].append(picker)
        self.crews = [Crew(pickers, windows) for windows, pickers in crews.items()]

    def is_covered(self, zones: Iterable[Sequence[str]]) -> bool:
        """Return whether these zones reach every buffer that is needed."""
        return self.needed <= {buffer for zone in zones for buffer in zone}

    def fewest_to_cover(self, width: int) -> int:
        """Return the fewest zones of this width that reach every buffer that is needed."""
        count, reach = 0, 0
        for position, buffer in enumerate(self.instance.buffers):
            if buffer in self.needed and position >= reach:
                count, reach = count + 1, position + width
        return count

    def even_finish(self, pickers: int) -> int:
        """Return the finish if so many pickers, on today's shifts, shared the work evenly."""
        needed = self.total * len(self.instance.pickers) / pickers

        def worked(end: int) -> int:
            return sum(crew.hours(0, end) * len(crew.pickers) for crew in self.crews)

        enough = min(needed, worked(MAX_VALUE))
        end = bisect_left(range(MAX_VALUE), enough, key=worked)
        return max(end, *(order.release + 1 for order in self.instance.orders))

    def soonest_finish(self) -> int:
        """Return a lower bound on the finish, whatever the pickers.

        It is the time of the longest order, or the time that launching all orders takes.
        """
        instance = self.instance
        alone = [o.release + sum(line.pick_time for line in o.lines) for o in instance.orders]
        launches = (len(alone) - 1) * instance.floor.launch_interval if instance.floor else 0
        return min(instance.depot_travel.values()) + max(launches, *alone)
