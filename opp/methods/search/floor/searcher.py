"""One worker's search: fit the rule, run a wide beam with it, and anneal the end."""

import numpy as np

from opp.methods.search.compiled import Ints, new_random_state
from opp.methods.search.floor.anneal import anneal
from opp.methods.search.floor.beam import beam_search
from opp.methods.search.floor.best import Best
from opp.methods.search.floor.budget import Budget
from opp.methods.search.floor.plans import LaunchPlan, Score, plan_of
from opp.methods.search.floor.priorities import alike_together, draft
from opp.methods.search.floor.problem import FloorProblem
from opp.methods.search.floor.routes import Menu
from opp.methods.search.floor.rule import Weights, new_rule
from opp.methods.search.floor.teams import teams_of

_KINDS = 32
_CHOICES, _CHOICES_IF_SMALL, _SMALL = 4, 12, 200
_FIT_SHARE, _BEAM_SHARE = 0.15, 0.75
_ELITE, _STEP = 5, 0.5
_FITTED = (
    "focus",
    "later_visits",
    "later_work",
    "draft",
    "urgency",
    "detour",
    "relief",
    "lead",
    "haste",
)
_WIDEST = 20_000
_TAIL_RUNS = 3
# Preparing a run takes as long as this many launches.
_OVERHEAD = 1000


class Searcher:
    def __init__(self, problem: FloorProblem, best: Best, random: np.random.Generator) -> None:
        self._problem, self._conveyor, self._best = problem, problem.conveyor, best
        self._random, self._rng = random, new_random_state(random)
        self._teams = teams_of(problem.conveyor)
        self._orders = len(problem.conveyor.orders)
        self._tried: list[tuple[Score, Weights]] = []

    def search(self, budget: Budget) -> None:
        self._fit(budget.part(_FIT_SHARE))
        plan = self._run_beam(self._fitted(), budget.part(_BEAM_SHARE), _WIDEST) or self._best.plan
        for run in range(_TAIL_RUNS):
            plan = self._anneal(plan, run, budget.part(1 / (_TAIL_RUNS + 1 - run)))
        self._anneal(self._best.plan, 0, budget)

    def _fit(self, budget: Budget) -> None:
        """Try weights near those that did best so far, each in a single run."""
        while budget.launches_left() >= self._orders:
            weights = self._fitted()
            if self._tried:
                factors = self._random.lognormal(0, _STEP, len(_FITTED))
                changed = {
                    n: getattr(weights, n) * f
                    for n, f in zip(_FITTED, factors.tolist(), strict=True)
                }
                weights = weights._replace(**changed)
            if (plan := self._run_beam(weights, budget, 1)) is not None:
                self._tried = sorted([*self._tried, (plan.score, weights)])[:_ELITE]

    def _fitted(self) -> Weights:
        if not self._tried:
            return Weights()
        return Weights(*np.exp(np.log([w for _, w in self._tried]).mean(axis=0)).tolist())

    def _run_beam(self, weights: Weights, budget: Budget, widest: int) -> LaunchPlan | None:
        if budget.launches_left() < self._orders:
            return None
        conveyor, menu, best = self._conveyor, self._menu(self._best.plan), self._best
        makespan = max(best.bound.makespan, best.score.makespan)
        order = draft(conveyor, menu, makespan, weights.lead, min(weights.haste, 1))
        kind = np.empty(self._orders, np.int64)
        kinds = min(_KINDS, self._orders)
        kind[alike_together(conveyor, menu)] = np.arange(self._orders) * kinds // self._orders
        rule = new_rule(conveyor, menu, self._teams, weights, makespan, kind, order)
        budget.spend(_OVERHEAD + self._orders)
        launches = beam_search(conveyor, menu, rule, budget, self._rng, widest)
        return None if launches is None else self._offer(menu, launches)

    def _anneal(self, plan: LaunchPlan, run: int, budget: Budget) -> LaunchPlan:
        if budget.launches_left() < 2 * self._orders:
            return plan
        conveyor, menu = self._conveyor, self._menu(plan)
        first = max(0, self._orders - int(conveyor.containers * 2.5 / (run + 1)) - 12)
        if plan.score[:2] > self._best.bound[:2] and not run:
            first = 0
        launches = conveyor.orders["first_line"][plan.orders]
        heat = self._random.uniform(0.02, 0.2)
        budget.spend(_OVERHEAD)
        return self._offer(
            menu,
            anneal(
                conveyor,
                menu,
                launches,
                first,
                menu.mean_visit(),
                heat,
                self._best.bound,
                budget,
                self._rng,
            ),
        )

    def _menu(self, plan: LaunchPlan) -> Menu:
        choices = _CHOICES_IF_SMALL if self._problem.flat.size <= _SMALL else _CHOICES
        return self._problem.router.menu(plan.routes, choices, self._rng)

    def _offer(self, menu: Menu, launches: Ints) -> LaunchPlan:
        plan = plan_of(self._conveyor, menu, launches)
        self._best.offer(plan)
        return plan
