"""The paper's figures 6 to 19. Each has a strip per reading, over the instances of one size."""

from collections.abc import Sequence
from functools import partial
from statistics import fmean
from typing import NamedTuple

import pandas as pd
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from opp.report.paper.figures.strips import Strips
from opp.report.paper.lengths import derived_distance
from opp.report.paper.measures import lead, present, solved_by, winning_leads
from opp.report.paper.reported import paper_value
from opp.report.render.document import number
from opp.report.runs.table import FULL_MODELS, HEURISTICS
from opp.views.style import GREY, colour_of, marker_of, styled

_WHOLE = (0, 1)
_PALE = 0.35
_KINDS = {"full": "Full model", "pairwise": "control"}


class Runs(NamedTuple):
    """What a strip shows: one reading's table, and the role in it that is the Full model."""

    heading: str
    wide: pd.DataFrame
    full: str

    def of(self, layout: str) -> pd.DataFrame:
        return self.wide[self.wide.index.isin([layout], "layout")]


@styled
def draw_leads(shown: Sequence[Runs], orders: int) -> Figure:
    strips = _strips(f"2-step matheuristics against the Full model, {orders} orders", shown)
    for runs in shown:
        strips.add(runs.heading, partial(_note_wins, runs, orders))
        for slot, method in _slots(runs):
            leads, name = lead(runs.wide, method, runs.full), method.capitalize()
            strips.bars(slot, leads.where(leads > 0), f"{name} is better", color=colour_of(method))
            pale = to_rgba(colour_of(method), _PALE)
            strips.bars(slot, leads.where(leads < 0), f"{name} is worse", color=pale)
        _paper_mean(strips, orders, "{}_better_than_full_pct")
        for slot, method in _slots(runs):
            leads = lead(runs.wide, method, runs.full)
            strips.marks(slot, leads.where(leads == 0), "a tie", marker=".", color=GREY)
    return strips.finish("Better than the Full model by (%)", least_top=5)


@styled
def draw_full_wins(shown: Sequence[Runs], orders: int) -> Figure:
    strips = _strips(f"Where the Full model beats the matheuristics, {orders} orders", shown)
    for runs in shown:
        strips.add(runs.heading, partial(_note_losses, runs, orders))
        for slot, method in _slots(runs):
            leads, label = lead(runs.wide, runs.full, method), f"better than {method.capitalize()}"
            strips.bars(slot, leads.where(leads > 0), label, color=colour_of(method))
        _paper_mean(strips, orders, "full_better_than_{}_pct")
        for slot, method in _slots(runs):
            leads = lead(runs.wide, runs.full, method)
            strips.marks(slot, 0 * leads.where(leads <= 0), "not better", marker=".", color=GREY)
    return strips.finish("The Full model is better by (%)", least_top=5)


@styled
def draw_times(shown: Sequence[Runs], orders: int) -> Figure:
    strips = _strips(f"Execution time of the 2-step matheuristics, {orders} orders", shown)
    for runs in shown:
        strips.add(runs.heading, partial(_note_times, runs, orders))
        for slot, method in _slots(runs):
            first, name = runs.wide["step1_seconds", method].fillna(0), method.capitalize()
            total, colour = runs.wide["seconds", method], colour_of(method)
            strips.bars(slot, first, f"{name}, step 1", color=to_rgba(colour, _PALE))
            strips.bars(slot, total, f"{name}, step 2", first, color=colour)
    return strips.finish("Time (s)", least_top=0.01)


@styled
def draw_gaps(shown: Sequence[Runs], orders: int, lengths: pd.Series) -> Figure:
    strips = _strips(f"Distance to the lower bound of the Full model, {orders} orders", shown)
    for runs in shown:
        strips.add(runs.heading, partial(_note_proofs, runs, orders))
        derived = derived_distance(runs.wide, runs.full, lengths)
        label = "derived: distance to the longest order"
        strips.bars(_WHOLE, derived, label, facecolor="#e9e9e9", edgecolor="#999999", linewidth=0.5)
        mean = partial(paper_value, orders=orders, quantity="full_unproven_mean_gap_pct")
        strips.levels(mean, "paper: mean gap of the unproven")
        fulls = present(runs.wide, FULL_MODELS)
        for position, full in enumerate(fulls):
            gaps, slot = 100 * runs.wide["gap", full], (position, len(fulls))
            colour, proved = colour_of(full), runs.wide["proved", full] == 1
            strips.bars(slot, gaps.mask(proved), f"{_KINDS[full]}: the solver's gap", color=colour)
            label = f"{_KINDS[full]}: proved optimal"
            strips.marks(slot, gaps.where(proved), label, marker=marker_of(full), color=colour)
    return strips.finish("Distance (% of the objective)", least_top=10)


def _strips(title: str, shown: Sequence[Runs]) -> Strips:
    return Strips(title, [runs.wide for runs in shown])


def _slots(runs: Runs) -> list[tuple[tuple[int, int], str]]:
    methods = present(runs.wide, HEURISTICS)
    return [((position, len(methods)), method) for position, method in enumerate(methods)]


def _paper_mean(strips: Strips, orders: int, quantity: str) -> None:
    """One line for both matheuristics, whose means are too close to draw apart."""

    def level(layout: str) -> float | None:
        values = [paper_value(layout, orders, quantity.format(name)) for name in HEURISTICS]
        return fmean(known) if (known := [v for v in values if v is not None]) else None

    strips.levels(level, "paper: mean of such wins")


def _note_wins(runs: Runs, orders: int, layout: str) -> str:
    leads = winning_leads(runs.of(layout), runs.full)
    if leads.empty:
        return "not all three ran"
    theirs = _in_the_paper(layout, orders, ["heuristics_better_n"], ".0f")
    return f"both win {leads.count()} of {len(leads)}{theirs}"


def _note_losses(runs: Runs, orders: int, layout: str) -> str:
    methods = present(runs.wide, HEURISTICS)
    if (own := solved_by(runs.of(layout), (runs.full, *methods))) is None:
        return "nothing to compare"
    counts = " / ".join(str((lead(own, runs.full, method) > 0).sum()) for method in methods)
    theirs = _in_the_paper(layout, orders, [f"full_better_than_{m}_n" for m in methods], ".0f")
    return f"{counts} of {len(own)}{theirs}"


def _note_times(runs: Runs, orders: int, layout: str) -> str:
    methods, own = present(runs.wide, HEURISTICS), runs.of(layout)
    means = " / ".join(number(own["seconds", method].mean()) for method in methods)
    return f"{means} s{_in_the_paper(layout, orders, [f'{m}_mean_s' for m in methods], '.2f')}"


def _note_proofs(runs: Runs, orders: int, layout: str) -> str:
    proved = runs.of(layout)["proved", runs.full]
    theirs = _in_the_paper(layout, orders, ["full_optimal_n"], ".0f")
    return f"{proved.sum():.0f} of {proved.count()} proved{theirs}"


def _in_the_paper(layout: str, orders: int, quantities: Sequence[str], pattern: str) -> str:
    values = [paper_value(layout, orders, quantity) for quantity in quantities]
    if None in values:
        return ""
    return f" (paper {' / '.join(number(value, pattern) for value in values)})"
