"""The floor without a search, to compare plans with."""

from typing import Literal

import numpy as np

from opp.methods.common.outcome import Clock, Outcome
from opp.methods.search.compiled import new_random_state
from opp.methods.search.construct.balance import reserve
from opp.methods.search.floor.priorities import furthest_behind
from opp.methods.search.floor.problem import FloorProblem
from opp.methods.stock.scarcity import scarce_products
from opp.problem.instance import Instance
from opp.problem.result import Status
from opp.problem.schedule import Schedule

Baseline = Literal["file order", "simple rule"]


def run_baseline(instance: Instance, baseline: Baseline, clock: Clock) -> Outcome[Schedule]:
    """Both take the balanced routes that `auto` starts from, so only the launch order differs."""
    scarce = list(scarce_products(instance))
    reserved = reserve(instance, scarce, clock)
    if reserved.solution is None:
        return Outcome(reserved.status)
    problem = FloorProblem(instance, scarce)
    if (bound := problem.bound()) is None:
        return Outcome(Status.INFEASIBLE, message=problem.why_impossible())
    rng = new_random_state(np.random.default_rng(0))
    menu = problem.only(problem.balanced_routes(bound.makespan, reserved.solution, rng))
    orders = np.arange(len(instance.orders))
    if baseline == "simple rule":
        orders = furthest_behind(problem.conveyor, menu)
    plan = problem.plan(menu, orders)
    if plan.score.undone:
        return Outcome(Status.UNKNOWN, message=f"the {baseline} {problem.why_unfinished(plan)}")
    return Outcome(Status.FEASIBLE, problem.schedule(plan), bound=bound.makespan)
