import pytest
from matplotlib.figure import Figure

from opp.report.figures.panels import plain_log_ticks


def labels_in_view(low, high):
    axes = Figure().subplots()
    axes.plot([low, high])
    axes.set_yscale("log")
    plain_log_ticks(axes.yaxis)
    bottom, top = axes.get_ylim()
    ticks = zip(axes.get_yticks(), axes.get_yticklabels(), strict=True)
    return [label.get_text() for tick, label in ticks if bottom <= tick <= top]


@pytest.mark.parametrize("low", [0.0041, 0.011, 0.9, 5, 15, 230])
@pytest.mark.parametrize("ratio", [1.01, 1.3, 2, 4.4, 4.9, 8, 60, 5000])
def test_a_log_axis_has_a_few_labels_however_short_its_range(low, ratio):
    labels = labels_in_view(low, low * ratio)
    assert 2 <= len(set(labels)) == len(labels) <= 7


def test_a_log_axis_keeps_to_powers_of_ten_where_it_spans_two():
    assert labels_in_view(0.05, 2000) == ["0.1", "1", "10", "100", "1,000"]
