"""The frame of Figures 6 to 19: stacked panels with a bar or mark per instance, by layout."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from opp.report.figures.marks import PAPER_LINE
from opp.report.figures.panels import bars, fixed_figure
from opp.views.style import GREY, WIDTH, shortened

# Which of how many places beside each other a bar or mark takes, within its instance.
Slot = tuple[int, int]
PerLayout = Callable[[str], float | None]

WHOLE: Slot = (0, 1)

# In inches.
_LEFT, _RIGHT, _TOP, _HEADING, _LEGEND_ROW = 0.62, 0.06, 0.22, 0.44, 0.17
_STRIP, _ONLY_STRIP = 1.35, 2.3
_LAYOUT_WIDTH, _LETTER = 2.1, 0.052
_LABELS_PER_LAYOUT, _LEGEND_LETTERS = 10, 105
_FILLED = 0.94


class Strips:
    """Builds one figure of stacked panels. Each layout takes one unit of their x axis.

    Values come as series whose index is the instance's name.
    """

    def __init__(self, title: str, data: pd.DataFrame) -> None:
        instances = data.drop_duplicates("instance").sort_values(["layout", "seed"])
        layouts = instances.set_index("instance")["layout"]
        self._layouts = sorted(set(layouts))
        self._most = int(layouts.value_counts().max())
        self._step = _FILLED / max(self._most, 4)
        self._rank = layouts.groupby(layouts).cumcount()
        offset = self._rank - (layouts.groupby(layouts).transform("size") - 1) / 2
        self._x = layouts.map(self._layouts.index) + 0.5 + self._step * offset
        self._title = title
        self._figure = fixed_figure()
        self._strips: list[Axes] = []
        self._legend: dict[str, Any] = {}

    def add(self, heading: str, note: Callable[[str], str]) -> Axes:
        """Start and return the next panel. `note` gives the words above each layout."""
        axes = self._figure.add_axes((0, 0, 1, 1), label=str(len(self._strips)))
        self._strips.append(axes)
        axes.set_xlim(0, len(self._layouts))
        axes.xaxis.set_visible(False)
        axes.set_title(heading, loc="left", y=1, pad=15, size=8.5)
        across = axes.get_xaxis_transform()
        edges = range(1, len(self._layouts))
        axes.vlines(edges, 0, 1, transform=across, color="#bbbbbb", linewidth=0.6)
        for x, layout in enumerate(self._layouts):
            words = f"{shortened(layout, 12)}: {note(layout)}".removesuffix(": ")
            axes.text(x + 0.5, 1.03, words, transform=across, ha="center", size=7, color="#444444")
        return axes

    def bars(self, slot: Slot, tops: pd.Series, label: str, bottoms: Any = 0, **style: Any) -> None:
        if tops.notna().any():
            width = 0.8 * self._step / slot[1]
            shown = bars(self._strips[-1], self._centres(slot, tops), width, tops, bottoms, **style)
            self._legend.setdefault(label, shown)

    def marks(self, slot: Slot, heights: pd.Series, label: str, **style: Any) -> None:
        if len(heights := heights.dropna()):
            style = {"linestyle": "none", "markersize": 3, "clip_on": False, "zorder": 3, **style}
            (shown,) = self._strips[-1].plot(self._centres(slot, heights), heights, **style)
            self._legend.setdefault(label, shown)

    def levels(self, level: PerLayout, label: str, **style: Any) -> None:
        """Draw a horizontal line across each layout that has a `level`, by default the paper's."""
        heights = self._per_layout(level)
        if not np.isnan(heights).all():
            x = np.add.outer(np.arange(len(heights)), [1 - _FILLED, _FILLED, np.nan]).ravel()
            (shown,) = self._strips[-1].plot(x, heights.repeat(3), **PAPER_LINE | style)
            self._legend.setdefault(label, shown)

    def bands(self, low: PerLayout, high: PerLayout, label: str) -> None:
        """Shade each layout that has them from its `low` to its `high`."""
        lows, highs = self._per_layout(low), self._per_layout(high)
        if not np.isnan(highs).all():
            centres = np.arange(len(highs)) + 0.5
            shown = bars(self._strips[-1], centres, 0.98, highs, lows, color="#00000018", zorder=0)
            self._legend.setdefault(label, shown)

    def share_scale(self, least_top: float) -> None:
        """Scale all panels alike, from tick to tick, with zero and `least_top` in view."""
        low = min(0, *(axes.dataLim.y0 for axes in self._strips))
        high = max(least_top, *(axes.dataLim.y1 for axes in self._strips))
        ticks = MaxNLocator(7, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)
        margin = 0.04 * (ticks[-1] - ticks[0])
        for axes in self._strips:
            axes.set(yticks=ticks, ylim=(ticks[0] - margin, ticks[-1] + margin))
            axes.spines["bottom"].set_visible(False)
            axes.axhline(0, color=GREY, linewidth=0.6)

    def finish(self, y_label: str = "") -> Figure:
        """Size the figure to its panels, and add the title, the names and the legend."""
        figure, strip = self._figure, _STRIP if len(self._strips) > 1 else _ONLY_STRIP
        width = max(WIDTH, _LEFT + _LAYOUT_WIDTH * len(self._layouts))
        across = width - _LEFT - _RIGHT
        names = self._name_instances(across / len(self._layouts), strip)
        columns = max(1, min(4, _LEGEND_LETTERS // max(map(len, self._legend))))
        foot = names + 0.14 + _LEGEND_ROW * math.ceil(len(self._legend) / columns)
        height = _TOP + len(self._strips) * (_HEADING + strip) + foot
        figure.set_size_inches(width, height)
        for number, axes in enumerate(reversed(self._strips)):
            bottom = foot + number * (_HEADING + strip)
            axes.set_position((_LEFT / width, bottom / height, across / width, strip / height))
            # Or each drawing measures the ticks to place the label.
            axes.yaxis.set_label_coords(-0.42 / across, 0.5)
        middle = (foot + height - _TOP - _HEADING) / 2
        figure.supylabel(y_label, x=0.05 / width, y=middle / height, size=8)
        figure.suptitle(self._title, y=1 - 0.06 / height)
        handles, labels = list(self._legend.values()), list(self._legend)
        figure.legend(handles, labels, loc="lower center", ncols=columns, borderpad=0)
        return figure

    def _per_layout(self, level: PerLayout) -> np.ndarray:
        return np.array([level(layout) for layout in self._layouts], dtype=float)

    def _centres(self, slot: Slot, values: pd.Series) -> Any:
        shift = 0.8 * self._step * ((slot[0] + 0.5) / slot[1] - 0.5)
        return self._x.reindex(values.index).to_numpy() + shift

    def _name_instances(self, layout_inches: float, strip_inches: float) -> float:
        """Write the names under the last panel, upright if need be, and return their inches."""
        every = math.ceil(self._most / _LABELS_PER_LAYOUT)
        named = self._x[self._rank % every == 0]
        names = [shortened(name, 16) for name in named.index]
        length, axes = _LETTER * max(map(len, names)), self._strips[-1]
        upright = length > 0.95 * every * self._step * layout_inches
        style: dict[str, Any] = {"size": 6, "ha": "center", "va": "top", "rotation": 90 * upright}
        for x, name in zip(named, names, strict=True):
            axes.text(x, -0.045 / strip_inches, name, transform=axes.get_xaxis_transform(), **style)
        return 0.06 + (length if upright else 0.08)
