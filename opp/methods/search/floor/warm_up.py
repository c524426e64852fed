"""Loading the floor's compiled code, or compiling it the first time, before any clock starts."""

from functools import cache

import numpy as np

from opp.methods.search.compiled import new_random_state
from opp.methods.search.construct.balance import ANY_BUFFER
from opp.methods.search.floor.plans import LaunchPlan
from opp.methods.search.floor.problem import FloorProblem
from opp.problem.instance import Instance, Line, Order


@cache
def warm_up_policy() -> tuple[FloorProblem, LaunchPlan]:
    """Calls once every compiled function that a first plan needs."""
    instance = Instance(
        name="warm-up",
        depot_travel={"B": 0},
        travel={"B": {"B": 0}},
        pickers={"P1": ["B"], "P2": ["B"]},
        stock={"item": {"B": 1}},
        orders=[Order("O", (Line("item", 1, 1),))],
    )
    problem, rng = FloorProblem(instance, []), new_random_state(np.random.default_rng(0))
    problem.bound()
    menu = problem.only(problem.balanced_routes(1, np.full(1, ANY_BUFFER), rng))
    return problem, problem.plan(menu, np.arange(1))


@cache
def warm_up_search() -> None:
    from opp.methods.common.outcome import Clock
    from opp.methods.search.floor.best import Best
    from opp.methods.search.floor.budget import Budget
    from opp.methods.search.floor.searcher import Searcher

    problem, plan = warm_up_policy()
    best = Best(plan, plan.score._replace(makespan=0), Clock(0))
    Searcher(problem, best, np.random.default_rng(0)).search(Budget(Budget.SLICE, lambda: False))
