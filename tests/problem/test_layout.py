from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import opp
from opp.study.sweep.configs import compose_job
from tests.support.instances import ring


@given(st.lists(st.integers(0, 500), min_size=5, max_size=5), st.integers(1, 1000))
def test_travel_scale_multiplies_each_segment_and_rounds_up(times, percent):
    scaled = replace(ring(3), segment_time=times, travel_scale=percent / 100)
    by_hand = replace(ring(3), segment_time=[-(-time * percent // 100) for time in times])
    assert (scaled.depot_travel(), scaled.travel()) == (by_hand.depot_travel(), by_hand.travel())
    assert not any(times) or scaled.floor(2) == by_hand.floor(2)


def test_travel_scale_is_the_decimal_that_was_written():
    assert set(replace(ring(), segment_time=50, travel_scale=1.1).segments) == {55}


@given(st.integers(1, 30), st.integers(1, 70))
def test_picker_count_spreads_neighbouring_zones_evenly_over_all_buffers(buffers, count):
    layout = replace(ring(buffers), picker_count=count)
    zones = [[*map(layout.buffers.index, served)] for served in layout.pickers.values()]
    assert len(zones) == count
    assert all(zone == list(range(zone[0], zone[-1] + 1)) for zone in zones)
    staff = Counter(buffer for zone in zones for buffer in zone)
    assert len(staff) == buffers
    for sizes in (list(map(len, zones)), staff.values()):
        assert max(sizes) - min(sizes) <= 1


def test_extra_pickers_stand_apart():
    served = Counter(zone[0] for zone in replace(ring(), picker_count=9).pickers.values())
    assert list(served.values()) == [2, 1, 2, 1, 2, 1]


def test_a_speed_goes_with_its_picker():
    assert replace(ring(), speed={"P1": 2, "P6": 3}, picker_count=2).speed == {"P1": 2}
    with pytest.raises(opp.InputError, match="unknown picker 'P9'"):
        replace(ring(), speed={"P9": 2}, picker_count=8)


def test_the_keys_change_a_users_layout_and_keep_its_orders(tmp_path):
    (tmp_path / "layout").mkdir()
    (tmp_path / "layout/mine.yaml").write_text(
        "name: mine\nbuffers: [A, B]\nsegment_time: [1, 2, 3, 4]\npickers: {Ann: [A, B]}"
    )
    plain, changed = (
        opp.generate("mine", overrides=overrides, config_dir=tmp_path)
        for overrides in ([], ["layout.travel_scale=1.5", "layout.picker_count=3"])
    )
    assert changed.orders == plain.orders and list(changed.pickers) == ["P1", "P2", "P3"]
    assert changed.travel == {"A": {"A": 0, "B": 3}, "B": {"A": 13, "B": 0}}


def test_only_a_value_that_is_not_the_default_enters_the_key():
    def key(*overrides):
        return compose_job(overrides).key

    defaults = (
        "layout.travel_scale=1.0",
        "layout.picker_count=null",
        "generator.common_orders=false",
    )
    assert key(*defaults) == key()
    assert key("layout.travel_scale=2") == key("layout.travel_scale=2.0")
    others = "layout.travel_scale=2", "layout.picker_count=6", "generator.common_orders=true"
    assert len({key(), *map(key, others)}) == 4


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("layout.picker_count=0", "picker_count is 0; it must be a whole number from 1"),
        ("layout.picker_count=-2", "picker_count is -2"),
        ("layout.picker_count=2.5", "picker_count"),
        ("layout.picker_count=true", "picker_count"),
        ("layout.picker_count=1000000000", "from 1 to 10,000"),
        ("layout.travel_scale=0", "travel_scale is 0; it must be a number above 0"),
        ("layout.travel_scale=-0.5", "travel_scale is -0.5"),
        ("layout.travel_scale=nan", "travel_scale is nan"),
        ("layout.travel_scale=inf", "travel_scale is inf"),
        ("layout.travel_scale=1e30", "lower it"),
        ("layout.travel_scale=fast", "travel_scale"),
        ("generator.common_orders=2", "common_orders"),
    ],
)
def test_a_bad_count_or_scale_is_named(override, message):
    with pytest.raises(opp.InputError, match=message):
        opp.generate(overrides=[override])


def test_the_keys_are_refused_for_an_instance_from_a_file():
    with pytest.raises(opp.InputError, match="picker_count changes only generated instances"):
        compose_job(["instance=shop.txt", "layout.picker_count=2"])
