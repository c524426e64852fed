"""The closing tables: results per layout and order count, and paired tests between our methods."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from opp.report.compare import section as comparison
from opp.report.paper import measures
from opp.report.paper.methods import FULL_MODELS, TIED, is_repaired, matheuristics_for, reading_of
from opp.report.paper.replication import Replication
from opp.report.paper.reported import GROUP, GROUP_SIZE, paper_groups
from opp.report.paper.sections import gaps
from opp.report.render.document import Section, TextTable, number

# By column title, the quantities of a cell: a count, a mean, or both.
_Columns = Mapping[str, Sequence[str]]
# A source's name, one of its groups, that group's size, and its samples.
_Row = tuple[str, tuple[str, int], int, measures.Samples]

_FULL_MODEL: _Columns = {
    "Both better": ["heuristics_better_n"],
    "Pickers' lead (%)": ["pickers_better_than_full_pct"],
    "Buffers' lead (%)": ["buffers_better_than_full_pct"],
    "Full beats Pickers (by %)": ["full_better_than_pickers_n", "full_better_than_pickers_pct"],
    "Full beats Buffers (by %)": ["full_better_than_buffers_n", "full_better_than_buffers_pct"],
    "Proved": ["full_optimal_n"],
    "Gap of the rest (%)": ["full_unproven_mean_gap_pct"],
}
_MATHEURISTICS: _Columns = {
    "Equal": ["pickers_equal_buffers_n"],
    "Pickers better": ["pickers_better_than_buffers_n"],
    "Buffers better": ["buffers_better_than_pickers_n"],
    "Pickers (s)": ["pickers_mean_s"],
    "Buffers (s)": ["buffers_mean_s"],
}


def section(scenarios: Sequence[Replication]) -> Section:
    main, varied = scenarios[0], ["Scenario"] * (len(scenarios) > 1)
    calibrated = " The wins are calibrated." * main.is_calibrated
    header = [*varied, "Layout", "Orders", "Method", "Runs", "Schedules", "Proved", "Makespan"]
    tables = [
        _beside_paper(
            "groups-full",
            "The matheuristics against the Full model. As in the paper, each percentage is a mean "
            f"over the instances that are counted.{calibrated}",
            _FULL_MODEL,
            _full_model_rows(main),
        ),
        _beside_paper(
            "groups-matheuristics",
            "Pickers against Buffers with one solver seed, so that on L1 they tie by construction.",
            _MATHEURISTICS,
            _matheuristic_rows(main),
        ),
        TextTable(
            "groups-methods",
            "Means for the problem as described. The excess is over the best makespan found.",
            [*header, "Excess (%)", "Gap (%)", "Time (s)"],
            [[one.label] * len(varied) + row for one in scenarios for row in _means(one)],
            apart=True,
            key_columns=3 + len(varied),
        ),
    ]
    return Section("Tables by layout and order count", [table for table in tables if table.rows])


def statistics(main: Replication) -> Section:
    """Return the usual comparison of methods, with curves that include the stored runs."""
    runs = main.results.runs
    # No win counts against the restriction, and a repaired model is not the printed one.
    runs = runs.assign(compared=runs["compared"] & (runs["method"] != TIED) & ~is_repaired(runs))
    usual = comparison.section(replace(main.results, runs=runs), labels=main.names)
    redrawn = ("proved", "convergence")
    kept = [block for block in usual.blocks if getattr(block, "name", "") not in redrawn]
    return Section("Our methods against each other", [*kept, *gaps.curves(main)], usual.files)


def _full_model_rows(main: Replication) -> Iterator[_Row]:
    for model in (*FULL_MODELS, TIED):
        for group, wide in measures.solved_by(main.grid, model).groupby(GROUP):
            samples = measures.proofs_and_gaps(wide, model)
            rivals = measures.solved_by(wide, *matheuristics_for(model))
            if model != TIED and len(rivals) == len(wide):
                samples |= measures.against_full_model(wide, model)
            yield main.names[model], group, len(wide), samples


def _matheuristic_rows(main: Replication) -> Iterator[_Row]:
    for model in ("printed_full", "full"):
        methods = matheuristics_for(model)
        for group, wide in measures.solved_by(main.grid, *methods).groupby(GROUP):
            samples = measures.pickers_against_buffers(*(wide["objective", m] for m in methods))
            samples |= measures.matheuristic_times(*(wide["seconds", m] for m in methods))
            yield f"as {reading_of(model)}", group, len(wide), samples


def _beside_paper(name: str, caption: str, columns: _Columns, ours: Iterator[_Row]) -> TextTable:
    by_group: dict[tuple[str, int], list[list[str]]] = {}
    for source, group, size, samples in ours:
        theirs = ["paper", str(GROUP_SIZE), *_cells(paper_groups().loc[group].to_dict(), columns)]
        values = {quantity: measures.statistic(quantity, own) for quantity, own in samples.items()}
        by_group.setdefault(group, [theirs]).append([source, str(size), *_cells(values, columns)])
    rows = [[*map(str, group), *row] for group in sorted(by_group) for row in by_group[group]]
    header = ["Layout", "Orders", "Source", "Instances", *columns]
    return TextTable(name, caption, header, rows, apart=True, key_columns=3)


def _cells(values: Mapping[str, float], columns: _Columns) -> Iterator[str]:
    for quantities in columns.values():
        patterns = (".0f" if quantity.endswith("_n") else ".2f" for quantity in quantities)
        first, *rest = map(number, map(values.get, quantities), patterns)
        yield first + "".join(f" ({mean})" for mean in rest if mean != "–")


def _means(one: Replication) -> Iterator[list[str]]:
    methods = [method for method in one.methods if reading_of(method) == "described"]
    parts = [one.runs_of(m).assign(excess=measures.excess(one.wide, m)) for m in methods]
    if not parts:
        return
    runs = pd.concat(parts).sort_index(level=GROUP, sort_remaining=False, kind="stable")
    for (layout, orders, method), own in runs.groupby([*GROUP, "method"], sort=False):
        yield [
            *(layout, str(orders), one.names[method], str(len(own)), str(own["makespan"].count())),
            str(own["proved"].sum()),
            number(own["makespan"].mean(), ".1f"),
            number(own["excess"].mean()),
            number(100 * own["gap"].mean()),
            number(own["seconds"].mean(), ".3f"),
        ]
