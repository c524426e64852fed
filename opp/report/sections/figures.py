"""The paper's figures, under its numbers, as far as the runs allow."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from opp.problem.generator import PAPER_LAYOUTS, PAPER_ORDER_COUNTS
from opp.problem.layout import Layout
from opp.report.document import Block, Picture, Section, Text
from opp.report.evidence import Evidence
from opp.report.figures import per_instance
from opp.report.figures.layouts import draw_layout
from opp.report.paper import SMALL_ORDERS
from opp.report.runs import FULL_MODELS, HEURISTICS
from opp.report.scenarios import Scenario
from opp.study.job import file_safe


class _Series(NamedTuple):
    """Figures numbered from `first`. They need a run of some method in each of `needs`."""

    first: int
    order_counts: tuple[int, ...]
    needs: tuple[tuple[str, ...], ...]
    draw: Callable[[Scenario, pd.DataFrame, int], Figure]
    caption: str


_SERIES = (
    _Series(
        6,
        PAPER_ORDER_COUNTS,
        (FULL_MODELS, HEURISTICS),
        per_instance.draw_differences,
        "Each matheuristic against the Full model on all instances with {} orders. Below zero, the "
        "Full model is better, and a marker at zero is a tie. The paper's mean is over only the "
        "instances on which its matheuristic was better.",
    ),
    _Series(
        10,
        SMALL_ORDERS,
        (FULL_MODELS, HEURISTICS),
        per_instance.draw_full_wins,
        "The instances with {} orders on which the Full model beats a matheuristic.",
    ),
    _Series(
        12,
        PAPER_ORDER_COUNTS,
        (HEURISTICS,),
        per_instance.draw_times,
        "When each step of the matheuristics ends, for {} orders, on a log scale. The paper's "
        "times are from other hardware and an older solver.",
    ),
    _Series(
        16,
        PAPER_ORDER_COUNTS,
        (FULL_MODELS,),
        per_instance.draw_gaps,
        "The distance to the lower bound for {} orders. A marker at zero is a proven optimum.",
    ),
)


def section(evidence: Evidence) -> Section:
    scenario = evidence.scenarios[0]
    blocks: list[Block] = [*_layouts(evidence)]
    for series in _SERIES:
        for number, orders in enumerate(series.order_counts, start=series.first):
            wide = scenario.wide[scenario.wide.index.isin([orders], "orders")]
            if all(per_instance.present(wide, methods) for methods in series.needs):
                caption = f"Figure {number}. {series.caption.format(orders)}"
                draw = partial(series.draw, scenario, wide, orders)
                blocks.append(Picture(f"fig{number:02}", caption, draw))
    if scenario.settings:
        blocks.insert(0, Text(f"The figures show the scenario {scenario.label}."))
    return Section("The paper's figures", blocks)


def _layouts(evidence: Evidence) -> Iterator[Picture]:
    for row in evidence.scenarios[0].runs.drop_duplicates("layout").index:
        layout = Layout(**evidence.records[row].config["layout"])
        name, caption = f"layout-{file_safe(layout.name)}", f"Layout {layout.name}."
        if layout.name in PAPER_LAYOUTS:
            number = PAPER_LAYOUTS.index(layout.name) + 1
            name, caption = f"fig{number:02}", f"Figure {number}. {caption}"
        caption += " Lines join the pickers to the buffers that they serve."
        yield Picture(name, caption, partial(draw_layout, layout))
