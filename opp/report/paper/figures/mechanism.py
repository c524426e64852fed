"""One small instance as two Gantt charts, which show why the printed Full model ends later."""

from collections import defaultdict
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from opp.problem.checker import check
from opp.problem.instance import Instance, Line, Order
from opp.problem.layout import Layout
from opp.problem.schedule import Pick, Schedule
from opp.report.figures.panels import bars, fixed_figure
from opp.views.style import styled

_LAYOUT = Layout(
    name="example",
    buffers=["B1", "B2", "B3"],
    pickers={"Picker 1": ["B1"], "Picker 2": ["B2"], "Picker 3": ["B3"]},
    segment_time=[0, 1, 1, 1, 1],
)
# Each order's lines, as the one buffer that holds the product, and the pick time.
_LINES = {"X": [("B1", 10), ("B2", 8)], "Y": [("B2", 7), ("B3", 9)], "Z": [("B3", 6), ("B1", 8)]}
EXAMPLE = Instance(
    name="example",
    depot_travel=_LAYOUT.depot_travel(),
    travel=_LAYOUT.travel(),
    pickers=_LAYOUT.pickers,
    stock={order + at: {at: 1} for order, lines in _LINES.items() for at, _ in lines},
    orders=[
        Order(order, tuple(Line(order + at, 1, minutes) for at, minutes in lines))
        for order, lines in _LINES.items()
    ],
)
_COLOURS = {"X": "#F2B5A7", "Y": "#B7D98B", "Z": "#C9B8E8"}
_PICKED: dict[str, Any] = {"edgecolor": "#222222", "linewidth": 0.9}
_BLOCKED: dict[str, Any] = {"edgecolor": "#aaaaaa", "linewidth": 0.4, "hatch": "////"}


def example_schedule(printed: bool) -> Schedule:
    """Schedule the first lines and then the second, each as early as it can be.

    As printed, a line occupies every picker. A test has the solvers prove both schedules optimal.
    """
    picks: list[Pick] = []
    free: dict[str, int] = defaultdict(int)
    for order, number, line in sorted(EXAMPLE.lines(), key=lambda entry: entry[1]):
        ((picker, buffer),) = EXAMPLE.modes(line)
        rides = [p.end + EXAMPLE.travel[p.buffer][buffer] for p in picks if p.order == order.id]
        start = max(EXAMPLE.depot_travel[buffer], free[picker], *rides)
        end = start + line.pick_time
        free |= dict.fromkeys(EXAMPLE.pickers if printed else [picker], end)
        picks.append(Pick(order.id, number, line.product, 1, picker, buffer, start, end))
    schedule = Schedule(tuple(picks))
    assert not check(EXAMPLE, schedule)
    return schedule


def example_table() -> pd.DataFrame:
    """Return the picks of both schedules."""
    rows = [
        (reading, pick.order, pick.line, pick.picker, pick.start, pick.end)
        for reading in ("described", "printed")
        for pick in example_schedule(reading == "printed").picks
    ]
    return pd.DataFrame(rows, columns=["reading", "order", "line", "picker", "start", "end"])


@styled
def draw_mechanism() -> Figure:
    figure = fixed_figure(3.7)
    upper, lower = (figure.add_axes((0.085, bottom, 0.9, 0.27)) for bottom in (0.64, 0.2))
    described, printed = example_schedule(printed=False), example_schedule(printed=True)
    _draw_chart(upper, described, "as described: a line occupies only its own picker", False)
    _draw_chart(lower, printed, "as printed: every line occupies every picker", True)
    for axes in (upper, lower):
        axes.set_xlim(0, 1.26 * printed.makespan)
    lower.set_xlabel("Time (min)")
    handles = [
        Patch(
            facecolor="#dddddd", label="a line being picked (X1 is line 1 of order X)", **_PICKED
        ),
        Patch(
            facecolor="white", label="its unchosen copy, which blocks another picker", **_BLOCKED
        ),
    ]
    figure.legend(handles=handles, loc="lower center", ncols=2)
    return figure


def _draw_chart(axes: Axes, schedule: Schedule, title: str, with_copies: bool) -> None:
    pickers = list(EXAMPLE.pickers)
    for pick in schedule.picks:
        middle, minutes = (pick.start + pick.end) / 2, pick.end - pick.start
        for row, picker in enumerate(pickers):
            if (is_chosen := picker == pick.picker) or with_copies:
                fill = to_rgba(_COLOURS[pick.order], 1 if is_chosen else 0.25)
                style = _PICKED if is_chosen else _BLOCKED
                bars(axes, [middle], minutes, [row + 0.38], row - 0.38, facecolor=fill, **style)
        name = f"{pick.order}{pick.line}"
        axes.text(middle, pickers.index(pick.picker), name, ha="center", va="center", weight="bold")
    end = schedule.makespan
    words = f"done after {end} min" + (":\nthe sum of all\npick times" if with_copies else "")
    axes.axvline(end, color="#222222", linewidth=1.4)
    axes.text(end + 0.7, 1, words, va="center", weight="bold")
    axes.set_title(f"Full model {title}", loc="left", weight="bold")
    axes.set_yticks(range(len(pickers)), pickers)
    axes.set_ylim(len(pickers) - 0.5, -0.5)
    axes.grid(False)
