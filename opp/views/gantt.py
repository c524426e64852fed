"""Gantt charts of schedules, with their rides, laps and critical paths."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from opp.problem.explanation import Ride
from opp.problem.wording import counted
from opp.views.chart import Chart, Span
from opp.views.style import GREY, WIDTH, scaled, shortened, styled

# Limits on the number of orders in colour, and of picks with a label, an outline or vector shape.
_MAX_COLOURS, _MAX_LABELLED, _MAX_OUTLINED, _MAX_VECTOR = 20, 150, 600, 5000
_HALF_BAR = 0.32
_OFF_SHIFT: dict[str, Any] = {
    "facecolor": "#f2f2f2",
    "edgecolor": "#999999",
    "hatch": "////",
    "linewidth": 0,
}
_LINES: dict[str, dict[str, Any]] = {
    "ride": {"color": GREY, "linewidth": 0.5, "alpha": 0.7, "zorder": 0.9},
    "lap": {"color": "#D55E00", "linewidth": 0.7, "linestyle": (0, (4, 2)), "zorder": 0.9},
    "wait": {"color": GREY, "linewidth": 0.8, "linestyle": ":", "zorder": 0.9},
    "critical path": {"color": "#000000", "linewidth": 1.3, "zorder": 0.95},
    "rejected": {"color": "#C1121F", "marker": "v", "markersize": 4, "linestyle": "none"},
}
# Users' names may hold dollar signs, also where the caller's settings would read them as maths.
_PLAIN: dict[str, Any] = {"parse_math": False}


@styled
def draw_gantt(*charts: Chart) -> Figure:
    """Draw the charts of one instance above each other, on one time axis."""
    heights = [min(0.45 + 0.3 * len(chart.rows), 15) for chart in charts]
    figure = Figure(figsize=(WIDTH, 1.1 + sum(heights)))
    grid = figure.subplots(len(charts), sharex=True, squeeze=False, height_ratios=heights)
    until = max(chart.schedule.makespan for chart in charts)
    marks: dict[str, Artist] = {}
    for chart, axes in zip(charts, grid.flat, strict=True):
        marks |= _draw(axes, chart, until, 115)
        axes.label_outer()
    title, colours = _colours(charts[0])
    named = colours if len(colours) <= _MAX_COLOURS else {}
    handles = [Patch(color=colour) for colour in named.values()]
    labels = [f"{title} {shortened(name)}" for name in named]
    columns = max(1, min(8, 115 // (max(map(len, [*labels, *marks, ""])) + 7)))
    if named or marks:
        entries = [*handles, *marks.values()], [*labels, *marks]
        figure.legend(*entries, loc="outside lower center", ncols=columns, columnspacing=1.2)
    return figure


def draw_gantt_into(axes: Axes, chart: Chart) -> None:
    """Draw a chart into a caller's axes, under the caller's settings."""
    letters = axes.bbox.width * 72 / axes.figure.dpi / (0.67 * scaled(6))
    if marks := _draw(axes, chart, chart.schedule.makespan, letters):
        axes.set_ylim(top=-0.5 - 0.15 * max(len(chart.rows), 4))
        style: dict[str, Any] = {"frameon": False, "fontsize": "x-small", "borderaxespad": 0}
        axes.legend(marks.values(), marks, loc="upper left", ncols=len(marks), **style)


def _draw(axes: Axes, chart: Chart, until: int, letters: float) -> dict[str, Artist]:
    """Draw a chart on an axis that has room for so many `letters`, and return its marks by name."""
    instance, picks, rows = chart.instance, chart.schedule.picks, chart.rows
    coloured_by, colours = _colours(chart)
    bars = PolyCollection(
        _rectangles([(pick.start, pick.end) for pick in picks], list(map(chart.row_of, picks))),
        facecolors=[colours[p.order if coloured_by == "order" else p.buffer] for p in picks],
        edgecolors="#333333",
        linewidths=0.4 if len(picks) <= _MAX_OUTLINED else 0,
        antialiased=len(picks) <= _MAX_VECTOR,
        rasterized=len(picks) > _MAX_VECTOR,
    )
    axes.add_collection(bars, autolim=False)
    marks = _draw_lines(axes, chart)
    if len(picks) <= _MAX_LABELLED:
        _label(axes, chart, letters / max(until, 1))
    if breaks := [(span, row) for row, spans in enumerate(chart.absences()) for span in spans]:
        corners = _rectangles([span for span, _ in breaks], [row for _, row in breaks])
        axes.add_collection(PolyCollection(corners, **_OFF_SHIFT), autolim=False)
        marks["break or off shift"] = Patch(**_OFF_SHIFT)
    step, unit = 1 + len(rows) // 80, shortened(instance.time_unit)
    axes.set_yticks(range(0, len(rows), step), map(shortened, chart.row_names[::step]), **_PLAIN)
    # Scaled and not set, so that axes which share their time show the longest schedule whole.
    axes.update_datalim([(0, 0), (max(until, 1), 0)])
    bars.sticky_edges.x.append(0)
    axes.margins(x=0.01)
    axes.set(ylim=(len(rows) - 0.5, -0.5), ylabel="Picker")
    axes.set_xlabel(f"Time ({unit})", **_PLAIN)
    name = ", ".join(shortened(x, 45) for x in (instance.name, chart.name) if x)
    verdict = f"; invalid, {counted(len(chart.violations), 'violation')}" * bool(chart.violations)
    title = f"makespan {chart.schedule.makespan:,} {unit}{verdict}"
    between = " " if len(name + title) < 0.7 * letters else "\n"
    axes.set_title(f"{name}:{between}{title}", **_PLAIN)
    axes.grid(False, axis="y")
    return marks


def _colours(chart: Chart) -> tuple[str, dict[str, Any]]:
    """Return what the bars are coloured by, "order" or "buffer", and the colour of each."""
    orders, buffers = [order.id for order in chart.instance.orders], chart.instance.buffers
    kind, names = ("order", orders) if len(orders) <= _MAX_COLOURS else ("buffer", buffers)
    palette = np.array(colormaps["tab20"](np.r_[1:20:2, 0:20:2]))
    palette[10:, :3] = 0.75 * palette[10:, :3] + 0.25
    return kind, {name: palette[number % _MAX_COLOURS] for number, name in enumerate(names)}


def _draw_lines(axes: Axes, chart: Chart) -> dict[str, Artist]:
    """Draw rides, laps, waits, the critical path and violations, each kind as one artist."""
    # More would hide the picks, so a long schedule shows only the rides of its critical path.
    is_short = len(chart.schedule.picks) <= _MAX_LABELLED
    rides = chart.rides if is_short else [step.ride for step in chart.path if step.ride]
    rides = [ride for ride in rides if ride.before and ride.start < ride.end]
    waits = [(r.end, r.pick.start, chart.row_of(r.pick)) for r in rides if r.end < r.pick.start]
    points: dict[str, list[tuple[float, float]]] = {
        "ride": _ways(chart, (ride for ride in rides if not ride.laps)),
        "lap": _ways(chart, (ride for ride in rides if ride.laps)),
        "wait": [(time, row) for *ends, row in waits for time in (*ends, np.nan)],
        "critical path": [
            (time, chart.row_of(step.pick) + 1.15 * _HALF_BAR)
            for step in chart.path
            if step.kind == "pick"
            for time in (step.start, step.end)
        ],
        "rejected": [(pick.start, chart.row_of(pick) - _HALF_BAR) for pick in chart.rejected],
    }
    return {
        name: axes.plot(*np.array(own).T, scalex=False, scaley=False, **_LINES[name])[0]
        for name, own in points.items()
        if own
    }


def _ways(chart: Chart, rides: Iterable[Ride]) -> list[tuple[float, float]]:
    """Return each ride as a line from one row to another, with a NaN between any two."""
    points: list[tuple[float, float]] = []
    for ride in rides:
        start = ride.start, chart.row_of(ride.before or ride.pick)
        points += [start, (ride.end, chart.row_of(ride.pick)), (np.nan, np.nan)]
    return points


def _rectangles(spans: Collection[Span], rows: Sequence[int]) -> Any:
    times = np.array(spans, dtype=float)
    y = np.array(rows)[:, None] + _HALF_BAR * np.array([-1, 1, 1, -1])
    return np.stack([times[:, [0, 0, 1, 1]], y], axis=-1)


def _label(axes: Axes, chart: Chart, letters_per_time: float) -> None:
    """Label each bar with its order and its line, as far as they fit."""
    for pick in chart.schedule.picks:
        room, order = letters_per_time * (pick.end - pick.start), shortened(pick.order, 115)
        for text in (f"{order}/{pick.line}", order):
            if len(text) + 0.5 <= room:
                place = (pick.start + pick.end) / 2, chart.row_of(pick)
                axes.text(*place, text, ha="center", va="center", size=scaled(6), **_PLAIN)
                break
