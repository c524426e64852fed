"""The figure of a factor: its values' means, and their differences from the first value."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from opp.report.effects.estimates import Interval
from opp.report.effects.factors import (
    ALL,
    Factor,
    are_numbers,
    is_told_in_percent,
    unit_of_difference,
    value_label,
)
from opp.report.figures.marks import legend_label
from opp.report.figures.panels import SERIES, plain_log_ticks
from opp.views.style import GREY, scaled, shortened, styled_at_width

# An axis is logarithmic if its largest value is so many times its least.
_LOG_FROM = 8
_MAX_TICKS, _MAX_LABEL = 9, 50
# In inches, at our font size.
_PANEL_WIDTH, _PANEL_HEIGHT, _LETTER_WIDTH, _LINE_HEIGHT = 2.2, 2.3, 0.065, 0.17
_ENDS = list(Interval._fields)


def chart_data(factor: Factor, variant: str) -> pd.DataFrame:
    """Return by `value` and `along` the mean, and its change from the first value, with intervals.

    The change is in percent where the measure allows that, as `change_unit` says.
    """
    cells = [(value, at) for value in factor.values for at in factor.positions or [ALL]]
    means = pd.DataFrame([factor.mean(variant, *cell) for cell in cells]) * factor.measure.scale
    seen = {value for (value, _), mean in zip(cells, means["mean"], strict=True) if pd.notna(mean)}
    first = next(value for value in factor.values if value in seen)
    effects = [factor.effect(variant, first, *cell) for cell in cells]
    is_relative = all(is_told_in_percent(one, factor.measure) for one in effects if one)
    lacking = Interval(math.nan)
    changes = pd.DataFrame(
        [(one.relative if is_relative else one.difference) if one else lacking for one in effects]
    ) * (100 if is_relative else factor.measure.scale)
    changes.columns = ["change", "change_low", "change_high"]
    table = pd.concat([pd.DataFrame(cells, columns=["value", "along"]), means, changes], axis=1)
    unit = "%" if is_relative else unit_of_difference(factor.measure)
    return table.assign(change_unit=unit).dropna(subset="mean")


@styled_at_width
def draw_effects(factor: Factor, data: pd.DataFrame, width: float) -> Figure:
    """Draw the table of `chart_data` in two panels, `width` inches wide for printing unscaled."""
    rows = 1 if width >= 2 * scaled(_PANEL_WIDTH) else 2
    figure = Figure(figsize=(max(width, scaled(_PANEL_WIDTH)), rows * scaled(_PANEL_HEIGHT)))
    left, right = figure.subplots(rows, 3 - rows)
    first, unit = data["value"].iloc[0], data["change_unit"].iloc[0]
    changes = data[["value", "along"]].assign(
        mean=data["change"], low=data["change_low"], high=data["change_high"]
    )
    right.axhline(0, color=GREY, linewidth=0.6, zorder=1)
    keys = {"value": factor.key, "along": factor.along or ""}
    if factor.scale:
        changes = changes[changes["value"].isin(factor.scale)]
    if factor.along is None:
        _panel(left, data, "value", "along", factor.values, keys)
        _panel(right, changes, "value", "along", factor.scale or factor.values, keys)
    elif factor.scale:
        # Along a scale, the question is how the change grows with the value.
        _panel(left, data, "along", "value", factor.positions, keys)
        _panel(right, changes, "value", "along", factor.scale, keys)
        _legends_below(figure, {left: factor.key, right: factor.along})
    else:
        _panel(left, data, "along", "value", factor.positions, keys)
        _panel(right, changes, "along", "value", factor.positions, keys)
        _legends_below(figure, {left: None if factor.key == "layout" else factor.key})
    if data["mean"].min() > 0 and data["mean"].max() >= _LOG_FROM * data["mean"].min():
        _log_scale(left, data)
    left.set(title=f"Mean {shortened(factor.measure.label)}", ylabel=factor.measure.title)
    baseline = textwrap.fill(f"Change from {shortened(factor.name(first), 52)}", 26)
    right.set(title=baseline, ylabel=f"Change ({unit})" if unit else "Change")
    return figure


def _panel(
    axes: Axes,
    data: pd.DataFrame,
    across: str,
    lines: str,
    ticks: Sequence[str],
    keys: Mapping[str, str],
) -> None:
    """Draw the column `across` on the x axis, with a line for each value of the column `lines`.

    Numbers get a curve in a band. Other values have no order, so they get points with error bars.
    """
    is_curve = are_numbers(ticks)
    x = pd.Series([*map(float, ticks)] if is_curve else range(len(ticks)), ticks, dtype=float)
    series = data.groupby(lines, sort=False)
    for place, (name, rows) in enumerate(series):
        style = _style(place, series.ngroups)
        style["label"] = legend_label(value_label(keys[lines], str(name)), _MAX_LABEL)
        at, (mean, low, high) = x[rows[across]].to_numpy(), rows[_ENDS].to_numpy(float).T
        if not is_curve:
            at = at + 0.5 * ((place + 0.5) / series.ngroups - 0.5)
        if is_curve and len(rows) > 1:
            # Equal draws have no interval, and the band narrows to their value.
            ends = (np.where(np.isnan(end), mean, end) for end in (low, high))
            axes.fill_between(at, *ends, color=style["color"], alpha=0.18, linewidth=0)
        else:
            axes.vlines(at, low, high, style["color"], linewidth=1.2)
        axes.plot(at, mean, linestyle="-" if is_curve else "none", **style)
    _x_axis(axes, x.rename(partial(value_label, keys[across])), is_curve)
    axes.set_xlabel({"orders": "Orders", "layout": "Layout"}.get(keys[across], keys[across]))


def _x_axis(axes: Axes, x: pd.Series, is_curve: bool) -> None:
    steps = np.diff(x)
    is_even = np.ptp(steps) <= steps.min() if len(steps) else True
    if is_curve and not is_even and x.min() > 0 and x.max() >= _LOG_FROM * x.min():
        axes.set_xscale("log")
        axes.xaxis.minorticks_off()
    if not is_curve:
        axes.set_xlim(-0.6, len(x) - 0.4)
        axes.grid(False, axis="x")
    else:
        x = _apart(x, np.log(x) if axes.get_xscale() == "log" else x)
    labels = [shortened(str(label)) for label in x.index]
    slanted: dict[str, Any] = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
    axes.set_xticks(x, labels, **slanted if len(x) * (max(map(len, labels)) + 1) > 34 else {})


def _apart(x: pd.Series, places: pd.Series) -> pd.Series:
    """Return the ticks that are far enough from the one before to be read."""
    kept, least = [x.index[0]], np.ptp(places.to_numpy()) / _MAX_TICKS
    for label, place in places.items():
        if place - places[kept[-1]] >= least > 0:
            kept.append(label)
    return x[kept]


def _style(place: int, count: int) -> dict[str, Any]:
    colour, marker = SERIES[place % len(SERIES)]
    shade = colormaps["viridis"](0.9 * place / max(count - 1, 1))
    return {"color": colour if count <= len(SERIES) else shade, "marker": marker}


def _legends_below(figure: Figure, titles: Mapping[Axes, str | None]) -> None:
    """Add the legends of one or two panels below the figure, which grows by their height."""
    letters, rows = figure.get_figwidth() / scaled(_LETTER_WIDTH) // len(titles), 0
    sides = ("left", "right") if len(titles) > 1 else ("center",)
    for (axes, title), side in zip(titles.items(), sides, strict=True):
        handles, labels = axes.get_legend_handles_labels()
        own_rows = math.ceil(len(labels) / max(1, letters // (max(map(len, labels)) + 7)))
        place: dict[str, Any] = {"loc": f"outside lower {side}", "columnspacing": 1}
        figure.legend(
            handles, labels, ncols=math.ceil(len(labels) / own_rows), title=title, **place
        )
        rows = max(rows, own_rows + bool(title))
    figure.set_figheight(figure.get_figheight() + rows * scaled(_LINE_HEIGHT))


def _log_scale(axes: Axes, data: pd.DataFrame) -> None:
    """Make the y axis logarithmic. A band that reaches below 0 must not decide its range."""
    axes.set_yscale("log")
    axes.yaxis.set_major_locator(
        LogLocator(subs=(1, 2, 5) if data["mean"].max() < 1000 * data["mean"].min() else (1,))
    )
    plain_log_ticks(axes.yaxis)
    lowest = max(np.fmin(data["low"], data["mean"]).min(), data["mean"].min() / 3)
    axes.set_ylim(bottom=0.9 * lowest)
