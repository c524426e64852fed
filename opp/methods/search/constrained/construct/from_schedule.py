"""The launch plan that comes closest to a given schedule, to search on from a user's `start`."""

import numpy as np

from opp.methods.search.constrained.policy.plans import LaunchPlan
from opp.methods.search.constrained.problem import ConstrainedProblem
from opp.problem.schedule import Schedule


def plan_like(problem: ConstrainedProblem, schedule: Schedule) -> LaunchPlan:
    """Return the plan with the schedule's routes and launch order. Its times may differ.

    Without a floor, the orders are launched in the sequence of their first picks.
    """
    sequence, mode = problem.sequence_and_modes(schedule)
    by_order = np.argsort(problem.flat.order[sequence], kind="stable")
    orders = np.argsort(by_order[problem.conveyor.orders["first_line"]])
    if schedule.containers:
        launch = {container.order: container.launch for container in schedule.containers}
        times = np.array([launch[order.id] for order in problem.instance.orders])
        orders = orders[np.argsort(times[orders], kind="stable")]
    routes = problem.router.in_sequence(sequence[by_order], mode)
    variants = [routes, routes.pinned()] if problem.router.may_pin else [routes]
    plans = (problem.plan(problem.router.only(each), orders) for each in variants)
    return min(plans, key=lambda plan: plan.score)
