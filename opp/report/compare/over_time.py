"""Figures over all instances at once: quality, proofs and convergence."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from opp.problem.result import Progress
from opp.report.figures.panels import add_legend, plain_log_ticks
from opp.report.paper.measures import excess
from opp.report.runs.scenarios import Scenario
from opp.report.runs.table import INSTANCE
from opp.study.store.record import Record
from opp.views.style import GREY, WIDTH, line_of, marker_of, styled

_EARLIEST = 1e-3


@styled
def draw_profile(scenario: Scenario) -> Figure:
    figure = Figure(figsize=(WIDTH, 3.1))
    axes = figure.subplots()
    ratios = {m: 1 + excess(scenario.wide, m).dropna() / 100 for m in scenario.methods}
    right = 1.02 * max([1.01, *(own.max() for own in ratios.values() if len(own))])
    for method, own in ratios.items():
        x = np.array([1, *np.sort(own), right])
        ran = max(scenario.wide["seconds", method].count(), 1)
        share = 100 * np.searchsorted(np.sort(own), x, side="right") / ran
        axes.step(x, share, where="post", label=scenario.name_of(method), **line_of(method))
    axes.set(xlim=(1, right), ylim=(0, 103), title="Performance profile of the makespan")
    axes.set(xlabel="Ratio to the best makespan found", ylabel="Instances within the ratio (%)")
    return add_legend(figure, [axes], 5)


@styled
def draw_proofs(scenario: Scenario) -> Figure:
    figure = Figure(figsize=(WIDTH, 3.1))
    axes = figure.subplots()
    for method, runs in _by_method(scenario):
        if runs["lower_bound"].notna().any():
            times = np.sort(runs["seconds"][runs["status"] == "optimal"]).clip(_EARLIEST / 2)
            x = [_EARLIEST / 2, *times, max([runs["time_limit"].max(), *times])]
            y = [0, *range(1, len(times) + 1), len(times)]
            axes.step(x, y, where="post", label=scenario.name_of(method), **line_of(method))
    _time_axis(axes)
    axes.set(ylim=(0, 1.03 * len(scenario.wide)), title="Instances proved optimal over time")
    axes.set_ylabel(f"Instances (of {len(scenario.wide)})")
    axes.locator_params(axis="y", integer=True)
    return add_legend(figure, [axes], 5)


@styled
def draw_convergence(scenario: Scenario, records: Sequence[Record]) -> Figure:
    """A curve starts once every run of its method has a value, so each mean is over all of them."""
    figure = Figure(figsize=(WIDTH, 3.1))
    above, below = figure.subplots(1, 2, sharex=True)
    best = scenario.compared.groupby(INSTANCE)["makespan"].transform("min").astype(float)
    for method, runs in _by_method(scenario):
        runs = runs[runs["makespan"].fillna(0) > 0]
        if runs.empty:
            continue
        times = np.geomspace(_EARLIEST, max(runs["time_limit"].max(), runs["seconds"].max()), 300)
        results = [records[row].result for row in runs.index]
        for axes, field in ((above, "makespan"), (below, "lower_bound")):
            values = np.array([value_over_time(r.trace, field, times) for r in results if r])
            means = (100 * (values / best[runs.index].to_numpy()[:, None] - 1)).mean(axis=0)
            if not np.isnan(means).all():
                axes.plot(times, means, label=scenario.name_of(method), **line_of(method))
    above.set(title="Incumbent", ylabel="Mean distance from the\nbest makespan found (%)")
    below.set(title="Lower bound")
    for axes in (above, below):
        _time_axis(axes)
        axes.axhline(0, color=GREY, linewidth=0.6, zorder=1)
        if len(axes.lines) == 1:
            axes.text(0.5, 0.6, "none recorded", transform=axes.transAxes, ha="center", color=GREY)
    return add_legend(figure, [above, below], 5)


@styled
def draw_scale(scenario: Scenario) -> Figure:
    figure = Figure(figsize=(WIDTH, 3.2))
    times, gaps = figure.subplots(1, 2, sharex=True)
    for method, runs in _by_method(scenario):
        groups = runs.assign(gap=runs["gap"].where(runs["makespan"].notna(), 1)).groupby("orders")
        style = {"label": scenario.name_of(method), "marker": marker_of(method), **line_of(method)}
        times.plot(groups["seconds"].mean(), **style)
        gaps.plot(100 * groups["gap"].mean(), clip_on=False, **style)
    times.set(xscale="log", yscale="log", xlabel="Orders", ylabel="Mean time (s)", title="Time")
    gaps.set_yscale("symlog", linthresh=0.01, linscale=0.6)
    gaps.set(xlabel="Orders", ylabel="Mean gap (%); no schedule is 100", title="Gap to the bound")
    gaps.set_ylim(0, 120)
    for axis in (times.xaxis, times.yaxis, gaps.yaxis):
        plain_log_ticks(axis)
    return add_legend(figure, [times], 5)


def value_over_time(
    trace: Sequence[Progress], field: str, times: NDArray[np.float64]
) -> NDArray[np.float64]:
    """The "makespan" or "lower_bound" known at each of `times`; NaN before there is one."""
    values = np.array([np.nan, *(getattr(point, field) for point in trace)], dtype=float)
    return values[np.searchsorted([point.seconds for point in trace], times, side="right")]


def _by_method(scenario: Scenario) -> list[tuple[str, pd.DataFrame]]:
    runs = scenario.compared
    return [(method, runs[runs["method"] == method]) for method in scenario.methods]


def _time_axis(axes: Axes) -> None:
    axes.set(xscale="log", xlabel="Time (s)")
    axes.set_xlim(left=_EARLIEST)
    plain_log_ticks(axes.xaxis)
