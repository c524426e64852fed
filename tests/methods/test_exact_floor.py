"""The method `full` under the floor, shifts, release and due times, and stages."""

import json
from dataclasses import replace
from itertools import combinations

import pytest

import opp
from opp import Instance, Line, Order, Status
from opp.formats.instance_json import encode_instance, parse_instance
from opp.methods.common.clock import Clock
from opp.methods.common.options import Options
from opp.methods.common.outcome import Outcome, conclude
from opp.methods.cpsat.floor import solve_floor
from opp.methods.cpsat.floor.routes import safe_horizon
from opp.problem.floor import Floor
from opp.problem.generator import generate
from opp.problem.instance import SIDE_CONSTRAINTS
from tests.support.floor_brute_force import floor_optimum
from tests.support.instances import DATA, random_floor_instance, ring, score

OPTIONS = Options(engine="cpsat", time_limit=120)
COMBINATIONS = [
    set(some) for n in range(1, 7) for some in combinations(sorted(SIDE_CONSTRAINTS), n)
]
# The urgent order is far away, so that serving it first makes the wave longer.
URGENT = Instance(
    name="urgent",
    depot_travel={"near": 1, "far": 5},
    travel={"near": {"near": 0, "far": 4}, "far": {"near": 4, "far": 0}},
    pickers={"P": ["near", "far"]},
    stock={"paint": {"near": 9}, "thread": {"far": 9}},
    orders=[Order("calm", [Line("paint", 1, 6)]), Order("urgent", [Line("thread", 1, 2)], due=6)],
)


def full(instance):
    return opp.solve(instance, "full", engine="cpsat", workers=1, time_limit=120)


def one_buffer(orders, pickers=1, **limits):
    return Instance(
        name="one buffer",
        depot_travel={"B": 1},
        travel={"B": {"B": 0}},
        pickers={f"P{n}": ["B"] for n in range(pickers)},
        stock={"paint": {"B": 9}},
        orders=orders,
        **limits,
    )


def order(name, *pick_times, **dates):
    return Order(name, [Line("paint", 1, time) for time in pick_times], **dates)


@pytest.mark.parametrize(("layout", "optimum"), [("L1", 151), ("L2", 107), ("L3", 134)])
def test_it_proves_the_known_optima(layout, optimum):
    result = full(opp.read(DATA / f"floor-{layout}.json"))
    assert (result.status, result.makespan, result.lower_bound) == ("optimal", optimum, optimum)


@pytest.mark.parametrize("seed", range(len(COMBINATIONS)))
def test_it_agrees_with_brute_force_under_every_combination(seed):
    instance = random_floor_instance(seed, 3, COMBINATIONS[seed], longest=3)
    result = full(instance)
    assert result.status in (Status.OPTIMAL, Status.INFEASIBLE)
    assert score(result) == floor_optimum(instance)


RING = Floor(9, {"B": 1})
BREAK = {"P0": [(0, 3), (5, 7), (8, 10)]}
PAIR = [order("a", 2), order("b", 2)]


@pytest.mark.parametrize(
    ("instance", "expected"),
    [
        (one_buffer(PAIR, 2, floor=RING), (0, 3)),
        (one_buffer(PAIR, 2, floor=replace(RING, launch_interval=1)), (0, 4)),
        (one_buffer(PAIR, 2, floor=replace(RING, places={"B": 1})), (0, 5)),
        (one_buffer(PAIR, 2, floor=replace(RING, max_containers=1)), (0, 7)),
        (one_buffer([order("a", 2, 2)], floor=RING, shifts=BREAK), (0, 7)),
        # Without a floor, the short order fits between the other's two picks.
        (
            one_buffer([order("a", 2, 2), order("b", 1)], shifts={"P0": [(1, 4), (5, 7), (9, 10)]}),
            (0, 7),
        ),
        (
            one_buffer(
                [order("a", 2, 2), order("b", 1, release=2)],
                floor=RING,
                shifts={"P0": [(1, 4), (5, 7), (9, 10)]},
            ),
            (0, 10),
        ),
        # The slow order must be launched first to catch its picker, and may not be overtaken.
        (
            one_buffer(
                [order("slow", 3, due=9), order("quick", 1, release=4, due=6)],
                floor=replace(RING, lap=20, launch_interval=4),
                shifts={"P0": [(5, 30)]},
            ),
            (3, 9),
        ),
    ],
)
def test_each_rule_costs_what_it_should(instance, expected):
    assert score(full(instance)) == floor_optimum(instance) == expected


def scaled(value, factor):
    """A part of an instance's file, with every time multiplied."""
    if isinstance(value, dict):
        counts = ("version", "stock", "quantity", "stage", "places", "max_containers")
        return {key: x if key in counts else scaled(x, factor) for key, x in value.items()}
    if isinstance(value, list):
        return [scaled(x, factor) for x in value]
    return value * factor if isinstance(value, int) else value


@pytest.mark.parametrize("seed", range(10))
def test_a_finer_time_unit_only_scales_the_optimum(seed):
    instance, factor = random_floor_instance(seed, lines=5), 1_000_003
    fine = parse_instance(json.dumps(scaled(json.loads(encode_instance(instance)), factor)))
    coarse, result = full(instance), full(fine)
    assert result.status is coarse.status
    assert score(result) == (score(coarse) and tuple(factor * x for x in score(coarse)))


def test_a_window_without_a_real_end_does_not_widen_the_horizon():
    horizons = {safe_horizon(one_buffer(PAIR, shifts={"P0": [(5, end)]})) for end in (50, 10**9)}
    assert len(horizons) == 1


def test_lateness_comes_before_the_makespan():
    result = full(URGENT)
    assert (result.status, score(result), result.lower_bound) == ("optimal", (1, 13), 13)
    carefree = replace(URGENT, orders=[replace(each, due=None) for each in URGENT.orders])
    assert (full(carefree).makespan, full(carefree).lateness) == (9, None)


def test_a_met_makespan_bound_is_no_proof_while_the_lateness_has_none():
    schedule, clock = full(URGENT).schedule, Clock(1)
    clock.note(makespan=9, lateness=3)
    ended = ("x", URGENT, OPTIONS, clock, Outcome(Status.FEASIBLE, schedule), schedule, 13)
    assert conclude(*ended).status is Status.FEASIBLE
    result = conclude(*ended, lateness_bound=1)
    assert result.status is Status.OPTIMAL
    assert ([point.makespan for point in result.trace], result.lateness_trace) == ([9, 13], (3, 1))


def test_a_hint_is_improved_or_else_returned_unproved():
    shortest = full(replace(URGENT, orders=[replace(o, due=None) for o in URGENT.orders])).schedule
    better = solve_floor(URGENT, OPTIONS, Clock(120), hint=shortest, bound=9)
    assert (better.status, better.objective, better.lateness_bound) == ("optimal", 13, 1)
    same = solve_floor(URGENT, OPTIONS, Clock(0), hint=shortest, bound=9)
    assert (same.status, same.solution) == ("feasible", shortest)


def test_no_plan_is_blamed_on_the_shifts_only_if_the_stock_suffices():
    instance = one_buffer([order(name, 2) for name in "abc"], shifts={"P0": [(1, 4), (5, 8)]})
    result = full(instance)
    assert result.status is Status.INFEASIBLE and "shifts of P0" in result.message
    short = replace(instance, stock={"paint": {"B": 2}}, stock_rule="shared")
    assert "'paint' runs out" in full(short).message


def test_a_large_wave_is_sent_to_auto():
    result = full(replace(generate(ring(), 1000, 0), floor=ring().floor(2)))
    assert result.status is Status.SIZE_LIMIT and "use the method auto" in result.message


def test_building_the_model_stops_when_the_time_is_up(monkeypatch):
    monkeypatch.delattr("opp.methods.cpsat.floor.solve.run")
    outcome = solve_floor(opp.read(DATA / "solver" / "overrun.json"), OPTIONS, Clock(0.1))
    assert (outcome.status, outcome.solution) == ("unknown", None)
