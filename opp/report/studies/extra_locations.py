"""The storage study: the time that extra locations save over single-location storage."""

from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from opp.report.figures.panels import add_legend
from opp.report.render.document import Document, Picture, Section, Text, TextTable
from opp.report.runs.results import Results
from opp.report.studies.waves import (
    INTERVALS,
    draw_curve,
    group_means,
    log_ticks,
    panel_row,
    proof_note,
    varied_runs,
    with_baseline,
    with_interval,
)
from opp.views.style import shortened, styled

_GROUP = ["segment_time", "layout", "orders"]
_MEASURE = "Time saved by the extra locations, % of the finish without them"


def report(results: Results) -> Document | None:
    """Return the study's report, or None if the runs are not those of `storage`."""
    runs = varied_runs(results, "storage", {"single_location": False})
    if runs.empty or runs["method"].nunique() > 1:
        return None
    pairs = with_baseline(runs[~runs["single_location"]], runs[runs["single_location"]])
    pairs["saved"] = 100 * (1 - pairs["finish"] / pairs["finish_base"])
    if (saved := group_means(pairs, _GROUP, "saved")).empty:
        return None
    rows = [
        [
            row["segment_time"],
            row["layout"],
            f"{row['orders']:,}",
            str(row["waves"]),
            with_interval(row),
        ]
        for _, row in saved.iterrows()
    ]
    header = ["Segment time", "Layout", "Orders", "Waves", "Time saved, %"]
    method = (
        "Each wave is solved twice: with every product in its regular and its extra locations, "
        f"and with all its units in the regular one. {proof_note(runs)}"
    )
    caption = f"{_MEASURE}. {INTERVALS}"
    return Document(
        title="The time that extra storage locations save",
        answer=[_finding(str(time), part) for time, part in saved.groupby("segment_time")],
        opening=[Picture("storage", caption, partial(_draw, saved), saved)],
        sections=[Section("Storage", [Text(method), TextTable("storage", caption, header, rows)])],
    )


def _finding(segment_time: str, saved: pd.DataFrame) -> str:
    sizes = sorted({saved["orders"].min(), saved["orders"].max()})
    parts = [
        f"{orders:,} orders by "
        + ", ".join(
            f"{row['mean']:.1f}% on {row['layout']}"
            for _, row in saved[saved["orders"] == orders].iterrows()
        )
        for orders in sizes
    ]
    return (
        f"At a segment time of {segment_time}, the extra locations shorten a wave of "
        f"{', and one of '.join(parts)}."
    )


@styled
def _draw(saved: pd.DataFrame) -> Figure:
    times = list(saved.groupby("segment_time"))
    layouts = sorted(set(saved["layout"]))
    figure, row = panel_row(len(times), "What the extra locations are worth")
    for axes, (time, part) in zip(row, times, strict=True):
        for layout, found in part.groupby("layout"):
            draw_curve(axes, found["orders"], found, layouts.index(layout), shortened(str(layout)))
        log_ticks(axes, part["orders"])
        axes.set(title=f"Segment time {shortened(str(time))}", xlabel="Orders in the wave")
    row[0].set_ylabel("Time saved against single locations, %")
    row[0].set_ylim(bottom=min(0, saved["low"].min(), saved["mean"].min()))
    return add_legend(figure, row)
