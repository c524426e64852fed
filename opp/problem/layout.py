"""A layout is a ring conveyor and the pickers who work along it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

from opp.problem.counts import require_count
from opp.problem.errors import InputError, unknown
from opp.problem.floor import Floor
from opp.problem.frozen import frozen


@dataclass(frozen=True, kw_only=True)
class Layout:
    """The ring runs from the start depot past `buffers` to the end depot, and back to the start.

    `segment_time` is one time for all of its `len(buffers) + 2` segments, or one for each.
    """

    name: str
    buffers: Sequence[str]
    pickers: Mapping[str, Sequence[str]]
    segment_time: int | Sequence[int] = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "segment_time", frozen(self.segment_time))
        if not self.buffers or len(set(self.buffers)) < len(self.buffers):
            raise InputError("buffers must list at least one buffer, and none twice")
        if not self.pickers:
            raise InputError("pickers must list at least one picker")
        if len(self.segments) != len(self.buffers) + 2:
            raise InputError(
                f"segment_time lists {len(self.segments)} times, but {len(self.buffers)} buffers "
                f"and two depots make a ring of {len(self.buffers) + 2} segments"
            )
        for time in self.segments:
            require_count(time, "segment_time")
        for picker, served in self.pickers.items():
            if len(set(served)) < len(served):
                raise InputError(f"picker {picker} lists a buffer twice; list each once")
            for buffer in served:
                if buffer not in self.buffers:
                    raise InputError(f"picker {picker}: {unknown('buffer', buffer, self.buffers)}")

    @property
    def segments(self) -> Sequence[int]:
        """These are the times of the ring's segments, from the start depot on."""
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
