"""Layouts: ring conveyors with their pickers, from which instances are generated."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import accumulate, pairwise
from numbers import Real

from opp.problem.counts import MAX_VALUE, require_count
from opp.problem.errors import InputError, unknown
from opp.problem.floor import Floor
from opp.problem.frozen import frozen

MAX_PICKERS = 10_000


@dataclass(frozen=True, kw_only=True)
class Layout:
    """A ring from the start depot past `buffers` to the end depot and back, with its pickers.

    `segment_time` is one time for all of its `len(buffers) + 2` segments, or one for each.
    `speed` gives a picker's pace as a factor, 1 unless given: at 0.5, a pick takes twice as long.
    `travel_scale` multiplies the time of every segment, which is then rounded up.
    `picker_count` replaces `pickers` by so many, named P1, P2 and so on along the ring.
    """

    name: str
    buffers: Sequence[str]
    pickers: Mapping[str, Sequence[str]] = field(default_factory=dict)
    segment_time: int | Sequence[int] = 1
    speed: Mapping[str, float] = field(default_factory=dict)
    travel_scale: float = 1
    picker_count: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "segment_time", frozen(self.segment_time))
        if not self.buffers or len(set(self.buffers)) < len(self.buffers):
            raise InputError("buffers must list at least one buffer, and none twice")
        if not self.pickers and self.picker_count is None:
            raise InputError("pickers must list at least one picker")
        if not isinstance(self.speed, Mapping):
            raise InputError(f"speed is {self.speed!r:.60}; it must give a factor by picker")
        self._validate_segments()
        if self.picker_count is not None:
            self._replace_pickers(require_count(self.picker_count, "picker_count", 1, MAX_PICKERS))
        for picker, served in self.pickers.items():
            if len(set(served)) < len(served):
                raise InputError(f"picker {picker} lists a buffer twice; list each once")
            for buffer in served:
                if buffer not in self.buffers:
                    raise InputError(f"picker {picker}: {unknown('buffer', buffer, self.buffers)}")
        self._validate_speed()

    def _validate_segments(self) -> None:
        times = self._unscaled_segments
        if len(times) != len(self.buffers) + 2:
            raise InputError(
                f"segment_time lists {len(times)} times, but {len(self.buffers)} buffers "
                f"and two depots make a ring of {len(self.buffers) + 2} segments"
            )
        for time in times:
            require_count(time, "segment_time")
        _require_factor(self.travel_scale, "travel_scale")
        if max(self.segments) > MAX_VALUE:
            raise InputError(
                f"travel_scale is {self.travel_scale:g}, so a segment would take more than "
                f"{MAX_VALUE:,}; lower it"
            )

    def _replace_pickers(self, count: int) -> None:
        """Give each picker a zone of neighbouring buffers, or one buffer if they outnumber those.

        The sizes of the zones, or the numbers of pickers at the buffers, differ by one at most.
        """
        starts = [number * len(self.buffers) // count for number in range(count + 1)]
        pickers = {
            f"P{number}": list(self.buffers[start : max(stop, start + 1)])
            for number, (start, stop) in enumerate(pairwise(starts), start=1)
        }
        gone = self.pickers.keys() - pickers.keys()
        speed = {picker: factor for picker, factor in self.speed.items() if picker not in gone}
        object.__setattr__(self, "pickers", pickers)
        object.__setattr__(self, "speed", speed)

    def _validate_speed(self) -> None:
        for picker, factor in self.speed.items():
            if picker not in self.pickers:
                raise InputError(f"speed: {unknown('picker', str(picker), self.pickers)}")
            _require_factor(factor, f"speed of {picker}")

    def pick_times(self, pick_time: int) -> dict[str, int]:
        """Return `pick_time` divided by each speed that is not 1, rounded up, by picker."""
        return {
            picker: math.ceil(pick_time / _as_written(self.speed[picker]))
            for picker in self.pickers
            if self.speed.get(picker, 1) != 1
        }

    @property
    def segments(self) -> Sequence[int]:
        """The times of the ring's segments, from the start depot on, after `travel_scale`."""
        scale = _as_written(self.travel_scale)
        return [math.ceil(time * scale) for time in self._unscaled_segments]

    @property
    def _unscaled_segments(self) -> Sequence[int]:
        if isinstance(self.segment_time, Sequence):
            return self.segment_time
        return [self.segment_time] * (len(self.buffers) + 2)

    def depot_travel(self) -> dict[str, int]:
        """Return the time from the start depot to each buffer."""
        return dict(zip(self.buffers, accumulate(self.segments), strict=False))

    def travel(self) -> dict[str, dict[str, int]]:
        """Return the times between buffers. Going back to an earlier one rounds the ring."""
        position, lap = self.depot_travel(), sum(self.segments)
        return {
            origin: {
                target: position[target] - position[origin] + (lap if j < i else 0)
                for j, target in enumerate(self.buffers)
            }
            for i, origin in enumerate(self.buffers)
        }

    def floor(
        self,
        places: int | Mapping[str, int] | None = None,
        max_containers: int | None = None,
        launch_interval: int = 0,
    ) -> Floor:
        """Return this ring with these limits. One number of `places` stands for every buffer."""
        lap = sum(self.segments)
        if lap == 0:
            raise InputError("segment_time is 0, but limits need a ring that takes time; raise it")
        if not isinstance(places, Mapping):
            places = {} if places is None else dict.fromkeys(self.buffers, places)
        end_depot = lap - self.segments[-1]
        exit_travel = {buffer: end_depot - at for buffer, at in self.depot_travel().items()}
        return Floor(lap, exit_travel, places, max_containers, launch_interval)


def _require_factor(factor: float, place: str) -> None:
    if isinstance(factor, bool) or not isinstance(factor, Real) or not 0 < factor < math.inf:
        raise InputError(f"{place} is {factor!r}; it must be a number above 0")


def _as_written(factor: float) -> Fraction:
    """Return a factor's exact decimal value. In floating point, 21 / 0.7 would round up to 31."""
    return Fraction(str(factor))
