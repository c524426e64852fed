"""The method `auto` under the floor, shifts, release and due times, and stages."""

from dataclasses import replace
from functools import cache
from itertools import cycle

import pytest

import opp
from opp.methods.common.clock import Clock
from opp.methods.common.options import Options
from opp.methods.registry import solve_checked
from opp.methods.search.constrained.baselines import run_baseline
from opp.methods.search.constrained.construct import find_start
from tests.support import floors
from tests.support.floor_brute_force import floor_optimum
from tests.support.instances import DATA, random_floor_instance, score

limited_wave = cache(floors.limited_wave)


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


def with_long_walks(seed, features):
    """Each product lies in one buffer, and one picker serves them all.

    Picks take time: brute force gives an instant one sequence, where the rules allow a picker and
    an order one each.
    """
    instance = random_floor_instance(seed, 3, {"walk", *features}, longest=3)
    homes = zip("abc", cycle(instance.buffers))
    return replace(
        instance,
        pickers={name: instance.buffers if name == "P0" else [] for name in instance.pickers},
        orders=[
            replace(order, lines=[replace(x, pick_time=x.pick_time or 1) for x in order.lines])
            for order in instance.orders
        ],
        stock={product: {buffer: 9} for product, buffer in homes},
        walk={a: {b: 2 * time for b, time in row.items()} for a, row in instance.walk.items()},
        shifts={"P0": [(0, 4), (4 + seed % 2, 8), (9, 60)]} if "shifts" in features else {},
    )


@pytest.mark.parametrize("features", ["", "floor", "shifts stage", "floor shifts due"])
def test_it_agrees_with_brute_force_where_walking_costs_time(features):
    changed = False
    for seed in range(20):
        instance = with_long_walks(seed, features.split())
        result = opp.solve(instance, workers=1, iterations=200)
        assert result.status in ("optimal", "infeasible")
        assert score(result) == floor_optimum(instance)
        changed = changed or score(result) != floor_optimum(replace(instance, walk={}))
    assert changed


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


@cache
def solve(**params):
    return opp.solve(limited_wave(), workers=1, iterations=2000, params=params)


@pytest.mark.parametrize("part", ["beam", "annealing"])
def test_a_part_that_is_switched_off_changes_the_plan(part):
    neither = solve(beam=False, annealing=False)
    assert solve().schedule != solve(**{part: False}).schedule
    assert solve(**{part: False}).makespan < neither.makespan


def test_a_model_that_is_slow_to_build_waits_for_a_long_round(monkeypatch):
    monkeypatch.delattr("opp.methods.cpsat.floor.solve_floor")
    result = opp.solve(opp.read(DATA / "solver" / "overrun.json"), workers=1, iterations=1000)
    assert result.status == "feasible"


def test_a_spent_limit_still_gives_a_plan_and_a_bound():
    result = opp.solve(limited_wave(), time_limit=1e-9)
    assert 0 < result.lower_bound < result.makespan


@pytest.mark.parametrize("seed", range(20))
def test_a_followable_plan_never_claims_more_than_the_exact_model(seed):
    instance = random_floor_instance(seed, lines=6, features={"floor", "release", "due"})
    instance = replace(instance, stock_rule="per_order")
    options = Options(engine="cpsat", time_limit=60, iterations=200, followable=True)
    followed = solve_checked(instance, "auto", options)
    exact = opp.solve(instance, "full", engine="cpsat", workers=1)
    assert score(followed) == score(exact) or score(followed) > score(exact)
    assert followed.status != "optimal" or score(followed) == score(exact)


@pytest.mark.parametrize("method", ["pickers", "buffers", "pairwise", "printed_full"])
def test_the_other_methods_refuse_and_name_auto(method):
    with pytest.raises(opp.InputError, match=f"{method} .*auto"):
        opp.solve(limited_wave(5), method)
