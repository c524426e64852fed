"""The main loop of `auto` under side constraints.

It computes lower bounds, balances the routes and builds a first launch order. While a gap is left,
the workers search in rounds of growing length. Between rounds, CP-SAT tries to close the gap of a
small instance.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from opp.methods.common.clock import Clock
from opp.methods.common.options import Options
from opp.methods.common.outcome import Outcome
from opp.methods.common.subproblem import WHOLE, Subproblem
from opp.methods.search.compiled import NEVER, new_random_state
from opp.methods.search.constrained.baselines import file_order
from opp.methods.search.constrained.bounds.infeasibility import (
    describe_shared_visit,
    describe_unfinished,
)
from opp.methods.search.constrained.bounds.proof import is_provable, try_to_prove
from opp.methods.search.constrained.construct import find_start, initial_order, plan_like
from opp.methods.search.constrained.improve.budget import Budget
from opp.methods.search.constrained.improve.deadlines import DeadlineSearch, has_plain_deadlines
from opp.methods.search.constrained.improve.free_lines import FreeLineSearch
from opp.methods.search.constrained.improve.rolling import by_due_time
from opp.methods.search.constrained.improve.searcher import Searcher
from opp.methods.search.constrained.incumbent import PlanIncumbent
from opp.methods.search.constrained.params import PARAMS, LaunchWeights
from opp.methods.search.constrained.policy.plans import LaunchPlan, Score
from opp.methods.search.constrained.problem import ConstrainedProblem
from opp.methods.search.constrained.routes import RoutePool
from opp.methods.search.constrained.warm_up import warm_up_free_lines
from opp.problem.errors import InputError
from opp.problem.instance import Instance
from opp.problem.lateness import score
from opp.problem.result import Status
from opp.problem.schedule import Schedule


def prepare(instance: Instance, subproblem: Subproblem) -> None:
    """Refuse a subproblem that this search cannot keep to, or load the code that it needs."""
    if not subproblem.sequences:
        return
    if instance.floor is not None:
        raise InputError(
            "on a floor, auto cannot take free: it searches over launch orders, which do not fix "
            "a picker's sequence; use full on cpsat, or give auto only start and assignment"
        )
    warm_up_free_lines(bool(instance.shifts or instance.walk))


def find_constrained_schedule(
    instance: Instance, options: Options, clock: Clock, subproblem: Subproblem = WHOLE
) -> Outcome[Schedule]:
    """Return the best schedule and bounds that the clock and the iteration budget allow."""
    may_pin = "pick_times" in instance.features and not options.followable
    start = find_start(instance, clock, subproblem, may_pin)
    if start.solution is None:
        return Outcome(start.status, message=start.message)
    problem, bound, pool = start.solution
    initial = problem.plan(pool, initial_order(problem, pool, bound.makespan, LaunchWeights()))
    if subproblem.sequences:  # No launch plan keeps to those, so none may become the incumbent.
        initial = initial._replace(score=Score(0, NEVER, NEVER))
        options = replace(options, without=options.without | {"beam", "tabu"})
    best = PlanIncumbent(initial, bound, clock, "due" in instance.features)
    if subproblem.start is not None:
        best.offer_exact(subproblem.start, Score(0, *score(instance, subproblem.start)))
    try:
        if not subproblem.sequences:
            _offer_simple_plans(problem, pool, best)
        refuted = _search_and_prove(problem, best, options)
    except KeyboardInterrupt:
        best.abandoned, refuted = True, False
    if best.score.unfinished:
        status = Status.INFEASIBLE if refuted else Status.UNKNOWN
        message = _why_no_schedule(problem, best.plan, refuted)
        return Outcome(status, message=message, interrupted=best.abandoned)
    return Outcome(
        Status.FEASIBLE,
        best.exact or problem.schedule(best.plan),
        bound=best.bound.makespan,
        lateness_bound=best.bound.lateness,
        interrupted=best.abandoned,
    )


def _offer_simple_plans(problem: ConstrainedProblem, pool: RoutePool, best: PlanIncumbent) -> None:
    """Offer the plans that need no search: with pinned pickers, in file order, and by due time."""
    if problem.router.may_pin and not best.settled():
        best.offer(problem.plan(problem.router.only(best.plan.routes.pinned()), best.plan.orders))
    if not best.settled():
        best.offer(problem.plan(pool, file_order(problem)))
    if problem.subproblem.start is not None and not best.settled():
        best.offer(plan_like(problem, problem.subproblem.start))
    if best.score.lateness > best.bound.lateness and not best.settled():
        best.offer(by_due_time(problem, best.plan))


def _why_no_schedule(problem: ConstrainedProblem, plan: LaunchPlan, refuted: bool) -> str:
    if message := describe_shared_visit(problem, plan.routes, unavoidable=False):
        return message
    verdict = "no plan fits the shifts" if refuted else "no plan was found within the shifts"
    remedy = "lengthen a shift" + (" or remove orders" if refuted else " or the time limit")
    return f"{verdict}: the best {describe_unfinished(problem, plan)}; {remedy}"


def _searcher(
    problem: ConstrainedProblem, best: PlanIncumbent, options: Options, random: np.random.Generator
) -> Searcher | FreeLineSearch:
    if (chains := problem.subproblem.sequences.values()) and "annealing" not in options.without:
        return FreeLineSearch(problem, best, chains, new_random_state(random))
    return Searcher(problem, best, random, options.without, options.followable)


def _search_and_prove(problem: ConstrainedProblem, best: PlanIncumbent, options: Options) -> bool:
    """Alternate rounds of search with CP-SAT. Return whether infeasibility was proved."""
    seeds = np.random.default_rng(options.seed).spawn(options.workers)
    searchers = [_searcher(problem, best, options, random) for random in seeds]
    deadlines = _deadline_search(problem, best, options)
    params = PARAMS.effort
    left = (
        math.inf
        if options.iterations is None
        else options.iterations * params.launches_per_iteration
    )
    launches = float(
        max(params.first_round, params.first_round_per_order * len(problem.instance.orders))
    )
    proving = "proof" not in options.without
    while left > 0 and not best.settled():
        launches = left if 2 * launches > left else launches
        started = best.clock.elapsed()
        if deadlines is not None:
            deadlines.search(launches)
        seconds = best.clock.remaining() if options.iterations is None else math.inf
        _run_round(searchers, best, launches, seconds)
        took, left = best.clock.elapsed() - started, left - launches
        if proving and not best.settled() and is_provable(problem, best, launches):
            status = try_to_prove(
                problem, best, options, launches / params.launches_per_second
            ).status
            if status is Status.INFEASIBLE:
                return True
            proving = status not in (Status.OPTIMAL, Status.SIZE_LIMIT)
            if status is Status.OPTIMAL:  # Unless that settles it, the policy has one more try.
                left = min(left, params.round_growth**2 * launches)
        elif {"beam", "annealing"} <= options.without and deadlines is None:
            break
        elif options.iterations is None and best.clock.remaining() < 3 * params.round_growth * took:
            # A beam gains from width, so the last round takes all the time.
            launches *= params.round_growth
        launches *= params.round_growth
    return False


def _deadline_search(
    problem: ConstrainedProblem, best: PlanIncumbent, options: Options
) -> DeadlineSearch | None:
    """Return the tabu search for due times, or None if it cannot give a schedule on time."""
    if options.followable or "tabu" in options.without or best.bound.lateness or best.settled():
        return None
    if not has_plain_deadlines(problem):
        return None
    return DeadlineSearch(problem, best, options, np.random.default_rng(options.seed))


def _run_round(
    searchers: list[Searcher | FreeLineSearch], best: PlanIncumbent, launches: float, seconds: float
) -> None:
    """Run one round on all workers. The calling thread only waits, so it can take Ctrl-C."""
    with ThreadPoolExecutor(len(searchers)) as threads:
        try:
            budgets = (Budget(launches, best.settled, seconds) for _ in searchers)
            list(threads.map(lambda searcher, own: searcher.search(own), searchers, budgets))
        except BaseException:
            best.abandoned = True
            raise
