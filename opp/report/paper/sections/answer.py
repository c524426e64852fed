"""This module writes the top of the report: the answer, the gap figure and the runtime figure."""

from collections.abc import Iterator

import pandas as pd

from opp.problem.generator import PAPER_LAYOUTS, PAPER_ORDER_COUNTS
from opp.report.paper import measures
from opp.report.paper.figures import data
from opp.report.paper.figures.per_group import draw_all_gaps, draw_all_times
from opp.report.paper.phrases import at_segment_time, wins, wins_with_intervals
from opp.report.paper.readings import READINGS, PaperScenario
from opp.report.paper.reported import (
    EVEN_ENOUGH,
    GROUP,
    HEURISTICS,
    INSTANCES,
    covers_the_paper,
    paper_groups,
    paper_totals,
)
from opp.report.paper.sections.numbered_figures import with_data
from opp.report.paper.verdicts import headline
from opp.report.paper.verdicts.rules import Verdict
from opp.report.render.document import Block, Text

_GAPS = (
    "The gap of {} when the solver stopped, (objective − bound) / objective, with one mark per "
    "instance. Figures 16 to 19 name the instances."
)
_TIMES = (
    "The time of every run, on a logarithmic axis, with one mark per instance. The paper's times "
    "are from other hardware and an older solver. Figures 12 to 15 show the two steps."
)
_HOLDS = {
    Verdict.REPRODUCED: "is reproduced",
    Verdict.CANNOT_TELL: "is neither confirmed nor refuted",
    Verdict.PARTLY: "is partly reproduced",
    Verdict.NOT_REPRODUCED: "is not reproduced",
    Verdict.NOT_TESTABLE: "cannot be judged",
}


def sentences(scenario: PaperScenario) -> list[str]:
    """Return the answer, or nothing if no instance has the Full model and both matheuristics."""
    printed, described = (scenario.winning_leads[reading] for reading in READINGS)
    belt = at_segment_time(scenario.segment_time)
    if printed.empty and described.empty:
        return []
    if printed.empty:
        return [
            f"For the problem as the paper describes it{belt}, both matheuristics beat the Full "
            f"model on {wins(described)} ({_reported(described)}){_optimum(scenario)}.",
            "These runs do not compare the three models with the equations as printed, which pose "
            "other problems; opp reproduce does.",
            _conclusion(scenario),
        ]
    other = "These runs do not compare the three for the problem as described; opp reproduce does."
    if len(described):
        other = f"For the problem as described, they win on {wins(described)}{_optimum(scenario)}."
    return [
        f"With the paper's equations as printed{belt}, both matheuristics beat the Full model on "
        f"{wins_with_intervals(printed)}; {_reported(printed)}.",
        *_as_the_paper_ran_it(scenario),
        other,
        _conclusion(scenario),
    ]


def opening(scenario: PaperScenario) -> list[Block]:
    """Return the gap figure and the runtime figure, over all instances of the paper's kind."""
    blocks: list[Block] = []
    if scenario.settings:
        blocks.append(Text(f"Unless it names another, this report is about {scenario.label}."))
    if len(gaps := _on_the_grid(data.gaps(scenario))):
        model = data.with_gaps(gaps)[0]
        rows = gaps[gaps["method"] == model]
        blocks.append(with_data("gaps", _GAPS.format(model), draw_all_gaps, rows, scenario))
    if len(times := _on_the_grid(data.times(scenario))):
        blocks.append(with_data("runtimes", _TIMES, draw_all_times, times, scenario))
    return blocks


def _on_the_grid(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["layout"].isin(PAPER_LAYOUTS) & rows["orders"].isin(PAPER_ORDER_COUNTS)]


def _as_the_paper_ran_it(scenario: PaperScenario) -> Iterator[str]:
    wide = measures.tried_by(scenario.on_paper_grid["printed"], "pairwise")
    if wide is None or (leads := measures.winning_leads(wide, "pairwise")).empty:
        return
    samples, totals = measures.of_full(wide, "pairwise"), paper_totals()
    gaps = samples["full_unproven_mean_gap_pct"]
    rest = f", and the rest have a mean gap of {gaps.mean():.0f}%" if len(gaps) else ""
    yield (
        f"In the paper's own encoding ({scenario.setup_of('printed_pairwise')}), that model is "
        f"proved optimal on {samples['full_optimal_n'].sum()} of {len(wide)}{rest}; the paper has "
        f"{totals['full_optimal_n']:.0f} of {INSTANCES} and "
        f"{totals['full_unproven_mean_gap_pct']:.0f}%. Against these runs both matheuristics win "
        f"on {wins_with_intervals(leads)}."
    )


def _reported(leads: pd.Series) -> str:
    count, instances, lead = headline.of_the_paper(leads)
    where = "" if leads.groupby(GROUP).ngroups == len(paper_groups()) else " in those groups"
    return f"the paper reports {count} of {instances} and {lead:.0f}%{where}"


def _optimum(scenario: PaperScenario) -> str:
    wide = scenario.wide.loc[scenario.winning_leads["described"].index]
    proved = wide[wide["proved", "full"] == 1]
    if proved.empty:
        return "; the Full model proves none optimal"
    optima = proved["makespan", "full"]
    above = pd.concat([measures.percent_above(proved["makespan", m], optima) for m in HEURISTICS])
    share = "all" if len(proved) == len(wide) > 1 else len(proved)
    return (
        f": the Full model proves {share} optimal, and they end {above.mean():.0f}% above that on "
        "average"
    )


def _conclusion(scenario: PaperScenario) -> str:
    leads = scenario.winning_leads
    described = headline.verdict(leads["described"])
    nearest, where = measures.winning_leads(scenario.on_paper_grid["printed"], "pairwise"), ""
    # A few runs in the paper's encoding say less than many in another.
    if covers_the_paper(nearest) and len(nearest) >= EVEN_ENOUGH * len(leads["printed"]):
        where = " and in the paper's encoding"
    else:
        nearest = leads["printed"]
    count, lead = headline.count_and_lead(nearest)
    if count == described == Verdict.NOT_TESTABLE:
        return (
            f"That is too little to judge the paper's headline, which takes all its "
            f"{len(paper_groups())} groups of layout and order count, the smallest at least "
            f"{EVEN_ENOUGH:.0%} of the largest."
        )
    printed = f"the headline {_HOLDS[count]}"
    if count != lead:
        printed = f"the headline's count {_HOLDS[count]} and its lead {_HOLDS[lead]}"
    verdicts = f"So as printed{where}, {printed}; as described, it {_HOLDS[described]}."
    ratio = _printed_over_true_optimum(scenario).mean()
    if headline.comes_near(leads["printed"]) and described is Verdict.NOT_REPRODUCED and ratio > 1:
        return (
            f"{verdicts} Its likely cause is that the printed Full model solves a harder problem "
            f"than the matheuristics do, with {ratio:.1f} times the true optimum on average. This "
            "is evidence of what the authors ran, not proof."
        )
    return f"{verdicts} The authors' instances and code are unpublished, so this is not proof."


def _printed_over_true_optimum(scenario: PaperScenario) -> pd.Series:
    wide = measures.solved_by(scenario.on_paper_grid["printed"], ("full",))
    if wide is None:
        return pd.Series(dtype=float)
    optima = measures.proven_optima(scenario.wide)
    return 1 + measures.percent_above(wide["makespan", "full"], optima) / 100
