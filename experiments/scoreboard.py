"""The tables and the figure of a benchmark run."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from opp.report.compare.over_time import value_over_time
from opp.report.figures.panels import add_legend, plain_log_ticks
from opp.views.style import GREY, WIDTH, line_of, styled


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """`wins` counts the instances on which a peer's valid schedule is shorter than auto's."""
    ours = runs[runs["solver"] == "auto"].set_index(["suite", "instance"])["makespan"]
    runs = runs.join(ours.rename("ours"), on=["suite", "instance"])
    runs = runs.assign(win=(runs["makespan"] < runs["ours"]) & ~runs["relaxed"])
    table = runs.groupby(["suite", "solver"], sort=False).agg(
        instances=("instance", "size"),
        relaxed=("relaxed", "sum"),
        schedules=("makespan", "count"),
        proved=("proved", "sum"),
        excess_pct=("excess", "mean"),
        wins=("win", "sum"),
        total_s=("seconds", "sum"),
    )
    own_time = table["total_s"].xs("auto", level="solver")
    return table.assign(time_to_auto=table["total_s"].div(own_time, level="suite")).reset_index()


def to_markdown(table: pd.DataFrame) -> str:
    cells = table.map(lambda value: f"{value:.2f}" if isinstance(value, float) else str(value))
    rows = [list(table.columns), ["---"] * table.shape[1], *cells.replace("nan", "–").to_numpy()]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


@styled
def draw_gap_over_time(runs: pd.DataFrame) -> Figure:
    """A curve starts once its solver has a schedule for every instance of the suite."""
    suites = list(runs.groupby("suite", sort=False))
    columns = min(len(suites), 4)
    rows = -(-len(suites) // columns)
    figure = Figure(figsize=(WIDTH, 0.8 + 2.0 * rows))
    panels = [figure.add_subplot(rows, columns, n + 1) for n in range(len(suites))]
    for number, (axes, (suite, own)) in enumerate(zip(panels, suites, strict=True)):
        times = np.geomspace(0.01, own["time_limit"].max(), 200)
        for solver, results in own.groupby("solver", sort=False):
            found = np.array([value_over_time(t, "makespan", times) for t in results["trace"]])
            excess = 100 * (found / results["target"].to_numpy()[:, None] - 1)
            layer = 3 if solver == "auto" else 2  # Its dots stay visible on an equal curve.
            axes.plot(times, excess.mean(axis=0), label=solver, zorder=layer, **line_of(solver))
            if results["makespan"].isna().any():
                note = f"{solver}: no schedule"
                height = 0.9 - 0.1 * len(axes.texts)
                axes.text(0.05, height, note, transform=axes.transAxes, size=7, color=GREY)
        axes.set_yscale("symlog", linthresh=0.1, linscale=0.5)
        title = f"{suite}{' *' if own['relaxed'].any() else ''}"
        axes.set(title=title, xscale="log", xlim=(times[0], times[-1]), xlabel="Time (s)")
        axes.set_ylim(min(-0.03, 1.5 * axes.dataLim.y0), max(100, 1.2 * axes.dataLim.y1))
        axes.set_ylabel("" if number % columns else "Mean excess (%)")
        axes.xaxis.set_major_locator(LogLocator(numticks=6))
        plain_log_ticks(axes.xaxis)
        plain_log_ticks(axes.yaxis)
    figure.suptitle(
        "Excess over the best known makespan or bound (* PyJobShop solves a relaxation)"
    )
    return add_legend(figure, panels)
