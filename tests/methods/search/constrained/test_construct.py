from dataclasses import replace

import numpy as np

import opp
from opp.methods.search.constrained.construct import initial_order
from opp.methods.search.constrained.params import LaunchWeights
from tests.support.floors import as_listed, start_of, wave


def initial(instance):
    problem, bound, pool = start_of(instance)
    return initial_order(problem, pool, bound.makespan, LaunchWeights()).tolist()


def test_the_first_routes_balance_the_pickers():
    pool = start_of(wave([[("AB", 5)]] * 6 + [[("A", 10)]], limits={})).pool
    assert np.bincount(pool.steps["buffer"], pool.steps["duration"]).tolist() == [20, 20]


def test_the_initial_order_mixes_unlike_orders():
    launches = initial(wave([[("A", 5)]] * 20 + [[("B", 5)]] * 20, limits={}))
    assert sorted(launches) == list(range(40))
    assert 8 <= sum(order < 20 for order in launches[:20]) <= 12


def test_the_initial_order_puts_urgent_orders_first_and_unreleased_ones_last():
    orders = [([("A", 5)], {"release": 90}), *[[("A", 5)]] * 8, ([("A", 5)], {"due": 6})]
    launches = initial(wave(orders, limits={}))
    assert (launches[0], launches[-1]) == (9, 0)


def test_file_order_launches_by_release_and_then_as_listed():
    orders = [([("A", 1)], {"release": release}) for release in (9, 0, 9, 0)]
    schedule = opp.solve(wave(orders, limits={"launch_interval": 1}), "file_order").schedule
    assert [container.order for container in schedule.containers] == ["O1", "O3", "O0", "O2"]


def test_file_order_works_with_its_best_cap():
    """With all launched at once, each container that misses its place waits out a long lap."""
    instance = wave([[("A", 2)]] * 6, limits={"places": 1})
    instance = replace(instance, floor=replace(instance.floor, lap=100))
    assert as_listed(instance).makespan == 503
    assert opp.solve(instance, "file_order").makespan < 50
