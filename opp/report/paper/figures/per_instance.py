"""These functions draw the paper's figures 6 to 19, each over the instances of one order count.

Each takes its rows of a table of `figures.data`, and the `names` under which the methods appear.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from statistics import fmean

import pandas as pd
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from opp.report.paper.figures.marks import colour, mark, time_floor
from opp.report.paper.figures.strips import WHOLE, Slot, Strips
from opp.report.paper.readings import role_of
from opp.report.paper.reported import HEURISTICS, paper_value
from opp.report.render.document import number
from opp.views.style import GREY, styled

_PALE = 0.35


@styled
def draw_leads(data: pd.DataFrame, orders: int, names: Mapping[str, str]) -> Figure:
    strips = Strips(f"2-step matheuristics against the Full model, {orders} orders", data)
    for against, rows in data.groupby("against", sort=False):
        strips.add(_against(against, names), partial(_note_wins, rows, orders))
        for slot, role, own in _heuristics(rows):
            leads, name = own["value"], role.capitalize()
            strips.bars(slot, leads.where(leads > 0), f"{name} is better", color=colour(role))
            pale = to_rgba(colour(role), _PALE)
            strips.bars(slot, leads.where(leads < 0), f"{name} is worse", color=pale)
            strips.marks(slot, leads.where(leads == 0), "a tie", marker=".", color=GREY)
        mean = partial(_paper_mean, "{}_better_than_full_pct", orders)
        strips.levels(mean, "paper: mean of such wins")
    strips.linear(least_top=5)
    return strips.finish("Better than the Full model by (%)")


@styled
def draw_full_wins(data: pd.DataFrame, orders: int, names: Mapping[str, str]) -> Figure:
    strips = Strips(f"Where the Full model beats the matheuristics, {orders} orders", data)
    for against, rows in data.groupby("against", sort=False):
        heading = f"As {_reading(against)}: {names[against]}"
        strips.add(heading, partial(_note_losses, rows, orders))
        for slot, role, own in _heuristics(rows):
            leads, label = own["value"], f"better than {role.capitalize()}"
            strips.bars(slot, leads.where(leads > 0), label, color=colour(role))
            strips.marks(slot, 0 * leads.where(leads <= 0), "not better", marker=".", color=GREY)
        mean = partial(_paper_mean, "full_better_than_{}_pct", orders)
        strips.levels(mean, "paper: mean of such wins")
    strips.linear(least_top=5)
    return strips.finish("The Full model is better by (%)")


@styled
def draw_times(data: pd.DataFrame, orders: int, names: Mapping[str, str]) -> Figure:
    strips = Strips(f"Time of the matheuristics and of the Full models, {orders} orders", data)
    is_heuristic = data["method"].map(role_of).isin(HEURISTICS)
    heuristics = data[is_heuristic]
    steps = heuristics["step1_seconds"] if len(heuristics) else data["value"]
    floor = time_floor(pd.concat([data["value"], steps]))
    heading = " and ".join(names[method] for method in heuristics["method"].unique())
    strips.add(heading, partial(_note_times, heuristics, orders))
    for slot, role, own in _heuristics(heuristics):
        first, total = (own[name].clip(lower=floor) for name in ("step1_seconds", "value"))
        name, pale = role.capitalize(), to_rgba(colour(role), _PALE)
        strips.bars(slot, first, f"{name}, step 1", floor, color=pale)
        strips.bars(slot, total, f"{name}, step 2", first, color=colour(role))
    for method, rows in data[~is_heuristic].groupby("method", sort=False):
        seconds = rows.set_index("instance")["value"].clip(lower=floor)
        strips.marks(WHOLE, seconds, names[method], **mark(method), markersize=3.6)
    strips.levels(partial(_paper_mean, "{}_mean_s", orders), "paper: mean of the matheuristics")
    strips.logarithmic(floor)
    return strips.finish("Time (s), logarithmic")


@styled
def draw_gaps(data: pd.DataFrame, orders: int, names: Mapping[str, str]) -> Figure:
    strips = Strips(f"Distance to the lower bound of the Full model, {orders} orders", data)
    least, mean, most = (
        partial(paper_value, orders=orders, quantity=f"full_unproven_{kind}_gap_pct")
        for kind in ("min", "mean", "max")
    )
    for method, rows in data.groupby("method", sort=False):
        strips.add(f"As {_reading(method)}: {names[method]}", partial(_note_proofs, rows, orders))
        own = rows.set_index("instance")
        gaps, unproven = own["value"], own[~own["proved"]]
        strips.bars(
            WHOLE, unproven["value"], "the solver's gap", color=to_rgba(colour(method), 0.6)
        )
        strips.marks(WHOLE, gaps[own["proved"]], "proved optimal", marker="o", color=colour(method))
        no_schedule = gaps[gaps.isna()].fillna(100)
        strips.marks(WHOLE, no_schedule, "no schedule", marker="x", color=GREY, markersize=5)
        ours = unproven.groupby("layout")["value"].mean()
        strips.levels(ours.get, "our mean of the unproven", color=colour(method), linestyle="-")
        strips.levels(mean, "paper: mean of the unproven")
        strips.bands(least, most, "paper: smallest to largest")
    strips.linear(least_top=100)
    return strips.finish("Gap (% of the objective)")


def _heuristics(rows: pd.DataFrame) -> Iterator[tuple[Slot, str, pd.DataFrame]]:
    """Yield each matheuristic's slot, its role, and its rows by instance."""
    by_method = rows.groupby("method", sort=False)
    for position, (method, own) in enumerate(by_method):
        yield (position, by_method.ngroups), role_of(method), own.set_index("instance")


def _reading(method: str) -> str:
    return "described" if role_of(method) == method else "printed"


def _against(method: str, names: Mapping[str, str]) -> str:
    return f"As {_reading(method)}: against {names[method]}"


def _paper_mean(quantity: str, orders: int, layout: str) -> float | None:
    """Return one level for both matheuristics, whose means are mostly too close to draw apart."""
    values = [paper_value(layout, orders, quantity.format(name)) for name in HEURISTICS]
    return fmean(known) if (known := [value for value in values if value is not None]) else None


def _by_role(rows: pd.DataFrame, layout: str) -> pd.DataFrame:
    """Return the values of one layout, with a column per matheuristic and no instance unpaired."""
    own = rows[rows["layout"] == layout]
    table = own.pivot(index="instance", columns="method", values="value").rename(columns=role_of)
    return table[[role for role in HEURISTICS if role in table]].dropna()


def _note_wins(rows: pd.DataFrame, orders: int, layout: str) -> str:
    leads = _by_role(rows, layout)
    if leads.empty or len(leads.columns) < len(HEURISTICS):
        return "not all three ran"
    theirs = _in_the_paper(layout, orders, ["heuristics_better_n"], ".0f")
    return f"both win {(leads > 0).all(axis=1).sum()} of {len(leads)}{theirs}"


def _note_losses(rows: pd.DataFrame, orders: int, layout: str) -> str:
    leads = _by_role(rows, layout)
    if leads.empty:
        return "nothing to compare"
    counts = " / ".join(map(str, (leads > 0).sum()))
    theirs = _in_the_paper(layout, orders, [f"full_better_than_{role}_n" for role in leads], ".0f")
    return f"{counts} of {len(leads)}{theirs}"


def _note_times(rows: pd.DataFrame, orders: int, layout: str) -> str:
    seconds = _by_role(rows, layout)
    if seconds.empty:
        return "no matheuristic ran"
    theirs = _in_the_paper(layout, orders, [f"{role}_mean_s" for role in seconds], ".2f")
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
