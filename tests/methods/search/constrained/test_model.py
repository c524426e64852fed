from collections import Counter

import numpy as np
import pytest

from opp.methods.search.compiled import NEVER, hot, new_random_state
from opp.methods.search.constrained.arrays import earliest_start, worked_by
from opp.methods.search.constrained.routes import DONE
from tests.support.floors import start_of, wave


@hot
def ask_windows(conveyor, time, duration):
    return earliest_start(conveyor, 0, time, duration), worked_by(conveyor, 0, time)


@pytest.mark.parametrize(
    ("time", "duration", "start", "worked"),
    [(0, 3, 2, 0), (3, 2, 3, 1), (3, 3, 8, 1), (6, 0, 8, 3), (12, 0, 12, 7), (9, 4, NEVER, 4)],
)
def test_a_pick_waits_for_a_window_that_holds_it(time, duration, start, worked):
    conveyor = start_of(wave([[("A", 1)]], shifts={"PA": [(2, 5), (8, 12)]})).problem.conveyor
    assert ask_windows(conveyor, time, duration) == (start, worked)


def test_a_route_takes_a_stage_along_the_ring_and_joins_picks_of_one_buffer():
    pool = start_of(wave([[("C", 4, 1), ("A", 2, 1), ("C", 5, 1)]], limits={})).pool
    assert pool.steps["buffer"].tolist() == [0, 2, 2]
    visits = pool.steps[pool.visits()]
    assert (visits["span"].tolist(), visits["next_visit"].tolist()) == ([2, 9], [1, DONE])
    assert (visits[0]["remaining"], visits[0]["ride"]) == (2 + 2 + 9, 4)


def test_no_mix_of_a_pools_routes_overdraws_the_stock():
    stock = {"AB": {"A": 6, "B": 6}}
    problem, _, first = start_of(
        wave([[("AB", 1)]] * 10, None, {}, stock=stock, stock_rule="shared")
    )
    routes = first.routes(problem.conveyor, np.arange(10))
    pool = problem.router.pool(routes, 4, new_random_state(np.random.default_rng(0)))
    offered = Counter(
        int(pool.steps["buffer"][order + choice * pool.lines])
        for order in range(10)
        for choice in range(pool.choices[order])
    )
    assert max(offered.values()) <= 6 and offered.total() > 10


def test_an_orders_shortest_trip_is_over_the_routes_that_it_has():
    problem, _, _ = start_of(wave([[("B", 2), ("AB", 3)], [("C", 7)]], limits={}))
    longest = problem.router.along_the_ring(problem.flat.first_mode)  # Back to A, by another lap.
    pool = problem.router.pool(longest, 8, new_random_state(np.random.default_rng(0)))
    assert problem.router.only(longest).shortest_trips(problem.conveyor).tolist() == [14, 11]
    assert pool.shortest_trips(problem.conveyor).tolist() == [9, 11]


def test_teams_are_the_staffs_and_those_that_overlap():
    pickers = {"left": ["A", "B"], "middle": ["B"], "right": ["C"]}
    teams = start_of(wave([[("A", 1)]], pickers, {})).problem.teams

    def members(pairs):
        return [pairs["member"][pairs["team"] == t].tolist() for t in range(len(teams.size))]

    assert members(teams.pickers) == [[0], [0, 1], [2]]
    assert members(teams.buffers) == [[0], [0, 1], [2]]
    assert teams.arrival.tolist() == [1, 1, 3]
