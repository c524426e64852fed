from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given

import opp
from opp.problem.instance import FEATURES, SIDE_CONSTRAINTS
from tests.support.floors import wave
from tests.support.instances import random_floor_instance, tiny_instances, with_pick_times


def rows(table):
    return list(table.itertuples(index=False, name=None))


def explained(instance, schedule):
    """The critical path, after a test of all that holds for every schedule."""
    explanation = opp.explain(instance, schedule)
    path, orders, pickers = explanation.critical_path, explanation.orders, explanation.pickers
    assert [*path["start"], schedule.makespan] == [0, *path["end"]]
    picks = {(p.order, p.line, p.picker, p.start, p.end) for p in schedule.picks}
    for kind, *pick, start, end in rows(path):
        assert (*pick, start, end) in picks if kind == "pick" else start < end
    chain = rows(path[path["kind"] == "pick"])
    for one, other in pairwise(chain if instance.floor is None else ()):
        assert one[1] == other[1] or one[3] == other[3]
    assert (orders[["picking", "riding", "waiting", "laps"]] >= 0).all(axis=None)
    assert orders["end"].max() == schedule.makespan
    assert orders["picking"].sum() == pickers["busy"].sum() == sum(p[4] - p[3] for p in picks)
    assert set(pickers["busy"] + pickers["idle"]) == {schedule.makespan}
    return path


def test_the_path_follows_a_picker_and_then_an_order_round_a_lap():
    instance = wave([[("B", 4)], [("B", 2), ("A", 3)], [("C", 1)]])
    explanation = opp.explain(instance, opp.schedule_in_order(instance, instance.orders))
    assert rows(explanation.critical_path) == [
        ("ride", "O0", 1, "PB", 0, 2),
        ("pick", "O0", 1, "PB", 2, 6),
        ("pick", "O1", 1, "PB", 6, 8),
        ("ride", "O1", 2, "PA", 8, 12),
        ("pick", "O1", 2, "PA", 12, 15),
    ]
    assert rows(explanation.pickers) == [("PA", 3, 12), ("PB", 6, 9), ("PC", 1, 14)]
    assert rows(explanation.orders)[1] == ("O1", 15, 5, 6, 4, 1)


def test_a_release_and_a_break_are_waits():
    instance = wave([([("A", 2)], {"release": 5})], shifts={"PA": [(0, 7), (10, 20)]})
    path = explained(instance, opp.schedule_in_order(instance, instance.orders))
    expected = [("wait", 5), ("ride", 6), ("wait", 10), ("pick", 12)]
    assert rows(path[["kind", "end"]]) == expected


def test_under_a_cap_a_launch_follows_the_ride_of_another_container_to_the_exit():
    instance = wave([[("A", 2)], [("B", 2)]], limits={"max_containers": 1})
    path = explained(instance, opp.schedule_in_order(instance, instance.orders))
    assert rows(path[["kind", "order", "end"]]) == [
        *[("ride", "O0", 1), ("pick", "O0", 3), ("ride", "O0", 6)],
        *[("ride", "O1", 8), ("pick", "O1", 10)],
    ]


@pytest.mark.parametrize(("cap", "expected"), [(1, ["O0"] * 3 + ["O1"] * 3), (2, ["O1"] * 3)])
def test_a_late_launch_follows_an_exit_only_if_the_cap_was_reached(cap, expected):
    instance = wave([[("A", 2)], [("B", 2)]], limits={"max_containers": cap})
    picks = [
        opp.Pick("O0", 1, "A", 1, "PA", "A", 1, 3),
        opp.Pick("O1", 1, "B", 1, "PB", "B", 12, 14),
    ]
    trips = [
        opp.Container("O0", 0, 6, [opp.Visit("A", 1, 3)]),
        opp.Container("O1", 10, 16, [opp.Visit("B", 12, 14)]),
    ]
    assert list(explained(instance, opp.Schedule(picks, trips))["order"]) == expected


def test_the_path_covers_the_makespan_with_every_feature():
    seen = set()
    for seed in range(300):
        features = SIDE_CONSTRAINTS if seed % 4 == 0 else None
        instance = random_floor_instance(seed, 10, features, longest=(9, 9, 1)[seed % 3])
        instance = with_pick_times(instance, seed, 3) if seed % 5 < 2 else instance
        if schedule := opp.solve(instance, "file_order").schedule:
            explained(instance, replace(schedule, picks=schedule.picks[::-1]))
            seen.add(instance.features)
    assert frozenset(FEATURES) in seen and len(seen) > 40


@pytest.mark.parametrize("seed", range(12))
def test_the_path_covers_the_makespan_of_a_solvers_floor(seed):
    instance = random_floor_instance(
        seed, 6, SIDE_CONSTRAINTS - {"shifts"}, longest=1 + seed % 2 * 8
    )
    instance = replace(
        instance,
        stock_rule="per_order",
        stock={x: dict.fromkeys(instance.buffers, 99) for x in "abc"},
    )
    explained(instance, opp.solve(instance, "full", engine="cpsat", workers=1).schedule)


@given(tiny_instances())
def test_an_optimal_schedule_of_the_papers_problem_has_a_path_without_waits(instance):
    if schedule := opp.solve(instance, "full", engine="cpsat", workers=1).schedule:
        assert "wait" not in set(explained(instance, schedule)["kind"])


def test_the_path_covers_the_makespan_of_the_printed_models():
    statuses = set()
    for method in ("printed_full", "printed_pickers", "printed_buffers"):
        for seed in range(3):
            instance = opp.generate("L2", 5, seed)
            result = opp.solve(instance, method, engine="cpsat", workers=1)
            explained(instance, result.schedule)
            statuses.add(result.status)
    assert "invalid" in statuses


def test_what_is_no_schedule_of_the_instance_is_refused():
    instance = wave([[("A", 2)]])
    with pytest.raises(opp.InputError, match="not valid: coverage"):
        opp.explain(instance, opp.Schedule([]))
    with pytest.raises(opp.InputError, match="there is none"):
        opp.explain(instance, opp.Result(schedule=None))
