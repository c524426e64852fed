"""The paper's figures, under its numbers, as far as the runs allow."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from opp.problem.generator import PAPER_LAYOUTS, PAPER_ORDER_COUNTS
from opp.problem.layout import Layout
from opp.problem.result import Reading
from opp.report.paper.figures import per_instance
from opp.report.paper.figures.layouts import draw_layout
from opp.report.paper.figures.per_instance import Runs
from opp.report.paper.measures import present, solved_by
from opp.report.paper.readings import method_of
from opp.report.paper.reported import SMALL_ORDERS
from opp.report.render.document import Block, Picture, Section, Text
from opp.report.runs.evidence import Evidence
from opp.report.runs.scenarios import Scenario
from opp.report.runs.table import FULL_MODELS, HEURISTICS
from opp.study.job import file_safe

_INTRODUCTION = (
    "Each figure has the paper's number and shows its quantity, with a strip for each reading that "
    "was run. The form follows the paper's text and captions. The instances are ours, so compare "
    "a layout with the paper's, and not one instance with another of the same name."
)
_LEADS = (
    "The lead of each matheuristic over the Full model, {} orders. The paper shows the part above "
    "zero, and its means are over that part."
)
_LOSSES = (
    "The lead of the Full model where it is better, {} orders. The counts are of its wins against "
    "Pickers / Buffers."
)
_TIMES = (
    "The time of the matheuristics, {} orders, with the means of Pickers / Buffers. The paper's "
    "are from other hardware and an older solver."
)
_GAPS = (
    "The distance to the lower bound, {} orders. Coloured bars are gaps that a solver reported, "
    "and the counts are of the first model. Grey bars are derived, and are no solver's gap: they "
    "measure from the objective to the longest order's length."
)

_Tables = dict[Reading, pd.DataFrame]


def section(scenario: Scenario, lengths: pd.Series) -> Section:
    every, first = (partial(_against_full, scenario, controls=both) for both in (True, False))
    gaps = partial(per_instance.draw_gaps, lengths=lengths)
    series = (
        (6, PAPER_ORDER_COUNTS, every, per_instance.draw_leads, _LEADS),
        (10, SMALL_ORDERS, first, per_instance.draw_full_wins, _LOSSES),
        (12, PAPER_ORDER_COUNTS, partial(_heuristics, scenario), per_instance.draw_times, _TIMES),
        (16, PAPER_ORDER_COUNTS, partial(_full_models, scenario), gaps, _GAPS),
    )
    pictures = [picture for one in series for picture in _series(scenario, *one)]
    return Section("The paper's figures", [Text(_INTRODUCTION), *pictures] if pictures else [])


def layouts(evidence: Evidence) -> Section:
    blocks: list[Block] = []
    for row in evidence.scenarios[0].runs.drop_duplicates("layout").index:
        layout = Layout(**evidence.records[row].config["layout"])
        name, caption = f"layout-{file_safe(layout.name)}", f"Layout {layout.name}."
        if layout.name in PAPER_LAYOUTS:
            number = PAPER_LAYOUTS.index(layout.name) + 1
            name, caption = f"fig{number:02}", f"Figure {number}. {caption}"
        caption += " Lines join the pickers to the buffers that they serve."
        blocks.append(Picture(name, caption, partial(draw_layout, layout)))
    return Section("The layouts", blocks)


def _series(
    scenario: Scenario,
    first: int,
    order_counts: Sequence[int],
    strips: Callable[[_Tables], Iterator[Runs]],
    draw: Callable[[Sequence[Runs], int], Figure],
    caption: str,
) -> Iterator[Picture]:
    for number, orders in enumerate(order_counts, start=first):
        tables = {
            r: wide[wide.index.isin([orders], "orders")] for r, wide in scenario.tables.items()
        }
        if shown := list(strips(tables)):
            words = f"Figure {number}. {caption.format(orders)}"
            yield Picture(f"fig{number:02}", words, partial(draw, shown, orders))


def _against_full(scenario: Scenario, tables: _Tables, controls: bool) -> Iterator[Runs]:
    """Each reading's Full model, and then the controls if they are wanted or stand in for it."""
    drawn = set()
    for full in FULL_MODELS:
        for reading, wide in tables.items():
            paired = any(solved_by(wide, (full, name)) is not None for name in HEURISTICS)
            if paired and (controls or reading not in drawn):
                drawn.add(reading)
                heading = f"As {reading}: against {_with_setup(scenario, full, reading)}"
                yield Runs(heading, wide, full)


def _heuristics(scenario: Scenario, tables: _Tables) -> Iterator[Runs]:
    for reading, wide in tables.items():
        if names := [_with_setup(scenario, name, reading) for name in present(wide, HEURISTICS)]:
            yield Runs(f"As {reading}: {' and '.join(names)}", wide, "")


def _full_models(scenario: Scenario, tables: _Tables) -> Iterator[Runs]:
    for reading, wide in tables.items():
        if fulls := present(wide, FULL_MODELS):
            names = ", with the control ".join(
                _with_setup(scenario, full, reading) for full in fulls
            )
            yield Runs(f"As {reading}: {names}", wide, fulls[0])


def _with_setup(scenario: Scenario, role: str, reading: Reading) -> str:
    method = method_of(role, reading)
    return f"{method} ({scenario.setup_of(method)})"
