"""The figure of the paper's headline: how often both matheuristics win, and by how much."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from opp.report.figures.groups import GROUP, group_panels
from opp.report.figures.panels import bars
from opp.report.paper.reported import GROUP_SIZE, paper_wins
from opp.views.style import colour_of, scaled, shortened, styled

_PAPER_BAR = "#999999"


@styled
def draw_headline(data: pd.DataFrame, names: Mapping[str, str], calibrated: bool) -> Figure:
    """Draw the wins and the lead by group, beside the paper's. A bar's label is its height.

    `data` has for each model in `against` the table of `headline.by_group`.
    """
    figure, (often, far), x = group_panels(data, 2, 4.5)
    sources = [("The paper", _PAPER_BAR, paper_wins().assign(size=GROUP_SIZE))]
    for against, rows in data.groupby("against", sort=False):
        label = f"Ours, against: {shortened(names[against], 45)}"
        sources.append((label, colour_of(against), rows.set_index(GROUP)))
    width = 0.81 / len(sources)
    for position, (_, fill, table) in enumerate(sources):
        centres, table = x.to_numpy() - 0.405 + width * (position + 0.5), table.reindex(x.index)
        wins = GROUP_SIZE * table["count"] / table["size"]
        for axes, heights in ((often, wins), (far, table["mean"])):
            bars(axes, centres, width, heights, color=fill)
            _label_bars(axes, centres, heights, upright=len(sources) > 3)
    often.set(ylim=(0, 1.14 * GROUP_SIZE), ylabel=f"Wins per {GROUP_SIZE} instances")
    far.set(ylim=(0, 1.14 * max(far.dataLim.y1, 30)), ylabel="Mean lead in those wins (%)")
    remark = " (ours: travel time calibrated on L1)" if calibrated else ""
    figure.suptitle(f"Where both matheuristics beat the Full model{remark}")
    handles = [Patch(color=fill, label=label) for label, fill, _ in sources]
    figure.legend(handles=handles, loc="outside lower center", ncols=2)
    return figure


def _label_bars(axes: Axes, centres: np.ndarray, heights: pd.Series, upright: bool) -> None:
    style: dict[str, Any] = {"size": scaled(5.8), "ha": "center", "va": "bottom"}
    for centre, height in zip(centres, heights, strict=True):
        if not np.isnan(height):
            axes.text(centre, height, f"{height:.0f}", rotation=90 * upright, **style)
