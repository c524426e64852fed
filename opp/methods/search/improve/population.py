"""Each run of tabu search starts between two good timetables, as in path relinking."""

from collections.abc import Collection

import numpy as np

from opp.methods.search.compiled import Ints, hot
from opp.methods.search.construct.dispatch import dispatch
from opp.methods.search.construct.stagger import has_stages, staggered_sequence
from opp.methods.search.flat import (
    FlatInstance,
    Timetable,
    has_stock,
    midpoints,
    move_stock,
    sequence_of,
    stock_left,
)

_FIRST_SIZE = 12
_STALE_ROUNDS = 4
_TWIN = 0.2


class Population:
    """The population keeps a few good, distinct timetables. When it stalls, a larger one starts."""

    def __init__(
        self,
        flat: FlatInstance,
        seed_plan: Timetable,
        random: np.random.Generator,
        without: Collection[str] = (),
    ) -> None:
        self._flat, self._random = flat, random
        self._modes = seed_plan.mode
        self.is_staggered = "stagger" not in without and has_stages(flat, seed_plan.mode)
        self._keeps_members = "population" not in without
        self._untried = [seed_plan]
        self._members: list[Timetable] = []
        self._size, self._stale = _FIRST_SIZE, 0
        self._twin_distance = _TWIN * float(flat.duration.mean())

    def introduce(self, plan: Timetable) -> None:
        """Have the next run start from this timetable."""
        self._untried.append(plan)

    def drop_untried(self) -> None:
        self._untried.clear()

    def wants_newcomer(self) -> bool:
        return not self._untried and len(self._members) < self._size

    def newcomer(self) -> tuple[Ints, Ints]:
        """Return modes and a sequence that owe nothing to the members."""
        if self.is_staggered:
            return self._modes, staggered_sequence(self._flat, self._modes, self._random)
        return self._as_start(dispatch(self._flat, self._modes, self._random))

    def next_start(self) -> tuple[Ints, Ints]:
        """Return the modes of the lines, and a sequence that keeps each order's lines in turn."""
        if self._untried:
            return self._as_start(self._untried.pop())
        if self.wants_newcomer():
            return self.newcomer()
        one, other = self._random.choice(len(self._members), 2, replace=False)
        return self.between(self._members[one], self._members[other])

    def add(self, plan: Timetable) -> None:
        """Let a run's result replace its twin, or else the worst member, unless it is longer."""
        members = self._members
        if not self._keeps_members:
            return
        if len(members) < self._size:
            members.append(plan)
            return
        self._stale = 0 if plan.makespan < min(m.makespan for m in members) else self._stale + 1
        distances = [np.abs(member.start - plan.start).mean() for member in members]
        rival = int(np.argmin(distances))
        if distances[rival] > self._twin_distance:
            rival = int(np.argmax([member.makespan for member in members]))
        if plan.makespan <= members[rival].makespan:
            members[rival] = plan
        if self._stale > _STALE_ROUNDS * self._size:
            self._members, self._size, self._stale = [], self._size * 3 // 2, 0

    def _as_start(self, plan: Timetable) -> tuple[Ints, Ints]:
        return plan.mode, sequence_of(self._flat, plan)

    def between(self, one: Timetable, other: Timetable) -> tuple[Ints, Ints]:
        """Return a start from two timetables' mean times, which keep all precedences they share."""
        mode = one.mode.copy()
        lines = np.flatnonzero((mode != other.mode) & (self._random.random(len(mode)) < 0.5))
        _adopt(self._flat, mode, other.mode, lines, stock_left(self._flat, mode))
        times = midpoints(self._flat, one) + midpoints(self._flat, other)
        return mode, np.argsort(times, kind="stable")


@hot
def _adopt(flat: FlatInstance, mode: Ints, wanted: Ints, lines: Ints, left: Ints) -> None:
    for line in lines:
        if has_stock(flat, left, line, mode[line], wanted[line]):
            move_stock(flat, left, line, mode[line], wanted[line])
            mode[line] = wanted[line]
