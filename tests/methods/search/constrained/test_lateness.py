"""Each wave here has due times that a known plan meets."""

from dataclasses import replace

import pytest

import opp
from experiments.punctual import due_as_in, shuffled_plan
from opp.methods.common.clock import Clock
from opp.methods.search.constrained.construct import find_start
from opp.methods.search.constrained.improve.deadlines import has_plain_deadlines

FLOOR = ["floor.places=4", "floor.max_containers=20"]


def punctual_wave(orders, slack, limits=()):
    wave = opp.generate("L1", orders, 4, overrides=limits)
    plan = shuffled_plan(wave, 4)
    wave = due_as_in(wave, plan, slack)
    assert opp.check(wave, plan) == []
    return wave


def solved(wave, iterations, **parts):
    return opp.solve(wave, workers=1, iterations=iterations, params={"proof": False, **parts})


def test_the_tabu_search_meets_due_times_that_no_launch_order_was_found_for():
    wave = punctual_wave(60, slack=0)
    assert solved(wave, 3000).lateness == 0 < solved(wave, 3000, tabu=False).lateness


def test_a_timetable_with_no_late_order_is_then_made_shorter():
    wave = punctual_wave(60, slack=200)
    result = solved(wave, 3000, beam=False, annealing=False)
    assert (result.lateness, result.makespan) == (0, result.lower_bound)


def test_the_rolling_search_halves_the_lateness_on_a_floor():
    wave = punctual_wave(150, slack=15, limits=FLOOR)
    assert 2 * solved(wave, 15_000).lateness < solved(wave, 15_000, annealing=False).lateness


def test_the_first_plan_is_about_as_punctual_as_a_launch_by_due_time():
    wave = punctual_wave(600, slack=0)
    by_due = replace(wave, orders=sorted(wave.orders, key=lambda order: order.due))
    assert solved(wave, 0).lateness < 2 * opp.solve(by_due, "file_order").lateness


def test_a_budget_repeats_with_due_times():
    wave = punctual_wave(120, slack=0)
    assert solved(wave, 2000).schedule == solved(wave, 2000).schedule


@pytest.mark.parametrize(("release", "applies"), [(0, True), (5, False)])
def test_a_release_before_a_quick_detour_is_left_to_the_policy(release, applies):
    wave = opp.Instance(
        name="detour",
        depot_travel={"A": 1, "B": 50},
        travel={"A": {"A": 0, "B": 1}, "B": {"A": 1, "B": 0}},
        pickers={"P": ["A", "B"]},
        stock={"a": {"A": 1}, "b": {"B": 1}},
        orders=[opp.Order("O", [opp.Line("a", 1, 1), opp.Line("b", 1, 1)], release, due=3)],
    )
    assert has_plain_deadlines(find_start(wave, Clock(9)).solution.problem) == applies
