"""Tabu search for a schedule with no late order, where there is no floor.

Unlike a launch order, it may put an order first with one picker and last with the next.

Dummy lines reduce the due times and releases to a makespan problem. Each order gets a first line
that lasts until its release, and a last one that lasts from its due time to a common horizon. Each
dummy line has a picker to itself. A timetable that ends by the horizon then has no late order.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from opp.methods.common.clock import Clock
from opp.methods.common.options import Options
from opp.methods.search.compiled import Indices, Ints, new_random_state
from opp.methods.search.constrained.incumbent import PlanIncumbent
from opp.methods.search.constrained.params import PARAMS
from opp.methods.search.constrained.policy.plans import Score
from opp.methods.search.constrained.problem import ConstrainedProblem
from opp.methods.search.constrained.routes import Routes
from opp.methods.search.construct.dispatch import dispatch
from opp.methods.search.flat import (
    UNLIMITED_SHELF,
    FlatInstance,
    Timetable,
    durations,
    schedule_of,
    sequence_of,
)
from opp.methods.search.improve.parallel import ParallelSearch
from opp.methods.search.improve.tabu import TabuSearch
from opp.methods.search.incumbent import Incumbent
from opp.problem.schedule import Schedule


def has_plain_deadlines(problem: ConstrainedProblem) -> bool:
    """Return whether `DeadlineShop` can express the instance, and it is small enough."""
    features, flat = problem.instance.features, problem.flat
    # After a quick detour, a later line would have to wait for the release as well.
    has_detours = (flat.arrival[:, None] + flat.travel < flat.arrival).any()
    allowed = {"due", "stage", "pick_times"} | (set() if has_detours else {"release"})
    # With pick times by picker it is the better search for the makespan too.
    is_wanted = bool(features & {"due", "pick_times"})
    return is_wanted and features <= allowed and flat.size <= PARAMS.deadlines.max_lines


class DeadlineSearch:
    """Looks for a timetable with no late order, and then for ever shorter ones."""

    def __init__(
        self,
        problem: ConstrainedProblem,
        best: PlanIncumbent,
        options: Options,
        random: np.random.Generator,
    ) -> None:
        self._problem, self._best, self._random = problem, best, random
        self._options = replace(options, without=options.without | {"stagger"})
        self._routes = best.plan.routes
        self._shop = DeadlineShop(problem, self._routes, 2 * best.score.makespan)
        self._search = self._search_from(dispatch(self._shop.flat, self._shop.mode))
        self._score = self._shop.score(self._search.incumbent.plan)

    def search(self, launches: float) -> None:
        """Search as long as `launches` would take, or more briefly if another plan is less late."""
        params = PARAMS.deadlines
        if self._score.lateness > self._best.score.lateness:
            launches *= params.share_if_beaten
        cost = params.launches_per_iteration + self._shop.flat.size / params.lines_per_launch
        left = int(launches / cost)
        while left > 0 and not self._best.settled():
            search = self._search
            search.iterations_left = left
            search.run(left)
            plan, left = search.incumbent.plan, min(search.iterations_left, left - 1)
            self._score = self._shop.score(plan)
            if self._score < self._best.score:
                self._best.offer_exact(self._shop.schedule(plan), self._score)
            if plan.makespan > self._shop.horizon:
                return
            self._shorten_horizon(plan)

    def _shorten_horizon(self, on_time: Timetable) -> None:
        sequence = sequence_of(self._shop.flat, on_time)
        makespan = self._score.makespan
        step = max((makespan - self._best.bound.makespan) // PARAMS.deadlines.steps_to_the_bound, 1)
        self._shop = DeadlineShop(self._problem, self._routes, makespan - step)
        tabu = TabuSearch(self._shop.flat, new_random_state(self._random))
        self._search = self._search_from(tabu.timed(on_time.mode, sequence))

    def _search_from(self, start: Timetable) -> ParallelSearch:
        incumbent = Incumbent(start, self._shop.horizon, Clock(self._best.clock.remaining()))
        return ParallelSearch(self._shop.flat, incumbent, self._options, self._random)


class DeadlineShop:
    """The makespan problem `flat`, with dummy lines. `routes` give its sequence and `mode`."""

    def __init__(self, problem: ConstrainedProblem, routes: Routes, horizon: int) -> None:
        self._problem, self.horizon = problem, horizon
        wave, orders = problem.flat, problem.conveyor.orders
        count, buffers, modes = len(orders), len(wave.arrival), len(wave.picker)
        size = wave.size + 2 * count
        opening = orders["first_line"] + 2 * np.arange(count)
        closing = orders["end_line"] + 2 * np.arange(count) + 1
        added = np.concatenate([opening, closing])
        self._place = np.empty(wave.size, np.int64)
        self._place[routes.line] = np.arange(wave.size) + 2 * wave.order + 1

        def per_line(own: Ints, others: ArrayLike) -> Ints:
            values = np.empty(size, np.int64)
            values[self._place], values[added] = own, others
            return values

        def per_mode(own: Indices, others: ArrayLike) -> Indices:
            return np.concatenate([own, others]).astype(np.uint32)

        new = np.arange(2 * count)
        waits = np.concatenate([orders["release"], np.maximum(horizon - orders["due"], 0)])
        before, after = np.arange(-1, size), np.arange(1, size + 2)
        before[opening] = before[size] = after[closing] = after[size] = size
        # The added lines lie in one more buffer, which is left like the depot and reached at once.
        travel = np.zeros((buffers + 1, buffers + 1), np.int64)
        travel[:buffers, :buffers], travel[buffers, :buffers] = wave.travel, wave.arrival
        self.flat = FlatInstance(
            size=size,
            pickers=wave.pickers + len(new),
            duration=np.append(per_line(wave.duration[:-1], waits), 0),
            quantity=per_line(wave.quantity, 0),
            order=per_line(wave.order, new % count),
            before=before.astype(np.uint32),
            after=after.astype(np.uint32),
            first_mode=per_line(wave.first_mode, modes + new),
            end_mode=per_line(wave.end_mode, modes + new + 1),
            picker=per_mode(wave.picker, wave.pickers + new),
            buffer=per_mode(wave.buffer, np.full(len(new), buffers)),
            shelf=per_mode(wave.shelf, np.full(len(new), UNLIMITED_SHELF)),
            held=wave.held,
            arrival=np.append(wave.arrival, 0),
            travel=travel,
            extra=np.concatenate([wave.extra, np.zeros(len(new), np.int64)]),
        )
        self.mode = per_line(routes.mode_by_line(), modes + new)

    def score(self, plan: Timetable) -> Score:
        wave, orders = self._problem.flat, self._problem.conveyor.orders
        by_line = plan.start[self._place] + durations(wave, plan.mode[self._place])
        ends = np.maximum.reduceat(by_line, orders["first_line"])
        return Score(0, int(np.maximum(ends - orders["due"], 0).sum()), int(ends.max()))

    def schedule(self, plan: Timetable) -> Schedule:
        own = Timetable(plan.makespan, plan.mode[self._place], plan.start[self._place])
        return schedule_of(self._problem.instance, self._problem.flat, own)
