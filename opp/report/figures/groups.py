"""Figures with a mark for every run, in groups of one layout and order count.

Each takes a table with the columns `layout`, `orders`, `method` and `value`, and the `names` of its
methods. With a column `key`, a mark links to the instance of that run. `paper` is the table of the
paper's results by group, which a reproduction draws beside the runs.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from opp.problem.generator import PAPER_SEEDS
from opp.report.figures.instance_marks import mark_instances
from opp.report.figures.marks import (
    LIMIT_LINE,
    PAPER_LINE,
    legend_label,
    mark,
    time_axis,
    time_floor,
    variant_styles,
)
from opp.report.figures.panels import add_legend
from opp.report.runs.tables import natural_order
from opp.views.style import GREY, WIDTH, colour_of, scaled, shortened, styled

GROUP = ["layout", "orders"]

# In inches: the least width of a group, that of a letter, and what the y axis takes.
_GROUP_WIDTH, _LETTER_WIDTH, _MARGIN = 0.36, 0.07, 0.9
_MAX_WIDTH = 40
_MAX_LABEL = 60


@styled
def draw_gaps(
    data: pd.DataFrame, names: Mapping[str, str], paper: pd.DataFrame | None = None
) -> Figure:
    """Draw the gaps in percent, with a panel for each method.

    The column `proved` marks the proofs. An optional `proved_tied_only` marks the runs whose proof
    holds only with the copies of a line tied.
    """
    by_method = data.groupby("method", sort=False)
    figure, panels, x = group_panels(data, by_method.ngroups, 0.9 + 2.3 * by_method.ngroups)
    for axes, (method, rows) in zip(panels, by_method, strict=True):
        _draw_gaps_of(axes, x, rows)
        proofs = rows.groupby(GROUP)["proved"].agg(["sum", "size"]).reindex(x.index)
        counts = {"Proved": proofs}
        if paper is not None:
            theirs = paper.reindex(x.index)
            _levels(axes, x, theirs["full_unproven_mean_gap_pct"], "the paper's mean", **PAPER_LINE)
            counts = {
                "Proved, paper": theirs[["full_optimal_n"]].assign(size=PAPER_SEEDS),
                "Proved, ours": proofs,
            }
        for line, (title, table) in enumerate(counts.items()):
            _counts_above(axes, x, line, title, table)
        top = 100 if paper is not None else max(1, 1.1 * data["value"].fillna(0).max())
        axes.set(ylim=(-0.04 * top, top), ylabel="Gap (% of the objective)")
        title = f"Gap to the lower bound: {shortened(names[method], 80)}"
        axes.set_title(title, y=1, pad=scaled(9 + 11 * len(counts)))
    add_legend(figure, panels, columns=3 if "proved_tied_only" in data else 4)
    if len(panels) > 1:
        _in_neutral_marks(figure)
    return figure


@styled
def draw_runtimes(
    data: pd.DataFrame, names: Mapping[str, str], paper: pd.DataFrame | None = None
) -> Figure:
    """Draw the seconds of every run, with the longest `time_limit` of each group."""
    figure, (axes,), x = group_panels(data, 1, 4.0)
    floor, limits = time_floor(data["value"]), data.groupby(GROUP)["time_limit"].max()
    _side_by_side(axes, x, data, names, "{:.3g} s", floor)
    longest = max(data["value"].max(), limits[np.isfinite(limits)].max())
    if paper is not None:
        for name, dashes, side in (("Pickers", "--", -0.22), ("Buffers", "-", 0.22)):
            means = paper[f"{name.lower()}_mean_s"].reindex(x.index)
            style = PAPER_LINE | {"linestyle": dashes}
            _levels(axes, x + side, means, f"the paper's mean of {name}", 0.2, **style)
            longest = max(longest, means.max())
    _levels(axes, x, limits.reindex(x.index), "time limit", 0.5, **LIMIT_LINE)
    time_axis(axes, floor, longest)
    axes.set_title("The time of every run")
    return add_legend(figure, [axes], columns=2)


@styled
def draw_leads(data: pd.DataFrame, names: Mapping[str, str]) -> Figure:
    """Draw each matheuristic's lead in percent, with a panel for each Full model in `against`."""
    by_model = data.groupby("against", sort=False)
    figure, panels, x = group_panels(data, by_model.ngroups, 1.0 + 2.2 * by_model.ngroups)
    for axes, (model, rows) in zip(panels, by_model, strict=True):
        axes.axhline(0, color=GREY, linewidth=0.6, zorder=1)
        _side_by_side(axes, x, rows, names, "{:.1f}%")
        axes.set(title=f"The lead over {shortened(names[model], 80)}", ylabel="Lead (%)")
    return add_legend(figure, panels, columns=2)


def group_panels(
    data: pd.DataFrame, count: int, height: float
) -> tuple[Figure, list[Axes], pd.Series]:
    """Return a figure, its panels one above the other, and each group's place on their x axis.

    The figure is wider than usual if its groups need that.
    """
    places: dict[tuple[str, int], float] = {}
    labels, end = {}, 0.0
    for layout in sorted(set(data["layout"]), key=natural_order):
        sizes = sorted(set(data["orders"][data["layout"] == layout]))
        label = shortened(layout, _MAX_LABEL)
        room = max(len(sizes), len(label) * _LETTER_WIDTH / _GROUP_WIDTH) + 0.5
        first = end + (room - len(sizes) + 1) / 2
        places |= {(layout, orders): first + at for at, orders in enumerate(sizes)}
        labels[end + room / 2] = label
        end += room
    x = pd.Series(places).rename_axis(GROUP)
    width = min(max(WIDTH, _MARGIN + end * _GROUP_WIDTH), _MAX_WIDTH)
    figure = Figure(figsize=(width, height))
    panels = list(figure.subplots(count, 1, sharex=True, squeeze=False)[:, 0])
    for axes in panels:
        axes.tick_params(axis="x", which="both", length=0)
        axes.grid(False, axis="x")
    margin, lowest = max(0, (5 - end) / 2), panels[-1]
    lowest.set(xlim=(-margin, end + margin), xlabel="Orders and layout")
    lowest.set_xticks(x.to_numpy(), [_short_count(orders) for _, orders in x.index])
    lowest.xaxis.remove_overlapping_locs = False
    lowest.set_xticks(list(labels), list(labels.values()), minor=True, weight="bold")
    lowest.tick_params(axis="x", which="minor", pad=scaled(15))
    return figure, panels, x


def _short_count(orders: int) -> str:
    return f"{orders // 1000}k" if orders >= 10_000 and orders % 1000 == 0 else str(orders)


def _draw_gaps_of(axes: Axes, x: pd.Series, rows: pd.DataFrame) -> None:
    method, proved = rows["method"].iloc[0], rows["proved"]
    tied_only = rows.get("proved_tied_only", pd.Series(False, rows.index)).eq(True)
    dots = _centres(x, rows) + 0.6 * _spread(rows)
    for shown, label, style in (
        (~proved & ~tied_only, "an unproven run", mark(method)),
        (proved & ~tied_only, "a proved run", mark(method, hollow=True)),
        (tied_only, "proved only with the copies tied", mark(method) | {"marker": "x"}),
    ):
        if shown.any():
            axes.plot(dots[shown], rows["value"][shown], label=label, **style)
    _link(axes, rows, dots, rows["value"], "gap {:.1f}%")
    means = rows[~proved].groupby(GROUP)["value"].mean().reindex(x.index)
    _levels(axes, x, means, "mean of the unproven", color=colour_of(method))


def _in_neutral_marks(figure: Figure) -> None:
    """Take the colour out of a legend that speaks for the panels of several methods."""
    for handle in figure.legends[0].get_lines():
        handle.set(color=PAPER_LINE["color"], markeredgecolor=PAPER_LINE["color"])


def _side_by_side(
    axes: Axes,
    x: pd.Series,
    data: pd.DataFrame,
    names: Mapping[str, str],
    pattern: str,
    floor: float | None = None,
) -> None:
    """Draw the runs of each method in a column of their own within each group."""
    by_method, styles = data.groupby("method", sort=False), variant_styles(list(names))
    for position, (method, rows) in enumerate(by_method):
        column = 0.9 * ((position + 0.5 + 0.7 * _spread(rows)) / by_method.ngroups - 0.5)
        dots, heights = _centres(x, rows) + column, rows["value"].clip(lower=floor)
        name, (colour, marker, _) = legend_label(names[method], _MAX_LABEL), styles[method]
        style: dict[str, Any] = {"color": colour, "markeredgewidth": 0, "alpha": 0.75}
        style["clip_on"] = False  # A time that is raised to the floor lies on the axis.
        axes.plot(dots, heights, linestyle="none", marker=marker, label=name, **style)
        _link(axes, rows, dots, heights, pattern, f"{name}: ")


def _link(
    axes: Axes, rows: pd.DataFrame, x: Any, y: pd.Series, pattern: str, prefix: str = ""
) -> None:
    if "key" in rows:
        notes = (prefix + pattern.format(value) for value in rows["value"])
        mark_instances(axes, rows["key"], x, y, notes)


def _centres(x: pd.Series, rows: pd.DataFrame) -> np.ndarray:
    centres: np.ndarray = x.reindex(pd.MultiIndex.from_frame(rows[GROUP])).to_numpy()
    return centres


def _spread(rows: pd.DataFrame) -> np.ndarray:
    """Return offsets from -0.5 to 0.5 that set a group's runs side by side."""
    within = rows.groupby(GROUP)["value"]
    offsets: np.ndarray = ((within.cumcount() + 0.5) / within.transform("size") - 0.5).to_numpy()
    return offsets


def _levels(
    axes: Axes, x: pd.Series, heights: pd.Series, label: str, reach: float = 0.42, **style: Any
) -> None:
    """Draw a horizontal line across each group that has a height."""
    if np.isfinite(heights).any():
        ends = np.add.outer(x.to_numpy(), [-reach, reach, np.nan]).ravel()
        axes.plot(ends, heights.to_numpy().repeat(3), label=label, **style)


def _counts_above(axes: Axes, x: pd.Series, line: int, title: str, counts: pd.DataFrame) -> None:
    """Write a line of "3/10" above the panel, given each group's part and whole."""
    style: dict[str, Any] = {"textcoords": "offset points", "size": scaled(7)}
    up = scaled(7 + 11 * line)
    axes.annotate(title, (0, 1), (-2, up), xycoords="axes fraction", ha="right", **style)
    style |= {"xycoords": axes.get_xaxis_transform(), "ha": "center", "in_layout": False}
    for centre, (part, whole) in zip(x, counts.to_numpy(float), strict=True):
        if not np.isnan(part):
            axes.annotate(f"{part:.0f}/{whole:.0f}", (centre, 1), (0, up), **style)
