import pytest

import opp
from tests.support.floors import start_of, wave
from tests.support.instances import DATA

THREE_AT_A = {name: ["A"] for name in "PQR"}


def test_an_order_alone_takes_its_picks_and_the_shortest_rides():
    order = [("B", 2), ("A", 3)], {"release": 10}
    earliest = start_of(wave([order], limits={}, shifts={"PA": [(20, 99)]})).problem.earliest
    assert earliest.head.tolist() == [12, 20]
    assert (earliest.finish[0], earliest.length[0], earliest.trip_time[0]) == (23, 11, 14)


@pytest.mark.parametrize(
    ("fields", "lateness", "makespan"),
    [
        ({}, 0 + 10 + 20 + 30 + 40 + 50, 61),
        ({"pickers": THREE_AT_A}, 3 * 10, 21),
        ({"pickers": THREE_AT_A, "limits": {"places": 2}}, 2 * 10 + 2 * 20, 31),
        ({"pickers": THREE_AT_A, "limits": {"launch_interval": 7}}, 7 * 15, 46),
        ({"pickers": THREE_AT_A, "limits": {"max_containers": 1}}, 14 * 15, 81),
    ],
)
def test_equal_orders_queue_for_the_scarcest_resource(fields, lateness, makespan):
    assert start_of(wave([([("A", 10)], {"due": 11})] * 6, **fields)).bound[1:] == (
        lateness,
        makespan,
    )


def test_a_break_and_late_releases_raise_the_makespan():
    assert start_of(wave([[("A", 4)]] * 3, shifts={"PA": [(0, 5), (20, 99)]})).bound.makespan == 28
    assert start_of(wave([[("A", 4)], *[([("A", 4)], {"release": 50})] * 2])).bound.makespan == 59


def test_a_late_wave_of_equal_orders_is_proved_without_search():
    result = opp.solve(opp.read(DATA / "solver" / "alike.json"), workers=1, iterations=0)
    assert (result.status, result.lateness, result.makespan) == ("optimal", 12_852, 602)


def test_shifts_that_end_too_soon_are_blamed_with_their_picker():
    late = [([("A", 4)], {"release": 10})] * 3
    result = opp.solve(wave([[("A", 1)], *late], shifts={"PA": [(0, 20)]}))
    assert result.status == "infeasible"
    assert all(fact in result.message for fact in ("from 10 min", "picker PA", "12 min"))
