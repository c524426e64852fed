"""This explanation says that the authors ran their printed equations, which pose two problems."""

from collections.abc import Iterator

import pandas as pd

from opp.problem.wording import listed
from opp.report.paper import measures
from opp.report.paper.phrases import percentages, wins
from opp.report.paper.readings import PaperScenario
from opp.report.paper.replication import Replication
from opp.report.paper.reported import GROUP, HEURISTICS, paper_wins
from opp.report.paper.verdicts import headline
from opp.report.paper.verdicts.rules import Verdict

TITLE = "The printed equations"
PREDICTS = (
    "If every line occupies every picker, objective (1) is at least the sum of all pick times. "
    "That shows little while travel dominates a few orders, more with every order, and most on L2, "
    "where a picker has a copy of each line in two buffers. The wins and the lead would follow "
    "that pattern, and the matheuristics would beat even a proven optimum."
)
_CONCLUSIONS = {
    Verdict.REPRODUCED: "It gives the paper's count and lead. That is evidence, not proof: other "
    "code that made the Full model's problem as much harder would give the same numbers.",
    Verdict.CANNOT_TELL: "It may give the paper's count and lead, but these runs are too few to "
    "tell.",
    Verdict.PARTLY: "It gives a lead of the paper's kind, but on its own not of the paper's size.",
    Verdict.NOT_REPRODUCED: "On these runs it does not give the paper's count and lead.",
    Verdict.NOT_TESTABLE: "These runs cover too few of the paper's groups to judge it; opp "
    "reproduce covers all.",
}


def weigh(replication: Replication) -> tuple[list[str], str]:
    main = replication.main
    leads = main.winning_leads["printed"]
    if leads.empty:
        return ["These runs do not compare the three printed models."], (
            "Not judged here. opp reproduce runs them."
        )
    proved = main.tables["printed"]["proved", "full"].reindex(leads.index) == 1
    measured = [
        f"As printed, both win on {wins(leads)}, and {leads[proved].count()} of these wins are "
        "against a proven optimum.",
        *_pattern(leads, "orders", "At {} orders"),
        *_pattern(leads, "layout", "On {}"),
        *_one_half(main, leads),
    ]
    return measured, _CONCLUSIONS[headline.verdict(leads)]


def _pattern(leads: pd.Series, level: str, opening: str) -> Iterator[str]:
    ours = leads.groupby(level).mean()
    theirs = paper_wins().loc[leads.groupby(GROUP).size().index]
    sums = theirs.assign(total=theirs["count"] * theirs["mean"]).groupby(level).sum()
    if ours.count() > 1:
        yield (
            f"{opening.format(listed(ours.index))} the lead is {percentages(ours)}; in the paper, "
            f"{percentages(sums['total'] / sums['count'])}."
        )


def _one_half(scenario: PaperScenario, leads: pd.Series) -> Iterator[str]:
    """Yield what each of the two departures from the prose gives alone."""
    printed, described = (scenario.tables[name] for name in ("printed", "described"))
    for words, fulls, heuristics in (
        ("the Full model", printed, described),
        ("the matheuristics", described, printed),
    ):
        parts = {"full": fulls, **dict.fromkeys(HEURISTICS, heuristics)}
        if all(measures.present(wide, [role]) for role, wide in parts.items()):
            mixed = {("makespan", role): wide["makespan", role] for role, wide in parts.items()}
            if len(own := measures.winning_leads(pd.DataFrame(mixed).reindex(leads.index))):
                yield f"With only {words} as printed, they win on {wins(own)}."
