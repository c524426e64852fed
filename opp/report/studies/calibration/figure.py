"""The loss curve, and the two quantities that it is made of."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from opp.report.figures.panels import SERIES, add_legend
from opp.report.studies.calibration.estimate import Estimate, targets
from opp.views.style import GREY, WIDTH, styled

_X_LABEL = "Minutes per segment"


@styled
def draw_calibration(found: Estimate) -> Figure:
    figure = Figure(figsize=(WIDTH, 5.6))
    panels = figure.subplot_mosaic([["loss", "loss"], ["share", "lead"]])
    _draw_loss(panels["loss"], found)
    _draw_part(panels["share"], found.shares, targets()["share"], "Instances won (%)")
    _draw_part(panels["lead"], found.leads, targets()["lead"], "Mean lead in the wins (%)")
    for axes in panels.values():
        axes.axvline(found.segment_time, color=GREY, linewidth=0.8)
        axes.set_xlabel(_X_LABEL)
    panels["lead"].plot([], [], ":", color=GREY, label="the paper")
    return add_legend(figure, [panels["lead"]], columns=5)


def _draw_loss(axes: Axes, found: Estimate) -> None:
    low, high = found.interval
    axes.axvspan(low, high, color="#E69F00", alpha=0.2, linewidth=0, label="95% of the minima")
    band = found.losses.quantile([0.025, 0.975]).to_numpy()
    axes.fill_between(found.loss.index, *band, color=GREY, alpha=0.2, label="95% of the losses")
    axes.plot(found.loss, marker="o", markersize=3, color="#222222", label="all seeds")
    axes.set(title=f"The loss is least at {found.segment_time} minutes per segment")
    axes.set(ylabel="Loss (percentage points)", ylim=(0, None))
    axes.legend(loc="best")


def _draw_part(axes: Axes, ours: pd.DataFrame, theirs: pd.Series, label: str) -> None:
    for orders, (colour, _) in zip(ours, SERIES, strict=False):
        axes.plot(ours[orders], color=colour, label=f"{orders} orders")
        axes.axhline(theirs[orders], color=colour, linestyle=":")
    axes.set(ylabel=label, ylim=(-3, 103))
