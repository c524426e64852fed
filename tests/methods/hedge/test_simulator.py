"""The compiled simulator against the SimPy one, with which it shares no code."""

import random
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

from opp.methods.hedge import simulator
from opp.methods.hedge.packing import pack_pick_lists, pack_routes
from opp.methods.search.constrained.arrays import pack_conveyor
from opp.problem.checker import check
from opp.problem.instance import SIDE_CONSTRAINTS
from opp.problem.schedule import Pick
from opp.simulation.conveyor import run_policy
from opp.simulation.itineraries import routes_of
from opp.simulation.pick_lists import run_lists
from opp.simulation.site import Site
from opp.simulation.tally import measure
from opp.simulation.trips import as_schedule
from tests.support.instances import random_floor_instance


def random_case(seed, floor):
    """An instance with ample stock, and any launches. Every other one has arbitrary walks."""
    draw = random.Random(seed)
    features = {
        name for name in sorted(SIDE_CONSTRAINTS - {"floor"}) if draw.random() < 0.6
    } | floor
    instance = random_floor_instance(seed, lines=25, features=features - {"stage"})
    buffers = sorted({buffer for zone in instance.pickers.values() for buffer in zone})
    walk = {a: {b: draw.randint(0, 9) for b in buffers if b != a} for a in buffers}
    orders = [
        replace(order, lines=[replace(x, pick_time=x.pick_time + 1) for x in order.lines])
        for order in instance.orders
    ]
    stock = dict.fromkeys(instance.stock, dict.fromkeys(buffers, 999))
    instance = replace(instance, orders=orders, stock=stock, walk=walk if seed % 2 else {})
    lines = iter(range(instance.line_count))
    own = [tuple((next(lines), draw.choice(buffers)) for _ in order.lines) for order in orders]
    turns = draw.sample(range(len(own)), len(own))
    # Quarters add up exactly, and make many events fall on one instant.
    factors = np.array([draw.randint(1, 8) / 4 for _ in range(instance.line_count)])
    return instance, {order: own[order] for order in turns}, factors


def assert_same(instance, site, trips, metrics, state):
    run = measure(site, trips)
    delays = run.ends - [np.inf if order.due is None else order.due for order in instance.orders]
    assert metrics["finish"] == run.ends.max(), instance.name
    assert metrics["lateness"] == delays.clip(0).sum(), instance.name
    assert metrics["laps"] == pytest.approx(run.queues[:, 2].sum()), instance.name
    assert bool(metrics["overtime"]) == run.overtime, instance.name
    assert state.late.tolist() == (delays > 0).tolist()


def test_on_a_floor_it_agrees_with_simpy():
    for seed in range(400):
        instance, launches, factors = random_case(seed, {"floor"})
        site, conveyor = Site.of(instance, cap := 1 + seed % 7), pack_conveyor(instance)
        routes = pack_routes(instance, conveyor, [[launches[order]] for order in sorted(launches)])
        state, firsts = simulator.new_state(conveyor), routes.first_step[None, list(launches)]
        trial, metrics = np.array([(0, cap, 0)], simulator.TRIAL), np.empty(1, simulator.METRICS)
        simulator.run_floor(conveyor, routes.steps, state, firsts, trial, factors, metrics)
        trips = run_policy(site, routes_of(instance, launches), factors * site.planned_times)
        assert_same(instance, site, trips, metrics[0], state)


def test_on_pick_lists_it_agrees_with_simpy():
    for seed in range(200):
        instance, launches, factors = random_case(seed, set())
        site, conveyor, picks = Site.of(instance), pack_conveyor(instance), []
        state, lists = simulator.new_state(conveyor), defaultdict(list)
        for order, itinerary in launches.items():
            for line, buffer in itinerary:
                picker = next(name for name, zone in instance.pickers.items() if buffer in zone)
                lists[picker].append(line)
                picks.append(
                    (line, Pick(instance.orders[order].id, 0, "", 0, picker, buffer, 0, 0))
                )
        metrics = np.empty(1, simulator.METRICS)
        simulator.run_lists(conveyor, state, pack_pick_lists(instance, picks), factors, metrics)
        trips = run_lists(site, routes_of(instance, launches), lists, factors * site.planned_times)
        assert_same(instance, site, trips, metrics[0], state)


def test_the_runs_that_both_agree_on_keep_every_rule_of_the_checker():
    schedules = 0
    for seed in range(200):
        instance, launches, _ = random_case(seed, {"floor"})
        site = Site.of(instance)
        trips = run_policy(site, routes_of(instance, launches), site.planned_times)
        if schedule := as_schedule(instance, trips):
            schedules += 1
            assert check(instance, schedule) == [], instance.name
    assert schedules > 100
