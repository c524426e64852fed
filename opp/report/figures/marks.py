"""The marks, reference lines and time axes that the figures of methods share."""

import math
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator, NullLocator

from opp.report.figures.panels import plain_log_ticks
from opp.views.style import GREY, METHOD_STYLES, MethodStyle, colour_of, marker_of, shortened

PAPER_LINE: dict[str, Any] = {"color": "#222222", "linestyle": "--", "linewidth": 1.1}
LIMIT_LINE: dict[str, Any] = {"color": GREY, "linestyle": ":", "linewidth": 1}

_SHORTEST_SHOWN = 0.001
# From Okabe and Ito's palette, with a marker and a dash each for print in grey.
_COLOURS = ("#D55E00", "#56B4E9", "#009E73", "#CC79A7", "#E69F00", "#0072B2", "#999999", "#000000")
_MARKERS = "Xd<>phH8"
_DASHES = ("-", "--", "-.", (0, (3, 1, 1, 1, 1, 1)))


def variant_styles(variants: Sequence[str]) -> dict[str, MethodStyle]:
    """Return a style for each variant. A built-in method looks as it does in every other figure."""
    taken = {METHOD_STYLES[variant].colour for variant in variants if variant in METHOD_STYLES}
    free = [colour for colour in _COLOURS if colour not in taken] or _COLOURS
    spare = map(MethodStyle, cycle(free), cycle(_MARKERS), cycle(_DASHES))
    return {variant: METHOD_STYLES.get(variant) or next(spare) for variant in variants}


def legend_label(name: str, length: int) -> str:
    """Return a user's name as the label of a line, of at most `length` letters."""
    label = shortened(name, length)
    return f" {label}" if label.startswith("_") else label  # Else a legend skips it.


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
