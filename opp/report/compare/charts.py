"""The figures of a comparison. Each is drawn at a `width` in inches, to be printed unscaled."""

import math
import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from opp.report.compare.comparison import Comparison
from opp.report.compare.statistics import Floats
from opp.report.figures.instance_marks import mark_instances
from opp.report.figures.marks import legend_label, variant_styles
from opp.report.figures.panels import add_legend, plain_log_ticks
from opp.report.runs.excess import fraction_above
from opp.report.runs.measures import Measure
from opp.report.runs.tables import EXTERNAL, values_at
from opp.views.style import GREY, scaled, shortened, styled_at_width

MAX_DRAWN = 8

_EARLIEST = 1e-3
_MAX_LABEL, _MAX_NAME = 110, 24
# In inches: the least width of a panel beside another, and the height of a figure's only row.
_PANEL_WIDTH, _HEIGHT = 2.2, 2.3

_Style = dict[str, Any]


def points_by_instance(comparison: Comparison, measure: Measure) -> pd.DataFrame:
    """Return a row per instance and drawn variant, with a measure's mean and range over the seeds.

    The values are in the measure's unit. Instances on which no variant has one are left out.
    """
    table = measure.scale * comparison.spread(measure)[["mean", "min", "max"]]
    table = table.join(comparison.by_instance[["runs", "solved", "key"]]).reset_index()
    table = table[table["variant"].isin(comparison.best(MAX_DRAWN))]
    table = table[table["mean"].notna().groupby(table["problem"]).transform("any")]
    instances = comparison.instances["instance"].reset_index()
    table = instances.merge(table, on="problem").assign(
        position=lambda rows: rows["problem"].factorize()[0],
        measure=comparison.measure.name,
        unchecked=lambda rows: rows["variant"].isin(comparison.external),
    )
    return table.drop(columns="problem").rename(columns={"mean": _column_of(measure)})


@styled_at_width
def draw_by_instance(
    comparison: Comparison, width: float, points: pd.DataFrame, measure: Measure, label: str
) -> Figure:
    """Draw `points_by_instance`."""
    figure, (axes,) = _panels(width, 1)
    values, series = points[_column_of(measure)], list(_series(comparison))
    for place, (variant, style, marker) in enumerate(series):
        own = points[points["variant"] == variant]
        x, y = own["position"] + 0.6 * ((place + 0.5) / len(series) - 0.5), values[own.index]
        if comparison.has_repetitions:
            axes.vlines(x, own["min"], own["max"], style["color"], lw=1)
        dots: _Style = style | {"linestyle": "none"}
        axes.plot(x, y, **dots, marker=marker)
        name = comparison.labels[variant]
        notes = (f"{name}: {value:.4g}{measure.unit}" for value in y)
        mark_instances(axes, own["key"], x, y, notes)
        if (lacking := own["solved"] < own["runs"]).any():
            top, x, y = axes.get_xaxis_transform(), x[lacking], np.full(lacking.sum(), 1.02)
            axes.plot(x, y, "x", color=style["color"], transform=top, clip_on=False)
            notes = (f"{name}: no schedule" for _ in x)
            mark_instances(axes, own["key"][lacking], x, y, notes, transform=top)
    if len(axes.lines) > len(series):
        axes.plot([], [], "x", color=GREY, label="a run has no schedule")
    _name_instances(figure, axes, points["instance"].groupby(points["position"]).first().tolist())
    axes.axhline(0, color=GREY, linewidth=0.6, zorder=1)
    axes.set_ylabel(textwrap.fill(label, 24))
    return _with_legend(figure)


@styled_at_width
def draw_profile(comparison: Comparison, width: float) -> Figure:
    """Draw the share of the instances on which a variant is within a ratio of the best run."""
    figure, (axes,) = _panels(width, 1)
    every_run, series = comparison.runs, list(_series(comparison))
    lateness, problems = every_run["deciding_lateness"], every_run["problem"]
    values = every_run["value"].mask(lateness > lateness.groupby(problems).transform("min"))
    ratios = 1 + every_run["above_found"].replace(np.inf, np.nan)
    if comparison.lateness_decides:
        ratios = 1 + fraction_above(values, values.groupby(problems).transform("min"))
    drawn = every_run["variant"].isin([variant for variant, *_ in series])
    right = 1 + 1.05 * np.fmax(0.01, ratios[drawn].max() - 1)
    for variant, style, _ in series:
        runs = _runs_on(comparison, variant, "is_shared")
        x, count = _accumulated(ratios[runs.index], runs["weight"], 1, right)
        axes.step(x, 100 * count / runs["weight"].sum(), where="post", **style)
    axes.set(xlim=(1, right), ylim=(-1, 103))
    label = f"Ratio to the best {comparison.measure.label} found"
    axes.set(xlabel=label, ylabel="Instances within\nthe ratio (%)")
    axes.locator_params(axis="x", nbins=_letters_across(figure.get_figwidth()) // 10 + 1)
    return _with_legend(figure)


@styled_at_width
def draw_proofs(comparison: Comparison, width: float) -> Figure:
    """Draw how many instances each variant that gives bounds has proved optimal by each time."""
    figure, (axes,) = _panels(width, 1)
    for variant, style, _ in _timed_series(comparison):
        runs = comparison.runs_of(variant)
        if runs["lower_bound"].notna().any():
            times = runs["seconds"].where(runs["status"] == "optimal").clip(_EARLIEST)
            curve = _accumulated(times, runs["weight"], _EARLIEST, _end_of(runs))
            axes.step(*curve, where="post", **style)
    _time_axis(axes, _EARLIEST, _end_of(comparison.runs))
    count = len(comparison.instances)
    axes.set(ylim=(-0.01 * count, 1.03 * count), ylabel=f"Instances proved\noptimal (of {count})")
    axes.locator_params(axis="y", integer=True)
    return _with_legend(figure)


@styled_at_width
def draw_convergence(comparison: Comparison, width: float, traces: pd.DataFrame) -> Figure:
    """Draw the mean incumbent and bound over time, from when all of a variant's runs have one."""
    reference = comparison.reference.replace(" makespan", "")
    labels = {
        "lateness": "Mean lateness",
        "makespan": f"Makespan above the {reference} (%)",
        "lower_bound": f"Lower bound, from the {reference} (%)",
    }
    if comparison.lateness_decides:  # A bound then holds only for its own run's lateness.
        del labels["lower_bound"]
    curves: dict[str, list[tuple[Floats, Floats, _Style]]] = {field: [] for field in labels}
    traces = traces[~traces["is_objective"]]
    for variant, style, marker in _timed_series(comparison):
        every_run = _runs_on(comparison, variant, "is_common")
        solved = every_run.dropna(subset="objective")
        if len(solved) < len(every_run):
            style["label"] += f" ({len(solved)} of {len(every_run)} runs)"
        times = np.geomspace(_EARLIEST, _end_of(solved), 300)
        for field, own in curves.items():
            runs = solved[solved["lateness"].notna() if field == "lateness" else solved["best"] > 0]
            if len(runs):
                values = values_at(traces, runs.index, field, times)
                means = runs["weight"].to_numpy() / runs["weight"].sum()
                if field == "lateness":
                    means = means @ values
                else:
                    means = 100 * ((means / runs["best"].to_numpy()) @ values - 1)
                if not np.isnan(means).all():
                    # The marker keeps a result in sight that came only at the very end.
                    own.append((times, means, style | {"marker": marker, "markevery": [-1]}))
    shown = [field for field in curves if curves[field]] or ["makespan"]
    figure, panels = _panels(width, len(shown))
    starts = [times[~np.isnan(means)][0] for field in shown for times, means, _ in curves[field]]
    for field, axes in zip(shown, panels, strict=True):
        for times, means, style in curves[field]:
            axes.plot(times, means, **style)
        axes.axhline(0, color=GREY, linewidth=0.6, zorder=1)
        axes.set_ylabel(textwrap.fill(labels[field], 22))
        _time_axis(axes, min(starts, default=_EARLIEST), _end_of(comparison.runs))
        # A poor first schedule would flatten the differences at the end.
        ends = [abs(means[-1]) for _, means, _ in curves[field]]
        if max(map(abs, axes.get_ylim())) > 10 * np.nanmax([2, *ends]):
            axes.set_yscale("symlog", linthresh=1, linscale=0.5)
            axes.autoscale(axis="y")
            plain_log_ticks(axes.yaxis)
    return _with_legend(figure)


@styled_at_width
def draw_scale(comparison: Comparison, width: float) -> Figure:
    """Draw the mean time and the mean gap to the bound against the number of orders."""
    figure, (times, gaps) = _panels(width, 2)
    for variant, style, marker in _timed_series(comparison):
        runs = comparison.runs_of(variant).dropna(subset="orders")
        gap = (1 - runs["lower_bound"] / runs["objective"]).where(runs["objective"].notna(), 1)
        means = runs.assign(gap=100 * gap).groupby("orders")[["seconds", "gap"]].mean()
        times.plot(means["seconds"], **style, marker=marker)
        gaps.plot(means["gap"], **style, marker=marker, clip_on=False)
    times.set(xscale="log", yscale="log", xlabel="Orders", ylabel="Mean time (s)")
    gaps.set_yscale("symlog", linthresh=0.01, linscale=0.6)
    gaps.set(xlabel="Orders", ylabel="Mean gap to the bound (%);\nno schedule is 100")
    gaps.set_ylim(0, 120)
    for axis in (times.xaxis, times.yaxis, gaps.yaxis):
        plain_log_ticks(axis)
    return _with_legend(figure)


def _column_of(measure: Measure) -> str:
    """Return the column of `points_by_instance` with the means."""
    return f"{measure.name}_pct" if measure.unit == "%" else "mean"


def _panels(width: float, count: int) -> tuple[Figure, list[Axes]]:
    """Return a figure whose panels share their x-axis: side by side if they fit, else stacked."""
    width = max(width, 0.4 * rcParams["font.size"]) if rcParams["font.size"] > 10 else width
    rows, columns = (1, count) if count * scaled(_PANEL_WIDTH) <= width else (count, 1)
    height = _HEIGHT if rows == 1 else 0.3 + 1.45 * rows
    figure = Figure(figsize=(width, height * max(1, rcParams["font.size"] / 8)))
    return figure, list(figure.subplots(rows, columns, sharex=True, squeeze=False).flat)


def _runs_on(comparison: Comparison, variant: str, flag: str) -> pd.DataFrame:
    """Return a variant's runs on the shared or the common instances, or all if there are none."""
    runs, chosen = comparison.runs_of(variant), comparison.by_instance[flag]
    return runs[runs["problem"].map(chosen[variant])] if chosen.any() else runs


def _series(comparison: Comparison) -> Iterator[tuple[str, _Style, str]]:
    """Yield the best variants, each with its line's style and its marker."""
    for variant, (colour, marker, dashes) in variant_styles(comparison.best(MAX_DRAWN)).items():
        label = legend_label(comparison.labels[variant], _MAX_LABEL)
        yield variant, {"label": label, "color": colour, "linestyle": dashes}, marker


def _timed_series(comparison: Comparison) -> Iterator[tuple[str, _Style, str]]:
    """Yield the `_series` but those whose times are from another machine."""
    return (series for series in _series(comparison) if series[0] not in comparison.external)


def _name_instances(figure: Figure, axes: Axes, names: list[str]) -> None:
    """Name the instances along the x-axis: all if they fit, and else some at even steps."""
    step = math.ceil(2.2 * len(names) / _letters_across(figure.get_figwidth())) or 1
    # The end of a long name is what tells it from its neighbours.
    shown = [shortened(name[::-1], _MAX_NAME)[::-1] for name in names[::step]]
    axes.set_xticks(range(0, len(names), step), shown, rotation=90, fontsize="small")
    axes.set_xlim(-0.7 * step, len(names) - 1 + 0.7 * step)
    if step > 1:
        axes.set_xlabel(f"{len(names):,} instances, of which 1 in {step} is named")
    figure.set_figheight(figure.get_figheight() + scaled(0.06) * max(map(len, shown), default=0))


def _letters_across(width: float) -> int:
    return int(width * 72 / (0.58 * rcParams["font.size"]))


def _with_legend(figure: Figure) -> Figure:
    """Add a legend below the panels, and make the figure taller by its height."""
    letters = _letters_across(figure.get_figwidth())
    labels = set()
    for axes in figure.axes:
        if axes.get_gridspec().ncols == 1:  # type: ignore[union-attr]
            axes.label_outer()
        for line, label in zip(*axes.get_legend_handles_labels(), strict=True):
            line.set_label(textwrap.fill(label, max(letters - 8, 8)))
            labels.add(str(line.get_label()))
    figure.align_ylabels()
    if not labels:
        return figure
    columns = max(1, letters // (max(map(len, labels)) + 7))
    lines = math.ceil(sum(label.count("\n") + 1 for label in labels) / columns)
    figure.set_figheight(figure.get_figheight() + lines * 1.4 * rcParams["font.size"] / 72)
    return add_legend(
        figure, figure.axes, math.ceil(len(labels) / math.ceil(len(labels) / columns))
    )


def _accumulated(
    values: pd.Series, weights: pd.Series, start: float, end: float
) -> tuple[Floats, Floats]:
    """Return the steps of the total weight of the values up to x. A NaN is never reached."""
    steps = weights.groupby(values).sum().cumsum()
    totals = np.array([0, *steps])
    return np.array([start, *steps.index, end]), np.append(totals, totals[-1])


def _end_of(runs: pd.DataFrame) -> float:
    ends = runs.loc[runs["source"] != EXTERNAL, ["time_limit", "seconds"]].to_numpy()
    return float(np.max(ends, where=np.isfinite(ends), initial=2 * _EARLIEST))


def _time_axis(axes: Axes, start: float, end: float) -> None:
    """Set a logarithmic axis that begins at a power of ten, and has at least two labels."""
    start = 10 ** math.floor(math.log10(min(start, end / 10)) + 1e-9)
    axes.set(xscale="log", xlabel="Time (s)", xlim=(start, 1.25 * end))
    plain_log_ticks(axes.xaxis)
