"""Two launch orders without search, as baselines: file order and a simple dispatching rule."""

from typing import Literal

import numpy as np

from opp.methods.common.clock import Clock
from opp.methods.common.outcome import Outcome
from opp.methods.search.compiled import NEVER, Ints, hot
from opp.methods.search.constrained.arrays import ConveyorArrays
from opp.methods.search.constrained.bounds.infeasibility import describe_unfinished
from opp.methods.search.constrained.construct import find_start
from opp.methods.search.constrained.params import PARAMS
from opp.methods.search.constrained.policy.plans import LaunchPlan
from opp.methods.search.constrained.problem import ConstrainedProblem
from opp.methods.search.constrained.routes import RoutePool
from opp.problem.instance import Instance
from opp.problem.result import Status
from opp.problem.schedule import Schedule

Baseline = Literal["file order", "simple rule"]


def run_baseline(instance: Instance, baseline: Baseline, clock: Clock) -> Outcome[Schedule]:
    """Return a baseline's schedule. It takes the balanced routes that `auto` starts from."""
    start = find_start(instance, clock)
    if start.solution is None:
        return Outcome(start.status, message=start.message)
    problem, bound, pool = start.solution
    if baseline == "simple rule":
        plan = problem.plan(pool, _simple_rule(problem.conveyor, pool))
    else:
        problem, plan = _at_best_cap(problem, pool, file_order(problem), clock)
    if plan.score.unfinished:
        message = f"the {baseline} {describe_unfinished(problem, plan)}; try the method auto"
        return Outcome(Status.UNKNOWN, message=message)
    schedule = problem.schedule(plan)
    return Outcome(Status.FEASIBLE, schedule, bound=bound.makespan, lateness_bound=bound.lateness)


def file_order(problem: ConstrainedProblem) -> Ints:
    """Return the orders by their release, and then as the instance lists them."""
    return np.argsort(problem.conveyor.orders["release"], kind="stable")


def _at_best_cap(
    problem: ConstrainedProblem, pool: RoutePool, orders: Ints, clock: Clock
) -> tuple[ConstrainedProblem, LaunchPlan]:
    """Try ever lower caps on the containers under way, and return the best with its plan."""
    best, cap = (problem, problem.plan(pool, orders)), problem.conveyor.containers
    while problem.instance.floor and cap > 1 and clock.remaining():
        cap = int(cap * PARAMS.start.cap_ratio)
        capped = problem.capped(cap)
        plan, score = capped.plan(pool, orders), best[1].score
        if plan.score < score:
            best = capped, plan
        elif (
            not score.unfinished
            and not score.lateness
            and _cap_is_too_low(problem, cap, score.makespan)
        ):
            break
    return best


def _cap_is_too_low(problem: ConstrainedProblem, containers: int, makespan: int) -> bool:
    """Tell whether so few containers cannot carry all orders by `makespan`."""
    last_exit = makespan + int(problem.conveyor.buffers["exit"].max())
    return int(problem.earliest.trip_time.sum()) > containers * last_exit


def _simple_rule(conveyor: ConveyorArrays, pool: RoutePool) -> Ints:
    """Return the launch order of the simple rule.

    It finds the buffer that has been sent the smallest share of its work, and launches the first
    order in the file that visits it.
    """
    steps, buffers = pool.steps[: pool.lines], len(conveyor.buffers)
    by_buffer = np.argsort(steps["buffer"], kind="stable")
    edges = np.searchsorted(steps["buffer"][by_buffer], np.arange(buffers + 1))
    total = np.bincount(steps["buffer"], steps["duration"], buffers).astype(np.int64)
    rank = np.full(len(conveyor.orders), NEVER)
    wanted, sent = steps["order"][by_buffer], np.zeros_like(total)
    _rank_by_least_served_buffer(
        conveyor, pool, wanted, edges[:-1].copy(), edges[1:], total, sent, rank
    )
    return np.argsort(rank)


@hot
def _rank_by_least_served_buffer(
    conveyor: ConveyorArrays,
    pool: RoutePool,
    wanted: Ints,
    head: Ints,
    end: Ints,
    total: Ints,
    sent: Ints,
    rank: Ints,
) -> None:
    for launched in range(len(rank)):
        order, least = 0, np.inf
        for buffer in range(len(total)):
            while head[buffer] < end[buffer] and rank[wanted[head[buffer]]] != NEVER:
                head[buffer] += 1
            share = sent[buffer] / max(total[buffer], 1)
            if head[buffer] < end[buffer] and share < least:
                order, least = wanted[head[buffer]], share
        rank[order] = launched
        for step in pool.steps[conveyor.orders[order].first_line : conveyor.orders[order].end_line]:
            sent[step.buffer] += step.duration
