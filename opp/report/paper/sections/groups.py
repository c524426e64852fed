"""This section tabulates the results per layout and order count, beside the paper's."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product

import pandas as pd

from opp.report.paper import measures
from opp.report.paper.readings import FULL_MODELS, READINGS, PaperScenario, method_of
from opp.report.paper.reported import GROUP, GROUP_SIZE, HEURISTICS, paper_groups
from opp.report.render.document import Block, Section, TextTable, number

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
_FIRST_COLUMNS = ["Layout", "Orders", "Source", "Instances"]

_Columns = dict[str, tuple[str | None, str | None]]


def section(scenarios: Sequence[PaperScenario]) -> Section:
    main = scenarios[0]
    varied = ["Scenario"] if len(scenarios) > 1 else []
    tables = [
        TextTable(
            "groups-full",
            "The matheuristics against the Full model. As in the paper, each percentage is a mean "
            "over the instances that are counted.",
            [*_FIRST_COLUMNS, *_COLUMNS],
            list(_beside_paper(main, FULL_MODELS, _COLUMNS)),
            apart=True,
        ),
        TextTable(
            "groups-matheuristics",
            "Pickers against Buffers, and their mean times.",
            [*_FIRST_COLUMNS, *_DUELS],
            list(_beside_paper(main, [None], _DUELS)),
            apart=True,
        ),
        TextTable(
            "groups-methods",
            "Means for the problem as described. The excess is over the best makespan found.",
            [*varied, "Layout", "Orders", "Method", "Runs", "Schedules", "Proved", "Makespan",
             "Excess (%)", "Gap (%)", "Time (s)"],
            [[s.label] * len(varied) + row for s in scenarios for row in _means(s)],
            apart=True,
        ),
    ]  # fmt: skip
    blocks: list[Block] = [table for table in tables if table.rows]
    return Section("By layout and order count", blocks)


def _beside_paper(
    scenario: PaperScenario, fulls: Sequence[str | None], columns: _Columns
) -> Iterator[list[str]]:
    ours = defaultdict(list)
    for full, reading in product(fulls, READINGS):
        wide = measures.solved_by(scenario.on_paper_grid[reading], (full,) if full else HEURISTICS)
        source = scenario.name_of(method_of(full, reading)) if full else f"as {reading}"
        for group, rows in () if wide is None else wide.groupby(GROUP):
            ours[group].append([source, str(len(rows)), *_cells(_values(rows, full), columns)])
    for (layout, orders), rows in sorted(ours.items()):
        theirs = _cells(paper_groups().loc[layout, orders].to_dict(), columns)
        for row in [["paper", str(GROUP_SIZE), *theirs], *rows]:
            yield [layout, str(orders), *row]


def _values(wide: pd.DataFrame, full: str | None) -> dict[str, float]:
    if full is None:
        samples = measures.between_heuristics(wide)
    else:
        samples, shared = measures.of_full(wide, full), measures.solved_by(wide, HEURISTICS)
        if shared is not None and len(shared) == len(wide):
            samples |= measures.against_full(wide, full)
    return {quantity: measures.summed_up(quantity, sample) for quantity, sample in samples.items()}


def _cells(values: dict[str, float], columns: _Columns) -> list[str]:
    cells = []
    for count, mean in columns.values():
        how_many, how_much = number(values.get(count or ""), ".0f"), number(values.get(mean or ""))
        both = how_many if how_much == "–" else f"{how_many} ({how_much})"
        cells.append(both if count else how_much)
    return cells


def _means(scenario: PaperScenario) -> Iterator[list[str]]:
    wide = scenario.wide
    if wide.empty:
        return
    excess = {("excess", method): measures.excess(wide, method) for method in scenario.methods}
    groups = pd.concat([wide, pd.DataFrame(excess)], axis=1).groupby(GROUP)
    means, counts, sums = (groups.agg(how).to_dict("index") for how in ("mean", "count", "sum"))
    for group, mean in means.items():
        for method in (method for method in scenario.methods if counts[group]["seconds", method]):
            yield [
                *map(str, group),
                scenario.name_of(method),
                str(counts[group]["seconds", method]),
                str(counts[group]["makespan", method]),
                number(sums[group]["proved", method], ".0f"),
                number(mean["makespan", method], ".1f"),
                number(mean["excess", method]),
                number(100 * mean["gap", method]),
                number(mean["seconds", method], ".3f"),
            ]
