"""Picks that share an instant are valid if any sequence of them is."""

import random
from dataclasses import replace
from itertools import pairwise, permutations

import pytest

import opp
from opp.problem.floor import Floor
from opp.problem.schedule import Container, Visit
from tests.support.instances import DATA


def instant(count, is_free):
    """One order with an instant pick in each buffer, and its schedule at time 0."""
    names = [f"B{n}" for n in range(count)]
    instance = opp.Instance(
        name="instant",
        depot_travel=dict.fromkeys(names, 0),
        travel={
            a: {b: 0 if i == j or is_free(i, j) else 1 for j, b in enumerate(names)}
            for i, a in enumerate(names)
        },
        pickers={name: [name] for name in names},
        stock={name: {name: 9} for name in names},
        orders=[opp.Order("O", [opp.Line(name, 1, 0, stage=1) for name in names])],
    )
    picks = [opp.Pick("O", n, name, 1, name, name, 0, 0) for n, name in enumerate(names, 1)]
    return instance, opp.Schedule(picks)


def test_the_one_valid_sequence_of_eight_is_found():
    result = opp.solve(opp.read(DATA / "solver" / "instant.json"), workers=1)
    assert (result.status, result.makespan) == ("optimal", 0)


@pytest.mark.parametrize("seed", range(40))
def test_the_verdict_is_that_of_trying_every_sequence(seed):
    draw = random.Random(seed)
    free = {pair for pair in permutations(range(6), 2) if draw.random() < 0.35}
    exists = any(free.issuperset(pairwise(path)) for path in permutations(range(6)))
    assert (opp.check(*instant(6, lambda *pair: pair in free)) == []) == exists


def test_a_long_chain_is_followed():
    assert opp.check(*instant(60, lambda i, j: j == i - 1)) == []


def test_beyond_twelve_picks_it_may_not_decide():
    def two_dead_ends(i, j):
        return i > 1

    assert {violation.rule for violation in opp.check(*instant(12, two_dead_ends))} == {"sequence"}
    with pytest.raises(opp.InputError, match=r"cannot decide .* 20 picks that take no time"):
        opp.check(*instant(20, two_dead_ends))


def test_on_a_floor_the_visits_give_the_sequence():
    instance, schedule = instant(20, lambda i, j: True)
    instance = replace(instance, floor=Floor(1, dict.fromkeys(instance.buffers, 0)))
    visits = [Visit(name, 0, 0) for name in random.Random(0).sample(instance.buffers, 20)]
    assert opp.check(instance, opp.Schedule(schedule.picks, [Container("O", 0, 0, visits)])) == []
    assert opp.check(instance, opp.Schedule(schedule.picks, [Container("O", 0, 0, visits[1:])]))


def test_a_pick_that_fits_two_visits_goes_to_the_one_that_keeps_the_turns():
    """Only if line 3 belongs to the first visit is the picker free for the other order."""
    instance, _ = instant(2, lambda i, j: True)
    lines = [opp.Line(name, 1, time, 1) for name, time in [("B0", 1), ("B1", 0), ("B0", 0)]]
    orders = [opp.Order("O", [*lines, opp.Line("B0", 1, 1, 1)]), opp.Order("N", lines[:1])]
    instance = replace(instance, orders=orders, floor=Floor(1, {"B0": 0, "B1": 0}))
    rows = [("O", 1, "B0", 0, 1), ("O", 2, "B1", 1, 1), ("O", 3, "B0", 1, 1), ("O", 4, "B0", 2, 3)]
    picks = [
        opp.Pick(o, n, b, 1, b, b, *times) for o, n, b, *times in [*rows, ("N", 1, "B0", 1, 2)]
    ]
    containers = [
        Container("O", 0, 3, [Visit("B0", 0, 1), Visit("B1", 1, 1), Visit("B0", 1, 3)]),
        Container("N", 0, 2, [Visit("B0", 0, 2)]),
    ]
    assert opp.check(instance, opp.Schedule(picks, containers)) == []
