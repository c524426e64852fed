import opp
from opp.problem.laps import count_laps
from tests.support.floors import wave


def test_a_ride_to_an_earlier_buffer_is_a_lap():
    instance = wave([[("C", 1), ("A", 1), ("B", 1), ("B", 1), ("A", 1)], [("A", 1), ("C", 1)]])
    schedule = opp.schedule_in_order(instance, instance.orders)
    assert count_laps(instance, schedule.picks[::-1], schedule.containers) == {"O0": 2}


def test_each_round_past_a_full_buffer_is_a_lap():
    instance = wave([[("A", 9)], [("A", 1)]], limits={"places": 1})
    times = {"O0": (1, 10), "O1": (11, 12)}
    picks = [opp.Pick(order, 1, "A", 1, "PA", "A", *at) for order, at in times.items()]
    trips = [opp.Container(o, 0, at[1] + 3, [opp.Visit("A", *at)]) for o, at in times.items()]
    assert opp.check(instance, opp.Schedule(picks, trips)) == []
    assert count_laps(instance, picks, trips) == {"O1": 2}
