"""A schedule as a Gantt chart."""

from collections.abc import Collection

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from opp.problem.instance import Instance
from opp.problem.schedule import Pick, Schedule
from opp.views.style import WIDTH, shortened, styled

_MAX_COLOURS, _MAX_LABELLED, _MAX_OUTLINED, _MAX_VECTOR = 20, 150, 600, 5000
_CHARACTERS_ACROSS = 115
_FAULT = "#D55E00"


@styled
def draw_gantt(
    instance: Instance, schedule: Schedule, faults: Collection[Pick] | None = None
) -> Figure:
    """One row per picker. With `faults` to mark, one row per picker and buffer."""
    split = faults is not None
    rows = [(p, b) for p, served in instance.pickers.items() for b in (served if split else [""])]
    by_order = len(instance.orders) <= _MAX_COLOURS
    keys = [order.id for order in instance.orders] if by_order else list(instance.buffers)
    palette = np.array(colormaps["tab20"](np.r_[1:20:2, 0:20:2]))
    palette[10:, :3] = 0.75 * palette[10:, :3] + 0.25
    colour = {key: palette[number % _MAX_COLOURS] for number, key in enumerate(keys)}
    row_of = {row: number for number, row in enumerate(rows)}
    picks = schedule.picks
    heights = [row_of[pick.picker, pick.buffer if split else ""] for pick in picks]

    figure = Figure(figsize=(WIDTH, min(1.4 + 0.3 * len(rows), 16)))
    axes = figure.subplots()
    bars = PolyCollection(
        _rectangles(picks, heights),  # type: ignore[arg-type]
        facecolors=[colour[pick.order if by_order else pick.buffer] for pick in picks],
        edgecolors="#333333",
        linewidths=0.4 if len(picks) <= _MAX_OUTLINED else 0,
        antialiased=len(picks) <= _MAX_VECTOR,
        rasterized=len(picks) > _MAX_VECTOR,
    )
    axes.add_collection(bars, autolim=False)
    if len(picks) <= _MAX_LABELLED:
        _label(axes, schedule, heights)
    handles = [Patch(color=colour[key], label=shortened(key)) for key in keys[:_MAX_COLOURS]]
    if faults:
        corners = _rectangles(list(faults), [row_of[p.picker, p.buffer] for p in faults])
        marks = PolyCollection(corners, facecolors="none", edgecolors=_FAULT, linewidths=2)  # type: ignore[arg-type]
        axes.add_collection(marks, autolim=False)
        handles.append(Patch(fill=False, edgecolor=_FAULT, linewidth=2, label="double-booked"))
    names = [shortened(f"{picker} at {buffer}" if split else picker) for picker, buffer in rows]
    step = 1 + len(rows) // 80
    axes.set_yticks(range(0, len(rows), step), names[::step])
    axes.set(xlim=(0, 1.01 * max(schedule.makespan, 1)), ylim=(len(rows) - 0.5, -0.5))
    axes.set(xlabel=f"Time ({shortened(instance.time_unit)})", ylabel="Picker")
    unit = shortened(instance.time_unit)
    axes.set_title(f"{shortened(instance.name, 50)}: makespan {schedule.makespan:,} {unit}")
    axes.grid(False, axis="y")
    if len(keys) <= _MAX_COLOURS:
        widest = max(len(str(handle.get_label())) for handle in handles)
        columns = max(1, min(10, 90 // (widest + 6)))
        title = "Order" if by_order else "Buffer"
        figure.legend(handles=handles, loc="outside lower center", ncols=columns, title=title)
    return figure


def _rectangles(picks: Collection[Pick], heights: list[int]) -> np.ndarray:
    times = np.array([(pick.start, pick.end) for pick in picks], dtype=float)
    y = np.array(heights)[:, None] + [-0.38, 0.38, 0.38, -0.38]
    return np.stack([times[:, [0, 0, 1, 1]], y], axis=-1)


def _label(axes: Axes, schedule: Schedule, heights: list[int]) -> None:
    """With the order and the line, where they fit."""
    for pick, height in zip(schedule.picks, heights, strict=True):
        room = _CHARACTERS_ACROSS * (pick.end - pick.start) / max(schedule.makespan, 1)
        for text in (f"{pick.order}/{pick.line}", pick.order):
            if len(text) + 0.5 <= room:
                axes.text(
                    (pick.start + pick.end) / 2, height, text, ha="center", va="center", size=6
                )
                break
