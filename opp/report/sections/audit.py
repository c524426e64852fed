"""What the equations give when they are taken exactly as printed."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations

import pandas as pd

from opp.problem.schedule import Pick, Schedule
from opp.report.document import Block, Picture, Section, Table, Text, number
from opp.report.evidence import Evidence
from opp.report.figures.studies import draw_audit
from opp.report.runs import INSTANCE
from opp.report.scenarios import Scenario
from opp.views.gantt import draw_gantt

_INTRODUCTION = (
    "These runs take the paper's equations exactly as printed, where they differ from its prose. "
    "In printed_full, (8) to (16) bind every (picker, buffer) copy of a line, chosen or not, so "
    "every line occupies every picker. In printed_pickers and printed_buffers, (27) applies only "
    "to a line with a quantity in two buffers, which (4) forbids, so a picker may work in two "
    "buffers at once. The paper's own results rule out the first reading, and we do not know "
    "what the authors ran. Audit runs enter no comparison of methods."
)


def audited(scenario: Scenario) -> pd.DataFrame:
    """The audit runs with their `objective`, the true `optimum` and the `distance` between them."""
    proved = scenario.compared[scenario.compared["status"] == "optimal"]
    optimum = proved.groupby(INSTANCE)["makespan"].min().astype(float).rename("optimum")
    runs = scenario.runs[scenario.runs["audit"]].join(optimum, on=INSTANCE)
    one_step = runs["step2_status"].isna()
    objective = runs["step1_objective"].where(one_step, runs["step2_objective"]).astype(float)
    return runs.assign(
        objective=objective.where(runs["makespan"].notna()),
        solved=runs["step1_status"].where(one_step, runs["step2_status"]) == "optimal",
        distance=lambda table: 100 * (table["objective"] / table["optimum"] - 1),
    )


def headlines(scenario: Scenario) -> Iterator[str]:
    for method, runs in audited(scenario).groupby("method"):
        line = f"{method}: the checker rejects {(runs['violations'] > 0).sum()} of {len(runs)}"
        if runs["distance"].notna().any():
            line += (
                f"; {(runs['distance'] < 0).sum()} are below the true optimum; the objective is "
                f"{runs['distance'].mean():+.1f}% from it on average"
            )
        yield f"{line}."


def section(evidence: Evidence) -> Section:
    runs = audited(evidence.scenarios[0])
    if runs.empty:
        return Section("Audit", [])
    header = ["Model", "Layout", "Runs", "Solved to the end", "Rejected", "Below the optimum"]
    rows = [
        [
            method,
            layout,
            *map(str, (len(own), own["solved"].sum(), (own["violations"] > 0).sum())),
            str((own["distance"] < 0).sum()),
            *(number(own["distance"].agg(how), "+.1f") for how in ("mean", "min", "max")),
        ]
        for (method, layout), own in runs.groupby(["method", "layout"])
    ]
    caption = "The printed models' objective against the optimum that full proves."
    blocks: list[Block] = [
        Text(_INTRODUCTION),
        Table("audit", caption, [*header, "Mean distance (%)", "Least", "Greatest"], rows),
    ]
    if runs["distance"].notna().any():
        blocks.append(Picture("audit", f"{caption} One mark per run.", partial(draw_audit, runs)))
    return Section("Audit of the printed equations", [*blocks, *_example(evidence, runs)])


def _example(evidence: Evidence, runs: pd.DataFrame) -> Iterator[Picture]:
    """Of the smallest rejected schedules, the one furthest below the optimum."""
    for row in runs[runs["violations"] > 0].sort_values(["orders", "distance", "key"]).index:
        record = evidence.records[row]
        instance = evidence.instance(record)
        if instance and record.result and (faults := _double_booked(record.result.schedule())):
            caption = (
                f"An invalid schedule of {record.result.method} for {record.instance}, whose true "
                f"optimum is {number(runs['optimum'][row], '.0f')}. The outlined picks have one "
                f"picker in two buffers at once. The checker says: {record.violations[0]}."
            )
            draw = partial(draw_gantt, instance, record.result.schedule(), faults)
            yield Picture("audit-gantt", caption, draw)
            return


def _double_booked(schedule: Schedule) -> list[Pick]:
    clashes = [
        pair
        for pair in combinations(schedule.picks, 2)
        if pair[0].picker == pair[1].picker
        and pair[0].start < pair[1].end
        and pair[1].start < pair[0].end
    ]
    return list(dict.fromkeys(pick for pair in clashes for pick in pair))
