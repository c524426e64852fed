"""Rolling-horizon annealing against lateness, from the first launch to the last."""

import numpy as np

from opp.methods.search.compiled import RandomState
from opp.methods.search.constrained.improve.annealing import anneal_rolling
from opp.methods.search.constrained.improve.budget import Budget
from opp.methods.search.constrained.incumbent import PlanIncumbent
from opp.methods.search.constrained.params import PARAMS
from opp.methods.search.constrained.policy.plans import LaunchPlan, evaluate_plan
from opp.methods.search.constrained.problem import ConstrainedProblem


def by_due_time(problem: ConstrainedProblem, plan: LaunchPlan) -> LaunchPlan:
    """Return the best of a few plans that launch by due time, on the routes of `plan`."""
    pool, orders = problem.router.only(plan.routes), problem.conveyor.orders[plan.orders]
    length = pool.steps["remaining"][orders["first_line"]]
    plans = []
    for allowance in PARAMS.start.allowances:
        priority = np.maximum(orders["due"] - allowance * length, orders["release"])
        plans.append(problem.plan(pool, plan.orders[np.argsort(priority, kind="stable")]))
    return min(plans, key=lambda each: each.score)


class RollingSearch:
    """Rolling-horizon annealing from earliest due date order. It keeps its plan between rounds."""

    def __init__(
        self, problem: ConstrainedProblem, best: PlanIncumbent, rng: RandomState, followable: bool
    ) -> None:
        self._best, self._rng = best, rng
        conveyor = problem.conveyor
        cap = PARAMS.rolling.containers_per_picker * len(conveyor.pickers)
        self._is_capped = not (conveyor.lap or followable) and cap < conveyor.containers
        self._problem = problem.capped(cap) if self._is_capped else problem
        self._plan: LaunchPlan | None = None

    def is_worthwhile(self, budget: Budget) -> bool:
        """Return whether the lateness is above its bound, and the budget is enough for one pass."""
        least = PARAMS.rolling.least_launches_per_order * len(self._problem.conveyor.orders)
        is_late = self._best.score.lateness > self._best.bound.lateness
        return is_late and budget.launches_left() >= least

    def compete(self, rival: LaunchPlan, budget: Budget) -> bool:
        """Anneal each window. Return whether the plan beats `rival`, which else replaces it."""
        problem, conveyor = self._problem, self._problem.conveyor
        if budget.stopped():
            return False
        start = self._plan or by_due_time(problem, self._best.plan)
        pool = problem.router.pool(start.routes, PARAMS.rolling.routes, self._rng)
        launches = conveyor.orders["first_line"][start.orders]
        plan = evaluate_plan(
            conveyor, pool, anneal_rolling(conveyor, pool, launches, budget, self._rng)
        )
        if not self._is_capped:
            self._best.offer(plan)
        elif not plan.score.unfinished and plan.score < self._best.score:
            self._best.offer_exact(problem.schedule(plan), plan.score)
        self._plan = min(plan, start, rival, key=lambda each: each.score)
        return self._plan is not rival
