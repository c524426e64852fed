"""Figures of how results vary: with our assumptions, and from the optimum as described."""

import textwrap
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from opp.report.figures.instance_marks import mark_instances
from opp.report.figures.marks import PAPER_LINE, mark
from opp.report.figures.panels import add_legend, fixed_figure
from opp.report.paper.methods import reading_of
from opp.report.render.document import number
from opp.views.style import GREY, WIDTH, colour_of, scaled, shortened, styled

_PANELS = {"share": "Both matheuristics win (% of instances)", "lead": "Their mean lead there (%)"}
# For each reading of the matheuristics: whose colour it has, its columns' prefix, and its offset.
_READINGS = (("printed_pickers", "", -0.2), ("pickers", "described_", 0.2))


@styled
def draw_assumptions(table: pd.DataFrame) -> Figure:
    """Draw the wins and the lead of each variant of `assumptions.summary`, beside the paper's."""
    height = 1.0 + 0.2 * len(table)
    figure, rows = fixed_figure(height), np.arange(len(table))
    box = {"left": 0.385, "right": 0.985, "top": 1 - 0.45 / height, "bottom": 0.55 / height}
    panels = figure.subplots(1, 2, gridspec_kw=box | {"wspace": 0.1})
    size = table["instances"].max()
    wins = size / table["instances"] * table["wins"], size * table["paper_share"].iloc[0] / 100
    leads = table["lead"], table["paper_lead"].iloc[0]
    titles = f"Both matheuristics win\n(of {size:.0f} instances)", "Their mean lead\nthere (%)"
    paper = f"the paper: {wins[1]:.0f} wins, by {leads[1]:.0f}%"
    edges = rows[table["assumption"].ne(table["assumption"].shift())][1:] - 0.5
    measures = zip((wins, leads), (size, 100), titles, strict=True)
    for axes, ((ours, theirs), top, title) in zip(panels, measures, strict=True):
        axes.plot(ours, rows, **mark("printed_full"), label="against the Full model as printed")
        axes.axvline(theirs, **PAPER_LINE, label=paper)
        for row, value in ours.reset_index(drop=True).dropna().items():
            axes.text(1.2 * top, row, f"{value:.0f}", ha="right", va="center", size=scaled(7.5))
        axes.hlines(edges, 0, 1.2 * top, color="#bbbbbb", linewidth=0.6)
        axes.set(xlim=(0, 1.2 * top), xticks=np.linspace(0, top, 5), title=title)
        axes.set(ylim=(len(table) - 0.5, -0.5), yticks=[])
    names = [shortened(name, 44) for name in table["variant"]]
    panels[0].set_yticks(rows, names, size=scaled(7.5))
    panels[0].grid(False, axis="y")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="lower center", ncols=2)
    return figure


@styled
def draw_repairs(table: pd.DataFrame) -> Figure:
    """Draw the wins and the lead against the Full model under each repair, beside the paper's."""
    height = 1.05 + 0.36 * len(table)
    figure, rows = fixed_figure(height), np.arange(len(table))
    box = {"left": 0.2, "right": 0.985, "top": 1 - 0.3 / height, "bottom": 0.6 / height}
    panels = figure.subplots(1, 2, gridspec_kw=box | {"wspace": 0.1})
    size = table["instances"].max()
    titles = f"Both matheuristics win (of {size} instances)", "Their mean lead there (%)"
    for axes, column, top, title in zip(panels, ("wins", "lead"), (size, 100), titles, strict=True):
        theirs = np.nan
        if "paper_share" in table:
            papers = size * table["paper_share"] / 100 if column == "wins" else table["paper_lead"]
            axes.axvline(theirs := papers.iloc[0], **PAPER_LINE, label="the paper", zorder=0.9)
        for method, prefix, shift in _READINGS:
            if table[f"{prefix}wins"].count():
                values, label = table[prefix + column], f"matheuristics as {reading_of(method)}"
                style = {"color": colour_of(method), "label": label}
                axes.barh(rows + shift, ends := values.fillna(0), 0.38, **style)
                # A number that the paper's line would cross stands beyond that line.
                places = ends.mask(ends.between(theirs - 0.1 * top, theirs), theirs) + 0.02 * top
                for x, y, value in zip(places, rows + shift, values, strict=True):
                    axes.text(x, y, number(value, ".0f"), va="center", size=scaled(7.5))
        axes.set(xlim=(0, 1.08 * top), ylim=(len(table) - 0.5, -0.5), yticks=[], title=title)
    names = [name.replace(", ", ",\n", 1) for name in table["model"]]
    panels[0].set_yticks(rows, names, size=scaled(7.5))
    panels[0].grid(False, axis="y")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="lower center", ncols=3)
    return figure


@styled
def draw_segment_times(scan: pd.DataFrame) -> Figure:
    """Draw the rows of `assumptions.summary` that differ in the segment time alone."""
    figure, scan = Figure(figsize=(WIDTH, 3.1)), scan.sort_values("segment_time")
    shares, leads = figure.subplots(1, 2, sharex=True)
    for axes, (measure, title) in zip((shares, leads), _PANELS.items(), strict=True):
        axes.axhline(scan[f"paper_{measure}"].iloc[0], **PAPER_LINE, label="the paper")
        axes.set(title=title, xlabel="Minutes per segment", ylim=(-3, 103))
    for model, prefix in (("printed_full", ""), ("full", "described_")):
        style = mark(model) | {"linestyle": "-"}
        label = f"against the Full model as {reading_of(model)}"
        won = 100 * scan[f"{prefix}wins"] / scan["instances"]
        shares.plot(scan["segment_time"], won, label=label, **style)
        leads.plot(scan["segment_time"], scan[f"{prefix}lead"], **style)
    return add_legend(figure, [shares])


@styled
def draw_scenarios(means: pd.DataFrame, names: Mapping[str, str]) -> Figure:
    """Draw the mean `excess` and the share `proved` of each `method` in each `variant`."""
    variants, methods = (list(means[column].unique()) for column in ("variant", "method"))
    figure = Figure(figsize=(WIDTH, 1.4 + 0.32 * len(variants)))
    quality, proofs = figure.subplots(1, 2, sharey=True)
    offsets = np.linspace(-0.4, 0.4, len(methods) + 2)[1:-1]
    for method, offset in zip(methods, offsets, strict=True):
        own = means[means["method"] == method]
        rows = own["variant"].map(variants.index) + offset
        quality.plot(own["excess"], rows, **mark(method), label=names.get(method, method))
        proofs.plot(own["proved"], rows, **mark(method))
    quality.set_yticks(range(len(variants)), [shortened(name, 44) for name in variants])
    quality.set(ylim=(len(variants) - 0.5, -0.5), xlabel="Mean excess over the best found (%)")
    proofs.set(xlim=(-4, 104), xlabel="Proved optimal (%)")
    return add_legend(figure, [quality], 3)


@styled
def draw_audit(runs: pd.DataFrame, names: Mapping[str, str]) -> Figure:
    """Draw each printed model's `value`, in percent above the optimum as described."""
    methods, layouts = runs.groupby("method", sort=False), sorted(set(runs["layout"]))
    figure = fixed_figure(3.2)
    box = {"left": 0.095, "right": 0.99, "top": 0.87, "bottom": 0.17, "wspace": 0.1}
    panels = figure.subplots(1, methods.ngroups, sharey=True, squeeze=False, gridspec_kw=box)[0]
    for axes, (method, own) in zip(panels, methods, strict=True):
        within = own.groupby("layout")
        spread = (within.cumcount() + 0.5) / within["layout"].transform("size") - 0.5
        x, valid = own["layout"].map(layouts.index) + 0.7 * spread, own["violations"] == 0
        axes.axhline(0, color=GREY, linewidth=0.6)
        axes.plot(x[valid], own["value"][valid], **mark(method), markersize=2.5)
        axes.plot(x[~valid], own["value"][~valid], **mark(method) | {"marker": "x"})
        notes = [f"{value:+.1f}% ({names[method]})" for value in own["value"]]
        mark_instances(axes, own["key"], x, own["value"], notes)
        axes.set_xticks(range(len(layouts)), map(shortened, layouts))
        axes.set_title(textwrap.fill(names[method], 22, max_lines=2), size=scaled(7.5))
        axes.grid(False, axis="x")
    (rejected,) = panels[0].plot([], [], "x", color=GREY)
    panels[0].set_ylabel("Above the optimum as described (%)")
    figure.legend([rejected], ["the checker rejects the schedule"], loc="lower center")
    return figure
