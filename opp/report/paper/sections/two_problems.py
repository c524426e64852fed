"""Findings 1 and 2: the paper's Full model and its matheuristics solve different problems."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from opp.problem.wording import counted, listed
from opp.report.paper import measures
from opp.report.paper.figures import data
from opp.report.paper.figures.mechanism import draw_mechanism, example_table
from opp.report.paper.figures.variations import draw_audit
from opp.report.paper.methods import matheuristics_for, reading_of
from opp.report.paper.replication import Replication
from opp.report.paper.reported import GROUP_SIZE, beaten_optima, implied_ratios, paper_groups
from opp.report.render.document import Block, Items, Picture, Section, Text, TextTable, number

FAULTS_TITLE = "Finding 1: the printed Full model has two faults"

_EQUATIONS = (
    "The Full model has a start time x for every line at every picker and buffer. One of these "
    "copies is chosen to do the pick, by giving it a quantity y above zero. The first fault is in "
    "equations (8) to (12), which keep a picker's lines apart. For two lines a and b with pick "
    "times t, at a picker p and any buffer of p, (11) reads:",
    "x(a, p) + t(a) ≤ x(b, p),  or  x(b, p) + t(b) ≤ x(a, p).",
    "It lacks the condition “if y(a, p) ≠ 0 and y(b, p) ≠ 0”, which its twin in the matheuristics, "
    "(26), has. So it binds unchosen copies too, and every line occupies every picker. "
    "Objective (1) is the latest end of any copy, chosen or not. It is then at least the sum of "
    "all pick times, however many pickers there are.",
)
_SECOND_FAULT = (
    "The second fault is in (13), which makes a line wait for its container's ride from the depot. "
    "It too lacks the condition y ≠ 0, which its twin (28) has. So an unchosen copy waits for the "
    "farthest buffer that holds the product. By (15), the order's next line starts only when all "
    "copies have ended, and so that wait is passed on."
)
_MECHANISM = (
    "An example with three orders of two lines, and its two optimal schedules. As "
    "printed, the unchosen copies of each line block the other pickers."
)
_STEP_2 = (
    "As printed, a picker who serves two buffers may sometimes work in both at once: in the "
    "matheuristics because (25) and (27) never apply, and in the Full model for two orders of one "
    "product. Our independent checker rejects such schedules. We still measure every printed model "
    "by its own objective, as the paper would."
)


def equations(main: Replication) -> Section:
    picture = Picture("mechanism", _MECHANISM, draw_mechanism, example_table())
    blocks: list[Block] = [*map(Text, _EQUATIONS), picture, Text(_SECOND_FAULT)]
    printed = measures.solved_by(main.wide, "printed_full")["objective", "printed_full"]
    if len(above := measures.percent_above(printed, measures.proven_optima(main.wide))):
        words = f"On {counted(len(above), 'instance')} of ours, the Full model as printed ends on"
        words += f" average {above.mean():.0f}% above the optimum as described."
        blocks.append(Text(words))
    return Section(FAULTS_TITLE, [*blocks, *_doubled_on_l2(main)])


def counts() -> Section:
    groups = paper_groups()
    cases = [
        f"On {layout} with {orders} orders, the Full model is proved optimal on "
        f"{groups['full_optimal_n'][layout, orders]} of {GROUP_SIZE} instances, and the "
        f"matheuristics win {groups['heuristics_better_n'][layout, orders]}. So they beat "
        f"a proven optimum {'once' if count == 1 else 'twice' if count == 2 else f'{count} times'}."
        for (layout, orders), count in beaten_optima().items()
    ]
    conclusion = (
        "No method can beat a proven optimum of its own problem. So unless these counts are "
        "misreported, the two problems differ. Only the cases on L1 point to the Full model. On L2 "
        "the printed matheuristics have a fault too, which lets a picker work in two buffers at "
        "once, and that alone could beat an optimum. On L1 every picker has one buffer."
    )
    title = "Finding 2: the authors' methods cannot have solved the same problem"
    return Section(title, [Items(cases), Text(conclusion)])


def audit(main: Replication) -> Section:
    """Return the printed models' objectives against the optimum as described."""
    title = "The equations against the true optimum"
    blocks: list[Block] = [Text(_STEP_2)]
    printed = [main.runs_of(method) for method in main.methods if reading_of(method) == "printed"]
    if not any(runs["objective"].count() for runs in printed):
        return Section(title, [])
    optima = measures.proven_optima(main.wide)
    runs = pd.concat(
        own.assign(distance=measures.percent_above(own["objective"], optima)) for own in printed
    )
    runs = runs.dropna(subset="objective").reset_index()
    runs["value"] = runs["distance"]
    runs["solved"] = runs["step2_status"].fillna(runs["step1_status"]) == "optimal"
    caption = "The objective of each printed model against the optimum as described."
    if runs["distance"].notna().any():
        words = f"{caption} One mark per run, with more orders to the right of each layout."
        drawn = runs[[*data.COLUMNS, "violations", "key"]]
        blocks.append(Picture("audit", words, partial(draw_audit, drawn, main.names), drawn))
    rows = [
        [
            main.names[method],
            layout,
            *map(str, (len(own), own["solved"].sum(), (own["violations"] > 0).sum())),
            str((own["distance"] < 0).sum()),
            *(number(own["distance"].agg(how), "+.1f") for how in ("mean", "min", "max")),
        ]
        for (method, layout), own in runs.groupby(["method", "layout"])
    ]
    header = ["Model", "Layout", "Schedules", "Solved to the end", "Rejected", "Below the optimum"]
    header += ["Mean distance (%)", "Least", "Greatest"]
    table = TextTable("audit", caption, header, rows, apart=True, key_columns=2)
    return Section(title, [*blocks, table])


def _doubled_on_l2(main: Replication) -> Iterator[Block]:
    """Yield how much later the Full model ends on L2 than on L1, here and by the paper's leads."""
    rivals = matheuristics_for("printed_full")
    solved = measures.solved_by(main.grid, *rivals)
    ends = pd.DataFrame(
        {
            "optimum": measures.proven_optima(solved, "printed"),
            "rivals": solved["objective"][rivals].mean(axis=1),
        }
    ).dropna()
    if not {"L1", "L2"} <= set(ends.index.unique("layout")):
        return
    means = ends.groupby(["layout", "orders"]).mean()
    ratios = (means.loc["L2"] / means.loc["L1"]).assign(paper=implied_ratios("L2", "L1")).dropna()
    if ratios.empty:
        return
    cells = ratios.map(number)
    yield Text(
        "On L2 the first fault counts double: (10) and (12) make a picker with two buffers do "
        f"every line twice. At {listed(ratios.index)} orders, our mean optimum as printed on L2 is "
        f"{listed(cells['optimum'])} times that on L1. The paper gives no makespans, but its leads "
        f"imply {listed(cells['paper'])}, if its matheuristics end at the same time on both "
        f"layouts. That is an assumption: for our matheuristics the ratio is "
        f"{listed(cells['rivals'])}. The paper's runs were unfinished too, and ours are optima."
    )
    rows = [list(map(str, row)) for row in cells[["optimum", "paper", "rivals"]].itertuples()]
    header = ["Orders", "Our optimum as printed", "Implied by the paper", "Our matheuristics"]
    caption = (
        "The mean makespan on L2 over that on L1. The paper's is (100 − lead on L1) / (100 − lead "
        "on L2), at the order counts where its matheuristics win every instance."
    )
    yield TextTable("l2-over-l1", caption, header, rows)
