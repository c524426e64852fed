"""These functions draw all groups of layout and order count in one figure, beside the paper's.

They take a table of `figures.data` on the paper's grid, and the `names` of its methods.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from opp.problem.wording import counted
from opp.report.figures.panels import bars, fixed_figure, plain_log_ticks
from opp.report.paper.figures.marks import PAPER, colour, mark, time_axis, time_floor
from opp.report.paper.reported import GROUP, GROUP_SIZE, HEURISTICS, paper_groups, paper_wins
from opp.views.style import GREY, styled

_PAPER_BAR = "#999999"


@styled
def draw_all_gaps(data: pd.DataFrame, names: Mapping[str, str]) -> Figure:
    """Draw the gaps of one model, with its means and proofs beside the paper's."""
    figure = fixed_figure(3.6)
    axes = figure.add_axes((0.125, 0.2, 0.865, 0.58))
    x, method = _group_axis(axes, data), data["method"].iloc[0]
    theirs = paper_groups().reindex(x.index)
    dots = x.reindex(pd.MultiIndex.from_frame(data[GROUP])).to_numpy() + 0.6 * _spread(data)
    for shown, label, fill in (
        (~data["proved"], "an unproven run", colour(method)),
        (data["proved"], "a proved run", "white"),
    ):
        style: dict[str, Any] = {
            "color": colour(method),
            "markerfacecolor": fill,
            "markeredgewidth": 0.6,
        }
        axes.plot(dots[shown], data["value"][shown], "o", markersize=2.8, label=label, **style)
    ours = data[~data["proved"]].groupby(GROUP)["value"].mean().reindex(x.index)
    _levels(axes, x, ours, "our mean of the unproven", color=colour(method))
    means = theirs["full_unproven_mean_gap_pct"]
    _levels(axes, x, means, "the paper's mean", color=PAPER, linestyle="--")
    proofs = data.groupby(GROUP)["proved"].agg(["sum", "size"]).reindex(x.index)
    counts = [f"{proved}/{size}" for proved, size in proofs.itertuples(index=False)]
    _row_above(axes, x, 1.115, "Proved, ours", counts, colour(method))
    counts = [f"{proved:.0f}/{GROUP_SIZE}" for proved in theirs["full_optimal_n"]]
    _row_above(axes, x, 1.04, "Proved, paper", counts, PAPER)
    axes.set(ylim=(-4, 100), ylabel="Gap (% of the objective)")
    figure.suptitle(f"Distance to the lower bound: {names[method]}", y=0.97)
    figure.legend(loc="lower center", ncols=4)
    return figure


@styled
def draw_all_times(data: pd.DataFrame, names: Mapping[str, str]) -> Figure:
    figure = fixed_figure(3.9)
    axes = figure.add_axes((0.125, 0.245, 0.865, 0.665))
    x, floor = _group_axis(axes, data), time_floor(data["value"])
    for method, rows in data.groupby("method", sort=False):
        dots = x.reindex(pd.MultiIndex.from_frame(rows[GROUP])).to_numpy() + 0.6 * _spread(rows)
        small: dict[str, Any] = {"markersize": 2.8, "markeredgewidth": 0, "alpha": 0.85}
        style = mark(method) | small
        axes.plot(dots, rows["value"].clip(lower=floor), label=names[method], **style)
    theirs = paper_groups()[[f"{name}_mean_s" for name in HEURISTICS]].mean(axis=1).reindex(x.index)
    _levels(axes, x, theirs, "the paper's mean of the matheuristics", color=PAPER, linestyle="--")
    time_axis(axes, floor, max(data["value"].max(), theirs.max()))
    axes.set_ylabel("Time (s), logarithmic")
    figure.suptitle("Time of the matheuristics and of the Full models", y=0.97)
    figure.legend(loc="lower center", ncols=2, markerscale=1.6)
    return figure


@styled
def draw_headline(data: pd.DataFrame, names: Mapping[str, str]) -> Figure:
    """Draw how often both matheuristics win and by how much. A bar's label is its height.

    `data` has for each model in `against` the table of `headline.by_group`.
    """
    figure = fixed_figure(4.5)
    often = figure.add_axes((0.085, 0.6, 0.905, 0.32))
    far = figure.add_axes((0.085, 0.2, 0.905, 0.36))
    x = _group_axis(far, data)
    often.set(xlim=far.get_xlim(), xticks=[])
    sources = [("the paper", _PAPER_BAR, paper_wins().assign(size=GROUP_SIZE))]
    for against, rows in data.groupby("against", sort=False):
        sources.append((f"against {names[against]}", colour(against), rows.set_index(GROUP)))
    width = 0.81 / len(sources)
    for position, (_, fill, table) in enumerate(sources):
        centres, table = x.to_numpy() - 0.405 + width * (position + 0.5), table.reindex(x.index)
        wins = GROUP_SIZE * table["count"] / table["size"]
        for axes, heights in ((often, wins), (far, table["mean"])):
            bars(axes, centres, width, heights, color=fill)
            _label_bars(axes, centres, heights, upright=len(sources) > 3)
    often.set(ylim=(0, 1.14 * GROUP_SIZE), ylabel=f"Wins per {GROUP_SIZE} instances")
    far.set(ylim=(0, 1.14 * max(far.dataLim.y1, 30)), ylabel="Mean lead in those wins (%)")
    figure.suptitle("Where both matheuristics beat the Full model", y=0.975)
    handles = [Patch(color=fill, label=label) for label, fill, _ in sources]
    figure.legend(handles=handles, loc="lower center", ncols=2)
    return figure


@styled
def draw_progress(data: pd.DataFrame, names: Mapping[str, str]) -> Figure:
    """Draw the incumbent and the bound over time, with a panel per order count."""
    figure, method = fixed_figure(3.2), data["method"].iloc[0]
    by_orders = data.groupby("orders")
    spacing = {"left": 0.085, "right": 0.985, "top": 0.82, "bottom": 0.235, "wspace": 0.12}
    panels = figure.subplots(1, by_orders.ngroups, sharey=True, squeeze=False, gridspec_kw=spacing)
    top = float(np.clip(1.1 * data["value"].fillna(1).quantile(0.97), 1.5, 5))
    for axes, (orders, rows) in zip(panels[0], by_orders, strict=True):
        for column, label, shade, unknown in (
            ("value", "incumbent", colour(method), 10 * top),
            ("bound", "bound", "#0072B2", 0),
        ):
            # A run without a schedule counts as above the axis, and one without a bound as zero.
            quartiles = rows[column].fillna(unknown).groupby(rows["seconds"]).describe()
            seconds = quartiles.index
            axes.step(seconds, quartiles["50%"], where="post", color=shade, label=f"median {label}")
            middle = {"step": "post", "color": shade, "alpha": 0.2, "linewidth": 0}
            axes.fill_between(seconds, quartiles["25%"], quartiles["75%"], **middle)
        axes.axhline(1, color=PAPER, linewidth=0.7, linestyle=":", label="printed optimum")
        axes.set(xscale="log", xlim=(seconds[0], seconds[-1]), ylim=(0, top), xlabel="Time (s)")
        axes.set_title(f"{orders} orders, {counted(rows['instance'].nunique(), 'run')}", size=8.5)
        axes.minorticks_off()
        plain_log_ticks(axes.xaxis)
    panels[0, 0].set_ylabel("Multiple of the printed optimum")
    handles = panels[0, 0].get_legend_handles_labels()[0]
    handles.append(Patch(color=GREY, alpha=0.25, linewidth=0, label="middle half of the runs"))
    figure.suptitle(f"Incumbent and bound over time: {names[method]}", y=0.97)
    figure.legend(handles=handles, loc="lower center", ncols=len(handles))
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


def _levels(axes: Axes, x: pd.Series, heights: pd.Series, label: str, **style: Any) -> None:
    if heights.notna().any():
        ends = np.add.outer(x.to_numpy(), [-0.42, 0.42, np.nan]).ravel()
        axes.plot(ends, heights.to_numpy().repeat(3), label=label, linewidth=1.2, **style)


def _row_above(
    axes: Axes, x: pd.Series, height: float, title: str, cells: list[str], shade: str
) -> None:
    style: dict[str, Any] = {"size": 7, "color": shade}
    axes.text(-0.005, height, title, transform=axes.transAxes, ha="right", **style)
    for centre, cell in zip(x, cells, strict=True):
        axes.text(centre, height, cell, transform=axes.get_xaxis_transform(), ha="center", **style)


def _label_bars(axes: Axes, centres: np.ndarray, heights: pd.Series, upright: bool) -> None:
    style: dict[str, Any] = {"size": 5.8, "ha": "center", "va": "bottom", "rotation": 90 * upright}
    for centre, height in zip(centres, heights, strict=True):
        if not np.isnan(height):
            axes.text(centre, height, f"{height:.0f}", **style)
