"""The paper's Figures 6 to 19, each with a bar for every instance of one order count.

Each takes its rows of a table of `figures.data`, and a `heading` that says which runs they are.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from statistics import fmean
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from opp.report.figures.instance_marks import mark_instances
from opp.report.figures.marks import PAPER_LINE
from opp.report.figures.panels import bars, fixed_figure
from opp.report.paper.methods import MATHEURISTICS, base_method, duration
from opp.report.paper.reported import GROUP_SIZE, paper_value
from opp.report.render.document import number
from opp.report.runs.tables import STORED
from opp.views.style import GREY, WIDTH, colour_of, scaled, shortened, styled

# Which of how many places beside each other a bar or mark takes, within its instance.
_Slot = tuple[int, int]
_PerLayout = Callable[[str], float | None]

_WHOLE: _Slot = (0, 1)
# In inches.
_LEFT, _RIGHT, _TOP, _PANEL, _LEGEND_ROW = 0.62, 0.06, 0.62, 2.1, 0.17
_LAYOUT_WIDTH, _LETTER = 2.1, 0.052
_LABELS_PER_LAYOUT = 10
# In letters: a row of the legend, the symbol before a label, and the longest label.
_LEGEND_LETTERS, _HANDLE_LETTERS, _LONGEST_LABEL = 124, 9, 40
# The part of a layout's width that its instances fill.
_FILLED = 0.94
_PAPERS_WINS = "the paper's mean of such wins"


@styled
def draw_leads(data: pd.DataFrame, heading: str, names: Mapping[str, str]) -> Figure:
    panel = _Panel("The matheuristics' lead", heading, data, partial(_note_wins, data))
    for slot, method, own in _side_by_side(data):
        is_tie, name = own["value"] == 0, names[method]
        panel.bars(slot, own[~is_tie], name, color=colour_of(method))
        panel.marks(slot, own[is_tie], "a tie", marker="|", color=GREY)
    panel.levels(partial(_paper_mean, "{}_better_than_full_pct", data), _PAPERS_WINS)
    return panel.finish("Lead (%); below zero it is worse", least_top=5)


@styled
def draw_full_wins(data: pd.DataFrame, heading: str, names: Mapping[str, str]) -> Figure:
    panel = _Panel("Where the Full model is better", heading, data, partial(_note_losses, data))
    for slot, method, own in _side_by_side(data):
        is_better, label = own["value"] > 0, f"than {names[method]}"
        panel.bars(slot, own[is_better], label, color=colour_of(method))
        panel.marks(slot, own[~is_better].assign(value=0), "not better", marker="|", color=GREY)
    panel.levels(partial(_paper_mean, "full_better_than_{}_pct", data), _PAPERS_WINS)
    return panel.finish("The Full model is better by (%)", least_top=5)


@styled
def draw_times(data: pd.DataFrame, heading: str, names: Mapping[str, str]) -> Figure:
    note = partial(_note_times, data)
    panel = _Panel("The matheuristics' solving time", heading, data, note, unit="{:.3g} s")
    for slot, method, own in _side_by_side(data):
        panel.bars(slot, own, names[method], color=colour_of(method))
    return panel.finish("Time (s)", least_top=0.01)


@styled
def draw_gaps(data: pd.DataFrame, heading: str, limit: float) -> Figure:
    """Draw one model's runs with the time `limit` as bars, and any shorter runs as dots."""
    is_short = data["time_limit"] < limit
    runs, short = data[~is_short], data[is_short]
    panel = _Panel("The gap to the lower bound", heading, data, partial(_note_proofs, runs, data))
    colour, unproven = colour_of(data["method"].iloc[0]), runs[~runs["proved"]]
    panel.bars(_WHOLE, unproven, _when(runs), color=to_rgba(colour, 0.6))
    panel.marks(_WHOLE, short, _when(short), marker="o", color="#222222", markersize=2.2, zorder=4)
    proofs = pd.concat([runs, short]).query("proved").drop_duplicates("instance")
    hollow: dict[str, Any] = {"color": colour, "markerfacecolor": "white", "markersize": 5}
    is_tied_only = proofs["proved_tied_only"]
    panel.marks(_WHOLE, proofs[~is_tied_only], "proved optimal", marker="o", **hollow)
    panel.marks(_WHOLE, proofs[is_tied_only], "proved only with copies tied", marker="s", **hollow)
    no_schedule = runs[runs["value"].isna()].assign(value=100)
    panel.marks(_WHOLE, no_schedule, "no schedule", marker="1", color=GREY, markersize=7)
    by_layout = unproven.groupby("layout")["value"]
    ours = by_layout.mean()[by_layout.count() > 1]
    panel.levels(ours.get, "the mean of our bars", color=colour, linestyle="-")
    least, mean, most = (
        partial(paper_value, orders=data["orders"].iloc[0], quantity=f"full_unproven_{x}_gap_pct")
        for x in ("min", "mean", "max")
    )
    panel.levels(mean, "the paper's mean")
    panel.bands(least, most, "the paper's range")
    return panel.finish("Gap (% of the objective)", least_top=100)


class _Panel:
    """A figure of one panel, on whose x axis each layout takes one unit.

    `note` gives the words above a layout. Bars and marks take rows of `data`, and draw `value`.
    """

    def __init__(
        self,
        title: str,
        heading: str,
        data: pd.DataFrame,
        note: Callable[[str], str],
        unit: str = "{:.1f}%",
    ) -> None:
        instances = data.drop_duplicates("instance").sort_values(["layout", "seed"])
        layouts = instances.set_index("instance")["layout"]
        self._layouts, self._unit = sorted(set(layouts)), unit
        self._most = int(layouts.value_counts().max())
        self._step = _FILLED / max(self._most, 4)
        self._rank = layouts.groupby(layouts).cumcount()
        offset = self._rank - (layouts.groupby(layouts).transform("size") - 1) / 2
        self._x = layouts.map(self._layouts.index) + 0.5 + self._step * offset
        self._title = f"{title}, {data['orders'].iloc[0]} orders"
        self._legend: dict[str, Any] = {}
        self._figure = fixed_figure()
        self._axes = axes = self._figure.add_axes((0, 0, 1, 1))
        axes.set_xlim(0, len(self._layouts))
        axes.xaxis.set_visible(False)
        axes.set_title(shortened(heading, 110), y=1, pad=scaled(17), size=scaled(8))
        across = axes.get_xaxis_transform()
        edges = range(1, len(self._layouts))
        axes.vlines(edges, 0, 1, transform=across, color="#bbbbbb", linewidth=0.6)
        style: dict[str, Any] = {"ha": "center", "size": scaled(7), "color": "#444444"}
        for x, layout in enumerate(self._layouts):
            words = f"{shortened(layout, 12)}: {note(layout)}"
            axes.text(x + 0.5, 1.02, words, transform=across, **style)

    def bars(self, slot: _Slot, rows: pd.DataFrame, label: str, **style: Any) -> None:
        if len(rows := rows.dropna(subset="value")):
            x, width = self._centres(slot, rows), 0.8 * self._step / slot[1]
            self._legend.setdefault(label, bars(self._axes, x, width, rows["value"], **style))
            notes = self._notes(rows, label)
            mark_instances(self._axes, rows["key"], x, rows["value"], notes, width=width, bottom=0)

    def marks(self, slot: _Slot, rows: pd.DataFrame, label: str, **style: Any) -> None:
        if len(rows := rows.dropna(subset="value")):
            style = {"linestyle": "none", "markersize": 3, "clip_on": False, "zorder": 3, **style}
            x = self._centres(slot, rows)
            self._legend.setdefault(label, self._axes.plot(x, rows["value"], **style)[0])
            mark_instances(self._axes, rows["key"], x, rows["value"], self._notes(rows, label))

    def levels(self, level: _PerLayout, label: str, **style: Any) -> None:
        """Draw a horizontal line across each layout that has a `level`, by default the paper's."""
        heights = self._per_layout(level)
        if not np.isnan(heights).all():
            x = np.add.outer(np.arange(len(heights)), [1 - _FILLED, _FILLED, np.nan]).ravel()
            (self._legend[label],) = self._axes.plot(x, heights.repeat(3), **PAPER_LINE | style)

    def bands(self, low: _PerLayout, high: _PerLayout, label: str) -> None:
        """Shade each layout that has them from its `low` to its `high`."""
        lows, highs = self._per_layout(low), self._per_layout(high)
        if not np.isnan(highs).all():
            centres, style = np.arange(len(highs)) + 0.5, {"color": "#00000018", "zorder": 0}
            self._legend[label] = bars(self._axes, centres, 0.98, highs, lows, **style)

    def finish(self, y_label: str, least_top: float) -> Figure:
        """Scale the panel so that zero and `least_top` are in view, and size the figure to it."""
        figure, axes = self._figure, self._axes
        low, high = min(0, axes.dataLim.y0), max(least_top, axes.dataLim.y1)
        ticks = MaxNLocator(7, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)
        margin = 0.04 * (ticks[-1] - ticks[0])
        axes.set(yticks=ticks, ylim=(ticks[0] - margin, ticks[-1] + margin), ylabel=y_label)
        axes.spines["bottom"].set_visible(False)
        axes.axhline(0, color=GREY, linewidth=0.6)
        width = max(WIDTH, _LEFT + _LAYOUT_WIDTH * len(self._layouts))
        across = width - _LEFT - _RIGHT
        names = self._name_instances(across / len(self._layouts))
        labels = [shortened(label, _LONGEST_LABEL) for label in self._legend]
        fits_one_row = sum(len(label) + _HANDLE_LETTERS for label in labels) <= _LEGEND_LETTERS
        columns = max(1, len(labels) if fits_one_row else math.ceil(len(labels) / 2))
        foot = names + 0.14 + _LEGEND_ROW * math.ceil(len(labels) / columns)
        height = _TOP + _PANEL + foot
        figure.set_size_inches(width, height)
        axes.set_position((_LEFT / width, foot / height, across / width, _PANEL / height))
        # Or each drawing measures the ticks to place the label.
        axes.yaxis.set_label_coords(-0.44 / across, 0.5)
        figure.suptitle(self._title, x=(_LEFT + across / 2) / width, y=1 - 0.06 / height)
        handles = list(self._legend.values())
        figure.legend(handles, labels, loc="lower center", ncols=columns, borderpad=0)
        return figure

    def _notes(self, rows: pd.DataFrame, label: str) -> list[str]:
        return [f"{self._unit.format(value)} ({label})" for value in rows["value"]]

    def _per_layout(self, level: _PerLayout) -> np.ndarray:
        return np.array([level(layout) for layout in self._layouts], dtype=float)

    def _centres(self, slot: _Slot, rows: pd.DataFrame) -> Any:
        shift = 0.8 * self._step * ((slot[0] + 0.5) / slot[1] - 0.5)
        return self._x[rows["instance"]].to_numpy() + shift

    def _name_instances(self, layout_inches: float) -> float:
        """Write the names under the panel, upright if need be, and return their inches."""
        every = math.ceil(self._most / _LABELS_PER_LAYOUT)
        named = self._x[self._rank % every == 0]
        names = [shortened(name, 16) for name in named.index]
        length, axes = _LETTER * max(map(len, names)), self._axes
        upright = length > 0.95 * every * self._step * layout_inches
        style: dict[str, Any] = {"ha": "center", "va": "top", "rotation": 90 * upright}
        style |= {"size": scaled(6), "transform": axes.get_xaxis_transform()}
        for x, name in zip(named, names, strict=True):
            axes.text(x, -0.045 / _PANEL, name, **style)
        return 0.06 + (length if upright else 0.08)


def _side_by_side(rows: pd.DataFrame) -> Iterator[tuple[_Slot, str, pd.DataFrame]]:
    """Yield each method's slot, its name, and its rows."""
    by_method = rows.groupby("method", sort=False)
    for position, (method, own) in enumerate(by_method):
        yield (position, by_method.ngroups), method, own


def _when(runs: pd.DataFrame) -> str:
    """Word when some runs stopped and where they are from, such as "after 5 min, stored"."""
    is_stored = runs["source"] == STORED
    source = "stored" if is_stored.all() else "partly stored" if is_stored.any() else "run now"
    return f"after {duration(runs['time_limit'].max())}, {source}"


def _paper_mean(quantity: str, rows: pd.DataFrame, layout: str) -> float | None:
    """Return one level for both matheuristics, whose means in the paper are within three points."""
    orders = rows["orders"].iloc[0]
    values = [paper_value(layout, orders, quantity.format(name)) for name in MATHEURISTICS]
    return fmean(known) if (known := [value for value in values if value is not None]) else None


def _by_matheuristic(rows: pd.DataFrame, layout: str) -> pd.DataFrame:
    """Return the values of one layout, with a column per matheuristic and no instance unpaired."""
    own = rows[rows["layout"] == layout]
    table = own.pivot(index="instance", columns="method", values="value").rename(
        columns=base_method
    )
    return table[[name for name in MATHEURISTICS if name in table]].dropna()


def _note_wins(rows: pd.DataFrame, layout: str) -> str:
    leads = _by_matheuristic(rows, layout)
    if leads.empty or len(leads.columns) < len(MATHEURISTICS):
        return "not all three ran"
    theirs = _in_the_paper(rows, layout, ["heuristics_better_n"], ".0f")
    return f"both win {(leads > 0).all(axis=1).sum()} of {len(leads)}{theirs}"


def _note_losses(rows: pd.DataFrame, layout: str) -> str:
    leads = _by_matheuristic(rows, layout)
    if leads.empty:
        return "nothing to compare"
    counts = " / ".join(map(str, (leads > 0).sum()))
    theirs = _in_the_paper(rows, layout, [f"full_better_than_{name}_n" for name in leads], ".0f")
    return f"{counts} of {len(leads)}{theirs}"


def _note_times(rows: pd.DataFrame, layout: str) -> str:
    seconds = _by_matheuristic(rows, layout)
    if seconds.empty:
        return "not both ran"
    theirs = _in_the_paper(rows, layout, [f"{name}_mean_s" for name in seconds], ".2f")
    return f"{' / '.join(map(number, seconds.mean()))} s{theirs}"


def _note_proofs(runs: pd.DataFrame, rows: pd.DataFrame, layout: str) -> str:
    proved = runs["proved"][runs["layout"] == layout]
    if proved.empty:
        return "only shorter runs"
    theirs = paper_value(layout, rows["orders"].iloc[0], "full_optimal_n")
    remark = "" if theirs is None else f" (paper {theirs:.0f} of {GROUP_SIZE})"
    return f"{proved.sum()} of {len(proved)} proved{remark}"


def _in_the_paper(rows: pd.DataFrame, layout: str, quantities: Sequence[str], pattern: str) -> str:
    values = [paper_value(layout, rows["orders"].iloc[0], quantity) for quantity in quantities]
    if None in values:
        return ""
    return f" (paper {' / '.join(number(value, pattern) for value in values)})"
