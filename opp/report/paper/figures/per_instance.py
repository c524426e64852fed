"""The paper's Figures 6 to 19, each over the instances of one order count.

Each takes its rows of a table of `figures.data`, and the `names` under which the methods appear.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from statistics import fmean

import pandas as pd
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from opp.report.figures.marks import LIMIT_LINE, mark, time_axis, time_floor
from opp.report.paper.figures.strips import WHOLE, Slot, Strips
from opp.report.paper.methods import MATHEURISTICS, base_method
from opp.report.paper.reported import paper_value
from opp.report.render.document import number
from opp.views.style import GREY, colour_of, styled

_PALE = 0.35


@styled
def draw_leads(data: pd.DataFrame, orders: int, names: Mapping[str, str]) -> Figure:
    strips = Strips(f"The matheuristics against the Full model, {orders} orders", data)
    for against, rows in data.groupby("against", sort=False):
        strips.add(names[against], partial(_note_wins, rows, orders))
        for slot, method, own in _side_by_side(rows):
            leads = own["value"]
            strips.bars(slot, leads.where(leads != 0), names[method], color=colour_of(method))
            strips.marks(slot, leads.where(leads == 0), "a tie", marker="|", color=GREY)
        mean = partial(_paper_mean, "{}_better_than_full_pct", orders)
        strips.levels(mean, "the paper's mean of such wins")
    strips.share_scale(least_top=5)
    return strips.finish("The matheuristic's lead (%); below zero it is worse")


@styled
def draw_full_wins(data: pd.DataFrame, orders: int, names: Mapping[str, str]) -> Figure:
    strips = Strips(f"Where the Full model beats the matheuristics, {orders} orders", data)
    for against, rows in data.groupby("against", sort=False):
        strips.add(names[against], partial(_note_losses, rows, orders))
        for slot, method, own in _side_by_side(rows):
            leads, label = own["value"], f"over {names[method]}"
            strips.bars(slot, leads.where(leads > 0), label, color=colour_of(method))
            strips.marks(slot, 0 * leads.where(leads <= 0), "no lead", marker="|", color=GREY)
        mean = partial(_paper_mean, "full_better_than_{}_pct", orders)
        strips.levels(mean, "the paper's mean of such wins")
    strips.share_scale(least_top=5)
    return strips.finish("The Full model's lead (%)")


@styled
def draw_times(data: pd.DataFrame, orders: int, names: Mapping[str, str]) -> Figure:
    """Stack the matheuristics' steps on a linear scale, and mark all times on a logarithmic one."""
    strips = Strips(f"Time of the matheuristics and of the Full models, {orders} orders", data)
    if len(steps := data.dropna(subset="step1_seconds")):
        axes = strips.add("The matheuristics, by step", partial(_note_times, steps, orders))
        for slot, method, own in _side_by_side(steps):
            first, colour, name = own["step1_seconds"], colour_of(method), names[method]
            strips.bars(slot, first, f"{name}, step 1", color=to_rgba(colour, _PALE))
            strips.bars(slot, own["value"], f"{name}, step 2", first, color=colour)
        axes.set(ylim=(0, 1.05 * steps["value"].max() or 1), ylabel="Time (s)")
    axes, floor = strips.add("With the Full models", lambda _: ""), time_floor(data["value"])
    for slot, method, own in _side_by_side(data):
        strips.marks(slot, own["value"].clip(lower=floor), names[method], **mark(method))
    for name, dashes in zip(MATHEURISTICS, ("--", "-"), strict=True):
        mean = partial(paper_value, orders=orders, quantity=f"{name}_mean_s")
        strips.levels(mean, f"the paper's mean of {name.capitalize()}", linestyle=dashes)
    strips.levels(lambda _: data["time_limit"].max(), "time limit", **LIMIT_LINE)
    time_axis(axes, floor, axes.dataLim.y1)
    return strips.finish()


@styled
def draw_gaps(data: pd.DataFrame, orders: int, names: Mapping[str, str]) -> Figure:
    strips = Strips(f"Gap to the lower bound of the Full model, {orders} orders", data)
    least, mean, most = (
        partial(paper_value, orders=orders, quantity=f"full_unproven_{kind}_gap_pct")
        for kind in ("min", "mean", "max")
    )
    for method, rows in data.groupby("method", sort=False):
        strips.add(names[method], partial(_note_proofs, rows, orders))
        own = rows.set_index("instance")
        gaps, unproven = own["value"], own[~own["proved"]]
        strips.bars(
            WHOLE, unproven["value"], "an unproven run", color=to_rgba(colour_of(method), 0.6)
        )
        strips.marks(WHOLE, gaps[own["proved"]], "a proved run", **mark(method, hollow=True))
        no_schedule = gaps[gaps.isna()].fillna(100)
        strips.marks(WHOLE, no_schedule, "no schedule", marker="1", color=GREY, markersize=7)
        ours = unproven.groupby("layout")["value"].mean()
        strips.levels(ours.get, "our mean of the unproven", color=colour_of(method), linestyle="-")
        strips.levels(mean, "the paper's mean")
        strips.bands(least, most, "the paper's range")
    strips.share_scale(least_top=100)
    return strips.finish("Gap (% of the objective)")


def _side_by_side(rows: pd.DataFrame) -> Iterator[tuple[Slot, str, pd.DataFrame]]:
    """Yield each method's slot, its name, and its rows by instance."""
    by_method = rows.groupby("method", sort=False)
    for position, (method, own) in enumerate(by_method):
        yield (position, by_method.ngroups), method, own.set_index("instance")


def _paper_mean(quantity: str, orders: int, layout: str) -> float | None:
    """Return one level for both matheuristics, whose mean leads are within three points."""
    values = [paper_value(layout, orders, quantity.format(name)) for name in MATHEURISTICS]
    return fmean(known) if (known := [value for value in values if value is not None]) else None


def _by_matheuristic(rows: pd.DataFrame, layout: str) -> pd.DataFrame:
    """Return the values of one layout, with a column per matheuristic and no instance unpaired."""
    own = rows[rows["layout"] == layout]
    table = own.pivot(index="instance", columns="method", values="value").rename(
        columns=base_method
    )
    return table[[name for name in MATHEURISTICS if name in table]].dropna()


def _note_wins(rows: pd.DataFrame, orders: int, layout: str) -> str:
    leads = _by_matheuristic(rows, layout)
    if leads.empty or len(leads.columns) < len(MATHEURISTICS):
        return "not all three ran"
    theirs = _in_the_paper(layout, orders, ["heuristics_better_n"], ".0f")
    return f"both win {(leads > 0).all(axis=1).sum()} of {len(leads)}{theirs}"


def _note_losses(rows: pd.DataFrame, orders: int, layout: str) -> str:
    leads = _by_matheuristic(rows, layout)
    if leads.empty:
        return "nothing to compare"
    counts = " / ".join(map(str, (leads > 0).sum()))
    theirs = _in_the_paper(layout, orders, [f"full_better_than_{name}_n" for name in leads], ".0f")
    return f"{counts} of {len(leads)}{theirs}"


def _note_times(rows: pd.DataFrame, orders: int, layout: str) -> str:
    seconds = _by_matheuristic(rows, layout)
    if seconds.empty:
        return "no matheuristic ran"
    theirs = _in_the_paper(layout, orders, [f"{name}_mean_s" for name in seconds], ".2f")
    return f"{' / '.join(map(number, seconds.mean()))} s{theirs}"


def _note_proofs(rows: pd.DataFrame, orders: int, layout: str) -> str:
    proved = rows["proved"][rows["layout"] == layout]
    theirs = _in_the_paper(layout, orders, ["full_optimal_n"], ".0f")
    return f"{proved.sum()} of {len(proved)} proved{theirs}"


def _in_the_paper(layout: str, orders: int, quantities: Sequence[str], pattern: str) -> str:
    values = [paper_value(layout, orders, quantity) for quantity in quantities]
    if None in values:
        return ""
    return f" (paper {' / '.join(number(value, pattern) for value in values)})"
