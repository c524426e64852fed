"""Whether a bound that stays at the longest order's length explains the paper's gaps."""

from collections.abc import Iterator

import pandas as pd

from opp.report.paper import measures
from opp.report.paper.lengths import derived_distance
from opp.report.paper.readings import READINGS, method_of
from opp.report.paper.reported import GROUP, GROUP_SIZE, paper_groups, paper_totals
from opp.report.paper.wording import counted
from opp.report.render.document import Block, Items, Section, Table, Text, number
from opp.report.runs.scenarios import Scenario

_NEAR_BOUND, _NEAR_GAP = 10, 10
_IDEA = (
    "No schedule is shorter than its longest order: the time that this order would take by its "
    "best route, with no other in its way. A solver sees that bound at once, and may get little "
    "further with pairwise disjunctions, since none of them adds up a picker's load. If the "
    "paper's bound stayed there, its gap would be the distance from the objective to that length. "
    "We derive this distance from the instances; it is not a gap that any solver reported."
)


def section(scenario: Scenario, lengths: pd.Series) -> Section:
    derived = {
        reading: derived_distance(wide, "full", lengths).dropna()
        for reading, wide in scenario.on_paper_grid.items()
        if measures.present(wide, ["full"])
    }
    if not (derived := {reading: own for reading, own in derived.items() if len(own)}):
        return Section("Gaps", [])
    table = pd.DataFrame({name: own.groupby(GROUP).mean() for name, own in derived.items()})
    table = table.join(paper_groups()[["full_optimal_n", "full_unproven_mean_gap_pct"]])
    measured = [*_bounds(scenario, lengths), *(_sizes(*item) for item in derived.items())]
    blocks: list[Block] = [Text(_IDEA), Items(measured), *_conclusion(table), _table(table)]
    return Section("The gaps of figures 16 to 19", blocks)


def _bounds(scenario: Scenario, lengths: pd.Series) -> Iterator[str]:
    """Where the paper's encoding leaves its bound."""
    for reading in READINGS:
        method = method_of("pairwise", reading)
        wide = measures.solved_by(scenario.on_paper_grid[reading], ("pairwise",))
        if wide is None:
            if reading == "printed":
                yield f"These runs have no schedule of {method}, so its bound is not measured here."
            continue
        left = wide[wide["proved", "pairwise"] == 0]
        words = (
            f"{scenario.name_of(method)} has a schedule on {counted(len(wide), 'instance')} of up "
            f"to {wide.index.get_level_values('orders').max()} orders, and leaves {len(left)} "
            "unproven."
        )
        if len(above := measures.percent_above(left["lower_bound", "pairwise"], lengths)):
            gaps, derived = (
                100 * left["gap", "pairwise"],
                derived_distance(left, "pairwise", lengths),
            )
            words += (
                f" There its bound is within {_NEAR_BOUND}% of the longest order's length on "
                f"{(above.abs() <= _NEAR_BOUND).sum()}, and {above.mean():+.1f}% from it on "
                f"average. The solver's gap averages {gaps.mean():.0f}%, and the derived distance "
                f"{derived.mean():.0f}%."
            )
        yield words


def _sizes(reading: str, distances: pd.Series) -> str:
    words = (
        f"As {reading}, the derived distance averages {distances.mean():.0f}% over "
        f"{counted(len(distances), 'instance')}, and reaches {distances.max():.0f}%."
    )
    if reading == "printed":
        totals = paper_totals()
        words += (
            f" The paper's gaps average {totals['full_unproven_mean_gap_pct']:.0f}% over its "
            f"unproven runs alone, and reach {totals['full_unproven_max_gap_pct']:.0f}%."
        )
    return words


def _conclusion(table: pd.DataFrame) -> Iterator[Text]:
    """Only where the paper proved nothing are its mean and ours over like sets of instances."""
    alike = table[table["full_optimal_n"] == 0]
    for reading in filter(alike.__contains__, READINGS):
        errors = (alike[reading] - alike["full_unproven_mean_gap_pct"]).dropna().abs()
        if len(errors):
            near = (errors <= _NEAR_GAP).sum()
            verdict = "can explain" if near == len(errors) else "does not explain"
            verdict = "explains a part of" if 0 < near < len(errors) else verdict
            yield Text(
                f"As {reading}, such a bound {verdict} figures 18 and 19, where the paper proves "
                f"nothing: the derived mean is within {_NEAR_GAP} points of the paper's mean gap "
                f"in {near} of {counted(len(errors), 'group')}, and {errors.mean():.0f} points "
                "from it on average."
            )
    yield Text(
        "In figures 16 and 17 the paper's solver closes many gaps by search, which a derived "
        "distance cannot show. There it only suggests how large an open gap would be."
    )


def _table(table: pd.DataFrame) -> Table:
    readings = [reading for reading in READINGS if reading in table]
    rows = [
        [
            layout,
            str(orders),
            f"{GROUP_SIZE - group['full_optimal_n']:.0f} of {GROUP_SIZE}",
            *(number(group[name], ".1f") for name in ("full_unproven_mean_gap_pct", *readings)),
        ]
        for (layout, orders), group in table.iterrows()
    ]
    header = ["Layout", "Orders", "Paper: unproven", "Paper: their mean gap (%)"]
    header += [f"Derived distance, as {reading} (%)" for reading in readings]
    return Table(
        "gaps", "The paper's gaps, and our derived means over all instances.", header, rows
    )
