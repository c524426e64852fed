"""`assignment`, `start` and `free` for `auto`, on instances with the floor's fields."""

import random
from dataclasses import replace
from itertools import pairwise

import pytest

import opp
from opp.methods import auto
from opp.methods.common.subproblem import Subproblem
from opp.methods.search.constrained.construct import plan_like
from opp.problem.instance import SIDE_CONSTRAINTS
from tests.support.floors import limited_wave, start_of, wave
from tests.support.instances import random_floor_instance, score, with_pick_times

NO_PROOF = {"proof": False}


def modes_of(schedule):
    return {(pick.order, pick.line): (pick.picker, pick.buffer) for pick in schedule.picks}


def random_case(seed, floor):
    """An instance with a poor schedule, and about half of its lines."""
    draw = random.Random(seed)
    features = {name for name in sorted(SIDE_CONSTRAINTS - {"floor"}) if draw.random() < 0.5}
    instance = random_floor_instance(seed, 7, features | {"floor" if floor else "release", "due"})
    ample = {product: dict.fromkeys(held, 21) for product, held in instance.stock.items()}
    shifts = {p: [one, (two[0], 999)] for p, (one, two) in instance.shifts.items()}
    instance = replace(instance, stock=ample, shifts=shifts)
    instance = with_pick_times(instance, seed) if seed % 2 else instance
    start = opp.schedule_in_order(instance, instance.orders[::-1])
    return instance, start, draw.sample(sorted(modes_of(start)), 4)


@pytest.mark.parametrize("seed", range(16))
def test_under_an_assignment_it_agrees_with_the_exact_model(seed):
    instance, start, lines = random_case(seed, floor=seed % 4 < 2)
    fixed = {line: modes_of(start)[line] for line in lines}
    exact = opp.solve(instance, "full", engine="cpsat", workers=1, assignment=fixed)
    result = opp.solve(instance, workers=1, iterations=200, assignment=fixed)
    assert score(result) == score(exact)
    assert fixed.items() <= modes_of(result.schedule).items()


def test_the_annealing_alone_finds_the_best_places_for_the_free_lines():
    improved = 0
    for seed in range(16):
        instance, start, free = random_case(seed, floor=False)
        given = {"workers": 1, "start": start, "free": free}
        exact = opp.solve(instance, "full", engine="cpsat", **given)
        assert score(opp.solve(instance, iterations=500, params=NO_PROOF, **given)) == score(exact)
        improved += score(exact) < score(opp.solve(instance, iterations=0, **given))
    assert improved > 4


def test_the_search_keeps_to_a_whole_assignment_on_a_large_floor():
    instance = limited_wave()
    listed = opp.solve(instance, "file_order")
    result = opp.solve(instance, workers=1, iterations=500, assignment=modes_of(listed.schedule))
    assert modes_of(result.schedule) == modes_of(listed.schedule)
    assert result.makespan < listed.makespan and result.lower_bound is None


def test_the_search_goes_on_from_the_start():
    instance = limited_wave()
    first = opp.solve(instance, workers=1, iterations=100, params={"annealing": False})
    assert plan_like(start_of(instance).problem, first.schedule).score.makespan == first.makespan
    only_annealing = {"workers": 1, "iterations": 1000, "seed": 1, "params": {"beam": False}}
    continued = opp.solve(instance, start=first.schedule, **only_annealing)
    assert continued.makespan < first.makespan < opp.solve(instance, **only_annealing).makespan


@pytest.mark.parametrize("stage", [None, 1])
def test_two_pickers_for_one_visit_are_refused_only_on_a_floor(stage):
    orders, pickers = [[("A", 2, stage), ("A", 2, stage)]], {"P": ["A"], "Q": ["A"]}
    given = {"workers": 1, "assignment": {("O0", 1): ("P", "A"), ("O0", 2): ("Q", "A")}}
    instance = wave(orders, pickers, limits={})
    result = auto.solve(
        "auto",
        instance,
        opp.Options(engine="cpsat", time_limit=60),
        Subproblem.of(instance, given["assignment"]),
    )
    assert result.status == "infeasible" and "lines 1 and 2 of order O0" in result.message
    assert opp.solve(wave(orders, pickers, shifts={"P": [(0, 9)]}), **given).makespan == 5


def test_free_on_a_floor_names_the_method_that_takes_it():
    instance = limited_wave(3)
    start = opp.schedule_in_order(instance, instance.orders)
    with pytest.raises(opp.InputError, match=r"cannot take free.*full on cpsat"):
        opp.solve(instance, start=start, free=[])


def test_the_trace_falls_in_lateness_and_then_in_makespan():
    instance = limited_wave(60)
    instance = replace(instance, orders=[replace(order, due=0) for order in instance.orders])
    result = opp.solve(instance, workers=1, iterations=1000)
    scores = list(zip(result.lateness_trace, [x.makespan for x in result.trace], strict=True))
    assert scores[0] > scores[-1] == score(result)
    assert all(one >= other for one, other in pairwise(scores))
