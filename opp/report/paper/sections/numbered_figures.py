"""The paper's figures under its own numbers, as far as the runs allow."""

import json
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from opp.problem.generator import PAPER_LAYOUTS, PAPER_ORDER_COUNTS
from opp.problem.layout import Layout
from opp.problem.wording import listed
from opp.report.paper.figures import data, per_instance
from opp.report.paper.figures.layouts import draw_layout
from opp.report.paper.methods import FULL_MODELS
from opp.report.paper.replication import Replication
from opp.report.paper.reported import SMALL_ORDERS
from opp.report.render.document import Picture, Section, Text
from opp.study.job.job import file_safe

_INTRODUCTION = (
    "Each figure has the paper's number and shows its quantity, in a form that follows its text "
    "and captions. Figures 4 and 5 are flow charts, and are left out. The data lie beside each "
    "figure, as figures/figNN.csv. The instances are ours, so compare a layout with the paper's, "
    "and not one instance with another of the same name."
)
_LEADS = (
    "The lead of each matheuristic over each of our Full models, {orders} orders. The paper shows "
    "the part above zero, and its means are over that part."
)
_LOSSES = (
    "The lead of the Full model where it is better, {orders} orders. The counts are of its wins "
    "against Pickers / Buffers."
)
_TIMES = (
    "Times at {orders} orders. Above each layout are the means of Pickers / Buffers. The paper's "
    "are from another machine and solver."
)
_GAPS = "The gap that the solver reported when it stopped, {orders} orders."
# The paper's L3 has pickers 5 and 6 at B6. Ours are numbered along the belt.
_PAPERS_NUMBERS_IN_L3 = {"P7": "P5", "P8": "P6", "P5": "P7", "P6": "P8"}

_Draw = Callable[..., Figure]
# Takes a figure's rows, and returns those worth drawing and a remark on the others.
_Filter = Callable[[pd.DataFrame, Replication], tuple[pd.DataFrame, str]]


def section(main: Replication) -> Section:
    sizes, series = PAPER_ORDER_COUNTS, partial(_series, main)
    leads, losses = data.leads(main), data.leads(main, full_wins=True)
    pictures = [
        *_layouts(main),
        *series(6, sizes, leads, per_instance.draw_leads, _LEADS, _distinct_panels),
        *series(10, SMALL_ORDERS, losses, per_instance.draw_full_wins, _LOSSES, _distinct_panels),
        *series(12, sizes, data.times(main), per_instance.draw_times, _TIMES),
        *series(16, sizes, data.gaps(main), per_instance.draw_gaps, _GAPS, _models_with_gaps),
    ]
    return Section("The paper's figures, redrawn", [Text(_INTRODUCTION), *pictures])


def with_data(
    name: str, caption: str, draw: _Draw, rows: pd.DataFrame, main: Replication
) -> Picture:
    """Return the picture that `draw` makes of `rows`, with their solvers in its caption."""
    models = rows.get("against", rows["method"])
    caption = f"{caption} {main.caption_on(models[models.isin(FULL_MODELS)])}".strip()
    return Picture(name, caption, partial(draw, rows, names=main.names), rows)


def _layouts(main: Replication) -> Iterator[Picture]:
    """Yield Figures 1 to 3, and the same picture of any other layout."""
    for text in main.runs.drop_duplicates("layout")["layout_json"]:
        layout, numbers = Layout(**json.loads(text)), {}
        name, caption = f"layout-{file_safe(layout.name)}", f"Layout {layout.name}."
        if layout.name in PAPER_LAYOUTS:
            number = PAPER_LAYOUTS.index(layout.name) + 1
            name, caption = f"fig{number:02}", f"Figure {number}. {caption}"
        caption += " Lines join the pickers to their buffers. The paper gives no travel times."
        at_b6 = [picker for picker, served in layout.pickers.items() if "B6" in served]
        if layout.name == "L3" and at_b6 == ["P7", "P8"]:
            numbers = _PAPERS_NUMBERS_IN_L3
            caption += (
                " The pickers at B1 and B6 have the paper's numbers. In opp's files they are "
                "numbered along the belt, so P7 and P8 are at B6."
            )
        yield Picture(name, caption, partial(draw_layout, layout, numbers))


def _series(
    main: Replication,
    first_number: int,
    order_counts: Sequence[int],
    table: pd.DataFrame,
    draw: _Draw,
    caption: str,
    keep: _Filter = lambda rows, _: (rows, ""),
) -> Iterator[Picture]:
    for number, orders in enumerate(order_counts, start=first_number):
        if len(rows := table[table["orders"] == orders]):
            rows, remark = keep(rows, main)
            if "against" in rows and main.is_calibrated:
                remark += " The travel time is calibrated."
            words = f"Figure {number}. {caption.format(orders=orders)}{remark}"
            yield with_data(f"fig{number:02}", words, partial(draw, orders=orders), rows, main)


def _distinct_panels(rows: pd.DataFrame, main: Replication) -> tuple[pd.DataFrame, str]:
    """Leave out a Full model whose panel would repeat another's."""
    first_with: dict[frozenset[tuple[object, ...]], str] = {}
    remark = ""
    for against, own in rows.groupby("against", sort=False):
        panel = frozenset(own[["instance", "method", "value"]].itertuples(index=False, name=None))
        if (first := first_with.setdefault(panel, against)) != against:
            remark += f" “{main.names[against]}” has the same values as “{main.names[first]}”."
    return rows[rows["against"].isin(first_with.values())], remark


def _models_with_gaps(rows: pd.DataFrame, main: Replication) -> tuple[pd.DataFrame, str]:
    is_shown = rows["method"].isin(data.models_with_gaps(rows))
    others = [f"“{main.names[model]}”" for model in rows["method"][~is_shown].unique()]
    remark = f" Every run of {listed(others)} is proved, and so not drawn." if others else ""
    return rows[is_shown], remark
