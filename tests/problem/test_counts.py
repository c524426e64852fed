import json
from dataclasses import replace

import numpy as np
import pytest

import opp
from opp.formats.instance_json import encode_instance
from opp.formats.schedule_json import encode_schedule
from opp.problem.counts import require_count
from opp.problem.floor import Floor
from opp.problem.generator import Recipe, generate
from opp.problem.layout import Layout
from opp.problem.schedule import Container, Visit

KINDS = [np.int64, np.int32, np.uint8]


def instance_of(n):
    return opp.Instance(
        name="one line",
        depot_travel={"B": n(1)},
        travel={"B": {"B": n(0)}},
        pickers={"P": ["B"]},
        stock={"paint": {"B": n(200)}},
        orders=[opp.Order("O", [opp.Line("paint", n(2), n(200), n(1))], n(3), n(100))],
        floor=Floor(n(4), {"B": n(2)}, {"B": n(1)}, n(1), n(1)),
        shifts={"P": np.array([[0, 250]], dtype=n)},
    )


def result_of(n):
    pick = opp.Pick("O", n(1), "paint", n(2), "P", "B", n(4), n(204))
    container = Container("O", n(3), n(206), [Visit("B", n(4), n(204))])
    return opp.Result(
        instance="one line",
        method="mine",
        engine="",
        status=opp.Status.FEASIBLE,
        schedule=opp.Schedule([pick], [container]),
        lower_bound=n(200),
        lateness=n(104),
        seconds=0.0,
    )


@pytest.mark.parametrize("kind", KINDS)
def test_numpy_integers_are_checked_and_stored_like_any_other(kind):
    assert encode_instance(instance_of(kind)) == encode_instance(instance_of(int))
    assert encode_schedule(result_of(kind)) == encode_schedule(result_of(int))
    assert opp.check(instance_of(kind), result_of(kind).schedule) == []
    assert json.dumps(result_of(kind).makespan) == "204"


@pytest.mark.parametrize("kind", KINDS)
def test_numpy_integers_generate_the_same_instance(kind):
    def generated(n, segments):
        layout = Layout(name="x", buffers=["B"], pickers={"P": ["B"]}, segment_time=segments)
        return encode_instance(generate(layout, n(30), n(1), Recipe(max_quantity=n(20))))

    assert generated(kind, kind(200)) == generated(int, 200)
    assert generated(kind, np.array([200, 200, 1], kind)) == generated(int, [200, 200, 1])


def test_numpy_strings_are_names_like_any_other():
    def named(text):
        order = opp.Order(text("O"), [opp.Line(text("paint"), 1, 1)])
        return replace(instance_of(int), orders=[order], stock={text("paint"): {text("B"): 1}})

    assert encode_instance(named(np.str_)) == encode_instance(named(str))


@pytest.mark.parametrize("value", [True, np.True_, 1.0, np.float64(1), "1", None, np.int64(-1)])
def test_nothing_else_is_a_count(value):
    with pytest.raises(opp.InputError, match=r"places is .*; it must be a whole number from 0"):
        require_count(value, "places")
