"""This module draws a layout from its config, as in the paper's figures 1 to 3."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from opp.problem.layout import Layout
from opp.report.figures.panels import bars, fixed_figure
from opp.views.style import GREY, WIDTH, shortened, styled

_PICKER_ROW, _RETURN_ROW = 1.25, -0.75
_ARROW = {"arrowstyle": "-|>", "mutation_scale": 9, "color": "#333333", "shrinkA": 0, "shrinkB": 0}


@styled
def draw_layout(layout: Layout) -> Figure:
    stops = ["Start\ndepot", *(shortened(buffer, 6) for buffer in layout.buffers), "End\ndepot"]
    last = len(stops) - 1
    figure = fixed_figure(2.3)
    figure.set_figwidth(max(WIDTH, 0.8 * len(stops)))
    axes = figure.add_axes((0.005, 0.01, 0.99, 0.88))
    axes.set(xlim=(-0.45, last + 0.45), ylim=(-1.15, 1.7))
    axes.set_axis_off()
    counts = f"{len(layout.pickers)} pickers, {len(layout.buffers)} buffers"
    axes.set_title(f"Layout {shortened(layout.name)}: {counts}", y=1)
    fills = ["#e6e6e6", *["#cfe6f5"] * len(layout.buffers), "#e6e6e6"]
    boxes = {"facecolor": fills, "edgecolor": "#333333", "linewidth": 0.8, "zorder": 2}
    bars(axes, range(len(stops)), 0.52, [0.3] * len(stops), -0.3, **boxes)
    for x, name in enumerate(stops):
        axes.text(x, 0, name, ha="center", va="center")
    for x, time in enumerate(layout.segments[:-1]):
        axes.add_patch(FancyArrowPatch((x + 0.26, 0), (x + 0.74, 0), **_ARROW))  # type: ignore[arg-type]
        axes.text(x + 0.5, -0.12, f"{time} min", ha="center", va="top", size=6.5, color=GREY)
    axes.plot([last, last, 0], [-0.3, _RETURN_ROW, _RETURN_ROW], color="#333333", linewidth=1)
    axes.add_patch(FancyArrowPatch((0, _RETURN_ROW), (0, -0.3), **_ARROW))  # type: ignore[arg-type]
    back = f"back to the start for another lap: {layout.segments[-1]} min"
    axes.text(last / 2, _RETURN_ROW - 0.08, back, ha="center", va="top", size=6.5, color=GREY)
    _draw_pickers(axes, layout)
    return figure


def _draw_pickers(axes: Axes, layout: Layout) -> None:
    """Return each picker's x: above the middle of their buffers, and aside where two collide."""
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
        disc = {"boxstyle": "circle", "facecolor": "#fbe3b0", "edgecolor": "#333333"}
        axes.text(x, _PICKER_ROW, shortened(picker, 6), ha="center", va="center", bbox=disc)
