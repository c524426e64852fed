"""Bars, legends and ticks that several figures share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from opp.views.style import WIDTH

# From Okabe and Ito's palette, with a marker each for print in grey.
SERIES = (("#0072B2", "s"), ("#E69F00", "o"), ("#009E73", "^"), ("#CC79A7", "v"), ("#000000", "D"))


def fixed_figure(height: float = 1) -> Figure:
    """Return a figure that the caller lays out, since a layout engine is slower than drawing."""
    with rc_context({"figure.constrained_layout.use": False}):
        return Figure(figsize=(WIDTH, height))


def bars(
    axes: Axes, centres: Any, width: float, tops: Any, bottoms: Any = 0.0, **style: Any
) -> PolyCollection:
    """Draw bars as one artist, which is far faster than `Axes.bar`. A NaN has no bar."""
    low, high = np.broadcast_arrays(np.asarray(bottoms, float), np.asarray(tops, float))
    x = np.asarray(centres)[:, None] + np.array([-1, -1, 1, 1]) * width / 2
    corners = np.stack([x, np.stack([low, high, high, low], axis=1)], axis=-1)
    shown = PolyCollection(list(corners[np.isfinite(high)]), **{"linewidth": 0, **style})
    axes.add_collection(shown)
    return shown


def add_legend(figure: Figure, panels: Sequence[Axes], columns: int = 4) -> Figure:
    """Add one legend for all panels below them, with each label once."""
    entries: dict[str, Any] = {}
    for axes in panels:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    figure.align_xlabels()
    figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=columns)
    return figure


def plain_log_ticks(axis: Axis) -> None:
    """Label a log scale with plain numbers, since the style turns mathtext off.

    Call it once the range is known: with under two powers of ten in view, it sets closer ticks.
    """
    low, high = axis.get_view_interval()
    in_view = sum(low <= tick <= high for tick in axis.get_majorticklocs())
    if axis.get_scale() == "log" and in_view < 2:
        axis.set_major_locator(
            LogLocator(subs=(1, 2, 5)) if high >= 5 * low else MaxNLocator(4, steps=[1, 2, 5, 10])
        )
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())
