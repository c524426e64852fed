"""Figures with solving time on the x axis: proofs, incumbents, bounds, and stopping early."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from opp.problem.wording import counted
from opp.report.figures.marks import LIMIT_LINE, PAPER_LINE, mark
from opp.report.figures.panels import fixed_figure, plain_log_ticks
from opp.report.paper.reported import INSTANCES, paper_totals
from opp.views.style import GREY, colour_of, scaled, shortened, styled

EARLIEST = 0.001

_STOP_TIME_PANELS = {
    "wins": ("Both matheuristics win (instances)", "heuristics_better_n"),
    "lead": ("Their mean lead (%)", "heuristics_better_pct"),
    "proved": ("Proved optimal (instances)", "full_optimal_n"),
    "mean_gap": ("Mean gap of the rest (%)", "full_unproven_mean_gap_pct"),
}


@styled
def draw_stop_time(curve: pd.DataFrame) -> Figure:
    """Draw a `traces.stop_time_curve` beside the paper's totals."""
    figure, method, limit = fixed_figure(4.3), "printed_pairwise", curve["seconds"].max()
    panels = _panels(figure, 2, 2, top=0.87, bottom=0.175, hspace=0.42)
    size, early = curve["instances"].max(), curve["seconds"][curve["no_schedule"] > 0]
    for axes, (column, (title, quantity)) in zip(panels, _STOP_TIME_PANELS.items(), strict=True):
        line: dict[str, Any] = mark(method) | {"linestyle": "-"}
        axes.plot(curve["seconds"], curve[column], **line, label="ours")
        if len(early):
            axes.axvspan(EARLIEST, early.max(), color="#eeeeee", label="some have no schedule")
        if size == INSTANCES:
            axes.axhline(paper_totals()[quantity], **PAPER_LINE, label="the paper, at 5 min")
        axes.set(title=title, ylim=(0, 1.03 * size if quantity.endswith("_n") else 100))
        _log_time(axes, 0.85 * curve["seconds"].min(), limit)
        axes.set_xticks([*(tick for tick in (5, 15, 30, 60, 120) if tick < limit), limit])
    for axes in panels[2:]:
        axes.set_xlabel("Stopped after (s), log scale")
    figure.suptitle("The Full model as printed, if it is stopped sooner", y=0.98)
    return _with_legend(figure, panels[0], 4)


@styled
def draw_proofs(runs: pd.DataFrame, names: Mapping[str, str]) -> Figure:
    """Draw how many instances each method has proved optimal by each time."""
    figure = fixed_figure(3.4)
    (axes,) = _panels(figure, 1, 1, top=0.91, bottom=0.33)
    for method, own in runs.groupby("method", sort=False):
        limit = own["time_limit"].max()
        times = np.sort(own["seconds"][own["proved"]].clip(EARLIEST, limit))
        counts = [0, *range(1, len(times) + 1), len(times)]
        style = {**mark(method), "linestyle": "-", "markevery": [len(times)]}
        label = shortened(names[method], 50)
        axes.step([EARLIEST, *times, limit], counts, where="post", label=label, **style)
    size = runs["instance"].nunique()
    axes.set(ylim=(0, 1.05 * size), ylabel=f"Instances (of {size})", xlabel="Time (s), log scale")
    axes.set_title("Instances proved optimal over time")
    _log_time(axes, EARLIEST, runs["time_limit"].max())
    return _with_legend(figure, axes, 2)


@styled
def draw_convergence(data: pd.DataFrame, names: Mapping[str, str]) -> Figure:
    """Draw each method's mean incumbent (`value`) and `bound`, in percent above the optimum."""
    figure = fixed_figure(3.6)
    panels = _panels(figure, 1, 2, top=0.92, bottom=0.35)
    for axes, column, title in zip(panels, ("value", "bound"), ("Incumbent", "Bound"), strict=True):
        for method, rows in data.groupby("method", sort=False):
            style: dict[str, Any] = mark(method) | {"linestyle": "-", "markevery": 12}
            axes.plot(rows["seconds"], rows[column], label=shortened(names[method], 50), **style)
        axes.set(title=title, xlabel="Time (s), log scale")
        _log_time(axes, EARLIEST, data["seconds"].max())
    panels[0].set_ylabel("Mean distance from the optimum (%)")
    return _with_legend(figure, panels[0], 2)


@styled
def draw_progress(data: pd.DataFrame, names: Mapping[str, str]) -> Figure:
    """Draw one model's median incumbent and bound, with a panel per order count."""
    figure, method = fixed_figure(3.2), data["method"].iloc[0]
    by_orders, colour = data.groupby("orders"), colour_of(method)
    panels = _panels(figure, 1, by_orders.ngroups, top=0.82, bottom=0.235)
    top = float(np.clip(1.1 * data["value"].fillna(1).quantile(0.97), 1.5, 5))
    for axes, (orders, rows) in zip(panels, by_orders, strict=True):
        # A run without a schedule counts as above the axis, and one without a bound as zero.
        for column, label, dashes, unknown in (
            ("value", "median incumbent", "-", 10 * top),
            ("bound", "median bound", "-.", 0),
        ):
            by_time = rows[column].fillna(unknown).groupby(rows["seconds"])
            low, median, high = (by_time.quantile(share) for share in (0.25, 0.5, 0.75))
            axes.step(low.index, median, where="post", color=colour, linestyle=dashes, label=label)
            axes.fill_between(low.index, low, high, step="post", color=colour, alpha=0.15, lw=0)
        axes.axhline(1, color=GREY, linewidth=0.7)
        axes.set(ylim=(0, top), xlabel="Time (s), log scale")
        size = counted(rows["instance"].nunique(), "run")
        axes.set_title(f"{orders} orders, {size}", size=scaled(8.5))
        _log_time(axes, rows["seconds"].min(), rows["seconds"].max())
    panels[0].set_ylabel("Multiple of the optimum as printed")
    figure.suptitle(f"Incumbent and bound over time: {shortened(names[method], 60)}", y=0.97)
    band = Patch(color=colour, alpha=0.15, linewidth=0, label="middle half of the runs")
    return _with_legend(figure, panels[0], 4, band)


def _panels(figure: Figure, rows: int, columns: int, **spacing: float) -> list[Axes]:
    spacing |= {"left": 0.085, "right": 0.98, "wspace": 0.22}
    return list(figure.subplots(rows, columns, squeeze=False, gridspec_kw=spacing).flat)


def _log_time(axes: Axes, start: float, limit: float) -> None:
    axes.set(xscale="log", xlim=(start, 1.3 * max(limit, start)))
    axes.axvline(limit, **LIMIT_LINE, label="time limit")
    axes.minorticks_off()
    plain_log_ticks(axes.xaxis)


def _with_legend(figure: Figure, axes: Axes, columns: int, *more: Patch) -> Figure:
    handles = [*axes.get_legend_handles_labels()[0], *more]
    figure.legend(handles=handles, loc="lower center", ncols=columns)
    return figure
