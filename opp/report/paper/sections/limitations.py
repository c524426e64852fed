"""What we had to assume, and what the runs cannot judge."""

from collections.abc import Iterator

from opp.problem.wording import counted, listed, out_of
from opp.report.paper import measures
from opp.report.paper.methods import FULL_MODELS, TIED
from opp.report.paper.replication import Replication
from opp.report.paper.reported import (
    CITATION,
    INSTANCES,
    TIME_LIMIT,
    covers_the_paper,
    in_paper_groups,
)
from opp.report.render.document import Block, Items, Section, Text
from opp.report.runs.settings import UNSET, config_keys, describe_settings, setting
from opp.report.runs.tables import STORED

TITLE = "Limitations and assumptions"

_ASSUMPTIONS = (
    "The conveyor is a ring through both depots. Walking takes no time.",
    "The paper's text fixes only P4 in L2, and only which buffers have two pickers in L3.",
    "An order's products are distinct and in random sequence. All draws are uniform.",
    "Equations (14) and (29) use an undefined symbol, r. We take it for the travel time.",
    "Step 1 of a matheuristic has many equally good answers. The solver's seed picks one.",
)
_UNKNOWABLE = (
    "We know the paper only from its extracted text, without its figures, and we did not ask the "
    "authors what they ran. A claim that is not reproduced here may be true of their runs, and one "
    "that is reproduced may have had another cause. Only their code would tell."
)


def section(main: Replication) -> Section:
    keys = [key for key in config_keys(main.runs) if key.startswith("generator.")]
    values = {key.partition(".")[2]: setting(main.runs, key).iloc[0] for key in keys}
    ranges = {name: value for name, value in values.items() if value not in (UNSET, "null")}
    blocks: list[Block] = [
        Items([_UNKNOWABLE, *_limitations(main)]),
        Text("Where the paper's text is silent, we assume:"),
        Items([*_ASSUMPTIONS, f"The generator has {describe_settings(ranges) or 'its defaults'}."]),
        Text(f"The paper's numbers are from {CITATION}, under CC BY 4.0."),
    ]
    return Section(TITLE, blocks)


def _limitations(main: Replication) -> Iterator[str]:
    optima = measures.proven_optima(main.grid)
    if len(above := measures.percent_above(optima, main.instance_totals["longest_order"])):
        yield (
            "As described, the optimum is simply the time of the longest order on "
            f"{out_of((above == 0).sum(), len(above), 'instance')}. Such an instance tells little "
            "about how well a method schedules."
        )
    if not covers_the_paper(main.leads("printed_full")):
        yield "The paper's headline takes all twelve groups as printed, which opp reproduce runs."
    for model in (TIED, "printed_pairwise"):
        runs = in_paper_groups(main.runs_of(model))
        if (count := (runs["time_limit"] >= TIME_LIMIT).sum()) < INSTANCES:
            yield (
                f"{model} has runs with the paper's time limit on {count} of the {INSTANCES} "
                "instances. make reproduce-long solves them all."
            )
    for model in FULL_MODELS:
        runs = main.runs_of(model)
        stopped = runs[~runs["proved"] & (runs["time_limit"] < TIME_LIMIT)]
        if len(stopped):
            yield (
                f"{model} had {stopped['time_limit'].max():g} s, which left "
                f"{counted(len(stopped), 'run')} unproven. The paper's limit is {TIME_LIMIT} s, "
                "and both time_limit and control_time_limit can lower it."
            )
    if not main.has_own_draws:
        yield "These instances share their orders, so they are no independent sample to judge."
    elif len(main.wide) > len(main.grid):
        yield "Other layouts and order counts than the paper's enter no verdict."
    if len(stored := main.runs[main.runs["source"] == STORED]):
        yield (
            f"The {counted(len(stored), 'stored run')}, listed in published.csv, were solved on "
            f"{listed(sorted(set(stored['cpu'])))} at commit "
            f"{listed(sorted(set(stored['commit'].str[:12])))}. A run that ends at its limit "
            "depends on the machine's speed."
        )
