"""The top of the analysis: the problem, its layouts, the findings in brief, and what was run."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from opp.problem.generator import PAPER_LAYOUTS
from opp.report.paper import findings
from opp.report.paper.figures.layouts import EXAMPLE, draw_conveyor, draw_layout, layout_table
from opp.report.paper.methods import duration
from opp.report.paper.replication import Replication, solver_of
from opp.report.paper.reported import INSTANCES, paper_totals
from opp.report.render.document import Block, Picture, Section, Text, TextTable, Topic
from opp.report.runs.settings import setting
from opp.report.runs.tables import STORED
from opp.study.job.job import file_safe

FINDINGS, WHAT_RAN = "What the paper claims, and what we found", "What ran where"

_PROBLEM = (
    "In a warehouse, each order travels in a container on a one-way ring conveyor. An order is a "
    "fixed sequence of lines, each a product to pick. For each line the container stops at a "
    "buffer that holds the product, and a picker fills it. A picker does one line at a time. The "
    "task is to give every line a buffer, a picker and a start, so that the last pick ends as "
    "early as possible. That end is the makespan."
)
_CONVEYOR = (
    "The conveyor, with one order of three lines. A segment is the ride from one stop to the next. "
    "The paper has three layouts: L1 with 6 pickers, L2 with 4 as here, and L3 with 8."
)
_TERMS = {
    "Full model": "The paper's exact model. It gives the whole problem to a solver for 5 minutes.",
    "Matheuristics": "The paper's two faster methods, Pickers and Buffers. Step 1 assigns the "
    "lines so as to balance the pickers' or the buffers' work, and step 2 schedules them.",
    "As described": "A method that solves the problem above, which is that of the paper's prose.",
    "As printed": "A method that follows the paper's numbered equations literally. They differ "
    "from the prose, and that difference is the subject of this report.",
    "Win, lead": "A win is an instance on which both matheuristics end earlier than the Full "
    "model. The lead is by how much, in percent of its makespan, as a mean over the wins.",
    "Gap": "How far a stopped solver is from a proof: (makespan − lower bound) / makespan. A run "
    "with no gap is proved optimal.",
}
_RUNS = (
    "“Now” runs are those of this results folder. “Stored” runs take hours, so "
    "they come with opp, and were checked again here. printed_pairwise has the paper's encoding: "
    "an integer start for every copy of a line, and pairwise either-or constraints. printed_tied "
    "and pairwise have such constraints too, but one start for each line. full and printed_full "
    "use stronger encodings."
)
_LAYOUTS = (
    "Figures 1 to 3 follow the paper's text. It gives no travel times, and only some of the "
    "pickers' zones. Its figures, which we never saw, may show both. Its Figures 4 and 5 are flow "
    "charts, and are left out."
)
# The paper's L3 has pickers 5 and 6 at B6. Ours are numbered along the belt.
_PAPERS_NUMBERS_IN_L3 = {"P7": "P5", "P8": "P6", "P5": "P7", "P6": "P8"}


def problem() -> Section:
    picture = Picture("conveyor", _CONVEYOR, draw_conveyor, layout_table(EXAMPLE))
    terms = Topic("Terms", list(_TERMS.items()))
    return Section("The problem, and six terms", [Text(_PROBLEM), picture, terms])


def layouts(main: Replication) -> Section:
    return Section("The layouts: Figures 1 to 3", [Text(_LAYOUTS), *_layout_pictures(main)])


def findings_in_brief(main: Replication) -> Section:
    count, lead = (paper_totals()[f"heuristics_better_{unit}"] for unit in ("n", "pct"))
    claim = (
        f"The paper solves {INSTANCES} instances: ten in each of twelve groups, which are its "
        "three layouts with 5, 10, 15 and 20 orders. It reports that the matheuristics win "
        f"{count:.0f} with a lead of {lead:.0f}%, and concludes that they are the better methods. "
        "We find a likelier cause: as printed, the Full model solves a harder problem than they "
        f"do. {findings.UNSEEN}"
    )
    belt = "that fitted number" if main.is_calibrated else "our conveyor"
    solver = "other encodings and another machine than the paper's"
    bases = "the equations alone", "none of our runs", "our instance generator", belt, solver
    entries = [
        (f"Finding {number}", f"{words} This rests on {bases[number - 1]}.")
        for number, words in findings.numbered(main).items()
    ]
    blocks: list[Block] = [Text(claim), Topic("From the firmest to the weakest", entries)]
    if main.label:
        blocks.append(Text(f"Unless they name another, all results are for {main.label}."))
    return Section(FINDINGS, blocks)


def what_ran(main: Replication) -> Section:
    """Return the one table that says of all figures which solver made their runs, and when."""
    rows = []
    for method in main.methods:
        runs = pd.concat([main.runs_of(method), main.short_runs.query("method == @method")])
        setups = [setting(runs, "workers", "1"), "time_limit", runs["source"] == STORED]
        for (workers, limit, is_stored), own in runs.groupby(setups, sort=False):
            setup = solver_of(own), workers, duration(limit), "stored" if is_stored else "now"
            rows.append([main.names[method], method, *setup, str(len(own))])
    header = ["Model", "Method in opp", "Solver", "Workers", "Limit", "When", "Runs"]
    remark = " auto is our own search, which calls CP-SAT for proofs." * ("auto" in main.methods)
    return Section(WHAT_RAN, [TextTable("models", _RUNS + remark, header, rows)])


def _layout_pictures(main: Replication) -> Iterator[Picture]:
    """Yield Figures 1 to 3, and the same picture of any other layout."""
    for layout in main.layouts:
        name, caption, numbers = f"layout-{file_safe(layout.name)}", f"Layout {layout.name}.", {}
        if layout.name in PAPER_LAYOUTS:
            number = PAPER_LAYOUTS.index(layout.name) + 1
            name, caption = f"fig{number:02}", f"Figure {number}. {caption}"
        caption += " Lines join the pickers to their buffers."
        at_b6 = [picker for picker, served in layout.pickers.items() if "B6" in served]
        if layout.name == "L3" and at_b6 == ["P7", "P8"]:
            numbers = _PAPERS_NUMBERS_IN_L3
            caption += (
                " The pickers at B1 and B6 have the paper's numbers. In opp's files they are "
                "numbered along the belt, so P7 and P8 are at B6."
            )
        yield Picture(name, caption, partial(draw_layout, layout, numbers), layout_table(layout))
