import numpy as np
import pytest

import opp
from opp.methods.common.clock import Clock
from opp.methods.search.compiled import new_random_state
from opp.methods.search.constrained.improve.annealing import anneal
from opp.methods.search.constrained.improve.beam import beam_search
from opp.methods.search.constrained.improve.budget import Budget
from opp.methods.search.constrained.improve.launch_rule import forecast, new_rule
from opp.methods.search.constrained.improve.searcher import Searcher
from opp.methods.search.constrained.incumbent import PlanIncumbent
from opp.methods.search.constrained.params import LaunchWeights
from opp.methods.search.constrained.policy.plans import Score, evaluate_plan, initial_state, run
from tests.support.floors import limited_wave, start_of, wave
from tests.support.instances import DATA


@pytest.fixture(scope="module")
def start():
    return start_of(limited_wave())


def budget(launches):
    return Budget(launches, lambda: False)


def rng():
    return new_random_state(np.random.default_rng(0))


def beam_plan(start, greedy=False, weights=None, launches=200_000):
    problem, bound, pool = start
    listed = np.arange(len(problem.conveyor.orders))
    rule = new_rule(problem, pool, weights or LaunchWeights(), bound.makespan, listed)
    routes = beam_search(problem.conveyor, pool, rule, budget(launches), rng(), greedy)
    return evaluate_plan(problem.conveyor, pool, routes)


def test_the_rule_feeds_the_buffer_that_has_no_work():
    orders = [[("A", 9)]] * 10 + [[("B", 9)]] * 10
    plan = beam_plan(start_of(wave(orders, limits={"max_containers": 4})), greedy=True)
    assert sorted(plan.orders[:4] < 10) == [False, False, True, True]


def test_a_wide_beam_beats_the_rule_which_beats_the_listed_order(start):
    listed = start.problem.plan(start.pool, np.arange(120))
    assert beam_plan(start).score < beam_plan(start, greedy=True).score < listed.score


@pytest.mark.parametrize("weight", [0.0, 1e-320, 1e308, float("nan")])
def test_the_rule_launches_each_order_once_whatever_its_weights(start, weight):
    weights = LaunchWeights(
        allowance=weight, adherence=weight, urgency=weight, bottleneck_cost=weight
    )
    assert sorted(beam_plan(start, weights=weights, launches=30_000).orders) == list(range(120))


def crowded_wave(containers):
    """Forty orders whose rides take longer than their picks."""
    limits = ["floor.places=2", f"floor.max_containers={containers}", "layout.segment_time=8"]
    return opp.generate("L3", 40, 0, overrides=limits)


@pytest.mark.parametrize(("containers", "expected"), [(6, 1), (39, 0), (40, 0)])
def test_a_floor_is_crowded_where_the_containers_are_the_bottleneck(containers, expected):
    problem, _, pool = start_of(crowded_wave(containers))
    listed = np.arange(40)
    makespan = problem.plan(pool, listed).score.makespan
    assert new_rule(problem, pool, LaunchWeights(), makespan, listed).crowding == expected


def test_on_a_crowded_floor_the_beam_gains_by_counting_the_containers_time():
    problem, bound, pool = start_of(crowded_wave(8))
    start = problem, bound, problem.router.pool(problem.plan(pool, np.arange(40)).routes, 4, rng())
    by_teams = beam_plan(start, weights=LaunchWeights(container_weight=0.0))
    assert beam_plan(start).score < by_teams.score


def beams_of_a_round(monkeypatch, instance, launches, spoilt=None):
    """Return whether each beam counts the containers. Those of kind `spoilt` find nothing good."""
    problem, bound, pool = start_of(instance)
    best = PlanIncumbent(beam_plan((problem, bound, pool)), bound, Clock(60), False)
    kinds = []

    def noting(conveyor, pool, rule, *rest):
        kinds.append(rule.crowding > 0)
        found = beam_search(conveyor, pool, rule, *rest)
        return np.sort(found) if kinds[-1] == spoilt else found

    monkeypatch.setattr("opp.methods.search.constrained.improve.searcher.beam_search", noting)
    Searcher(problem, best, np.random.default_rng(0), {"annealing"}).search(budget(launches))
    return kinds


def busy_and_crowded_wave():
    return opp.generate("L1", 100, 0, overrides=["floor.places=2", "floor.max_containers=14"])


@pytest.mark.parametrize("spoilt", [True, False])
def test_where_pickers_and_containers_are_scarce_the_better_forecast_gets_the_wide_beam(
    monkeypatch, spoilt
):
    kinds = beams_of_a_round(monkeypatch, busy_and_crowded_wave(), 200_000, spoilt)
    assert kinds == [True, False, not spoilt]


def test_forecasts_do_not_compete_while_pickers_are_idle_or_the_round_is_short(monkeypatch):
    assert beams_of_a_round(monkeypatch, crowded_wave(6), 200_000) == [True]
    assert beams_of_a_round(monkeypatch, busy_and_crowded_wave(), 10_000) == [True]


def test_the_forecast_of_a_short_wave_favours_launching_a_long_order_first():
    orders = [[("A", 10)], [("B", 10)], [("C", 40)]]
    problem, _, pool = start_of(wave(orders, limits={"max_containers": 2}))

    def penalty(first):
        values = []
        for unevenness in (1.0, 0.0):
            weights = LaunchWeights(unevenness=unevenness)
            rule = new_rule(problem, pool, weights, 60, np.arange(3))
            state = initial_state(problem.conveyor, pool, 3)
            run(problem.conveyor, pool.steps, state, np.array(first))
            state.taken[first] = 1  # Each order is a kind of its own.
            values.append(forecast(problem.conveyor, pool, rule, state))
        return values[0] - values[1]

    assert penalty([2, 0]) < penalty([0, 1])


def test_a_level_that_is_larger_than_a_slice_of_the_budget_gives_the_same_plan(monkeypatch):
    start = start_of(crowded_wave(8))
    whole = beam_plan(start)
    monkeypatch.setattr(Budget, "SLICE", 1000)
    assert beam_plan(start).orders.tolist() == whole.orders.tolist()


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
