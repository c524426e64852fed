"""This module gives each method the same look in all the paper's figures."""

import math
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, NullLocator

from opp.report.figures.panels import plain_log_ticks
from opp.views.style import colour_of, marker_of

PAPER = "#222222"

# The Full models meet in one figure, so each has a look of its own.
_FULL_MODELS = {
    "printed_pairwise": ("#AA3377", "v"),
    "printed_full": ("#332288", "D"),
    "full": ("#56B4E9", "s"),
    "pairwise": ("#999933", "P"),
}
_SHORTEST_SHOWN = 0.001


def colour(method: str) -> str:
    return _FULL_MODELS[method][0] if method in _FULL_MODELS else colour_of(method)


def mark(method: str) -> dict[str, Any]:
    """Return the keywords that plot a method's values as single marks."""
    marker = _FULL_MODELS[method][1] if method in _FULL_MODELS else marker_of(method)
    return {"color": colour(method), "marker": marker, "linestyle": "none"}


def time_floor(seconds: pd.Series) -> float:
    """Return the power of ten at which a logarithmic axis for these times starts."""
    return float(10.0 ** math.floor(math.log10(max(seconds.min() * 0.8, _SHORTEST_SHOWN))))


def time_axis(axes: Axes, floor: float, longest: float) -> None:
    """Make the y axis logarithmic, with room for times from `floor` to `longest`."""
    top = max(2 * longest, 10 * floor)
    powers = range(round(math.log10(floor)), math.floor(math.log10(top)) + 1)
    axes.set(yscale="log", ylim=(floor, top))
    axes.yaxis.set_major_locator(FixedLocator([10.0**power for power in powers]))
    axes.yaxis.set_minor_locator(NullLocator())
    plain_log_ticks(axes.yaxis)
