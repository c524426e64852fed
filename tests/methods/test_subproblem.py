"""`assignment`, `start` and `free` of `opp.solve`, with the method `full`."""

import random
from dataclasses import replace

import pytest

import opp
from opp.methods import full
from opp.methods.common.subproblem import Subproblem
from opp.problem.lateness import score
from tests.support.brute_force import optimum
from tests.support.instances import hard_instance, random_floor_instance, with_pick_times

# Either picker can take any line, and B1 holds paint for one line only.
SHOP = opp.Instance(
    name="shop",
    depot_travel={"B1": 1, "B2": 2},
    travel={"B1": {"B1": 0, "B2": 1}, "B2": {"B1": 3, "B2": 0}},
    pickers={"P1": ["B1"], "P2": ["B2"]},
    stock={"paint": {"B1": 1, "B2": 9}},
    orders=[opp.Order(name, [opp.Line("paint", 1, 5)]) for name in ("O1", "O2")],
    stock_rule="shared",
)
SLOW = opp.Schedule(
    [
        opp.Pick("O1", 1, "paint", 1, "P2", "B2", 20, 25),
        opp.Pick("O2", 1, "paint", 1, "P2", "B2", 10, 15),
    ]
)


def solve(instance, engine="cpsat", **arguments):
    return opp.solve(instance, "full", engine=engine, workers=1, **arguments)


def modes_of(picks):
    return {(pick.order, pick.line): (pick.picker, pick.buffer) for pick in picks}


def with_a_start(seed, lines, features):
    """An instance with plenty of stock, and a schedule of it that is not made to be good."""
    instance = random_floor_instance(seed, lines, features)
    plenty = {product: dict.fromkeys(held, 99) for product, held in instance.stock.items()}
    instance = replace(instance, stock=plenty)
    instance = with_pick_times(instance, seed) if seed % 2 else instance
    return instance, solve(instance, solver_params={"stop_after_first_solution": True}).schedule


@pytest.mark.parametrize("seed", range(1, 7))
def test_each_subproblem_has_the_optimum_of_brute_force(seed, engine):
    instance, start = with_a_start(seed, 6, ())
    kept = sorted(random.Random(seed).sample(start.picks, 4), key=lambda p: (p.start, p.end))
    fixed = modes_of(kept)
    sequences = [[key for key in fixed if fixed[key][0] == who] for who in instance.pickers]
    free = modes_of(start.picks).keys() - fixed

    assigned = solve(instance, engine, assignment=fixed)
    repaired = solve(instance, engine, start=start, free=free)
    assert assigned.makespan == optimum(instance, fixed)
    assert repaired.makespan == optimum(instance, fixed, sequences)
    for result in (assigned, repaired):
        assert (result.status, result.lower_bound) == ("feasible", None)
        assert {point.lower_bound for point in result.trace} == {None}
        assert result.trace[-1].makespan == result.makespan


def test_a_start_alone_restricts_nothing(engine):
    result = solve(SHOP, engine, start=SLOW)
    assert (result.status, result.makespan, result.lower_bound) == ("optimal", 7, 7)
    assert result.trace[0][:2] == (0, 25)


def test_with_nothing_free_the_lines_only_move_up(engine):
    result = solve(SHOP, engine, start=SLOW, free=[])
    assert [(pick.picker, pick.start) for pick in result.schedule.picks] == [("P2", 7), ("P2", 2)]


@pytest.mark.parametrize("seed", range(6))
def test_the_floor_model_takes_them_too(seed):
    instance, start = with_a_start(seed, 4, {"floor", "due", "stage", "release", "walk"})
    keys = list(modes_of(start.picks))
    scores = [
        score(instance, solve(instance, start=start, **restriction).schedule)
        for restriction in ({}, {"free": keys}, {"free": keys[:2]}, {"free": []})
    ]
    assert scores[0] == scores[1] == score(instance, solve(instance).schedule)
    assert scores == sorted(scores) and scores[-1] <= score(instance, start)


def test_without_time_the_start_is_the_result(engine):
    instance = hard_instance(orders=4)
    start = opp.schedule_in_order(instance, instance.orders)
    result = solve(instance, engine, start=start, time_limit=1e-6)
    assert (result.status, result.schedule) == ("feasible", start)
    assert "start" in result.message and result.trace[-1].makespan == start.makespan


def test_an_assignment_with_no_schedule_does_not_make_the_instance_infeasible():
    result = solve(replace(SHOP, shifts={"P1": [(0, 2)]}), assignment={("O1", 1): ("P1", "B1")})
    assert (result.status, result.schedule) == ("unknown", None) and "assignment" in result.message


def test_the_stock_is_not_blamed_for_an_assignment_that_splits_a_visit():
    instance = replace(
        SHOP,
        pickers={"P1": ["B2"], "P2": ["B2"]},
        orders=[opp.Order("O1", [opp.Line("paint", 1, 5)] * 2)],
        floor=opp.Floor(9, {"B1": 2, "B2": 1}),
    )
    result = solve(instance, assignment={("O1", 1): ("P1", "B2"), ("O1", 2): ("P2", "B2")})
    assert result.status == "unknown"
    assert "assignment" in result.message and "stock" not in result.message


def test_picks_of_one_instant_are_kept_in_the_sequence_of_their_stages():
    lines = [opp.Line("paint", 1, 0, stage) for stage in (2, 1)]
    instance = replace(SHOP, orders=[opp.Order("O1", lines)])
    start = opp.Schedule([opp.Pick("O1", n, "paint", 1, "P2", "B2", 2, 2) for n in (1, 2)])
    assert Subproblem.of(instance, start=start, free=[]).sequences == {"P2": (1, 0)}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"assignment": {("O1", 1): ("P1", "B1")}}, "fixed to P1"),
        ({"start": SLOW, "free": []}, "sequence on P2"),
    ],
)
def test_a_method_that_breaks_the_subproblem_is_caught(monkeypatch, arguments, cause):
    swapped = [replace(p, start=30 - p.start, end=40 - p.end) for p in SLOW.picks]
    monkeypatch.setattr(full, "solve", lambda *_, **__: opp.Result(schedule=opp.Schedule(swapped)))
    with pytest.raises(opp.SolverError, match=cause):
        solve(SHOP, **arguments)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"assignment": [("O1", 1)]}, "must map"),
        ({"assignment": {"O1": ("P1", "B1")}}, "'O1' is not an .order id, line number"),
        ({"assignment": {("O11", 1): ("P1", "B1")}}, "unknown order 'O11'"),
        ({"assignment": {(0, 1): ("P1", "B1")}}, "0 is not an order's id"),
        ({"assignment": {("O1", 0): ("P1", "B1")}}, "no line 0; .* from 1"),
        ({"assignment": {("O1", 1): "P1"}}, "line 1: 'P1' is not a .picker, buffer"),
        ({"assignment": {("O1", 1): ("B1", "P1")}}, "unknown picker 'B1'"),
        ({"assignment": {("O1", 1): ("P1", "B9")}}, "unknown buffer 'B9'"),
        ({"assignment": {("O1", 1): ("P1", "B2")}}, "P1 does not serve B2"),
        ({"assignment": dict.fromkeys([("O1", 1), ("O2", 1)], ("P1", "B1"))}, "O2.*B1 holds 1"),
        ({"assignment": {("O1", 1): ("P1", "B1")}, "start": SLOW}, "but start to P2"),
        ({"start": opp.Schedule(SLOW.picks[:1])}, "start is not a valid .*coverage: order O2"),
        ({"start": opp.Result(schedule=SLOW)}, "the result's schedule"),
        ({"start": opp.Schedule([replace(p, end=0.5) for p in SLOW.picks])}, "whole number"),
        ({"free": {("O1", 1)}}, "free needs a start"),
        ({"start": SLOW, "free": ("O1", 1)}, "free: 'O1' is not"),
        ({"start": SLOW, "free": 3}, "free is 3"),
        ({"start": SLOW, "free": {("O2", 2)}}, "free: order O2 has no line 2"),
    ],
)
def test_a_wrong_argument_is_named(arguments, cause):
    with pytest.raises(opp.InputError, match=cause):
        solve(SHOP, **arguments)


@pytest.mark.parametrize("method", ["pickers", "printed_full", lambda instance, options: SLOW])
def test_other_methods_say_that_they_cannot_take_them(method):
    with pytest.raises(opp.InputError, match="cannot take start"):
        opp.solve(SHOP, method, start=SLOW)
