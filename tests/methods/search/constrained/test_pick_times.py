"""Pick times that depend on the picker, together with the floor's fields."""

from dataclasses import replace

import pytest

import opp
from opp.methods.hedge.hedging import assess
from opp.simulation.experiment import steady_run
from tests.support.floors import as_listed, start_of, wave
from tests.support.instances import random_floor_instance, score, with_pick_times

BOTH_AT_A = {"slow": ["A"], "fast": ["A"]}
NO_PROOF = {"proof": False}


def uneven(orders, limits, **fields):
    """Orders of one line, which takes 2, or 30 if the picker who chooses first gets it."""
    return wave([[("A", 2, None, {"slow": 30})]] * orders, BOTH_AT_A, limits, **fields)


@pytest.mark.parametrize("seed", range(40))
def test_auto_agrees_with_the_exact_model_and_its_bounds_hold(seed):
    instance = with_pick_times(random_floor_instance(seed, lines=6), seed)
    exact = opp.solve(instance, "full", engine="cpsat", workers=1)
    assert score(opp.solve(instance, workers=1)) == score(exact)
    if exact.schedule is not None:
        _, lateness, makespan = start_of(instance).bound
        assert lateness <= score(exact)[0] and makespan <= exact.makespan


def test_the_search_and_the_baselines_give_valid_schedules_for_larger_waves():
    for seed in range(24):
        instance = with_pick_times(random_floor_instance(seed, lines=60), seed)
        shifts = {p: [one, (two[0], 10**6)] for p, (one, two) in instance.shifts.items()}
        instance = replace(instance, stock_rule="per_order", shifts=shifts)
        searched = opp.solve(instance, workers=1, iterations=100, params=NO_PROOF)
        assert searched.lower_bound <= searched.makespan, seed
        assert opp.solve(instance, "file_order").schedule, seed
        assert opp.check(instance, opp.schedule_in_order(instance, instance.orders)) == [], seed


def test_the_policy_gives_a_container_to_any_free_picker_at_that_pickers_time():
    picks = as_listed(uneven(3, {})).picks
    assert [(p.picker, p.start, p.end) for p in picks] == [
        ("slow", 1, 31),
        ("fast", 1, 3),
        ("fast", 3, 5),
    ]


@pytest.mark.parametrize(("limits", "fields"), [({}, {}), (None, {"shifts": {"fast": [(0, 99)]}})])
def test_the_search_keeps_work_from_a_picker_who_is_too_slow(limits, fields):
    result = opp.solve(uneven(10, limits, **fields), workers=1, iterations=100, params=NO_PROOF)
    assert result.makespan == 1 + 10 * 2


def test_the_bound_counts_a_slow_picker_for_less():
    assert start_of(uneven(160, {})).bound.makespan == 1 + 150 * 2


def test_a_line_goes_to_a_window_that_holds_it_at_that_pickers_time():
    instance = uneven(1, {}, shifts={"slow": [(0, 20)], "fast": [(50, 52)]})
    assert opp.solve(instance, "file_order").makespan == 52


def test_schedule_in_order_takes_the_picker_who_ends_first():
    instance = uneven(17, None)
    pickers = [pick.picker for pick in opp.schedule_in_order(instance, instance.orders).picks]
    assert pickers == ["fast"] * 14 + ["slow"] + ["fast"] * 2


def test_hedging_and_the_simulation_refuse_them():
    instance, launches = uneven(1, {}), {0: ((0, "A"),)}
    with pytest.raises(opp.InputError, match="pick_times"):
        assess(instance, launches, 0.3, 0, 1, 1)
    with pytest.raises(opp.InputError, match="pick_times"):
        steady_run(instance, launches, 1)
