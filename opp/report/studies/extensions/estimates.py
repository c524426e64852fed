"""Means over waves with their uncertainty, in words and in figures."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from opp.report.compare.statistics import bootstrap_interval
from opp.report.figures.panels import SERIES
from opp.report.render.document import number
from opp.views.style import WIDTH

INTERVALS = "Means over the waves, with 95% bootstrap intervals."


def estimates(runs: pd.DataFrame, by: Sequence[str], value: str) -> pd.DataFrame:
    """For each group, the `mean` of the values that it has, from `low` to `high`, and `waves`."""
    rows = []
    for key, group in runs.dropna(subset=[value]).groupby(list(by)):
        values = group[value].to_numpy(float)
        rows.append([*key, values.mean(), *bootstrap_interval(values), len(values)])
    return pd.DataFrame(rows, columns=[*by, "mean", "low", "high", "waves"])


def with_interval(row: Any, unit: str = "") -> str:
    mean = f"{number(round(row['mean'], 1), '.1f')}{unit}"
    if row["waves"] < 2:
        return mean
    return (
        f"{mean} ({number(round(row['low'], 1), '.1f')} to {number(round(row['high'], 1), '.1f')})"
    )


def panels(count: int, title: str, sharey: bool = True) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(max(WIDTH, 1.6 * count), 3.2))
    figure.suptitle(title)
    return figure, list(figure.subplots(1, count, sharey=sharey, squeeze=False)[0])


def curve(axes: Axes, x: Any, found: pd.DataFrame, series: int, label: str, **style: Any) -> None:
    colour, marker = SERIES[series % len(SERIES)]
    axes.fill_between(x, found["low"], found["high"], color=colour, alpha=0.15, linewidth=0)
    axes.plot(x, found["mean"], color=colour, marker=marker, label=label, **style)


def log_ticks(axes: Axes, values: Any) -> None:
    ticks = sorted(set(values))
    axes.set_xscale("log")
    axes.set_xticks(ticks, [f"{tick:,.0f}" for tick in ticks])
    axes.minorticks_off()
