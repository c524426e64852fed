"""The marks, reference lines and time axes that the figures on the paper share."""

import math
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, NullLocator

from opp.report.figures.panels import plain_log_ticks
from opp.views.style import GREY, colour_of, marker_of

PAPER_LINE: dict[str, Any] = {"color": "#222222", "linestyle": "--", "linewidth": 1.1}
LIMIT_LINE: dict[str, Any] = {"color": GREY, "linestyle": ":", "linewidth": 1}

_SHORTEST_SHOWN = 0.001


def mark(method: str, hollow: bool = False) -> dict[str, Any]:
    """Return the keywords that plot a method's values. On a gap figure, hollow means proved."""
    style = {"color": colour_of(method), "marker": marker_of(method), "linestyle": "none"}
    return style | ({"markerfacecolor": "white", "markeredgewidth": 0.7} if hollow else {})


def time_floor(seconds: pd.Series) -> float:
    """Return the power of ten at which a logarithmic axis for these times starts."""
    return float(10.0 ** math.floor(math.log10(max(seconds.min() * 0.8, _SHORTEST_SHOWN))))


def time_axis(axes: Axes, floor: float, longest: float) -> None:
    """Make the y axis logarithmic, with room for times from `floor` to `longest`."""
    top = max(2 * longest, 10 * floor)
    powers = range(round(math.log10(floor)), math.floor(math.log10(top)) + 1)
    axes.set(yscale="log", ylim=(floor, top), ylabel="Time (s), log scale")
    axes.yaxis.set_major_locator(FixedLocator([10.0**power for power in powers]))
    axes.yaxis.set_minor_locator(NullLocator())
    plain_log_ticks(axes.yaxis)
