"""The report's first picture: who leads in each group, in the paper and under both readings."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from opp.problem.result import Reading
from opp.report.figures.panels import SOURCE_COLOURS, bars, fixed_figure
from opp.report.paper.measures import lead, solved_by, winning_leads
from opp.report.paper.reported import GROUP, GROUP_SIZE, paper_groups, paper_wins
from opp.report.runs.table import HEURISTICS
from opp.views.style import GREY, styled


@styled
def draw_lead(tables: Mapping[Reading, pd.DataFrame]) -> Figure:
    """`tables` are on the paper's grid, and one at least compares all three methods."""
    ours = {name: solved_by(wide, ("full", *HEURISTICS)) for name, wide in tables.items()}
    sources = {name: _our_groups(wide) for name, wide in ours.items() if wide is not None}
    groups = sorted({group for table in sources.values() for group in table.index})
    layouts = np.array([layout for layout, _ in groups])
    x = np.arange(len(groups)) + 0.5 * np.unique(layouts, return_inverse=True)[1]
    figure = fixed_figure(3.7)
    axes = figure.add_axes((0.1, 0.2, 0.89, 0.71))
    shown = dict([("paper", _paper_groups()), *sources.items()])
    width, handles = 0.84 / len(shown), []
    for position, (name, table) in enumerate(shown.items()):
        colour, centres = SOURCE_COLOURS[name], x - 0.42 + width * (position + 0.5)
        _draw_source(axes, centres, width, table.reindex(groups), colour)
        label = "the paper" if name == "paper" else f"ours, as {name}"
        handles.append(Patch(color=colour, label=label))
    axes.axhline(0, color="#333333", linewidth=0.8)
    axes.set_xticks(x, [str(orders) for _, orders in groups])
    axes.tick_params(axis="x", length=0)
    axes.grid(False, axis="x")
    for layout in np.unique(layouts):
        middle, across = x[layouts == layout].mean(), axes.get_xaxis_transform()
        axes.text(middle, -0.115, f"Orders in layout {layout}", transform=across, ha="center")
    low, high = min(axes.dataLim.y0, -15), max(axes.dataLim.y1, 30)
    margin = max(0.6, (5 - len(groups)) / 2)
    axes.set(
        xlim=(x[0] - margin, x[-1] + margin),
        ylim=(low - 0.09 * (high - low), high + 0.1 * (high - low)),
    )
    axes.yaxis.set_major_formatter(lambda value, _: f"{abs(value):g}")
    axes.set_ylabel("Mean lead of the winner (%)")
    corner: dict[str, Any] = {"transform": axes.transAxes, "color": GREY, "size": 7.5}
    axes.text(0.008, 0.99, "↑ both matheuristics win", va="top", **corner)
    axes.text(0.008, 0.015, "↓ the Full model wins", **corner)
    axes.set_title("The matheuristics against the Full model", y=1.02)
    figure.legend(handles=handles, loc="lower center", ncols=len(handles))
    return figure


def _draw_source(axes: Axes, x: np.ndarray, width: float, table: pd.DataFrame, colour: str) -> None:
    bars(axes, x, width, table["mean"], color=colour)
    bars(axes, x, width, -table["loss"], color=to_rgba(colour, 0.4))
    of_ten = (table["size"].dropna() == GROUP_SIZE).all()
    heights = table["mean"].fillna(0) + 1
    for centre, height, count, size in zip(x, heights, table["count"], table["size"], strict=True):
        if size > 0:
            words = f"{count:.0f}" if of_ten else f"{count:.0f}/{size:.0f}"
            style: dict[str, Any] = {"size": 6.5, "rotation": 0 if of_ten else 90, "color": colour}
            axes.text(centre, height, words, ha="center", va="bottom", **style)


def _our_groups(wide: pd.DataFrame) -> pd.DataFrame:
    """`loss` is the Full model's mean lead, over its wins against either matheuristic."""
    losses = pd.concat([lead(wide, "full", method) for method in HEURISTICS])
    table = winning_leads(wide).groupby(GROUP).agg(["size", "count", "mean"])
    return table.assign(loss=losses.where(losses > 0).groupby(GROUP).mean())


def _paper_groups() -> pd.DataFrame:
    groups, names = paper_groups(), [f"full_better_than_{method}" for method in HEURISTICS]
    total = sum(groups[f"{name}_n"] * groups[f"{name}_pct"].fillna(0) for name in names)
    count = sum(groups[f"{name}_n"] for name in names)
    return paper_wins().assign(size=GROUP_SIZE, loss=total / count)
