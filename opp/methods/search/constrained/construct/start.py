"""The common start of every plan: lower bounds, and routes that balance the pickers' loads."""

from typing import NamedTuple

import numpy as np

from opp.methods.common.clock import Clock
from opp.methods.common.outcome import Outcome
from opp.methods.common.subproblem import WHOLE, Subproblem
from opp.methods.search.bounds.relaxations import LoadLimits
from opp.methods.search.compiled import NEVER, Ints, new_random_state
from opp.methods.search.constrained.bounds.infeasibility import (
    describe_shared_visit,
    explain_infeasibility,
)
from opp.methods.search.constrained.bounds.relaxations import lower_bounds
from opp.methods.search.constrained.model.routes import RoutePool
from opp.methods.search.constrained.policy.plans import Score
from opp.methods.search.constrained.problem import ConstrainedProblem
from opp.methods.search.construct.balance import balance, rebalance, reserve
from opp.methods.search.flat import Timetable
from opp.methods.search.incumbent import Incumbent
from opp.methods.stock import ScarceProduct, scarce_products
from opp.problem.instance import Instance
from opp.problem.result import Status

_MIN_LINES_TO_PRICE = 150


class SearchStart(NamedTuple):
    """The preprocessed problem, its lower bounds, and a pool with one route for each order."""

    problem: ConstrainedProblem
    bound: Score
    pool: RoutePool


def find_start(
    instance: Instance, clock: Clock, subproblem: Subproblem = WHOLE, may_pin: bool = False
) -> Outcome[SearchStart]:
    """Return the start, or an outcome without one that says why there is no schedule."""
    scarce = list(scarce_products(instance))
    reserved = reserve(instance, scarce, clock, subproblem.modes)
    if reserved.solution is None:
        return Outcome(reserved.status, message=reserved.message)
    problem = ConstrainedProblem(instance, scarce, subproblem, may_pin)
    if (bound := lower_bounds(problem, clock)) is None:
        return Outcome(Status.INFEASIBLE, message=explain_infeasibility(problem))
    flat, rng = problem.flat, new_random_state(np.random.default_rng(0))
    mode, fits = balance(
        flat, problem.working_time.capacity(bound.makespan), reserved.solution, rng
    )
    # With pick times by picker, the bound and the greedy balance are both far off without the LP.
    has_speeds = bool(flat.extra.any())
    wants_lp = has_speeds or (scarce and flat.size >= _MIN_LINES_TO_PRICE)
    if wants_lp and not fits and clock.remaining():
        mode, makespan = _balance_by_lp(problem, scarce, mode, bound.makespan, clock)
        bound, capacity = bound._replace(makespan=makespan), problem.working_time.capacity(makespan)
        if has_speeds:
            mode, _ = rebalance(flat, capacity, mode, rng)
        else:
            mode, _ = balance(flat, capacity, flat.buffer[mode].astype(np.int64), rng)
    routes = problem.router.along_the_ring(mode)
    if message := describe_shared_visit(problem, routes, unavoidable=True):
        return Outcome(Status.INFEASIBLE, message=message)
    pool = problem.router.only(routes)
    return Outcome(Status.FEASIBLE, SearchStart(problem, bound, pool))


def _balance_by_lp(
    problem: ConstrainedProblem, scarce: list[ScarceProduct], mode: Ints, bound: int, clock: Clock
) -> tuple[Ints, int]:
    """Return the modes and bound of the load-balancing LP, which knows stock but not shifts."""
    from opp.methods.search.bounds.load_lp import solve_load_lp

    lost = np.minimum(problem.earliest.picker_head, bound) + np.minimum(
        problem.earliest.picker_tail, bound
    )
    untimed = Incumbent(Timetable(NEVER, mode, mode), bound, Clock(clock.remaining()))
    priced = solve_load_lp(
        problem.flat, LoadLimits(lost, problem.working_time.time_gcd), scarce, untimed
    )
    return mode if priced is None else priced, untimed.bound
