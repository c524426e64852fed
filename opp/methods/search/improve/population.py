"""A memetic algorithm's population: each tabu search run starts between two good timetables.

Members must keep a minimum distance from each other, which falls to zero over an epoch, as in
Constantino and Segura (2022).
"""

import math
from collections.abc import Callable, Collection
from itertools import combinations

import numpy as np

from opp.methods.search.compiled import Ints, hot
from opp.methods.search.construct.dispatch import dispatch
from opp.methods.search.construct.palmer import palmer_sequence, resembles_flow_shop
from opp.methods.search.flat import (
    FlatInstance,
    Timetable,
    has_stock,
    midpoints,
    move_stock,
    sequence_of,
    stock_left,
)
from opp.methods.search.improve.epochs import Epoch
from opp.methods.search.params import PARAMS


class Population:
    """A few good, diverse timetables, which are replaced at the start of each epoch."""

    def __init__(
        self,
        flat: FlatInstance,
        seed_plan: Timetable,
        random: np.random.Generator,
        without: Collection[str] = (),
        runs_left: Callable[[], float] = lambda: math.inf,
    ) -> None:
        self._flat, self._random = flat, random
        self._modes = seed_plan.mode
        self.is_flow_shop_like = "stagger" not in without and resembles_flow_shop(
            flat, seed_plan.mode
        )
        self._keeps_members = "population" not in without
        self._queued_starts = [seed_plan]
        self._members: list[Timetable] = []
        self._epoch = Epoch(runs_left)
        self._size: int | None = None  # None until the initial members are complete.
        self._min_distance = 0.0
        self._previous_best: Timetable | None = None

    def queue_start(self, plan: Timetable) -> None:
        """Have the next run start from this timetable."""
        self._queued_starts.append(plan)

    def drop_queued_starts(self) -> None:
        self._queued_starts.clear()

    def needs_initial_member(self) -> bool:
        """Tell whether the next run is to start from scratch, to fill the population."""
        return not self._queued_starts and self._size is None

    def random_start(self) -> tuple[Ints, Ints]:
        """Return modes and a randomised sequence that do not depend on the members."""
        if self.is_flow_shop_like:
            return self._modes, palmer_sequence(self._flat, self._modes, self._random)
        return self._as_start(dispatch(self._flat, self._modes, self._random))

    def next_start(self) -> tuple[Ints, Ints]:
        """Return the modes and the topological order from which the next run starts."""
        if self._queued_starts:
            return self._as_start(self._queued_starts.pop())
        if self.needs_initial_member() or len(self._members) < 2:
            return self.random_start()
        one, other = self._random.choice(len(self._members), 2, replace=False)
        return self.recombine(self._members[one], self._members[other])

    def add(self, plan: Timetable) -> None:
        """Take in the result of a run, and begin the next epoch if this one is over."""
        if not self._keeps_members:
            return
        self._epoch.runs += 1
        if self._size is None:
            self._add_initial_member(plan)
            return
        progress = self._epoch.progress()
        self._replace(plan, self._size, self._min_distance * (1 - progress))
        if self._previous_best is not None and progress >= PARAMS.population.reinsertion_progress:
            self.queue_start(self._previous_best)
            self._previous_best = None
        if progress >= 1:
            self._previous_best = min(self._members, key=lambda member: member.makespan)
            self._members, self._size, self._epoch = [], None, self._epoch.successor()

    def _add_initial_member(self, plan: Timetable) -> None:
        self._members.append(plan)
        if len(self._members) >= self._epoch.members():
            distances = [_distance(*pair) for pair in combinations(self._members, 2)]
            self._size = len(self._members)
            self._min_distance = PARAMS.population.initial_distance * float(np.mean(distances))

    def _replace(self, plan: Timetable, size: int, spacing: float) -> None:
        """Insert the plan in place of all members within `spacing`, unless one of them is shorter.

        The longest member leaves if the population then exceeds `size`.
        """
        near: list[Timetable] = []
        far: list[Timetable] = []
        for member in self._members:
            (near if _distance(member, plan) <= spacing else far).append(member)
        if all(plan.makespan <= member.makespan for member in near):
            self._members = sorted([plan, *far], key=lambda member: member.makespan)[:size]

    def _as_start(self, plan: Timetable) -> tuple[Ints, Ints]:
        return plan.mode, sequence_of(self._flat, plan)

    def recombine(self, one: Timetable, other: Timetable) -> tuple[Ints, Ints]:
        """Return a start in which each order's times are a random blend of the two parents'."""
        flat, mode = self._flat, one.mode.copy()
        pull = self._random.random(flat.order[-1] + 1)[flat.order]
        lines = np.flatnonzero((mode != other.mode) & (self._random.random(flat.size) < pull))
        _copy_modes(flat, mode, other.mode, lines, stock_left(flat, mode))
        times = (1 - pull) * midpoints(flat, one) + pull * midpoints(flat, other)
        return mode, np.argsort(times, kind="stable")


def _distance(one: Timetable, other: Timetable) -> float:
    """Return the mean difference between the lines' start times."""
    return float(np.abs(one.start - other.start).mean())


@hot
def _copy_modes(flat: FlatInstance, mode: Ints, wanted: Ints, lines: Ints, left: Ints) -> None:
    """Give these lines their `wanted` modes, as far as the stock `left` allows."""
    for line in lines:
        if has_stock(flat, left, line, mode[line], wanted[line]):
            move_stock(flat, left, line, mode[line], wanted[line])
            mode[line] = wanted[line]
