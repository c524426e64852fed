"""The stages of `auto` on a floor, each entered only while the plan and the bounds are apart."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from opp.methods.common.options import Options
from opp.methods.common.outcome import Clock, Outcome
from opp.methods.search.compiled import new_random_state
from opp.methods.search.construct.balance import reserve
from opp.methods.search.floor.best import Best
from opp.methods.search.floor.budget import Budget
from opp.methods.search.floor.priorities import draft
from opp.methods.search.floor.problem import FloorProblem
from opp.methods.search.floor.rule import Weights
from opp.methods.search.floor.searcher import Searcher
from opp.methods.stock.scarcity import scarce_products
from opp.problem.instance import Instance
from opp.problem.result import Status
from opp.problem.schedule import Schedule

_LAUNCHES_PER_ITERATION = 50
_FIRST_ROUND, _FIRST_ROUND_PER_ORDER = 30_000, 20
_GROWTH = 4


def find_floor_schedule(instance: Instance, options: Options, clock: Clock) -> Outcome[Schedule]:
    scarce = list(scarce_products(instance))
    reserved = reserve(instance, scarce, clock)
    if reserved.solution is None:
        return Outcome(reserved.status)
    problem = FloorProblem(instance, scarce)
    if (bound := problem.bound()) is None:
        return Outcome(Status.INFEASIBLE, message=problem.why_impossible())

    random = np.random.default_rng(options.seed)
    routes = problem.balanced_routes(bound.makespan, reserved.solution, new_random_state(random))
    menu, usual = problem.only(routes), Weights()
    orders = draft(problem.conveyor, menu, bound.makespan, usual.lead, usual.haste)
    best = Best(problem.plan(menu, orders), bound, clock)
    try:
        _search(problem, best, options, random)
    except KeyboardInterrupt:
        best.abandoned = True
    if best.score.undone:
        message = (
            f"no plan was found within the shifts: the best {problem.why_unfinished(best.plan)}"
        )
        return Outcome(Status.UNKNOWN, message=message, interrupted=best.abandoned)
    return Outcome(
        Status.FEASIBLE,
        problem.schedule(best.plan),
        bound=best.bound.makespan,
        interrupted=best.abandoned,
    )


def _search(
    problem: FloorProblem, best: Best, options: Options, random: np.random.Generator
) -> None:
    """Ever longer rounds. The last one takes all the time that is left."""
    searchers = [Searcher(problem, best, own) for own in random.spawn(options.workers)]
    left = math.inf if options.iterations is None else options.iterations * _LAUNCHES_PER_ITERATION
    launches = float(max(_FIRST_ROUND, _FIRST_ROUND_PER_ORDER * len(problem.instance.orders)))
    while left > 0 and not best.settled():
        if 2 * launches > left:
            launches = left
        started = best.clock.elapsed()
        seconds = best.clock.remaining() if options.iterations is None else math.inf
        _run_round(searchers, best, launches, seconds)
        left, launches = left - launches, launches * _GROWTH
        expected = _GROWTH * (best.clock.elapsed() - started)
        if options.iterations is None and best.clock.remaining() < _GROWTH * expected:
            launches *= 2 * _GROWTH


def _run_round(searchers: list[Searcher], best: Best, launches: float, seconds: float) -> None:
    """The calling thread only waits, so it is free to take Ctrl-C."""
    with ThreadPoolExecutor(len(searchers)) as pool:
        try:
            work = [
                pool.submit(s.search, Budget(launches, best.settled, seconds)) for s in searchers
            ]
            for task in work:
                task.result()
        except BaseException:
            best.abandoned = True
            raise
