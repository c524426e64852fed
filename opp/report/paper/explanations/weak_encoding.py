"""This explanation says that the paper's encoding of the Full model is too weak."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from opp.problem.wording import counted
from opp.report.paper import measures
from opp.report.paper.phrases import at_segment_time, wins
from opp.report.paper.readings import PaperScenario
from opp.report.paper.replication import Replication
from opp.report.paper.reported import HEURISTICS
from opp.report.paper.verdicts import headline

TITLE = "The encoding alone"
PREDICTS = (
    "Integer starts and pairwise disjunctions are harder for a solver than interval variables. If "
    "that were all, the matheuristics would also beat pairwise, which has that encoding and the "
    "problem as described, and its schedules would be far from optimal."
)


# Makespans, bounds and proofs from results/reference/pairwise, which took two hours to solve.
_PUBLISHED = Path(__file__).parents[1] / "data" / "pairwise_runs.csv"


def published_runs() -> pd.DataFrame:
    """Return some columns of their wide table. A test holds these to the records."""
    return pd.read_csv(_PUBLISHED, header=[0, 1], index_col=[0, 1, 2, 3])


def weigh(replication: Replication) -> tuple[list[str], str]:
    main = replication.main
    leads = [
        measures.winning_leads(s.on_paper_grid["described"], "pairwise")
        for s in replication.scenarios
    ]
    tried = [(s, own) for s, own in zip(replication.scenarios, leads, strict=True) if len(own)]
    if not tried:
        return _weigh_published(main)
    scenario, own = tried[0] if tried[0][0] is main else max(tried, key=_most_time)
    name, belt = scenario.name_of("pairwise"), at_segment_time(scenario.segment_time)
    measured = [f"Against {name}{belt}, both matheuristics win on {wins(own)}."]
    measured += _unproven(scenario.wide.loc[own.index])
    return measured, headline.account(own, "the encoding")


def _weigh_published(main: PaperScenario) -> tuple[list[str], str]:
    wide = published_runs()
    leads = measures.winning_leads(wide, "pairwise")
    measured = [
        "These runs do not set the matheuristics against pairwise.",
        "The project's published runs do, at 1 minute per segment and with 300 s on CP Optimizer "
        f"(results/reference/pairwise). There both matheuristics win on {wins(leads)}.",
        *_unproven(wide),
        *_needed(main),
    ]
    verdict = "is not ruled out" if headline.comes_near(leads) else "does not account for the lead"
    return measured, (
        f"On the published runs the encoding {verdict}. make reproduce-long tests it on the "
        "paper experiment's own instances."
    )


def _most_time(tried: tuple[PaperScenario, pd.Series]) -> tuple[float, int]:
    return tried[0].setups["pairwise"][1], len(tried[1])


def _unproven(wide: pd.DataFrame) -> Iterator[str]:
    optima = measures.proven_optima(wide)
    left = wide[(wide["proved", "pairwise"] == 0) & (optima > 0)]
    if len(left):
        above = measures.percent_above(left["makespan", "pairwise"], optima)
        below = -measures.percent_above(left["lower_bound", "pairwise"].fillna(0), optima)
        yield (
            f"It leaves unproven {counted(len(left), 'instance')} with a known optimum. There its "
            f"makespan is the optimum on {(above == 0).sum()} and {above.mean():.2f}% above it on "
            f"average, while its bound is {below.mean():.0f}% below it."
        )


def _needed(scenario: PaperScenario) -> Iterator[str]:
    leads = scenario.winning_leads["described"]
    if len(leads):
        wide, (*_, lead) = scenario.wide.loc[leads.index], headline.of_the_paper(leads)
        optima = measures.proven_optima(wide)
        above = pd.concat([measures.percent_above(wide["makespan", m], optima) for m in HEURISTICS])
        if len(above):
            ratio = (1 + above.mean() / 100) / (1 - lead / 100)
            yield (
                f"To trail them here by the paper's {lead:.0f}%, pairwise would have to end at "
                f"{ratio:.1f} times the optimum."
            )
