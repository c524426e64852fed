import json
import pickle
from dataclasses import replace

import pytest

import opp
from opp.formats.instance_json import encode_instance, parse_instance

BUFFERS = "ABC"
WALK = {"A": {"B": 4, "C": 9}, "B": {"A": 3, "C": 0}, "C": {"A": 9, "B": 1}}


def instance_of(*pick_times, **fields):
    return opp.Instance(
        **{
            "name": "one picker",
            "depot_travel": dict.fromkeys(BUFFERS, 0),
            "travel": {origin: dict.fromkeys(BUFFERS, 0) for origin in BUFFERS},
            "pickers": {"P": list(BUFFERS)},
            "stock": {"x": dict.fromkeys(BUFFERS, 9)},
            "orders": [opp.Order(str(n), [opp.Line("x", 1, t)]) for n, t in enumerate(pick_times)],
            "walk": WALK,
            **fields,
        }
    )


def broken_rules(*picks, **fields):
    instance = instance_of(*(end - start for _, start, end in picks), **fields)
    schedule = opp.Schedule([opp.Pick(str(n), 1, "x", 1, "P", *p) for n, p in enumerate(picks)])
    return [(violation.rule, violation.order) for violation in opp.check(instance, schedule)]


def test_a_picker_needs_the_walk_between_successive_picks():
    assert broken_rules(("A", 0, 2), ("B", 6, 7), ("B", 7, 8), ("A", 11, 12)) == []
    assert broken_rules(("A", 0, 2), ("B", 5, 7), ("A", 9, 12)) == [("walk", "1"), ("walk", "2")]
    assert broken_rules(("A", 0, 2), ("B", 6, 7), ("C", 7, 8)) == []


def test_the_first_pick_of_a_window_needs_no_walk():
    shifts = {"P": [(0, 3), (4, 20)]}
    assert broken_rules(("A", 0, 3), ("C", 4, 5), shifts=shifts) == []
    assert broken_rules(("A", 4, 4), ("C", 4, 5), shifts=shifts) == [("walk", "1")]


def test_picks_of_one_instant_are_walked_in_any_sequence():
    assert broken_rules(("C", 5, 5), ("B", 5, 5)) == []
    assert broken_rules(("A", 5, 5), ("B", 5, 5)) == [("walk", "1")]
    assert broken_rules(("B", 5, 5), ("C", 5, 5), ("A", 8, 9)) == [("walk", "2")]


@pytest.mark.parametrize(
    ("walk", "message"),
    [
        (5, "walk is 5; it must give times from buffer to buffer"),
        ({"A": 5}, "walk from A is 5; it must give a time by buffer"),
        ({"D": {}}, "walk: unknown buffer 'D'"),
        ({"A": {"D": 1}}, "walk from A: unknown buffer 'D'"),
        ({"A": {"B": -1}}, "walk from A to B is -1; it must be a whole number"),
        ({"A": {"B": 1.5}}, "walk from A to B is 1.5"),
        ({"A": {"A": 1}}, "walk from A to itself is 1; it must be 0"),
        ({"A": WALK["A"]}, "walk from B to A is missing, and picker P serves both"),
    ],
)
def test_a_bad_walk_is_refused(walk, message):
    with pytest.raises(opp.InputError, match=message):
        instance_of(1, walk=walk)


def test_only_an_instance_with_a_walk_is_version_3():
    instance = instance_of(1)
    written = encode_instance(instance).decode()
    assert parse_instance(written) == pickle.loads(pickle.dumps(instance)) == instance
    assert json.loads(written)["version"] == 3
    assert json.loads(encode_instance(replace(instance, walk={})))["version"] == 1
    with pytest.raises(opp.InputError, match="version 2 has no field 'walk'; set the version to 3"):
        parse_instance(written.replace('"version": 3', '"version": 2'))


def test_a_method_that_cannot_plan_with_a_walk_refuses_it():
    with pytest.raises(opp.InputError, match="pickers cannot plan with walking times"):
        opp.solve(instance_of(1), method="pickers", engine="cpsat")
