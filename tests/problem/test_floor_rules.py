"""Each rule of the floor, broken alone in a schedule that is otherwise valid."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from opp.problem.checker import check
from opp.problem.floor import Floor
from opp.problem.instance import Instance, Line, Order
from opp.problem.lateness import late_orders, total_lateness
from opp.problem.schedule import Container, Pick, Schedule, Visit

FLOOR = Floor(4, {"B1": 2, "B2": 1}, {"B1": 2}, max_containers=2, launch_interval=2)
INSTANCE = Instance(
    name="two buffers",
    depot_travel={"B1": 1, "B2": 2},
    travel={"B1": {"B1": 0, "B2": 1}, "B2": {"B1": 3, "B2": 0}},
    pickers={"P1": ["B1"], "P2": ["B2"], "spare": ["B1"]},
    stock={"paint": {"B1": 9}, "thread": {"B2": 9}},
    orders=[
        Order("O1", [Line("thread", 1, 3, 2), Line("paint", 1, 2, 1), Line("paint", 1, 2, 1)]),
        Order("O2", [Line("paint", 1, 2)], release=3, due=8),
    ],
    floor=FLOOR,
    shifts={"P2": [(0, 9), (13, 16)]},
)
PICKS = (
    Pick("O1", 3, "paint", 1, "P1", "B1", 3, 5),
    Pick("O1", 2, "paint", 1, "P1", "B1", 7, 9),
    Pick("O1", 1, "thread", 1, "P2", "B2", 13, 16),
    Pick("O2", 1, "paint", 1, "P1", "B1", 9, 11),
)
FIRST = Container("O1", 1, 17, [Visit("B1", 2, 9), Visit("B2", 10, 16)])
SECOND = Container("O2", 3, 13, [Visit("B1", 4, 11)])
VALID = Schedule(PICKS, (FIRST, SECOND))


def rules(schedule=VALID, **changes):
    return [(v.rule, v.order) for v in check(replace(INSTANCE, **changes), schedule)]


def with_pick(position, schedule=VALID, **fields):
    picks = [replace(p, **fields) if n == position else p for n, p in enumerate(schedule.picks)]
    return replace(schedule, picks=picks)


def with_second(**fields):
    return Schedule(PICKS, (FIRST, replace(SECOND, **fields)))


def second_picked_at(start, enter=4, picker="P1"):
    schedule = with_second(exit=start + 4, visits=[Visit("B1", enter, start + 2)])
    return with_pick(3, schedule, start=start, end=start + 2, picker=picker)


def with_first_visits(*visits):
    return Schedule(PICKS, (replace(FIRST, visits=visits), SECOND))


def test_a_schedule_at_every_limit_is_valid_in_any_order_of_its_rows():
    assert rules() == rules(Schedule(PICKS[::-1], (SECOND, FIRST))) == []


def test_whole_laps_are_allowed():
    assert rules(second_picked_at(12, enter=12)) == []


@pytest.mark.parametrize(
    ("rule", "order", "schedule"),
    [
        ("container", "O2", Schedule(PICKS, (FIRST,))),
        ("container", "O9", Schedule(PICKS, (FIRST, SECOND, Container("O9", 30, 31, ())))),
        ("belt", "O2", with_second(visits=[Visit("B1", 5, 11)])),
        ("belt", "O2", with_second(launch=7)),
        ("belt", "O1", with_first_visits(Visit("B1", 2, 9), Visit("B2", 11, 16))),
        ("exit", "O2", with_second(exit=12)),
        ("exit", "O2", with_second(exit=17)),
        ("visits", "O2", with_second(visits=[])),
        ("visits", "O2", with_second(visits=[Visit("B2", 5, 11)])),
        ("visits", "O1", with_first_visits(Visit("B1", 2, 5), Visit("B1", 5, 9), FIRST.visits[1])),
        ("visit_picker", "O1", with_pick(1, picker="spare")),
        ("interruption", "O2", second_picked_at(5)),
        ("enter", "O2", second_picked_at(11, enter=12)),
        ("leave", "O2", with_second(exit=14, visits=[Visit("B1", 4, 12)])),
        ("leave", "O2", with_second(exit=12, visits=[Visit("B1", 4, 10)])),
        ("first_come", "O2", with_pick(0, second_picked_at(4, picker="spare"), start=5, end=7)),
    ],
)
def test_a_changed_schedule_breaks_one_named_rule(rule, order, schedule):
    assert rules(schedule) == [(rule, order)]


@pytest.mark.parametrize(
    ("rule", "order", "changes"),
    [
        ("release", "O2", {"orders": [INSTANCE.orders[0], replace(INSTANCE.orders[1], release=4)]}),
        ("launch_interval", "O2", {"floor": replace(FLOOR, launch_interval=3)}),
        ("places", "O2", {"floor": replace(FLOOR, places={"B1": 1})}),
        ("max_containers", "O2", {"floor": replace(FLOOR, max_containers=1)}),
        ("shift", "O1", {"shifts": {"P2": [(14, 20)]}}),
        ("shift", "O1", {"shifts": {"P2": [(0, 15)]}}),
        ("shift", "O1", {"shifts": {"P2": [(0, 14), (14, 20)]}}),
        ("shift", "O1", {"shifts": {"P2": []}}),
    ],
)
def test_a_tighter_limit_breaks_one_named_rule(rule, order, changes):
    assert rules(**changes) == [(rule, order)]


def test_a_place_and_a_container_are_free_again_at_once():
    one_place, one_container = replace(FLOOR, places={"B1": 1}), replace(FLOOR, max_containers=1)
    assert rules(with_second(launch=8, visits=[Visit("B1", 9, 11)]), floor=one_place) == []
    late = with_second(launch=17, exit=22, visits=[Visit("B1", 18, 20)])
    assert rules(with_pick(3, late, start=18, end=20), floor=one_container) == []


def test_containers_that_enter_together_start_in_any_order():
    orders = [replace(order, release=0) for order in INSTANCE.orders]
    schedule = second_picked_at(2, enter=2, picker="spare")
    schedule = replace(schedule, containers=(FIRST, replace(schedule.containers[1], launch=1)))
    assert rules(schedule, orders=orders, floor=replace(FLOOR, launch_interval=0)) == []


def test_without_a_floor_there_are_no_containers_but_stages_and_releases_hold():
    assert rules(floor=None) == [("container", "O1"), ("container", "O2")]
    bare = Schedule(PICKS)
    assert rules(bare, floor=None) == []
    assert rules(with_pick(2, bare, start=2, end=5), floor=None) == [("sequence", "O1")]
    early = with_pick(3, bare, start=3, end=5, picker="spare")
    assert rules(early, floor=None) == [("release", "O2")]
    together = with_pick(1, bare, start=4, end=6, picker="spare")
    assert rules(together, floor=None) == [("sequence", "O1")]


def test_picks_of_one_instant_are_valid_if_any_sequence_of_them_is():
    lines = [Line("paint", 1, 0, stage=1), Line("thread", 1, 0, stage=1)]
    picks = [
        Pick("O", 1, "paint", 1, "P1", "B1", 5, 5),
        Pick("O", 2, "thread", 1, "P2", "B2", 5, 5),
    ]
    for back, expected in ((0, []), (1, [("sequence", "O")])):
        travel = {"B1": {"B1": 0, "B2": 1}, "B2": {"B1": back, "B2": 0}}
        found = rules(Schedule(picks), orders=[Order("O", lines)], travel=travel, floor=None)
        assert found == expected


def test_lateness_counts_from_the_last_pick_and_is_no_violation():
    orders = [replace(INSTANCE.orders[0], due=12), INSTANCE.orders[1]]
    assert late_orders(replace(INSTANCE, orders=orders), VALID) == {"O1": 4, "O2": 3}
    assert total_lateness(INSTANCE, VALID) == 3
    assert total_lateness(replace(INSTANCE, orders=INSTANCE.orders[:1]), VALID) is None


def test_a_containers_violation_names_no_line():
    (violation,) = check(replace(INSTANCE, floor=replace(FLOOR, places={"B1": 1})), VALID)
    assert str(violation) == "places: order O2, time 4: 2 containers are in B1, which holds 1"


TIMES, ORDERS = st.integers(-2, 18), st.sampled_from(["O1", "O2", "O9"])
BUFFERS, PICKERS = st.sampled_from(["B1", "B2", "B9"]), st.sampled_from(["P1", "P2", "P9"])
ANY_PICK = st.builds(
    Pick, ORDERS, st.integers(-1, 4), st.just("glue"), TIMES, PICKERS, BUFFERS, TIMES, TIMES
)
ANY_CONTAINER = st.builds(
    Container, ORDERS, TIMES, TIMES, st.lists(st.builds(Visit, BUFFERS, TIMES, TIMES), max_size=3)
)


@given(st.lists(ANY_PICK, min_size=1, max_size=5), st.lists(ANY_CONTAINER, max_size=3))
def test_nonsense_gives_violations_and_no_error(picks, containers):
    assert check(INSTANCE, Schedule([*PICKS, *picks], [FIRST, SECOND, *containers]))
    assert check(INSTANCE, Schedule(picks, containers))
