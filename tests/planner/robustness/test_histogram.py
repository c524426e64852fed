import pytest

from opp.planner.robustness.simulation_files import histogram
from opp.planner.timescale import Timescale


def test_marks_are_round_times_of_day_and_stand_where_they_belong():
    chart = histogram([[3000, 4000], [4000, 4000]], 3600, Timescale("s", 0, 23 * 3600))
    assert [label for _, label in chart.marks] == ["23:50", "23:55", "00:00 +1d", "00:05 +1d"]
    assert chart.marks[2][0] == chart.planned
    assert [sum(row) for row in chart.heights] == [100, 100]
    assert chart.unit is None


@pytest.mark.parametrize("start", [None, 0])
def test_without_a_clock_or_over_many_days_marks_are_round_amounts(start):
    chart = histogram([[1000, 3000]], 1000, Timescale("h", 1, start))
    assert [label for _, label in chart.marks] == ["100", "150", "200", "250", "300"]
    assert chart.unit == "h"


def test_runs_that_all_end_at_once_still_make_a_chart():
    assert sum(histogram([[0, 0]], 0, Timescale("s", 0, None)).heights[0]) == 100
