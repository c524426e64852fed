"""The paper's figures 6 to 19. Each takes the instances of one order count."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from opp.report.figures.panels import Panels, add_legend, bars, dots, plain_log_ticks
from opp.report.measures import lead
from opp.report.paper import paper_value
from opp.report.runs import FULL_MODELS, HEURISTICS
from opp.report.scenarios import Scenario
from opp.views.style import GREY, colour_of, line_of, styled


def present(wide: pd.DataFrame, methods: tuple[str, ...]) -> list[str]:
    return [m for m in methods if ("makespan", m) in wide and wide["makespan", m].notna().any()]


@styled
def draw_differences(scenario: Scenario, wide: pd.DataFrame, orders: int) -> Figure:
    fulls, heuristics = present(wide, FULL_MODELS), present(wide, HEURISTICS)
    panels = Panels(wide, f"Makespan against the Full model, {orders} orders", len(fulls))
    for row, full in enumerate(fulls):
        for axes, layout, own in panels.row(row, f"Better than\n{scenario.name_of(full)} by (%)"):
            axes.axhline(0, color=GREY, linewidth=0.6)
            for slot, method in enumerate(heuristics):
                leads = lead(own, method, full)
                _bars_with_ties(axes, (slot, len(heuristics)), leads, method, method)
                _paper_line(axes, method, layout, orders, f"{method}_better_than_full_pct")
            if present(own, ("auto",)):
                leads = lead(own, "auto", full)
                dots(axes, range(len(own)), leads, "auto", "auto (ours)", markersize=1.8, zorder=4)
            panels.name_instances(axes, own)
    return add_legend(panels.figure, panels.figure.axes, 5)


@styled
def draw_full_wins(scenario: Scenario, wide: pd.DataFrame, orders: int) -> Figure:
    full, heuristics = present(wide, FULL_MODELS)[0], present(wide, HEURISTICS)
    name = scenario.name_of(full)
    panels = Panels(wide, f"Instances on which the Full model is better, {orders} orders")
    for axes, layout, own in panels.row(0, f"{name} is better by (%)"):
        leads = pd.DataFrame({method: lead(own, full, method) for method in heuristics})
        leads = leads[(leads > 0).any(axis=1)]
        for slot, method in enumerate(heuristics):
            _bars_with_ties(axes, (slot, len(heuristics)), leads[method], method, f"than {method}")
            _paper_line(axes, method, layout, orders, f"full_better_than_{method}_pct")
        if leads.empty:
            note = f"{name} is better on\nnone of the {len(own)}"
            axes.text(0.5, 0.3, note, transform=axes.transAxes, ha="center", color=GREY)
        panels.name_instances(axes, leads)
    first = panels.axes[0, 0]
    first.set_ylim(
        min(0, *(axes.dataLim.y0 for axes in panels.axes[0])), max(first.get_ylim()[1], 1)
    )
    return add_legend(panels.figure, panels.figure.axes)


@styled
def draw_times(scenario: Scenario, wide: pd.DataFrame, orders: int) -> Figure:
    heuristics, others = present(wide, HEURISTICS), present(wide, ("full", "auto"))
    shortest = wide[["step1_seconds", "seconds"]].min().min()
    floor = 10.0 ** math.floor(math.log10(max(shortest, 1e-4) / 1.5))
    panels = Panels(wide, f"Run time of the matheuristics by step, {orders} orders")
    for axes, layout, own in panels.row(0, "Time since the start (s)"):
        axes.set_yscale("log")
        for slot, method in enumerate(heuristics):
            place, colour, first = (
                (slot, len(heuristics)),
                colour_of(method),
                own["step1_seconds", method],
            )
            bars(axes, place, first, floor, color=colour, alpha=0.4, label=f"{method}, step 1")
            bars(
                axes, place, own["seconds", method], first, color=colour, label=f"{method}, step 2"
            )
            _paper_line(axes, method, layout, orders, f"{method}_mean_s")
        for method in others:
            seconds = own["seconds", method].clip(lower=floor)
            dots(axes, range(len(own)), seconds, method, _label(scenario, method))
        panels.name_instances(axes, own)
        plain_log_ticks(axes.yaxis)
    panels.axes[0, 0].set_ylim(floor, max(panels.axes[0, 0].get_ylim()[1], 10 * floor))
    return add_legend(panels.figure, panels.figure.axes)


@styled
def draw_gaps(scenario: Scenario, wide: pd.DataFrame, orders: int) -> Figure:
    methods = present(wide, (*FULL_MODELS, "auto"))
    panels = Panels(wide, f"Distance to the lower bound, {orders} orders")
    top = 10.0
    for axes, layout, own in panels.row(0, "Gap (% of the makespan)"):
        for slot, method in enumerate(methods):
            gaps, proved = 100 * own["gap", method], (own["proved", method] == 1).to_numpy()
            name = _label(scenario, method)
            label = name if (gaps > 0).any() else None
            x = bars(axes, (slot, len(methods)), gaps, color=colour_of(method), label=label)
            if proved.any():
                dots(axes, x[proved], np.zeros(proved.sum()), method, f"{name}: proved optimal")
            top = max(top, gaps.fillna(0).max())
        if (mean := paper_value(layout, orders, "full_unproven_mean_gap_pct")) is not None:
            axes.axhline(mean, color=GREY, linestyle="--", label="paper: mean of the unproven")
            top = max(top, mean)
        panels.name_instances(axes, own)
    panels.axes[0, 0].set_ylim(-0.05 * top, 1.05 * top)
    return add_legend(panels.figure, panels.figure.axes, 3)


def _bars_with_ties(
    axes: Axes, slot: tuple[int, int], leads: pd.Series, method: str, label: str
) -> None:
    """A tie gets a marker, since a bar of no height would look like a missing run."""
    ties = bars(axes, slot, leads, color=colour_of(method), label=label)[leads.to_numpy() == 0]
    dots(axes, ties, np.zeros(len(ties)), method, "", clip_on=False)


def _label(scenario: Scenario, method: str) -> str:
    return "auto (ours)" if method == "auto" else scenario.name_of(method)


def _paper_line(axes: Axes, method: str, layout: str, orders: int, quantity: str) -> None:
    if (mean := paper_value(layout, orders, quantity)) is not None:
        axes.axhline(mean, linewidth=1.1, label=f"paper's mean, {method}", **line_of(method))
