"""The method `auto` under the floor, shifts, release and due times, and stages."""

from dataclasses import replace

import pytest

import opp
from opp.methods.common.options import Options
from opp.methods.common.outcome import Clock
from opp.methods.registry import solve_checked
from opp.methods.search.floor.construct.baselines import run_baseline
from opp.methods.search.floor.construct.start import find_start
from tests.support.floor_brute_force import floor_optimum
from tests.support.instances import DATA, random_floor_instance, score


def limited_wave(orders=120, seed=0):
    return opp.generate("L1", orders, seed, overrides=["floor.places=2", "floor.max_containers=12"])


@pytest.mark.parametrize(("layout", "optimum"), [("L1", 151), ("L2", 107), ("L3", 134)])
def test_it_reaches_the_known_optima(layout, optimum):
    result = opp.solve(opp.read(DATA / f"floor-{layout}.json"), workers=1, iterations=20_000)
    assert result.lower_bound <= result.makespan == optimum


@pytest.mark.parametrize("seed", range(25))
def test_it_agrees_with_brute_force(seed):
    instance = random_floor_instance(1000 + seed, lines=3, longest=3)
    result = opp.solve(instance, workers=1)
    assert result.status in ("optimal", "infeasible")
    assert score(result) == floor_optimum(instance)


@pytest.mark.parametrize("seed", range(60))
def test_it_agrees_with_the_exact_model_and_its_own_bounds_hold(seed):
    instance = random_floor_instance(seed, lines=6)
    exact = opp.solve(instance, "full", engine="cpsat", workers=1)
    assert score(opp.solve(instance, workers=1)) == score(exact)
    if exact.schedule is not None:
        _, lateness, makespan = find_start(instance, Clock(60)).solution.bound
        assert lateness <= score(exact)[0] and makespan <= exact.makespan


@pytest.mark.parametrize("seed", range(60))
def test_the_policy_alone_gives_valid_plans_for_larger_waves(seed):
    instance = replace(random_floor_instance(seed, lines=330), stock_rule="per_order")
    result = opp.solve(replace(instance, shifts=longer(instance)), workers=1, iterations=200)
    assert result.status in ("optimal", "feasible")


def longer(instance):
    """Shifts that keep their break, and end late enough for any plan."""
    return {p: [first, (second[0], 10**6)] for p, (first, second) in instance.shifts.items()}


def test_one_worker_a_seed_and_a_budget_repeat_exactly():
    first, again, other = (
        opp.solve(limited_wave(), workers=1, seed=seed, iterations=2000) for seed in (1, 1, 2)
    )
    assert first.schedule == again.schedule != other.schedule


def test_it_beats_both_baselines():
    instance = limited_wave()
    planned = opp.solve(instance, workers=1, iterations=5000)
    listed = opp.solve(instance, "file_order")
    ruled = run_baseline(instance, "simple rule", Clock(60)).solution
    assert opp.check(instance, ruled) == []
    assert planned.lower_bound <= planned.makespan < min(ruled.makespan, listed.makespan)
    launches = sorted(listed.schedule.containers, key=lambda container: container.launch)
    assert [container.order for container in launches] == [order.id for order in instance.orders]


def test_a_spent_limit_still_gives_a_plan_and_a_bound():
    result = opp.solve(limited_wave(), time_limit=1e-9)
    assert 0 < result.lower_bound < result.makespan


@pytest.mark.parametrize("seed", range(20))
def test_a_followable_plan_never_claims_more_than_the_exact_model(seed):
    instance = random_floor_instance(seed, lines=6, features={"floor", "release", "due"})
    instance = replace(instance, stock_rule="per_order")
    options = Options(engine="cpsat", time_limit=60, iterations=2000, followable=True)
    followed = solve_checked(instance, "auto", options)
    exact = opp.solve(instance, "full", engine="cpsat", workers=1)
    assert score(followed) == score(exact) or score(followed) > score(exact)
    assert followed.status != "optimal" or score(followed) == score(exact)


@pytest.mark.parametrize("method", ["pickers", "buffers", "pairwise", "printed_full"])
def test_the_other_methods_refuse_in_one_sentence(method):
    with pytest.raises(opp.InputError, match=f"^{method} cannot plan with .*; use the method auto"):
        opp.solve(limited_wave(5), method)
