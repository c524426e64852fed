"""The paper's Figures 6 to 19 under its own numbers, as far as the runs allow."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from opp.problem.generator import PAPER_ORDER_COUNTS
from opp.report.paper import headline
from opp.report.paper.figures import data, per_instance
from opp.report.paper.methods import MATHEURISTICS, TIED, base_method, duration, reading_of
from opp.report.paper.phrases import proofs_and_gap, wins
from opp.report.paper.replication import Replication, solver_of
from opp.report.paper.reported import (
    GROUP,
    GROUP_SIZE,
    SMALL_ORDERS,
    TIME_LIMIT,
    paper_gaps,
    paper_groups,
)
from opp.report.render.document import Block, Picture, Section, Text
from opp.report.runs.tables import STORED

_LEAD = (
    "A win is an instance on which both matheuristics end earlier than the Full model, and the "
    "lead is by how much, in percent of the Full model's makespan. L1, L2 and L3 are the paper's "
    "layouts, with 6, 4 and 8 pickers. The instances are ours, so compare a layout with the "
    "paper's, and not one instance with another of the same name. In Figures 10 and 11, the counts "
    "above a layout are against Pickers / Buffers."
)
_TIME = (
    "Above each layout are the mean times of Pickers / Buffers. The paper's come from another "
    "machine and another encoding, so we show them and judge none."
)
_GAP = "The gap is how far a stopped solver is from a proof: (objective − bound) / objective."
_TIED = (
    "The free CP Optimizer refuses the printed Full model on most of the paper's instances. So "
    "these runs tie all copies of a line to one start time. That is a restriction: each of its "
    "schedules is one of the printed model, but its bounds and proofs hold for the restriction "
    "alone. A square marks a proof whose schedule is not known to be optimal as printed."
)


def sections(main: Replication) -> list[Section]:
    return [
        Section("The lead: Figures 6 to 11", _introduced(_LEAD, list(_leads(main)))),
        Section("The time: Figures 12 to 15", _introduced(_TIME, list(_times(main)))),
        Section("The gap: Figures 16 to 19", _gaps(main)),
    ]


def heading(main: Replication, runs: pd.DataFrame) -> str:
    """Return the name of some runs' model with its solver."""
    return f"{name_with_limit(main, runs)}, on {solver_of(runs)}"


def name_with_limit(main: Replication, runs: pd.DataFrame) -> str:
    """Return the name of some runs' model, with their time limit if that model has several."""
    method = runs["method"].iloc[0]
    limit = f", stopped at {duration(runs['time_limit'].max())}" * (method == TIED)
    return f"{main.names[method]}{limit}"


def _introduced(words: str, pictures: Sequence[Picture]) -> list[Block]:
    return [Text(words), *pictures] if pictures else []


def _series(
    first_number: int,
    order_counts: Sequence[int],
    table: pd.DataFrame,
    draw: Callable[[pd.DataFrame], Figure],
    caption: Callable[[pd.DataFrame], str],
) -> Iterator[Picture]:
    """Yield a figure for each order count that has rows in `table`."""
    for number, orders in enumerate(order_counts, start=first_number):
        if len(rows := table[table["orders"] == orders]):
            words = f"Figure {number}. With {orders} orders, {caption(rows)}."
            yield Picture(f"fig{number:02}", words, partial(draw, rows), rows)


def _leads(main: Replication) -> Iterator[Picture]:
    models = main.models_with_leads or [
        model for model in main.full_models if len(data.leads(main, model))
    ]
    for model in models[:1]:
        title, words = heading(main, main.runs_of(model)), partial(_on_wins, main, model)
        draw = partial(per_instance.draw_leads, heading=f"Against: {title}", names=main.names)
        yield from _series(6, PAPER_ORDER_COUNTS, data.leads(main, model), draw, words)
        draw = partial(per_instance.draw_full_wins, heading=title, names=main.names)
        yield from _series(10, SMALL_ORDERS, data.leads(main, model, True), draw, _on_losses)


def _times(main: Replication) -> Iterator[Picture]:
    times = data.times(main)
    if len(times := times[times["method"].map(base_method).isin(MATHEURISTICS)]):
        solver = solver_of(main.runs[main.runs["method"].isin(times["method"])])
        words = f"Both steps together, as {reading_of(times['method'].iloc[0])}, on {solver}"
        draw = partial(per_instance.draw_times, heading=words, names=main.names)
        yield from _series(12, PAPER_ORDER_COUNTS, times, draw, _on_times)


def _gaps(main: Replication) -> list[Block]:
    if (table := data.gaps(main)).empty:
        return []
    model = data.models_with_gaps(table)[0]
    table, words, title = table[table["method"] == model], _GAP, heading(main, main.runs_of(model))
    limit = table["time_limit"].min()
    if model == TIED:
        words += f" {_TIED} {_on_tied_runs(main)}"
    solver = solver_of_dots = solver_of(main.runs_of(model))
    if len(main.short_runs):
        table = pd.concat([table, data.gaps(main, short=True)], ignore_index=True)
        title, solver_of_dots = f"{main.names[model]}, on {solver}", solver_of(main.short_runs)
        if solver_of_dots != solver:
            title += f" (dots: {solver_of_dots})"
    caption = partial(_on_gaps, limit, solver, solver_of_dots)
    draw = partial(per_instance.draw_gaps, heading=title, limit=limit)
    pictures = _series(16, PAPER_ORDER_COUNTS, table, draw, caption)
    return _introduced(words, list(pictures))


def _on_tied_runs(main: Replication) -> str:
    """Say how many runs with the copies tied there are, and how long they had."""
    runs, short = main.runs_of(TIED), main.short_runs
    limit, size = runs["time_limit"].max(), len(runs.index.union(short.index))
    words = f"In all, the bars are {len(runs):,} runs of {duration(limit)}" if len(runs) > 1 else ""
    words = words or f"The bar is one run of {duration(limit)}"
    if limit < TIME_LIMIT:
        words += f", where the paper's had {duration(TIME_LIMIT)}"
    if lacking := size - len(runs):
        words += f"; the other {lacking:,} of the {size:,} instances have no such run"
    if len(short):
        words += f". The dots are this folder's runs of {duration(short['time_limit'].max())}"
    if (runs["source"] == STORED).any():
        words += ". A stored run was solved earlier and comes with opp, as all 120 take hours"
    return f"{words}."


def _groups_in_paper(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the paper's results in the groups of `rows`."""
    groups = paper_groups()
    return groups[groups.index.isin(pd.MultiIndex.from_frame(rows[GROUP]))]


def _on_wins(main: Replication, model: str, rows: pd.DataFrame) -> str:
    leads = main.leads(model)
    if (leads := leads[leads.index.isin(rows["instance"], "instance")]).empty:
        return "a bar above zero is an instance on which that matheuristic ends earlier"
    count, size, lead = headline.in_the_paper(leads)
    words = f"the matheuristics win {wins(leads)} (paper: {count} of {size}, by {lead:.0f}%)"
    return words + _largest(leads.groupby("layout").mean(), "lead")


def _on_losses(rows: pd.DataFrame) -> str:
    theirs, parts = _groups_in_paper(rows), []
    for method, values in rows.groupby("method", sort=False)["value"]:
        name = base_method(method)
        count = theirs[f"full_better_than_{name}_n"].sum()
        paper = f" (paper: {count} of {GROUP_SIZE * len(theirs)})" if len(theirs) else ""
        parts.append(f"{name.capitalize()} on {(values > 0).sum()} of {len(values)}{paper}")
    return f"the Full model beats {' and '.join(parts)}"


def _on_times(rows: pd.DataFrame) -> str:
    theirs, parts = _groups_in_paper(rows), []
    for method, seconds in rows.groupby("method", sort=False)["value"]:
        name = base_method(method)
        paper = f" (paper: {theirs[f'{name}_mean_s'].mean():.1f} s)" if len(theirs) else ""
        parts.append(f"{seconds.mean():.2g} s for {name.capitalize()}{paper}")
    return f"the mean time is {' and '.join(parts)}"


def _on_gaps(limit: float, solver: str, solver_of_dots: str, rows: pd.DataFrame) -> str:
    is_short = rows["time_limit"] < limit
    parts = [runs for runs in (rows[~is_short], rows[is_short]) if len(runs)]
    second = "It" if solver_of_dots == solver else solver_of_dots
    words = f"{solver} " + f". {second} ".join(
        f"{proofs_and_gap(runs)}, given {duration(runs['time_limit'].min())}" for runs in parts
    )
    if len(theirs := _groups_in_paper(rows)):
        words += f" (paper, in 5 min: {paper_gaps(theirs)})"
    unproven = parts[0][~parts[0]["proved"]]
    return words + _largest(unproven.groupby("layout")["value"].mean(), "gap")


def _largest(by_layout: pd.Series, noun: str) -> str:
    return f". The {noun} is largest on {by_layout.idxmax()}" if by_layout.count() > 1 else ""
