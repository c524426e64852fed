import numpy as np
import pytest
from matplotlib.figure import Figure

from opp.report.figures.instance_marks import mark_instances, regions


@pytest.fixture
def axes():
    return Figure(figsize=(2, 2)).add_axes((0, 0, 1, 1), xlim=(0, 10), ylim=(0, 10))


def test_a_bar_is_marked_whole_and_a_point_lies_on_top_of_it(axes):
    mark_instances(axes, ["point"], [5], [1])
    mark_instances(axes, ["up", "down"], [5, 7], [8, -50], ["tall", ""], width=1, bottom=2)
    up, down, point = regions(axes.figure)
    assert up[:2] == ("up", "tall") and up[2:] == pytest.approx((0.45, 0.2, 0.1, 0.6))
    assert down[2:] == pytest.approx((0.65, 0.8, 0.1, 0.21))
    assert point[2:] == pytest.approx((0.495, 0.895, 0.01, 0.01))


def test_what_is_not_in_view_has_no_mark(axes):
    mark_instances(axes, "abc", [1, 2, 30], [np.nan, 5, 5])
    mark_instances(axes, "d", [1], [np.nan], width=1, bottom=0)
    mark_instances(axes, [], [], [])
    assert [region.key for region in regions(axes.figure)] == ["b"]
