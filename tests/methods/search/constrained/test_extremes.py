"""The floor's compiled loops on awkward sizes and times, with each result checked.

Numba checks no index unless told, so CI runs this file again with `NUMBA_BOUNDSCHECK=1`.
"""

import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import opp
from opp.methods.common.clock import Clock
from opp.methods.search.compiled import NEVER, new_random_state
from opp.methods.search.constrained.baselines import run_baseline
from opp.methods.search.constrained.construct import find_start
from opp.methods.search.constrained.improve.budget import Budget
from opp.methods.search.constrained.improve.deadlines import DeadlineSearch
from opp.methods.search.constrained.improve.rolling import RollingSearch
from opp.methods.search.constrained.improve.searcher import Searcher
from opp.methods.search.constrained.incumbent import PlanIncumbent
from opp.methods.search.constrained.policy.plans import Score
from opp.problem.counts import MAX_VALUE
from opp.problem.lateness import score, total_lateness
from opp.problem.layout import Layout

TIMES = {
    "mixed": lambda draw: draw.randint(1, 30),
    "equal": lambda draw: 7,
    "zero": lambda draw: 0,
    "often zero": lambda draw: draw.choice([0, 0, 1]),
    "huge": lambda draw: draw.choice([1, MAX_VALUE - 1, MAX_VALUE]),
}
SIZES = [1, 2, 3, 31, 32, 33, 64, 65, 129, 255, 256, 257, 513]


def awkward(lines, times):
    draw = random.Random(f"{lines} {times}")

    def time():
        return TIMES[times](draw)

    buffers = [f"B{n}" for n in range(draw.choice([1, 2, 4, 16, 17]))]
    pickers = {f"P{n}": sorted({own, draw.choice(buffers)}) for n, own in enumerate(buffers)}
    segments = [1, *(time() // 64 for _ in range(len(buffers) + 1))]
    layout = Layout(name="ring", buffers=buffers, pickers=pickers, segment_time=segments)
    stock = {name: {name: 1000, draw.choice(buffers): 1000} for name in buffers}
    orders, has_speeds = [], draw.random() < 0.5

    def own_times():
        return {name: time() for name in pickers if has_speeds and draw.random() < 0.5}

    while lines:
        count = min(lines, draw.choice([1, 4, 16]))
        stage = draw.choice([None, 1])
        own = [opp.Line(draw.choice(buffers), 1, time(), stage, own_times()) for _ in range(count)]
        dates = (time(), draw.choice([None, time()]))
        orders.append(opp.Order(f"O{len(orders)}", own, *dates))
        lines -= count
    instance = opp.Instance(
        name="awkward",
        depot_travel=layout.depot_travel(),
        travel=layout.travel(),
        pickers=pickers,
        stock=stock,
        orders=orders,
    )
    floor = layout.floor(draw.choice([1, 2]), draw.choice([None, 1, 8, 9]), time() // 4)
    walk = {a: {b: time() for b in buffers if b != a} for a in buffers}
    shifts = {name: [(0, 9), (9, 40), (45, MAX_VALUE)] for name in pickers}
    return replace(
        instance,
        floor=draw.choice([floor, floor, None]),
        walk=draw.choice([walk, {}]),
        shifts={} if times == "huge" else draw.choice([shifts, {}]),
    )


@pytest.mark.parametrize(("lines", "times"), list(product(SIZES, TIMES)))
def test_the_search_on_a_floor(lines, times):
    instance = awkward(lines, times)
    problem, bound, pool = find_start(instance, Clock(60), may_pin=lines % 2 == 1).solution
    first = problem.plan(pool, np.arange(len(instance.orders)))
    best = PlanIncumbent(first, Score(0, 0, -1), Clock(60))
    Searcher(problem, best, np.random.default_rng(0)).search(Budget(8000, lambda: False))
    assert best.score <= first.score
    assert bound.lateness <= best.score.lateness and bound.makespan <= best.score.makespan
    assert opp.check(instance, problem.schedule(best.plan)) == []
    assert opp.check(instance, run_baseline(instance, "simple rule", Clock(60)).solution) == []


@pytest.mark.parametrize(("lines", "times"), list(product(SIZES[::2], TIMES)))
def test_the_searches_against_lateness(lines, times):
    dated = replace(awkward(lines, times), floor=None, walk={}, shifts={})
    first, *others = dated.orders
    instance = replace(dated, orders=[replace(first, due=0), *others])
    problem, _, pool = find_start(instance, Clock(60)).solution
    plan = problem.plan(pool, np.arange(len(instance.orders)))
    numbers, options = np.random.default_rng(0), opp.Options(time_limit=60, iterations=100)
    searches = [
        lambda best: DeadlineSearch(problem, best, options, numbers).search(5000),
        lambda best: RollingSearch(problem, best, new_random_state(numbers), False).compete(
            plan, Budget(15_000, lambda: False)
        ),
    ]
    for search in searches:
        worst = plan._replace(score=plan.score._replace(lateness=NEVER))  # So any find is kept.
        best = PlanIncumbent(worst, Score(0, 0, -1), Clock(60))
        search(best)
        schedule = best.exact or problem.schedule(best.plan)
        assert opp.check(instance, schedule) == []
        assert best.score[1:] == (total_lateness(instance, schedule), schedule.makespan)


@pytest.mark.parametrize(("lines", "times"), list(product(SIZES[::2], TIMES)))
def test_the_decoder_and_the_search_for_free_lines(lines, times):
    instance, draw = awkward(lines, times), random.Random(lines)
    for each in (instance, replace(instance, floor=None)):
        decoder = opp.Decoder(each)
        sequence = [i for i, order in enumerate(each.orders) for _ in order.lines]
        vectors = draw.sample(sequence, lines), [draw.randrange(n) for n in decoder.mode_counts]
        schedule = decoder.schedule(*vectors)
        assert opp.check(each, schedule) == []
        assert decoder.score(*vectors) == score(each, schedule)
    free = [(pick.order, pick.line) for pick in schedule.picks[1::2]]
    given = {"start": schedule, "free": free, "params": {"proof": False}}
    result = opp.solve(each, workers=1, iterations=20, **given)
    assert score(each, result.schedule) <= score(each, schedule)
