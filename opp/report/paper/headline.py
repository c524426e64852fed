"""The paper's headline, group by group: how often both matheuristics win, and by how much.

Each function takes `leads` from `measures.winning_leads`, in the paper's groups.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from opp.report.paper.reported import GROUP, GROUP_SIZE, paper_wins

PERMUTATIONS, SIGNIFICANCE = 9999, 0.05


class GroupFit(NamedTuple):
    """A permutation test of our wins against the paper's, over all groups at once.

    Attributes:
        distance: The absolute differences in wins per ten instances, summed over the groups.
        critical_value: The 95th percentile of that sum for two samples of one population.
        p: The p-value of `distance`.
        lead_error: The mean absolute difference in the lead, in points, weighted by the paper's
            wins. A group without a win has a lead of 0.
    """

    distance: float
    critical_value: float
    p: float
    lead_error: float

    @property
    def is_rejected(self) -> bool:
        return self.p < SIGNIFICANCE


def by_group(leads: pd.Series) -> pd.DataFrame:
    """Return per group our `size`, `count` and `mean`, with `paper_count` and `paper_mean`."""
    table = leads.groupby(GROUP).agg(["size", "count", "mean"])
    return table.join(paper_wins().add_prefix("paper_"))


def group_fit(leads: pd.Series) -> GroupFit:
    """Test the fit, by permuting each group's instances between the paper's sample and ours."""
    table = by_group(leads)
    size, ours = table["size"].to_numpy(), table["count"].to_numpy()
    wins = ours + table["paper_count"].to_numpy()

    def distance(own: np.ndarray) -> np.ndarray:
        total: np.ndarray = np.abs(own * GROUP_SIZE / size - (wins - own)).sum(axis=-1)
        return total.round(9)

    random = np.random.default_rng(0)
    drawn = random.hypergeometric(wins, size + GROUP_SIZE - wins, size, (PERMUTATIONS, len(table)))
    observed, permuted = float(distance(ours)), distance(drawn)
    errors = (table["mean"].fillna(0) - table["paper_mean"]).abs()
    return GroupFit(
        distance=observed,
        critical_value=float(np.quantile(permuted, 1 - SIGNIFICANCE, method="higher")),
        p=float(1 + (permuted >= observed).sum()) / (1 + PERMUTATIONS),
        lead_error=float(np.average(errors, weights=table["paper_count"])),
    )


def in_the_paper(leads: pd.Series) -> tuple[int, int, float]:
    """Return the paper's wins, instances and mean lead, in the groups that `leads` has."""
    theirs = paper_wins().loc[leads.groupby(GROUP).size().index]
    wins = int(theirs["count"].sum())
    return wins, GROUP_SIZE * len(theirs), (theirs["count"] * theirs["mean"]).sum() / wins


def reaches_half_the_papers(leads: pd.Series) -> bool:
    """Return whether the wins and the lead are at least half the paper's, in the same groups."""
    if not leads.count():
        return False
    wins, instances, lead = in_the_paper(leads)
    return bool(2 * leads.notna().mean() >= wins / instances and 2 * leads.mean() >= lead)
