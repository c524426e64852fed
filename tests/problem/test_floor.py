import pickle
from dataclasses import replace

import pytest

import opp
from opp.problem.floor import Floor
from opp.problem.layout import Layout
from tests.support.instances import DATA, ring

INSTANCE = opp.read(DATA / "floor-L1.json")
ORDER = INSTANCE.orders[2]


def test_a_layout_gives_the_floor_of_its_ring():
    assert replace(ring(), segment_time=3).floor(1, 3, 2) == INSTANCE.floor
    uneven = Layout(name="x", buffers=["A", "B"], pickers={"P": ["A"]}, segment_time=[1, 2, 4, 8])
    assert uneven.floor({"B": 2}) == Floor(15, {"A": 6, "B": 4}, {"B": 2})
    with pytest.raises(opp.InputError, match="segment_time is 0"):
        replace(ring(), segment_time=0).floor()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"places": {"B1": 0}}, "floor: places of B1 is 0"),
        ({"places": {"B7": 1}}, "floor: places: unknown buffer 'B7'"),
        ({"places": 2}, "floor: places is 2; it must give a number for each buffer"),
        ({"exit_travel": {"B1": 1}}, "floor: exit_travel of B2 is missing"),
        ({"exit_travel": {"B7": 1}}, "floor: exit_travel: unknown buffer 'B7'"),
        ({"max_containers": 0}, "floor: max_containers is 0"),
        ({"launch_interval": -1}, "floor: launch_interval is -1"),
    ],
)
def test_a_bad_floor_is_refused(changes, message):
    with pytest.raises(opp.InputError, match=message):
        replace(INSTANCE, floor=replace(INSTANCE.floor, **changes))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"floor": {"lap": 3}}, "floor is .*; it must be a Floor"),
        ({"shifts": [(0, 1)]}, "shifts is .*; it must give windows for each picker"),
        ({"shifts": {"P7": []}}, "shifts: unknown picker 'P7'"),
        ({"shifts": {"P1": [0, 9]}}, r"shifts of P1 are \[0, 9\]; give a list of"),
        ({"shifts": {"P1": [(9, 9)]}}, "shifts of P1: the window .* must end after it begins"),
        ({"shifts": {"P1": [(5, 9), (0, 6)]}}, r"shifts of P1: \[0, 6\] and \[5, 9\] overlap"),
        ({"shifts": {"P1": [(-1, 9)]}}, "shifts of P1: from is -1"),
        ({"orders": [replace(ORDER, release=-1)]}, "order O3: release is -1"),
        ({"orders": [replace(ORDER, due=1.5)]}, "order O3: due is 1.5"),
        ({"orders": [opp.Order("O", [opp.Line("S2", 1, 1, -1)])]}, "O, line 1: stage is -1"),
    ],
)
def test_bad_hours_dates_and_stages_are_refused(changes, message):
    with pytest.raises(opp.InputError, match=message):
        replace(INSTANCE, **changes)


@pytest.mark.parametrize(
    ("changes", "features"),
    [
        ({}, set()),
        ({"floor": INSTANCE.floor}, {"floor"}),
        ({"shifts": {"P1": []}}, {"shifts"}),
        ({"orders": [replace(ORDER, release=1)]}, {"release"}),
        ({"orders": [replace(ORDER, due=0)]}, {"due"}),
        ({"orders": [opp.Order("O", [opp.Line("S2", 1, 1, stage=0)])]}, {"stage"}),
    ],
)
def test_features_name_what_is_used_and_survive_pickling(changes, features):
    instance = replace(INSTANCE, **{"floor": None, **changes})
    assert instance.features == features
    assert pickle.loads(pickle.dumps(instance)) == instance


def test_a_line_without_a_stage_has_its_number():
    lines = [opp.Line("S2", 1, 1, stage) for stage in (None, 0, None)]
    assert opp.Order("O", lines).stages == [1, 0, 3]
