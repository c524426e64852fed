"""Construction of the first plans: lower bounds, balanced routes and a launch order."""

import heapq
from typing import NamedTuple

import numpy as np

from opp.methods.common.clock import Clock
from opp.methods.common.outcome import Outcome
from opp.methods.common.subproblem import WHOLE, Subproblem
from opp.methods.search.bounds.relaxations import LoadLimits
from opp.methods.search.compiled import NEVER, Ints, new_random_state
from opp.methods.search.constrained.arrays import ConveyorArrays
from opp.methods.search.constrained.bounds.infeasibility import (
    describe_shared_visit,
    explain_infeasibility,
)
from opp.methods.search.constrained.bounds.relaxations import lower_bounds
from opp.methods.search.constrained.params import LaunchWeights
from opp.methods.search.constrained.policy.plans import LaunchPlan, Score
from opp.methods.search.constrained.problem import ConstrainedProblem
from opp.methods.search.constrained.routes import DONE, RoutePool
from opp.methods.search.construct.balance import balance, rebalance, reserve
from opp.methods.search.flat import Timetable
from opp.methods.search.incumbent import Incumbent
from opp.methods.search.params import PARAMS
from opp.methods.stock import ScarceProduct, scarce_products
from opp.problem.instance import Instance
from opp.problem.result import Status
from opp.problem.schedule import Schedule

_GOLDEN_RATIO = (5**0.5 - 1) / 2


class SearchStart(NamedTuple):
    """The preprocessed problem, its lower bounds, and a pool with one route for each order."""

    problem: ConstrainedProblem
    bound: Score
    pool: RoutePool


def find_start(
    instance: Instance, clock: Clock, subproblem: Subproblem = WHOLE, may_pin: bool = False
) -> Outcome[SearchStart]:
    """Preprocess and bound the instance and balance its routes, or say why it has no schedule."""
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
    wants_lp = has_speeds or (scarce and flat.size >= PARAMS.loads.min_lines_for_programs)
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


def sorted_by_route(conveyor: ConveyorArrays, pool: RoutePool) -> Ints:
    """Return the orders, sorted by the buffers of their first two visits and then by length."""
    first = pool.steps[conveyor.orders["first_line"]]
    second = np.where(first["next_visit"] == DONE, DONE, pool.steps["buffer"][first["next_visit"]])
    return np.lexsort((first["remaining"], second, first["buffer"]))


def initial_order(
    problem: ConstrainedProblem, pool: RoutePool, makespan: int, weights: LaunchWeights
) -> Ints:
    """Return a launch order that spreads similar orders evenly, within their dates and shifts."""
    conveyor, orders = problem.conveyor, problem.conveyor.orders
    release, length = orders["release"], pool.steps["remaining"][orders["first_line"]]
    spread = np.empty(len(orders))
    spread[sorted_by_route(conveyor, pool)] = np.arange(len(orders)) * _GOLDEN_RATIO % 1
    due = np.minimum(orders["due"], _closing_time(conveyor, pool, makespan))
    deadline = np.minimum(due, makespan)
    span = deadline - weights.allowance * length - release
    priority = release + np.where(span > 0, spread * span, span) + weights.due_weight * deadline
    if due.min() == NEVER and not release.any():
        return np.argsort(priority, kind="stable")
    work = np.add.reduceat(pool.steps["duration"][: pool.lines], orders["first_line"]) + 1
    pace = work * (_busy_time(problem, pool) / work.sum())
    overdue = np.where(orders["due"] < NEVER, orders["due"] - length, NEVER)
    return _list_schedule(release.tolist(), priority.tolist(), overdue.tolist(), pace.tolist())


def busiest_team_load(problem: ConstrainedProblem, pool: RoutePool) -> float:
    """Return the highest pick time per picker of any team, on the pool's default routes."""
    teams, steps = problem.teams, pool.steps[: pool.lines]
    by_buffer = np.bincount(steps["buffer"], steps["duration"], len(problem.conveyor.buffers))
    by_team = np.bincount(teams.buffers["team"], by_buffer[teams.buffers["member"]])
    return float((by_team / teams.size).max())


def _busy_time(problem: ConstrainedProblem, pool: RoutePool) -> float:
    """Return an estimate of the makespan that ignores releases and breaks."""
    conveyor = problem.conveyor
    launching = conveyor.launch_interval * len(conveyor.orders)
    riding = problem.earliest.trip_time.sum() / conveyor.containers
    return float(max(busiest_team_load(problem, pool), launching, riding))


def _closing_time(conveyor: ConveyorArrays, pool: RoutePool, makespan: int) -> Ints:
    """Return when the last shift at one of each order's buffers ends, or NEVER if none is early."""
    closes = conveyor.buffers["closes"].copy()
    closes[closes >= min(closes.max(), 2 * makespan)] = NEVER
    by_line = closes[pool.steps["buffer"][: pool.lines]]
    return np.minimum.reduceat(by_line, conveyor.orders["first_line"])


def _list_schedule(
    release: list[int], priority: list[float], overdue: list[int], pace: list[float]
) -> Ints:
    """Return the orders as a single machine would take them: by `priority`, late ones first.

    Among late orders the shortest goes first. This is the modified due date rule of Baker and
    Bertrand (1982).
    """
    unreleased = sorted(range(len(release)), key=release.__getitem__, reverse=True)
    ready: list[tuple[float, int]] = []
    late: list[tuple[float, int]] = []
    launched, now = [], 0.0
    while unreleased or ready or late:
        if not ready and not late:
            now = max(now, release[unreleased[-1]])
        while unreleased and release[unreleased[-1]] <= now:
            order = unreleased.pop()
            heapq.heappush(ready, (priority[order], order))
        while ready and overdue[ready[0][1]] < now:
            order = heapq.heappop(ready)[1]
            heapq.heappush(late, (pace[order], order))
        order = heapq.heappop(late or ready)[1]
        launched.append(order)
        now += pace[order]
    return np.array(launched)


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
