"""The results per layout and order count, beside the paper's."""

from collections.abc import Iterator, Sequence

import pandas as pd

from opp.report import measures
from opp.report.document import Block, Section, Table, number
from opp.report.paper import paper_groups
from opp.report.runs import FULL_MODELS, HEURISTICS
from opp.report.scenarios import Scenario

_COLUMNS = {
    "Both better": ("heuristics_better_n", None),
    "Pickers' lead (%)": (None, "pickers_better_than_full_pct"),
    "Buffers' lead (%)": (None, "buffers_better_than_full_pct"),
    "Full beats Pickers (by %)": ("full_better_than_pickers_n", "full_better_than_pickers_pct"),
    "Full beats Buffers (by %)": ("full_better_than_buffers_n", "full_better_than_buffers_pct"),
    "Proved": ("full_optimal_n", None),
    "Gap of the rest (%)": (None, "full_unproven_mean_gap_pct"),
}
_DUELS = {
    "Equal": ("pickers_equal_buffers_n", None),
    "Pickers better": ("pickers_better_than_buffers_n", None),
    "Buffers better": ("buffers_better_than_pickers_n", None),
    "Pickers (s)": (None, "pickers_mean_s"),
    "Buffers (s)": (None, "buffers_mean_s"),
}
_GROUP = ["Layout", "Orders", "Source", "Instances"]
_PAPER_GROUP_SIZE = "10"

_Columns = dict[str, tuple[str | None, str | None]]


def section(scenarios: Sequence[Scenario]) -> Section:
    main = scenarios[0]
    varied = ["Scenario"] if len(scenarios) > 1 else []
    tables = [
        Table(
            "groups-full",
            "The matheuristics against the Full model. As in the paper, each percentage is a mean "
            "over the instances that are counted.",
            [*_GROUP, *_COLUMNS],
            list(_beside_paper(main, FULL_MODELS, _COLUMNS)),
        ),
        Table(
            "groups-matheuristics",
            "Pickers against Buffers, and their mean times.",
            [*_GROUP, *_DUELS],
            list(_beside_paper(main, [None], _DUELS)),
        ),
        Table(
            "groups-methods",
            "Every method's means. The excess is over the best makespan that any method found.",
            [*varied, "Layout", "Orders", "Method", "Runs", "Schedules", "Proved", "Makespan",
             "Excess (%)", "Gap (%)", "Time (s)"],
            [[s.label] * len(varied) + row for s in scenarios for row in _means(s)],
        ),
    ]  # fmt: skip
    blocks: list[Block] = [table for table in tables if table.rows]
    return Section("By layout and order count", blocks)


def _beside_paper(
    scenario: Scenario, fulls: Sequence[str | None], columns: _Columns
) -> Iterator[list[str]]:
    for (layout, orders), wide in scenario.on_paper_grid.groupby(["layout", "orders"]):
        ours = []
        for full in fulls:
            if (rows := measures.solved_by(wide, (full,) if full else HEURISTICS)) is not None:
                source = scenario.name_of(full) if full else "ours"
                ours.append([source, str(len(rows)), *_cells(_values(rows, full), columns)])
        theirs = _cells(paper_groups().loc[layout, orders].to_dict(), columns)
        for row in [["paper", _PAPER_GROUP_SIZE, *theirs], *ours] if ours else []:
            yield [layout, str(orders), *row]


def _values(wide: pd.DataFrame, full: str | None) -> dict[str, float]:
    if full is None:
        return measures.between_heuristics(wide)
    shared = measures.solved_by(wide, HEURISTICS)
    comparable = shared is not None and len(shared) == len(wide)
    return measures.of_full(wide, full) | (measures.against_full(wide, full) if comparable else {})


def _cells(values: dict[str, float], columns: _Columns) -> list[str]:
    cells = []
    for count, mean in columns.values():
        how_many, how_much = number(values.get(count or ""), ".0f"), number(values.get(mean or ""))
        both = how_many if how_much == "–" else f"{how_many} ({how_much})"
        cells.append(both if count else how_much)
    return cells


def _means(scenario: Scenario) -> Iterator[list[str]]:
    names = {method: scenario.name_of(method) for method in scenario.methods}
    for (layout, orders), wide in scenario.wide.groupby(["layout", "orders"]):
        means, counts = wide.mean(), wide.count()
        for method in filter(lambda method: counts["seconds", method], scenario.methods):
            yield [
                layout,
                str(orders),
                names[method],
                str(counts["seconds", method]),
                str(counts["makespan", method]),
                number(wide["proved", method].sum(), ".0f"),
                number(means["makespan", method], ".1f"),
                number(measures.excess(wide, method).mean()),
                number(100 * means["gap", method]),
                number(means["seconds", method], ".3f"),
            ]
