import numpy as np
import pytest

import opp
from opp.methods.common.clock import Clock
from opp.methods.search.compiled import new_random_state
from opp.methods.search.constrained.improve.annealing import anneal
from opp.methods.search.constrained.improve.beam import beam_search
from opp.methods.search.constrained.improve.budget import Budget
from opp.methods.search.constrained.improve.launch_rule import new_rule
from opp.methods.search.constrained.improve.searcher import Searcher
from opp.methods.search.constrained.incumbent import PlanIncumbent
from opp.methods.search.constrained.params import LaunchWeights
from opp.methods.search.constrained.policy.plans import Score, evaluate_plan
from tests.support.floors import limited_wave, start_of, wave
from tests.support.instances import DATA


@pytest.fixture(scope="module")
def start():
    return start_of(limited_wave())


def budget(launches):
    return Budget(launches, lambda: False)


def rng():
    return new_random_state(np.random.default_rng(0))


def beam_plan(start, width, weights=None):
    problem, bound, pool = start
    listed = np.arange(len(problem.conveyor.orders))
    rule = new_rule(problem, pool, weights or LaunchWeights(), bound.makespan, listed)
    launches = beam_search(problem.conveyor, pool, rule, budget(10**6), rng(), width)
    return evaluate_plan(problem.conveyor, pool, launches)


def test_the_rule_feeds_the_buffer_that_has_no_work():
    orders = [[("A", 9)]] * 10 + [[("B", 9)]] * 10
    plan = beam_plan(start_of(wave(orders, limits={"max_containers": 4})), 1)
    assert sorted(plan.orders[:4] < 10) == [False, False, True, True]


def test_a_wide_beam_beats_the_rule_which_beats_the_listed_order(start):
    listed = start.problem.plan(start.pool, np.arange(120))
    assert beam_plan(start, 100).score < beam_plan(start, 1).score < listed.score


@pytest.mark.parametrize("weight", [0.0, 1e-320, 1e308, float("nan")])
def test_the_rule_launches_each_order_once_whatever_its_weights(start, weight):
    weights = LaunchWeights(
        allowance=weight, adherence=weight, urgency=weight, bottleneck_cost=weight
    )
    assert sorted(beam_plan(start, 4, weights).orders) == list(range(120))


def test_annealing_improves_only_the_tail(start):
    problem, bound, pool = start
    before = problem.conveyor.orders["first_line"].copy()
    after = anneal(problem.conveyor, pool, before, 90, bound, budget(50_000), rng())
    assert (after[:90] == before[:90]).all()
    assert (
        evaluate_plan(problem.conveyor, pool, after)[0]
        < evaluate_plan(problem.conveyor, pool, before)[0]
    )


def test_a_part_of_a_budget_spends_from_the_whole():
    whole = budget(1000)
    part = whole.part(0.25)
    part.spend(100)
    assert (part.launches_left(), whole.launches_left()) == (150, 900)
    assert Budget(1000, lambda: True).launches_left() == 0


def test_a_long_fit_on_equal_orders_keeps_its_weights_and_its_plan():
    problem, bound, pool = start_of(opp.read(DATA / "solver" / "alike.json"))
    best = PlanIncumbent(problem.plan(pool, np.arange(60)), Score(0, 0, 0), Clock(60))
    searcher = Searcher(problem, best, np.random.default_rng(0))
    searcher._fit(budget(500_000))
    assert best.score == bound
    assert min(searcher._fitted()) > 1e-4
