"""Tabu search for a schedule with no late order, where there is no floor.

Unlike a launch order, it may put an order first with one picker and last with the next.
"""

from dataclasses import replace

import numpy as np

from opp.methods.common.clock import Clock
from opp.methods.common.options import Options
from opp.methods.search.compiled import new_random_state
from opp.methods.search.constrained.improve.deadline_shop import DeadlineShop
from opp.methods.search.constrained.incumbent import PlanIncumbent
from opp.methods.search.constrained.problem import ConstrainedProblem
from opp.methods.search.construct.dispatch import dispatch
from opp.methods.search.flat import Timetable, sequence_of
from opp.methods.search.improve.parallel import ParallelSearch
from opp.methods.search.improve.tabu import TabuSearch
from opp.methods.search.incumbent import Incumbent

_MAX_LINES = 20_000
# An iteration takes as long as one simulated launch for every so many lines, plus a few.
_LINES_PER_LAUNCH, _LAUNCHES_PER_ITERATION = 100, 3
_SHARE_IF_BEATEN = 0.1
_STEPS_TO_THE_BOUND = 16


def has_plain_deadlines(problem: ConstrainedProblem) -> bool:
    """Return whether `DeadlineShop` can express the instance, and it is small enough."""
    features, flat = problem.instance.features, problem.flat
    # After a quick detour, a later line would have to wait for the release as well.
    has_detours = (flat.arrival[:, None] + flat.travel < flat.arrival).any()
    allowed = {"due", "stage", "pick_times"} | (set() if has_detours else {"release"})
    # With pick times by picker it is the better search for the makespan too.
    is_wanted = bool(features & {"due", "pick_times"})
    return is_wanted and features <= allowed and flat.size <= _MAX_LINES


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
        """Search for as long as so many launches take, or for less if other plans are better."""
        if self._score.lateness > self._best.score.lateness:
            launches *= _SHARE_IF_BEATEN
        cost = _LAUNCHES_PER_ITERATION + self._shop.flat.size / _LINES_PER_LAUNCH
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
        step = max((makespan - self._best.bound.makespan) // _STEPS_TO_THE_BOUND, 1)
        self._shop = DeadlineShop(self._problem, self._routes, makespan - step)
        tabu = TabuSearch(self._shop.flat, new_random_state(self._random))
        self._search = self._search_from(tabu.timed(on_time.mode, sequence))

    def _search_from(self, start: Timetable) -> ParallelSearch:
        incumbent = Incumbent(start, self._shop.horizon, Clock(self._best.clock.remaining()))
        return ParallelSearch(self._shop.flat, incumbent, self._options, self._random)
