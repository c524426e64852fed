"""The splitting study: the gain from taking a line from several buffers when stock is tight."""

import math
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from opp.report.figures.panels import add_legend
from opp.report.render.document import Document, Picture, Section, Text, TextTable, number
from opp.report.runs.results import Results
from opp.report.studies.waves import (
    INTERVALS,
    WAVE,
    draw_curve,
    group_means,
    group_shares,
    panel_row,
    proof_note,
    varied_runs,
    with_baseline,
    with_interval,
)
from opp.views.style import styled

_AMPLE = math.inf
_GROUP = ["orders", "cover"]
_RULES = {"needed": "split where needed", "always": "split wherever possible"}
_METHOD = (
    "Each product's stock is a share of what the wave orders of it, the cover, spread evenly over "
    "its locations, except that the regular one holds at least the largest line. Lines are kept "
    "whole, split where they do not all fit the buffers whole, or split into one part per "
    "location of their product. Parts share their line's pick time in proportion, with "
    "no extra handling, which favours splitting."
)


def report(results: Results) -> Document | None:
    """Return the study's report, or None if the runs are not those of `splitting`."""
    runs = varied_runs(results, "storage", {"cover": _AMPLE, "split_lines": "never"})
    if runs.empty or len(runs[["method", "layout", "segment_time"]].drop_duplicates()) > 1:
        return None
    runs = with_baseline(runs, runs[(runs["cover"] == _AMPLE) & (runs["split_lines"] == "never")])
    runs["filled"] = runs["finish"].notna()
    runs["later"] = 100 * (runs["finish"] / runs["finish_base"] - 1)
    runs["more_picks"] = (100 * (runs["picks"] / runs["picks_base"] - 1)).where(runs["filled"])
    whole, split = runs[runs["split_lines"] == "never"], runs[runs["split_lines"] != "never"]
    filled = group_shares(whole, _GROUP, "filled")
    later = group_means(split, [*_GROUP, "split_lines"], "later")
    if later.empty:
        return None
    caption = f"What tight stock costs, with whole and with split lines. {INTERVALS}"
    undecided = (runs["status"] == "unknown").sum()
    note = f" {undecided} runs ended undecided, and count as not filled." if undecided else ""
    parts = {"waves filled (%)": filled, "later than with ample stock (%)": later}
    data = pd.concat(part.assign(quantity=name) for name, part in parts.items())
    return Document(
        title="Splitting order lines when stock is tight",
        answer=[*_filling(whole, split), *_speed(whole, split)],
        opening=[Picture("splitting", caption, partial(_draw, filled, later), data)],
        sections=[
            Section("Splitting", [Text(f"{_METHOD} {proof_note(runs)}{note}"), _table(runs)])
        ],
    )


def _filling(whole: pd.DataFrame, split: pd.DataFrame) -> list[str]:
    needed = split[split["split_lines"] == "needed"]
    sentences = []
    for orders, runs in needed[needed["cover"] == needed["cover"].min()].groupby("orders"):
        cover, own = runs["cover"].iloc[0], whole[whole["orders"] == orders]
        there = own[own["cover"] == cover]
        shares = own.groupby("cover")["filled"].mean()
        enough = shares.index[shares == 1].min()
        sentence = (
            f"With {orders:,} orders and {_stock(cover)}, whole lines fill "
            f"{there['finish'].count()} of {len(there)} waves and split lines "
            f"{runs['finish'].count()} of {len(runs)}"
        )
        for _, row in group_means(runs, ["orders"], "later").iterrows():
            sentence += f", finishing {with_interval(row, '%')} later than with ample stock"
        sentences.append(f"{sentence}. Whole lines fill every wave with {_stock(enough)}.")
    return sentences


def _speed(whole: pd.DataFrame, split: pd.DataFrame) -> list[str]:
    always = split[split["split_lines"] == "always"]
    pairs = always.merge(whole, on=[*WAVE, "cover"], suffixes=("", "_whole"))
    pairs["saved"] = 100 * (1 - pairs["finish"] / pairs["finish_whole"])
    # A wave counts once, however many covers fill it.
    waves = pairs.groupby(WAVE, as_index=False)[["saved"]].mean()
    parts = [
        f"{with_interval(row, '%')} at {row['orders']:,.0f} orders"
        for _, row in group_means(waves, ["orders"], "saved").iterrows()
    ]
    opening = "Where whole lines do fill a wave, splitting all that can be split saves"
    return [f"{opening} {', '.join(parts)}."] if parts else []


def _stock(cover: float) -> str:
    return f"a cover of {cover:.0f}%" if math.isfinite(cover) else "ample stock"


def _cover(cover: float) -> str:
    return f"{cover:.0f}" if math.isfinite(cover) else "ample"


def _table(runs: pd.DataFrame) -> TextTable:
    rows = []
    for _, group in runs.groupby([*_GROUP, "split_lines"]):
        first, later = group.iloc[0], group_means(group, ["orders"], "later")
        rows.append(
            [
                *(f"{first['orders']:,}", _cover(first["cover"]), first["split_lines"]),
                f"{group['finish'].count()} of {len(group)}",
                number(group["more_picks"].mean(), ".1f"),
                "–" if later.empty else with_interval(later.iloc[0]),
            ]
        )
    header = ["Orders", "Cover, %", "Split", "Waves filled", "More picks, %", "Later, %"]
    caption = f"Against whole lines with ample stock, over the waves that are filled. {INTERVALS}"
    return TextTable("splitting", caption, header, rows)


@styled
def _draw(filled: pd.DataFrame, later: pd.DataFrame) -> Figure:
    covers, sizes = sorted({*filled["cover"], *later["cover"]}), sorted(set(filled["orders"]))
    rules = [rule for rule in _RULES if rule in set(later["split_lines"])]
    figure, row = panel_row(1 + len(rules), "Splitting lines when stock is tight", sharey=False)
    tables = [filled, *(later[later["split_lines"] == rule] for rule in rules)]
    for axes, table in zip(row, tables, strict=True):
        for orders, found in table.groupby("orders"):
            places = found["cover"].map(covers.index)
            draw_curve(axes, places, found, sizes.index(orders), f"{orders:,} orders")
        axes.set_xticks(range(len(covers)), list(map(_cover, covers)), rotation=90)
        axes.set_xlabel("Stock, % of what is ordered")
    row[0].set(title="Whole lines", ylabel="Waves that can be filled, %", ylim=(-3, 103))
    for axes, rule in zip(row[1:], rules, strict=True):
        axes.set(title=_RULES[rule].capitalize(), ylabel="Later than with ample stock, %")
    if len(rules) > 1:
        row[2].sharey(row[1])
        row[1].autoscale(axis="y")
    return add_legend(figure, row)
