"""Pictures of the conveyor: the paper's Figures 1 to 3, and one that explains the problem."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from opp.problem.layout import Layout
from opp.report.figures.panels import bars, fixed_figure
from opp.views.style import GREY, WIDTH, scaled, shortened, styled

_PICKER_ROW, _RETURN_ROW = 1.25, -0.75
_INK, _ORDER = "#333333", "#B3261E"
_NOTE: dict[str, Any] = {"ha": "center", "va": "top", "color": GREY}
EXAMPLE = Layout(
    name="example",
    buffers=[f"B{number}" for number in range(1, 7)],
    pickers={"P1": ["B1", "B2"], "P2": ["B3"], "P3": ["B6"], "P4": ["B4", "B5"]},
)


def layout_table(layout: Layout) -> pd.DataFrame:
    """Return a row for each picker's buffer, with the ride there from the depot."""
    rides = layout.depot_travel()
    rows = [(picker, at, rides[at]) for picker, served in layout.pickers.items() for at in served]
    return pd.DataFrame(rows, columns=["picker", "buffer", "depot_travel"])


@styled
def draw_layout(layout: Layout, numbers: Mapping[str, str]) -> Figure:
    """Draw a layout with its travel times. `numbers` renames pickers as the paper has them."""
    figure, axes = _draw_ring(layout, numbers)
    counts = f"{len(layout.pickers)} pickers, {len(layout.buffers)} buffers"
    axes.set_title(f"Layout {shortened(layout.name)}: {counts}; travel times assumed", y=1)
    for x, time in enumerate(layout.segments[:-1]):
        axes.text(x + 0.5, -0.12, f"{time} min", size=scaled(6.5), **_NOTE)
    back = f"back to the start for another lap: {layout.segments[-1]} min (assumed)"
    axes.text((len(layout.buffers) + 1) / 2, _RETURN_ROW - 0.08, back, size=scaled(6.5), **_NOTE)
    return figure


@styled
def draw_conveyor() -> Figure:
    """Draw the problem: the ring, its pickers, and the three stops of one order's container."""
    figure, axes = _draw_ring(EXAMPLE, {})
    axes.set_title("An order's container stops once per line, and the belt runs only one way", y=1)
    side: dict[str, Any] = {"ha": "center", "va": "center", "color": GREY}
    axes.text(0.75, _PICKER_ROW, "Pickers", **side)
    axes.text(0.72, 0.47, "Buffers", **side)
    axes.text(0.5, -0.36, "a segment", size=scaled(6.5), **_NOTE)
    for x, words in ((2, "line 1"), (5, "line 2"), (3, "line 3, a lap later")):
        axes.text(x, -0.37, words, ha="center", va="top", color=_ORDER, weight="bold")
    axes.text(
        3.5,
        _RETURN_ROW - 0.08,
        "return: the only way back to an earlier buffer",
        size=scaled(6.5),
        **_NOTE,
    )
    return figure


def _draw_ring(layout: Layout, numbers: Mapping[str, str]) -> tuple[Figure, Axes]:
    stops = ["Start\ndepot", *(shortened(buffer, 6) for buffer in layout.buffers), "End\ndepot"]
    last = len(stops) - 1
    figure = fixed_figure(2.1)
    figure.set_figwidth(max(WIDTH, 0.8 * len(stops)))
    axes = figure.add_axes((0.005, 0.01, 0.99, 0.87))
    axes.set(xlim=(-0.45, last + 0.45), ylim=(-1.15, 1.7))
    axes.set_axis_off()
    fills = ["#e6e6e6", *["#cfe6f5"] * len(layout.buffers), "#e6e6e6"]
    boxes = {"facecolor": fills, "edgecolor": _INK, "linewidth": 0.8, "zorder": 2}
    bars(axes, range(len(stops)), 0.52, [0.3] * len(stops), -0.3, **boxes)
    for x, name in enumerate(stops):
        axes.text(x, 0, name, ha="center", va="center")
    arrow = {"arrowstyle": "-|>", "mutation_scale": 9, "color": _INK, "shrinkA": 0, "shrinkB": 0}
    for x in range(last):
        axes.annotate("", (x + 0.74, 0), (x + 0.26, 0), arrowprops=arrow)
    axes.plot([last, last, 0], [-0.3, _RETURN_ROW, _RETURN_ROW], color=_INK, linewidth=1)
    axes.annotate("", (0, -0.3), (0, _RETURN_ROW), arrowprops=arrow)
    _draw_pickers(axes, layout, numbers)
    return figure, axes


def _draw_pickers(axes: Axes, layout: Layout, numbers: Mapping[str, str]) -> None:
    """Draw each picker above the middle of their buffers, and aside where two collide."""
    places = {
        picker: [list(layout.buffers).index(buffer) + 1 for buffer in served] or [0]
        for picker, served in layout.pickers.items()
    }
    pickers = sorted(places, key=lambda picker: float(np.mean(places[picker])))
    wanted = np.array([np.mean(places[picker]) for picker in pickers])
    spacing = np.arange(len(pickers)) * min(0.5, (len(layout.buffers) + 1) / len(pickers))
    rightwards = np.maximum.accumulate(wanted - spacing)
    leftwards = np.minimum.accumulate((wanted - spacing)[::-1])[::-1]
    for picker, x in zip(pickers, (rightwards + leftwards) / 2 + spacing, strict=True):
        for place in filter(None, places[picker]):
            axes.plot([x, place], [_PICKER_ROW, 0.3], color=GREY, linewidth=0.9, zorder=1)
        disc = {"boxstyle": "circle", "facecolor": "#fbe3b0", "edgecolor": _INK}
        name = shortened(numbers.get(picker, picker), 6)
        axes.text(x, _PICKER_ROW, name, ha="center", va="center", bbox=disc)
