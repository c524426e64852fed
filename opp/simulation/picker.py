"""The life of a picker."""

from collections.abc import Mapping, Sequence
from enum import Enum, auto

from simpy import Environment, Event
from simpy.events import ProcessGenerator

from opp.simulation.buffer import Buffer
from opp.simulation.site import Site
from opp.simulation.stays import Stay
from opp.simulation.timeline import FIRST, Moment, wake


class _Way(Enum):
    """How a container's picks fit a shift."""

    AT_ONE_GO = auto()  # If chance makes them run into a break, the picker still finishes them.
    OVER_BREAKS = auto()
    IN_OVERTIME = auto()


class Picker:
    """Of the pickers who are free at one instant, the one with the lowest `turn` chooses first."""

    def __init__(
        self, env: Environment, site: Site, name: str, buffers: Mapping[str, Buffer], turn: int
    ) -> None:
        self.env, self.site, self.name, self.turn = env, site, name, turn
        self.zone = [buffers[buffer] for buffer in site.zones[name]]
        self.shift = site.shifts.get(name)
        self.closes = {b for b in site.zones[name] if self.shift and site.closes(name, b)}
        self._idle: Event | None = None
        for buffer in self.zone:
            buffer.bells.append(self._look_up)

    def work(self, pick_times: Sequence[float]) -> ProcessGenerator:
        env = self.env
        if self.shift:
            env.process(self._clock_in(self.shift.starts))
        while True:
            while (choice := self._longest_waiting()) is None:
                self._idle = Event(env)
                yield self._idle
            buffer, way = choice
            stay, picked = buffer.hand_over()
            stay.picker, stay.in_overtime = self.name, way is _Way.IN_OVERTIME
            now = ready = end = env.now
            for line in stay.lines:
                start = self._resume(stay, line, ready) if way is _Way.OVER_BREAKS else ready
                stay.starts.append(start)
                end = start + pick_times[line]
                ready = end + self.site.pauses[stay.buffer]
            stay.leave = end
            wake(picked, end - now, FIRST)
            yield Moment(env, end - now, self.turn)

    def _clock_in(self, starts: Sequence[int]) -> ProcessGenerator:
        for start in starts:
            yield self.env.timeout(start - self.env.now)
            self._look_up()

    def _look_up(self) -> None:
        if self._idle is not None:
            wake(self._idle, 0, self.turn)
            self._idle = None

    def _longest_waiting(self) -> tuple[Buffer, _Way] | None:
        """Only the first in each queue may be taken: a buffer is first come, first served."""
        best = None
        for buffer in self.zone:
            queue = buffer.queue
            older = queue and (best is None or queue[0] < best[0].queue[0])
            if older and (way := self._way_to_pick(queue[0][2])):
                best = buffer, way
        return best

    def _way_to_pick(self, stay: Stay) -> _Way | None:
        """None if the container is to wait for a later window, or for another picker."""
        if self.shift is None:
            return _Way.AT_ONE_GO
        now, pause = self.env.now, self.site.pauses[stay.buffer]
        picks = [self.site.planned_times[line] for line in stay.lines]
        start = self.shift.next_start(now, sum(picks) + pause * (len(picks) - 1))
        if start is not None:
            return _Way.AT_ONE_GO if start == now else None
        if self.shift.fits_pick_by_pick(now, picks, pause):
            return _Way.OVER_BREAKS
        if stay.buffer in self.closes and self.shift.in_last_window(now):
            return _Way.IN_OVERTIME
        return None

    def _resume(self, stay: Stay, line: int, ready: float) -> float:
        """Chance may have used up the last window that would hold the pick."""
        assert self.shift
        start = self.shift.next_start(ready, self.site.planned_times[line])
        stay.in_overtime |= start is None
        return ready if start is None else start
