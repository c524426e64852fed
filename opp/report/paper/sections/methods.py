"""What was run: the two readings, and a line on each method."""

from collections import defaultdict
from collections.abc import Iterator

import pandas as pd

from opp.report.paper import measures
from opp.report.paper.readings import method_of, roles_in
from opp.report.paper.wording import listed
from opp.report.render.document import Block, Items, Section, Text, Topic
from opp.report.runs.scenarios import Scenario
from opp.report.runs.table import FULL_MODELS

_READINGS = Topic(
    "The paper, read two ways",
    [
        (
            "As described",
            "The problem of the paper's prose: each line is picked once, and a picker does one "
            "line at a time. An independent checker has passed every such schedule.",
        ),
        (
            "As printed",
            "The equations, taken literally. In the Full model, (8) to (16) bind every (picker, "
            "buffer) copy of a line, chosen or not, so every line occupies every picker. In the "
            "matheuristics, (25) and (27) never apply, so a picker may work in two buffers at "
            "once. A printed model is measured by its own objective, as the paper would be.",
        ),
        (
            "Encodings",
            "full and printed_full are written for today's solvers. The controls pairwise and "
            "printed_pairwise pose the same two problems in the paper's own encoding, with integer "
            "starts and pairwise disjunctions.",
        ),
    ],
)


def section(scenario: Scenario, with_summary: bool) -> Section:
    by_setup = defaultdict(list)
    for method in scenario.setups:
        by_setup[scenario.setup_of(method)].append(method)
    setups = "; ".join(f"{listed(methods)} ({setup})" for setup, methods in by_setup.items())
    blocks: list[Block] = [Text(f"The methods, by engine and time limit: {setups}.")]
    if with_summary:
        blocks.append(Items(list(summary(scenario))))
    return Section("What was run", [*blocks, _READINGS])


def summary(scenario: Scenario) -> Iterator[str]:
    for method in scenario.methods:
        yield f"{scenario.name_of(method)}: {_described(scenario.wide, method)}."
    for role in roles_in(scenario.tables["printed"]):
        yield f"{scenario.name_of(method_of(role, 'printed'))}: {_printed(scenario, role)}."


def _described(wide: pd.DataFrame, method: str) -> str:
    count, solved = wide["seconds", method].count(), wide["makespan", method].count()
    pace = f"{wide['seconds', method].mean():.3g} s on average"
    if solved < count:
        pace += f"; no schedule on {count - solved}"
    if not solved:
        return f"no schedule on any of {count}"
    if wide["lower_bound", method].notna().any():
        proved = wide["proved", method].sum()
        return f"proved optimal on {proved:.0f} of {count}, {pace}{_rest(wide, method)}"
    if len(roles_in(wide)) > 1:
        return f"{measures.excess(wide, method).mean():.1f}% above the best makespan found, {pace}"
    return f"a schedule on {solved} of {count}, {pace}"


def _printed(scenario: Scenario, role: str) -> str:
    wide = scenario.tables["printed"]
    runs = scenario.runs.loc[wide["row", role].dropna()]
    solved = wide["makespan", role].count()
    if not solved:
        return f"no schedule on any of {len(runs)}"
    parts = [f"the checker rejects {(runs['violations'] > 0).sum()} of {solved}"]
    above = measures.percent_above(wide["makespan", role], measures.proven_optima(scenario.wide))
    if len(above):
        parts.append(f"{(above < 0).sum()} are below the true optimum")
        parts.append(f"the objective is {above.mean():+.1f}% from it on average")
    if role in FULL_MODELS:
        parts.append(f"its own optimum is proved on {wide['proved', role].sum():.0f}")
    if solved < len(runs):
        parts.append(f"no schedule on another {len(runs) - solved}")
    return "; ".join(parts)


def _rest(wide: pd.DataFrame, method: str) -> str:
    gap = measures.of_full(wide, method)["full_unproven_mean_gap_pct"]
    return f"; mean gap of the rest {gap:.1f}%" if gap > 0 else ""
