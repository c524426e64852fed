"""The floor study: the makespan under limits on containers and places, planned or not."""

import math
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from opp.problem.wording import plural
from opp.report.figures.panels import add_legend
from opp.report.render.document import Document, Picture, Section, Text, TextTable
from opp.report.runs.results import Results
from opp.report.studies.waves import (
    INTERVALS,
    WAVE,
    draw_curve,
    group_means,
    panel_row,
    proof_note,
    varied_runs,
    with_baseline,
    with_interval,
)
from opp.views.style import styled

_LIMITS = ["places", "max_containers"]
_METHODS = {"auto": "planned", "file_order": "in file order"}
_CLOSE_PERCENT = 5


def report(results: Results) -> Document | None:
    """Return the study's report, or None if the runs are not those of `floor`."""
    runs = varied_runs(results, "floor", dict.fromkeys(_LIMITS, math.inf))
    if runs.empty or set(runs["method"]) != set(_METHODS):
        return None
    is_free = (runs[_LIMITS] == math.inf).all(axis="columns")
    free = runs[is_free & (runs["method"] == "auto")]
    limited = with_baseline(runs[~is_free], free)
    limited["later"] = 100 * (limited["finish"] / limited["finish_base"] - 1)
    later = group_means(limited, [*_LIMITS, "method"], "later")
    planned, listed = (limited[limited["method"] == method] for method in _METHODS)
    pairs = planned.merge(listed, on=[*WAVE, *_LIMITS], suffixes=("", "_listed"))
    pairs["saved"] = 100 * (1 - pairs["finish"] / pairs["finish_listed"])
    saved = group_means(pairs, _LIMITS, "saved")
    if saved.empty or len(limited[["layout", "segment_time", "orders"]].drop_duplicates()) > 1:
        return None
    waves = f"{limited['orders'].iloc[0]:,} orders on {limited['layout'].iloc[0]}"
    method = (
        f"Each wave of {waves} is planned by auto under each pair of limits, and launched in the "
        "order of its file. A plan is the best that was found, so the limits may cost less than "
        f"is shown. Without limits, {proof_note(free)}"
    )
    caption = f"The finish of {waves}, against that of the plan without limits. {INTERVALS}"
    return Document(
        title="The cost of limits on containers and buffer places",
        answer=[_gain(saved, waves), *(_enough(later, method) for method in _METHODS)],
        opening=[Picture("floor", caption, partial(_draw, later), later)],
        sections=[Section("The floor", [Text(method), _table(later, saved, caption)])],
    )


def _gain(saved: pd.DataFrame, waves: str) -> str:
    least, most = saved.loc[saved["mean"].idxmin()], saved.loc[saved["mean"].idxmax()]
    return (
        f"On {waves}, planning saves between {with_interval(least, '%')} of the time in file "
        f"order, with {_floor(least)}, and {with_interval(most, '%')}, with {_floor(most)}."
    )


def _enough(later: pd.DataFrame, method: str) -> str:
    own = later[later["method"] == method]
    opening, close = f"A wave {_METHODS[method]}", own[own["mean"] <= _CLOSE_PERCENT]
    if close.empty:
        best = own.loc[own["mean"].idxmin()]
        return (
            f"{opening} ends at best {with_interval(best, '%')} later than without limits, "
            f"with {_floor(best)}."
        )
    fewest = close.sort_values(["max_containers", "places"]).iloc[0]
    return f"{opening} ends within {_CLOSE_PERCENT}% of that without limits from {_floor(fewest)}."


def _floor(row: pd.Series) -> str:
    containers = _count(row["max_containers"], "container")
    return f"{containers} and {_count(row['places'], 'place')} per buffer"


def _count(limit: float, noun: str) -> str:
    return f"{_limit(limit)} {plural(limit, noun)}"


def _limit(limit: float) -> str:
    return f"{limit:,.0f}" if math.isfinite(limit) else "unlimited"


def _table(later: pd.DataFrame, saved: pd.DataFrame, caption: str) -> TextTable:
    cells = later.set_index([*_LIMITS, "method"])
    rows = [
        [
            *map(_limit, row[_LIMITS]),
            f"{row['waves']:.0f}",
            *(with_interval(cells.loc[(*row[_LIMITS], method)]) for method in _METHODS),
            with_interval(row),
        ]
        for _, row in saved.iterrows()
    ]
    header = [
        "Places",
        "Containers",
        "Waves",
        "Planned, % later",
        "File order, % later",
        "Saved, %",
    ]
    return TextTable("floor", caption, header, rows)


@styled
def _draw(later: pd.DataFrame) -> Figure:
    containers, places = sorted(set(later["max_containers"])), sorted(set(later["places"]))
    figure, row = panel_row(len(places), "What the floor's limits cost")
    for axes, count in zip(row, places, strict=True):
        for series, (method, label) in enumerate(_METHODS.items()):
            found = later[(later["places"] == count) & (later["method"] == method)]
            draw_curve(axes, found["max_containers"].map(containers.index), found, series, label)
        axes.set_xticks(range(len(containers)), list(map(_limit, containers)))
        axes.set(title=f"{_count(count, 'place')} per buffer", xlabel="Containers")
    row[0].set_ylabel("Later than without limits, %")
    row[0].set_ylim(bottom=min(0, later["mean"].min()))
    return add_legend(figure, row)
