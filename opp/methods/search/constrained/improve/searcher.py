"""One worker's round: tune the launch rule, run a beam search with it, and anneal the result.

While orders are late, part of the round goes to rolling-horizon annealing.
"""

from collections.abc import Collection

import numpy as np

from opp.methods.search.compiled import Ints, new_random_state
from opp.methods.search.constrained.construct import busiest_team_load, initial_order
from opp.methods.search.constrained.improve.annealing import anneal
from opp.methods.search.constrained.improve.beam import beam_search
from opp.methods.search.constrained.improve.budget import Budget
from opp.methods.search.constrained.improve.launch_rule import LaunchRule, new_rule
from opp.methods.search.constrained.improve.rolling import RollingSearch
from opp.methods.search.constrained.incumbent import PlanIncumbent
from opp.methods.search.constrained.params import PARAMS, LaunchWeights
from opp.methods.search.constrained.policy.plans import LaunchPlan, Score, evaluate_plan
from opp.methods.search.constrained.problem import ConstrainedProblem
from opp.methods.search.constrained.routes import RoutePool


class Searcher:
    """One worker thread's search. It keeps its best rule weights from round to round."""

    def __init__(
        self,
        problem: ConstrainedProblem,
        best: PlanIncumbent,
        random: np.random.Generator,
        without: Collection[str] = (),
        followable: bool = True,
    ) -> None:
        self._without = without
        self._problem, self._conveyor, self._best = problem, problem.conveyor, best
        self._random, self._rng = random, new_random_state(random)
        self._orders = len(problem.conveyor.orders)
        self._elite: list[tuple[Score, LaunchWeights]] = []
        self._rolling = RollingSearch(problem, best, self._rng, followable)
        self._rolling_share = 0.5

    def search(self, budget: Budget) -> None:
        """Spend the budget on one round, and offer every plan to the incumbent."""
        if "annealing" in self._without or not self._rolling.is_worthwhile(budget):
            self._search_by_rule(budget)
            return
        rival = self._search_by_rule(budget.part(1 - self._rolling_share))
        is_ahead = self._rolling.compete(rival, budget)
        params = PARAMS.rolling
        self._rolling_share = params.share if is_ahead else params.share_if_beaten

    def _search_by_rule(self, budget: Budget) -> LaunchPlan:
        """Run the beam search, anneal its plan and then the incumbent, and return the former."""
        conveyor = self._conveyor
        if self._is_late():
            self._fit(budget.part(PARAMS.rule.fit_share))
        # Where all are launched at once, there is nothing for a beam to watch.
        greedy = conveyor.containers == self._orders and not conveyor.launch_interval
        params = PARAMS.annealing
        first = max(0, self._orders - conveyor.containers - params.extra_tail)
        if self._is_late() and self._orders <= params.small_wave_if_late:
            first = 0
        share = PARAMS.beam.share if first else PARAMS.beam.share_if_small
        plan = self._run_beam(self._fitted(), budget.part(share), greedy) or self._best.plan
        plan = self._anneal(plan, first, budget.part(params.share))
        self._anneal(self._best.plan, first, budget)
        return plan

    def _is_late(self) -> bool:
        """Return whether the plan has unfinished work, or lateness above the bound."""
        return self._best.plan.score[:2] > self._best.bound[:2]

    def _fit(self, budget: Budget) -> None:
        """Tune the weights by random search near the elite, with one greedy run for each trial."""
        params = PARAMS.rule
        while True:
            weights, usual = self._fitted(), LaunchWeights()
            factors = self._random.lognormal(
                0, params.mutation_sigma, len(params.fitted_weights)
            ).tolist()
            for name, factor in zip(params.fitted_weights, factors, strict=True):
                least, most = (
                    getattr(usual, name) / params.max_weight_factor,
                    getattr(usual, name) * params.max_weight_factor,
                )
                changed = min(max(getattr(weights, name) * factor, least), most)
                weights = weights._replace(**{name: changed})
            if (plan := self._run_beam(weights, budget, greedy=True)) is None:
                return
            self._elite = sorted([*self._elite, (plan.score, weights)])[: params.elite_size]

    def _fitted(self) -> LaunchWeights:
        tried = [weights for _, weights in self._elite] or [LaunchWeights()]
        return LaunchWeights(*np.exp(np.log(tried).mean(axis=0)).tolist())

    def _run_beam(self, weights: LaunchWeights, budget: Budget, greedy: bool) -> LaunchPlan | None:
        if "beam" in self._without or budget.launches_left() < self._orders:
            return None
        problem, best = self._problem, self._best
        pool, makespan = self._pool(best.plan), max(best.bound.makespan, best.plan.score.makespan)
        rule = new_rule(
            problem, pool, weights, makespan, initial_order(problem, pool, makespan, weights)
        )
        is_busy = busiest_team_load(problem, pool) > PARAMS.rule.busy_use[0] * makespan
        if rule.crowding and is_busy and not greedy:
            # Pickers and containers are both scarce, and neither forecast wins on every floor.
            rule = self._better_rule(pool, rule, rule._replace(crowding=0.0), budget)
        return self._follow(pool, rule, budget, greedy)

    def _better_rule(
        self, pool: RoutePool, usual: LaunchRule, rival: LaunchRule, budget: Budget
    ) -> LaunchRule:
        """Return `rival` if it wins a trial with two equally narrow beams, and else `usual`."""
        params = PARAMS.beam
        share = params.trial_share
        if share * budget.launches_left() < params.least_trial_per_order * self._orders:
            return usual
        first = self._follow(pool, usual, budget.part(share))
        second = self._follow(pool, rival, budget.part(share / (1 - share)))
        return rival if first and second and second.score < first.score else usual

    def _follow(
        self, pool: RoutePool, rule: LaunchRule, budget: Budget, greedy: bool = False
    ) -> LaunchPlan | None:
        budget.spend(PARAMS.effort.setup_launches + self._orders)
        launches = beam_search(self._conveyor, pool, rule, budget, self._rng, greedy)
        return None if launches is None else self._offer(pool, launches)

    def _anneal(self, plan: LaunchPlan, first: int, budget: Budget) -> LaunchPlan:
        if "annealing" in self._without or budget.launches_left() < 4 * self._orders:
            return plan
        conveyor, pool = self._conveyor, self._pool(plan)
        launches = conveyor.orders["first_line"][plan.orders]
        budget.spend(PARAMS.effort.setup_launches + self._orders)
        better = anneal(conveyor, pool, launches, first, self._best.bound, budget, self._rng)
        return self._offer(pool, better)

    def _pool(self, plan: LaunchPlan) -> RoutePool:
        params = PARAMS.annealing
        routes = params.routes_if_small if self._orders <= params.small_wave else params.routes
        return self._problem.router.pool(plan.routes, routes, self._rng)

    def _offer(self, pool: RoutePool, launches: Ints) -> LaunchPlan:
        plan = evaluate_plan(self._conveyor, pool, launches)
        self._best.offer(plan)
        return plan
