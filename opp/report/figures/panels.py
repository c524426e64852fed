"""The frame of the per-instance figures: one panel per layout, and one legend for all."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from opp.views.style import WIDTH, colour_of, marker_of, shortened

_MAX_TICKS = 30


class Panels:
    """`rows` rows of panels, with a column for each layout in `wide`."""

    def __init__(self, wide: pd.DataFrame, title: str, rows: int = 1) -> None:
        self._groups = list(wide.groupby("layout"))
        width = max(WIDTH, 1.6 * len(self._groups))
        self.figure = Figure(figsize=(width, 1.5 + 1.7 * rows))
        self.axes = self.figure.subplots(rows, len(self._groups), sharey=True, squeeze=False)
        self.figure.suptitle(title)

    def row(self, number: int, label: str) -> Iterator[tuple[Axes, str, pd.DataFrame]]:
        self.axes[number, 0].set_ylabel(label)
        for axes, (layout, instances) in zip(self.axes[number], self._groups, strict=True):
            axes.grid(False, axis="x")
            if number == 0:
                axes.set_title(shortened(layout))
            if number == len(self.axes) - 1:
                axes.set_xlabel("Instance")
            yield axes, layout, instances

    def name_instances(self, axes: Axes, instances: pd.DataFrame) -> None:
        names = [shortened(name, 14) for name in instances.index.get_level_values("instance")]
        step = 1 + (len(names) - 1) * len(self._groups) // (_MAX_TICKS + 15) if names else 1
        axes.set_xticks(range(0, len(names), step), names[::step], rotation=90)
        margin = max(0.6, (4 - len(names)) / 2)
        axes.set_xlim(-margin, len(names) - 1 + margin)


def bars(axes: Axes, slot: tuple[int, int], tops: Any, bottoms: Any = 0.0, **style: Any) -> Any:
    """One bar per instance, in the place `slot` = (position, count). Returns their centres."""
    width = 0.8 / slot[1]
    centres = np.arange(len(tops)) - 0.4 + width * (slot[0] + 0.5)
    low, high = np.broadcast_arrays(np.asarray(bottoms, float), np.asarray(tops, float))
    x = centres[:, None] + np.array([-1, -1, 1, 1]) * width / 2
    corners = np.stack([x, np.stack([low, high, high, low], axis=1)], axis=-1)
    shown = PolyCollection(list(corners[~np.isnan(high)]), **{"linewidths": 0, **style})
    axes.add_collection(shown)
    return centres


def dots(axes: Axes, x: Any, y: Any, method: str, label: str, **style: Any) -> None:
    style = {"marker": marker_of(method), "markersize": 3, "zorder": 3, "in_layout": False, **style}
    axes.plot(x, y, linestyle="none", color=colour_of(method), label=label, **style)


def add_legend(figure: Figure, panels: Sequence[Axes], columns: int = 4) -> Figure:
    entries: dict[str, Any] = {}
    for axes in panels:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    labels = sorted(entries, key=lambda label: (label.startswith("paper"), ": proved" in label))
    handles = [entries[label] for label in labels]
    figure.align_xlabels()
    figure.legend(handles, labels, loc="outside lower center", ncols=columns)
    return figure


def plain_log_ticks(axis: Axis) -> None:
    """Matplotlib's own labels for a log scale are mathtext, which the style turns off."""
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())
