"""This module judges the headline: how often both matheuristics beat the Full model, and how far.

Each function takes `leads` from `measures.winning_leads`, on the paper's grid.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from opp.report.paper.reported import GROUP, GROUP_SIZE, covers_the_paper, paper_wins
from opp.report.paper.verdicts.claims import judge_quantity
from opp.report.paper.verdicts.rules import Verdict, worst

RESHUFFLES = 9999


class GroupFit(NamedTuple):
    """A group fit says how far the headline is from the paper's, group by group.

    `misplaced` sums the differences in the number of wins. `by_chance` is the sum that two samples
    of one source stay within 19 times in 20, and `p` how often they reach ours. `lead_error` is the
    mean difference in the lead, in points, over the paper's wins; a group without a win leads by 0.
    """

    misplaced: float
    by_chance: float
    p: float
    lead_error: float

    @property
    def is_within_chance(self) -> bool:
        return self.misplaced <= self.by_chance


def by_group(leads: pd.Series) -> pd.DataFrame:
    """Return per group our `size`, `count` and `mean`, with `paper_count` and `paper_mean`."""
    table = leads.groupby(GROUP).agg(["size", "count", "mean"])
    return table.join(paper_wins().add_prefix("paper_"))


def group_fit(leads: pd.Series) -> GroupFit:
    """Compare with the paper in all groups at once, by reshuffling each group's instances."""
    table = by_group(leads)
    size, ours = table["size"].to_numpy(), table["count"].to_numpy()
    wins = ours + table["paper_count"].to_numpy()

    def misplaced(own: np.ndarray) -> np.ndarray:
        total: np.ndarray = np.abs(own * GROUP_SIZE / size - (wins - own)).sum(axis=-1)
        return total.round(9)

    random = np.random.default_rng(0)
    drawn = random.hypergeometric(wins, size + GROUP_SIZE - wins, size, (RESHUFFLES, len(table)))
    observed, by_chance = float(misplaced(ours)), misplaced(drawn)
    errors = (table["mean"].fillna(0) - table["paper_mean"]).abs()
    return GroupFit(
        misplaced=observed,
        by_chance=float(np.quantile(by_chance, 0.95, method="higher")),
        p=float(1 + (by_chance >= observed).sum()) / (1 + RESHUFFLES),
        lead_error=float(np.average(errors, weights=table["paper_count"])),
    )


def of_the_paper(leads: pd.Series) -> tuple[int, int, float]:
    """Return the paper's wins, instances and mean lead, in the groups that `leads` has."""
    theirs = paper_wins().loc[leads.groupby(GROUP).size().index]
    wins = int(theirs["count"].sum())
    return wins, GROUP_SIZE * len(theirs), (theirs["count"] * theirs["mean"]).sum() / wins


def count_and_lead(leads: pd.Series) -> tuple[Verdict, Verdict]:
    """Return the verdicts on the number of wins, and on their mean lead."""
    if not covers_the_paper(leads):
        return Verdict.NOT_TESTABLE, Verdict.NOT_TESTABLE
    return (
        judge_quantity("heuristics_better_n", leads.notna()).verdict,
        judge_quantity("heuristics_better_pct", leads.dropna()).verdict,
    )


def verdict(leads: pd.Series) -> Verdict:
    """Return the worse of the verdicts on the count and on the lead."""
    return worst(*count_and_lead(leads))


def comes_near(leads: pd.Series) -> bool:
    """Return whether the wins and the lead are at least half the paper's, in the same groups."""
    if not leads.count():
        return False
    wins, instances, lead = of_the_paper(leads)
    return bool(2 * leads.notna().mean() >= wins / instances and 2 * leads.mean() >= lead)


def account(leads: pd.Series, cause: str) -> str:
    """Say whether `cause`, which is all that works in these runs, could be behind the headline."""
    scope = "On these runs" if covers_the_paper(leads) else "In the groups that these runs cover,"
    if comes_near(leads):
        return f"{scope} {cause} is not ruled out: the wins and the lead reach half the paper's."
    return f"{scope} {cause} does not account for the paper's result."
