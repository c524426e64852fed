"""The frame of figures 6 to 19: strips of bars, one above the other, over the same instances."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from opp.report.figures.panels import bars, fixed_figure
from opp.views.style import GREY, WIDTH, shortened

# In inches.
_LEFT, _RIGHT, _TOP, _HEADING, _STRIP, _LEGEND_ROW = 0.62, 0.06, 0.22, 0.44, 1.45, 0.17
_LAYOUT_WIDTH, _LETTER = 2.1, 0.052
_LABELS_PER_LAYOUT, _LEGEND_LETTERS = 10, 125
_FILLED = 0.94


class Strips:
    """Each layout takes one unit of the x axis. All strips share their y scale."""

    def __init__(self, title: str, tables: Sequence[pd.DataFrame]) -> None:
        index = tables[0].index
        for table in tables[1:]:
            index = index.union(table.index)
        layouts = pd.Series(index.get_level_values("layout"), index)
        self._layouts = sorted(set(layouts))
        self._most = int(layouts.value_counts().max())
        self._step = _FILLED / max(self._most, 4)
        self._rank = layouts.groupby(layouts).cumcount()
        offset = self._rank - (layouts.groupby(layouts).transform("size") - 1) / 2
        self._x = layouts.map(self._layouts.index) + 0.5 + self._step * offset
        self._title = title
        self.figure = fixed_figure()
        self._strips: list[Axes] = []
        self._legend: dict[str, Any] = {}

    def add(self, heading: str, note: Callable[[str], str]) -> None:
        """Start the next strip. `note` gives the words above each layout."""
        axes = self.figure.add_axes((0, 0, 1, 1), label=str(len(self._strips)))
        self._strips.append(axes)
        axes.set_xlim(0, len(self._layouts))
        axes.xaxis.set_visible(False)
        axes.spines["bottom"].set_visible(False)
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axes.set_title(heading, loc="left", y=1, pad=15, size=8.5)
        axes.axhline(0, color=GREY, linewidth=0.6)
        across = axes.get_xaxis_transform()
        edges = range(1, len(self._layouts))
        axes.vlines(edges, 0, 1, transform=across, color="#bbbbbb", linewidth=0.6)
        for x, layout in enumerate(self._layouts):
            words = f"{shortened(layout, 12)}: {note(layout)}"
            axes.text(x + 0.5, 1.03, words, transform=across, ha="center", size=7, color="#444444")

    def bars(
        self, slot: tuple[int, int], tops: pd.Series, label: str, bottoms: Any = 0.0, **style: Any
    ) -> None:
        if tops.notna().any():
            width = 0.8 * self._step / slot[1]
            shown = bars(self._strips[-1], self._centres(slot, tops), width, tops, bottoms, **style)
            self._legend.setdefault(label, shown)

    def marks(self, slot: tuple[int, int], heights: pd.Series, label: str, **style: Any) -> None:
        if len(heights := heights.dropna()):
            style = {"linestyle": "none", "markersize": 3, "clip_on": False, "zorder": 3, **style}
            (shown,) = self._strips[-1].plot(self._centres(slot, heights), heights, **style)
            self._legend.setdefault(label, shown)

    def levels(self, level: Callable[[str], float | None], label: str) -> None:
        """A horizontal line across each layout that has a `level`."""
        heights = np.array([level(layout) for layout in self._layouts], dtype=float)
        if not np.isnan(heights).all():
            x = np.add.outer(np.arange(len(heights)), [1 - _FILLED, _FILLED, np.nan]).ravel()
            (shown,) = self._strips[-1].plot(
                x, heights.repeat(3), "--", color="#222222", linewidth=1.1
            )
            self._legend.setdefault(label, shown)

    def finish(self, y_label: str, least_top: float) -> Figure:
        low = min(0, *(axes.dataLim.y0 for axes in self._strips))
        high = max(least_top, *(axes.dataLim.y1 for axes in self._strips))
        width = max(WIDTH, _LEFT + _LAYOUT_WIDTH * len(self._layouts))
        across = width - _LEFT - _RIGHT
        names = self._name_instances(across / len(self._layouts))
        columns = min(4, _LEGEND_LETTERS // max(map(len, self._legend)))
        foot = names + 0.14 + _LEGEND_ROW * math.ceil(len(self._legend) / columns)
        height = _TOP + len(self._strips) * (_HEADING + _STRIP) + foot
        self.figure.set_size_inches(width, height)
        for number, axes in enumerate(reversed(self._strips)):
            bottom = foot + number * (_HEADING + _STRIP)
            axes.set_position((_LEFT / width, bottom / height, across / width, _STRIP / height))
            axes.set_ylim(low - 0.04 * (high - low), high + 0.04 * (high - low))
            axes.yaxis.set_label_coords(0, 0)  # Or each drawing measures the ticks to place it.
        middle = (foot + height - _TOP - _HEADING) / 2
        self.figure.supylabel(y_label, x=0.05 / width, y=middle / height, size=8)
        self.figure.suptitle(self._title, y=1 - 0.06 / height)
        handles, labels = list(self._legend.values()), list(self._legend)
        self.figure.legend(handles, labels, loc="lower center", ncols=columns, borderpad=0)
        return self.figure

    def _centres(self, slot: tuple[int, int], values: pd.Series) -> Any:
        shift = 0.8 * self._step * ((slot[0] + 0.5) / slot[1] - 0.5)
        return self._x.reindex(values.index).to_numpy() + shift

    def _name_instances(self, layout_inches: float) -> float:
        """Under the last strip, upright where they do not fit. Returns the inches they take."""
        every = math.ceil(self._most / _LABELS_PER_LAYOUT)
        named = self._x[self._rank % every == 0]
        names = [shortened(name, 16) for name in named.index.get_level_values("instance")]
        length, axes = _LETTER * max(map(len, names)), self._strips[-1]
        upright = length > 0.95 * every * self._step * layout_inches
        style: dict[str, Any] = {"size": 6, "ha": "center", "va": "top", "rotation": 90 * upright}
        for x, name in zip(named, names, strict=True):
            axes.text(x, -0.03, name, transform=axes.get_xaxis_transform(), **style)
        return 0.06 + (length if upright else 0.08)
