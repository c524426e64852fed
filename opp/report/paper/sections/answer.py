"""The top of the report: the answer in three sentences and one picture."""

from functools import partial

import pandas as pd

from opp.report.paper import headline, measures
from opp.report.paper.figures.lead import draw_lead
from opp.report.paper.readings import READINGS
from opp.report.paper.reported import EVEN_ENOUGH, GROUP, paper_groups
from opp.report.paper.verdicts import Verdict
from opp.report.paper.wording import at_segment_time, counted, wins
from opp.report.render.document import Block, Picture, Text
from opp.report.runs.evidence import Evidence
from opp.report.runs.scenarios import Scenario
from opp.report.runs.table import HEURISTICS

_CAPTION = (
    "Above zero, the mean lead of the matheuristics where both beat the Full model, and the number "
    "of such instances (of ten, unless it says otherwise). Below zero, the mean lead of the Full "
    "model where it beats one of them. A leads B by (B − A) / B."
)
_HOLDS = {
    Verdict.REPRODUCED: "is reproduced",
    Verdict.PARTLY: "is partly reproduced",
    Verdict.NOT_REPRODUCED: "is not reproduced",
    Verdict.NOT_TESTABLE: "cannot be judged",
}


def sentences(evidence: Evidence) -> list[str]:
    """None, if no instance of the paper's kind has the Full model and both matheuristics."""
    main = evidence.scenarios[0]
    printed, described = (main.winning_leads[reading] for reading in READINGS)
    if printed.empty and described.empty:
        return []
    belt = at_segment_time(evidence.segment_time(main))
    if printed.empty:
        return [
            f"For the problem as the paper describes it{belt}, both matheuristics beat the Full "
            f"model on {wins(described)} ({_reported(described)}){_optimum(main)}.",
            "These runs do not compare the three models with the equations as printed, which pose "
            "other problems; opp reproduce does.",
            _conclusion(main),
        ]
    second = "These runs do not compare the three for the problem as described; opp reproduce does."
    if len(described):
        second = f"For the problem as described, they beat it on {wins(described)}{_optimum(main)}."
    return [
        f"With the paper's equations as printed{belt}, both matheuristics beat the Full model on "
        f"{wins(printed)}; {_reported(printed)}.",
        second,
        _conclusion(main),
    ]


def opening(scenario: Scenario) -> list[Block]:
    blocks: list[Block] = []
    if any(len(leads) for leads in scenario.winning_leads.values()):
        blocks.append(Picture("lead", _CAPTION, partial(draw_lead, scenario.on_paper_grid)))
    if scenario.settings:
        blocks.append(Text(f"Unless it names another, this report is about {scenario.label}."))
    return blocks


def _hardness(scenario: Scenario) -> pd.Series:
    """Per instance, the printed Full model's objective over the true optimum."""
    wide = measures.solved_by(scenario.on_paper_grid["printed"], ("full",))
    if wide is None:
        return pd.Series(dtype=float)
    optima = measures.proven_optima(scenario.wide)
    return 1 + measures.percent_above(wide["makespan", "full"], optima) / 100


def _reported(leads: pd.Series) -> str:
    count, instances, lead = headline.of_the_paper(leads)
    where = "" if leads.groupby(GROUP).ngroups == len(paper_groups()) else " in those groups"
    return f"the paper reports {count} of {instances} and {lead:.0f}%{where}"


def _optimum(scenario: Scenario) -> str:
    wide = scenario.wide.loc[scenario.winning_leads["described"].index]
    proved = wide[wide["proved", "full"] == 1]
    if proved.empty:
        return "; it proves none optimal"
    optima = proved["makespan", "full"]
    above = pd.concat([measures.percent_above(proved["makespan", m], optima) for m in HEURISTICS])
    share = "all" if len(proved) == len(wide) > 1 else len(proved)
    return f": it proves {share} optimal, and they end {above.mean():.0f}% above that on average"


def _conclusion(scenario: Scenario) -> str:
    leads = scenario.winning_leads
    printed, described = (headline.verdict(leads[reading]) for reading in READINGS)
    if printed == described == Verdict.NOT_TESTABLE:
        return (
            f"That is too little to judge the paper's headline, which takes all its "
            f"{len(paper_groups())} groups of layout and order count, the smallest at least "
            f"{EVEN_ENOUGH:.0%} of the largest."
        )
    ratio = _hardness(scenario).mean()
    if (printed, described) == (Verdict.REPRODUCED, Verdict.NOT_REPRODUCED) and ratio > 1:
        fits = headline.by_group(leads["printed"])["fits"]
        return (
            "So the headline can be reproduced, and its likely cause is that the printed Full "
            f"model solves a harder problem than the matheuristics do, with {ratio:.1f} times the "
            "true optimum on average; this is evidence of what the authors ran, not proof, and it "
            f"fits {fits.sum()} of the {counted(len(fits), 'group')} below."
        )
    return (
        f"So on these runs the headline {_HOLDS[printed]} as printed, and {_HOLDS[described]} as "
        "described; the authors' instances and code are unpublished, so this is evidence, not "
        "proof."
    )
