"""Figures of all groups of layout and order count at once, beside the paper's values.

They take a table of `figures.data` in the paper's groups, and the `names` of its methods.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from opp.report.figures.marks import LIMIT_LINE, PAPER_LINE, mark, time_axis, time_floor
from opp.report.figures.panels import bars, fixed_figure
from opp.report.paper.methods import MATHEURISTICS
from opp.report.paper.reported import GROUP, GROUP_SIZE, paper_groups, paper_wins
from opp.views.style import colour_of, styled

_PAPER_BAR = "#999999"


@styled
def draw_all_gaps(data: pd.DataFrame, names: Mapping[str, str]) -> Figure:
    """Draw the gaps of one model, with its means and proofs beside the paper's."""
    figure = fixed_figure(3.6)
    axes = figure.add_axes((0.125, 0.2, 0.865, 0.58))
    x, method = _group_axis(axes, data), data["method"].iloc[0]
    theirs = paper_groups().reindex(x.index)
    dots = x.reindex(pd.MultiIndex.from_frame(data[GROUP])).to_numpy() + 0.6 * _spread(data)
    for proved, label in ((False, "an unproven run"), (True, "a proved run")):
        shown = data["proved"] == proved
        axes.plot(dots[shown], data["value"][shown], label=label, **mark(method, hollow=proved))
    ours = data[~data["proved"]].groupby(GROUP)["value"].mean().reindex(x.index)
    _levels(axes, x, ours, "our mean of the unproven", color=colour_of(method))
    means = theirs["full_unproven_mean_gap_pct"]
    _levels(axes, x, means, "the paper's mean", **PAPER_LINE)
    proofs = data.groupby(GROUP)["proved"].agg(["sum", "size"]).reindex(x.index)
    counts = [f"{proved}/{size}" for proved, size in proofs.itertuples(index=False)]
    _row_above(axes, x, 1.13, "Proved, ours", counts)
    counts = [f"{proved:.0f}/{GROUP_SIZE}" for proved in theirs["full_optimal_n"]]
    _row_above(axes, x, 1.055, "Proved, paper", counts)
    axes.set(ylim=(-4, 100), ylabel="Gap (% of the objective)")
    figure.suptitle(f"Gap to the lower bound: {names[method]}", y=0.97)
    figure.legend(loc="lower center", ncols=4)
    return figure


@styled
def draw_all_times(data: pd.DataFrame, names: Mapping[str, str]) -> Figure:
    """Draw the time of every run, beside the paper's means."""
    figure = fixed_figure(4.3)
    axes = figure.add_axes((0.125, 0.31, 0.865, 0.61))
    x, floor = _group_axis(axes, data), time_floor(data["value"])
    by_method = data.groupby("method", sort=False)
    for position, (method, rows) in enumerate(by_method):
        column = 0.9 * ((position + 0.5 + 0.7 * _spread(rows)) / by_method.ngroups - 0.5)
        dots = x.reindex(pd.MultiIndex.from_frame(rows[GROUP])).to_numpy() + column
        style: dict[str, Any] = mark(method) | {"markersize": 3, "markeredgewidth": 0, "alpha": 0.7}
        axes.plot(dots, rows["value"].clip(lower=floor), label=names[method], **style)
    theirs = paper_groups()[[f"{name}_mean_s" for name in MATHEURISTICS]].reindex(x.index)
    for name, dashes, side in zip(MATHEURISTICS, ("--", "-"), (-0.22, 0.22), strict=True):
        label, style = f"the paper's mean of {name.capitalize()}", {"linestyle": dashes}
        _levels(axes, x + side, theirs[f"{name}_mean_s"], label, 0.2, **PAPER_LINE | style)
    limit = data["time_limit"].max()
    axes.axhline(limit, **LIMIT_LINE, label="time limit")
    time_axis(axes, floor, max(limit, data["value"].max(), theirs.max(axis=None)))
    figure.suptitle("Time of the matheuristics and of the Full models", y=0.97)
    figure.legend(loc="lower center", ncols=2, markerscale=1.6)
    return figure


@styled
def draw_headline(data: pd.DataFrame, names: Mapping[str, str], calibrated: bool) -> Figure:
    """Draw how often both matheuristics win and by how much. A bar's label is its height.

    `data` has for each model in `against` the table of `headline.by_group`.
    """
    figure = fixed_figure(4.5)
    often = figure.add_axes((0.085, 0.6, 0.905, 0.32))
    far = figure.add_axes((0.085, 0.2, 0.905, 0.36))
    x = _group_axis(far, data)
    often.set(xlim=far.get_xlim(), xticks=[])
    sources = [("The paper", _PAPER_BAR, paper_wins().assign(size=GROUP_SIZE))]
    for against, rows in data.groupby("against", sort=False):
        sources.append(
            (f"Ours, against: {names[against]}", colour_of(against), rows.set_index(GROUP))
        )
    width = 0.81 / len(sources)
    for position, (_, fill, table) in enumerate(sources):
        centres, table = x.to_numpy() - 0.405 + width * (position + 0.5), table.reindex(x.index)
        wins = GROUP_SIZE * table["count"] / table["size"]
        for axes, heights in ((often, wins), (far, table["mean"])):
            bars(axes, centres, width, heights, color=fill)
            _label_bars(axes, centres, heights, upright=len(sources) > 3)
    often.set(ylim=(0, 1.14 * GROUP_SIZE), ylabel=f"Wins per {GROUP_SIZE} instances")
    far.set(ylim=(0, 1.14 * max(far.dataLim.y1, 30)), ylabel="Mean lead in those wins (%)")
    remark = " (ours: travel time calibrated on L1)" if calibrated else ""
    figure.suptitle(f"Where both matheuristics beat the Full model{remark}", y=0.975)
    handles = [Patch(color=fill, label=label) for label, fill, _ in sources]
    figure.legend(handles=handles, loc="lower center", ncols=2)
    return figure


def _group_axis(axes: Axes, data: pd.DataFrame) -> pd.Series:
    """Label the x axis with the groups of `data`, and return each group's place on it."""
    groups = pd.MultiIndex.from_frame(data[GROUP].drop_duplicates()).sort_values()
    layouts = groups.get_level_values("layout")
    x = pd.Series(np.arange(len(groups)) + 0.5 * pd.factorize(layouts)[0], groups)
    margin = max(0.6, (5 - len(groups)) / 2)
    axes.set_xlim(x.min() - margin, x.max() + margin)
    axes.set_xticks(x.to_numpy(), [str(orders) for _, orders in groups])
    axes.tick_params(axis="x", length=0)
    axes.grid(False, axis="x")
    below: dict[str, Any] = {
        "xycoords": axes.get_xaxis_transform(),
        "textcoords": "offset points",
        "ha": "center",
    }
    for layout, middle in x.groupby("layout").mean().items():
        axes.annotate(f"Orders in layout {layout}", (middle, 0), (0, -23), **below)
    return x


def _spread(rows: pd.DataFrame) -> np.ndarray:
    """Return offsets from -0.5 to 0.5 that set a group's instances side by side."""
    within = rows.groupby(GROUP)["instance"]
    offsets: np.ndarray = ((within.cumcount() + 0.5) / within.transform("size") - 0.5).to_numpy()
    return offsets


def _levels(
    axes: Axes, x: pd.Series, heights: pd.Series, label: str, reach: float = 0.42, **style: Any
) -> None:
    if heights.notna().any():
        ends = np.add.outer(x.to_numpy(), [-reach, reach, np.nan]).ravel()
        axes.plot(ends, heights.to_numpy().repeat(3), label=label, **style)


def _row_above(axes: Axes, x: pd.Series, height: float, title: str, cells: list[str]) -> None:
    axes.text(-0.005, height, title, transform=axes.transAxes, ha="right", size=7)
    for centre, cell in zip(x, cells, strict=True):
        axes.text(centre, height, cell, transform=axes.get_xaxis_transform(), ha="center", size=7)


def _label_bars(axes: Axes, centres: np.ndarray, heights: pd.Series, upright: bool) -> None:
    style: dict[str, Any] = {"size": 5.8, "ha": "center", "va": "bottom", "rotation": 90 * upright}
    for centre, height in zip(centres, heights, strict=True):
        if not np.isnan(height):
            axes.text(centre, height, f"{height:.0f}", **style)
