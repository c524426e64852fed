import numpy as np
import pytest

import opp
from opp.methods.search.constrained.policy.plans import evaluate_plan, initial_state, run
from tests.support.floors import as_listed, limited_wave, start_of, wave

WALKER = {"P": ["A", "B", "C"]}
WALK = {a: {b: 3 * abs(i - j) for j, b in enumerate("ABC")} for i, a in enumerate("ABC")}


def starts(*arguments, **fields):
    return [pick.start for pick in as_listed(wave(*arguments, **fields)).picks]


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ({}, [1, 3, 5]),
        ({"launch_interval": 3}, [1, 4, 7]),
        ({"max_containers": 1}, [1, 7, 13]),
        ({"places": 1}, [1, 6, 11]),
    ],
)
def test_each_limit_holds_containers_back(limits, expected):
    assert starts([[("A", 2)]] * 3, limits=limits) == expected


def test_a_late_release_holds_back_those_behind_it_only_on_a_floor():
    orders = [([("A", 2)], {"release": 9}), [("B", 2)]]
    assert (starts(orders, limits={}), starts(orders)) == ([10, 11], [10, 2])


def test_a_free_picker_takes_the_container_that_has_waited_longest():
    assert starts([[("A", 9)], [("C", 1)], [("B", 1)]], WALKER, {}) == [1, 11, 10]


def test_a_visit_spans_a_break_only_if_no_later_window_holds_it():
    orders = [[("A", 2), ("A", 2)]]
    assert starts(orders, limits={}, shifts={"PA": [(0, 3), (5, 9)]}) == [5, 7]
    assert starts(orders, limits={}, shifts={"PA": [(0, 3), (5, 8)]}) == [1, 5]


def test_a_picker_empties_their_own_buffer_before_they_walk():
    orders = [[("A", 9)], [("C", 1)], ([("A", 1)], {"release": 5})]
    assert starts(orders, WALKER, {}, walk=WALK) == [1, 17, 10]


def test_a_walking_picker_claims_nothing():
    pickers = {"walker": ["A", "B"], "other": ["B"]}
    schedule = as_listed(wave([[("A", 2)], [("B", 3)], [("B", 1)]], pickers, {}, walk=WALK))
    assert [(pick.picker, pick.start) for pick in schedule.picks[1:]] == [
        ("other", 2),
        ("other", 5),
    ]


def test_the_first_pick_of_a_window_needs_no_walk():
    orders = [[("A", 2)], ([("C", 1)], {"release": 3})]
    assert starts(orders, WALKER, {}, walk=WALK) == [1, 12]
    assert starts(orders, WALKER, {}, walk=WALK, shifts={"P": [(0, 4), (5, 99)]}) == [1, 6]


def test_a_run_goes_on_from_a_saved_state():
    problem, _, pool = start_of(limited_wave())
    conveyor, launches = problem.conveyor, problem.conveyor.orders["first_line"].copy()
    state, resumed = initial_state(conveyor, pool), initial_state(conveyor, pool)
    run(conveyor, pool.steps, state, launches[:50])
    resumed.block[:] = state.block
    assert (
        run(conveyor, pool.steps, resumed, launches[50:])
        == evaluate_plan(conveyor, pool, launches)[0]
    )


def test_a_plan_that_skips_an_order_is_never_scored():
    problem, _, pool = start_of(wave([[("A", 1)]] * 2, limits={}))
    with pytest.raises(opp.SolverError, match="does not launch each order once"):
        evaluate_plan(problem.conveyor, pool, np.array([1, 1]))
