"""The paper's main result: how often both matheuristics beat the Full model, and by how much."""

import pandas as pd

from opp.report.paper import verdicts
from opp.report.paper.reported import GROUP, GROUP_SIZE, covers_the_paper, paper_wins
from opp.report.paper.verdicts import Verdict

MAX_SHARE_ERROR, MAX_LEAD_ERROR, MIN_WINS = 30, 10, 3


def by_group(leads: pd.Series) -> pd.DataFrame:
    """Per layout and order count, our `size`, `count` and `mean`, and the paper's beside them.

    `leads` is from `measures.winning_leads`, on the paper's grid.
    """
    table = leads.groupby(GROUP).agg(["size", "count", "mean"])
    table = table.join(paper_wins().add_prefix("paper_"))
    # In whole numbers, so that a difference right on the limit is never rounded past it.
    surplus = table["count"] * GROUP_SIZE - table["paper_count"] * table["size"]
    enough = table[["count", "paper_count"]].min(axis=1) >= MIN_WINS
    table["count_off"] = 100 * surplus.abs() >= MAX_SHARE_ERROR * GROUP_SIZE * table["size"]
    table["lead_off"] = enough & ((table["mean"] - table["paper_mean"]).abs() > MAX_LEAD_ERROR)
    return table.assign(fits=~(table["count_off"] | table["lead_off"]))


def of_the_paper(leads: pd.Series) -> tuple[int, int, float]:
    """The paper's wins, instances and mean lead, in the groups that `leads` has."""
    theirs = paper_wins().loc[leads.groupby(GROUP).size().index]
    wins = int(theirs["count"].sum())
    return wins, GROUP_SIZE * len(theirs), (theirs["count"] * theirs["mean"]).sum() / wins


def verdict(leads: pd.Series) -> Verdict:
    """The worse of the verdicts on the count and on the lead."""
    if not covers_the_paper(leads):
        return Verdict.NOT_TESTABLE
    wins, instances, lead = of_the_paper(leads)
    share = verdicts.by_size(leads.count() / len(leads), wins / instances)
    return verdicts.worst(share, verdicts.by_size(leads.mean(), lead))


def comes_near(leads: pd.Series) -> bool:
    """Whether the wins and the lead are at least half the paper's, in the groups of `leads`."""
    if not leads.count():
        return False
    wins, instances, lead = of_the_paper(leads)
    return bool(2 * leads.notna().mean() >= wins / instances and 2 * leads.mean() >= lead)


def account(leads: pd.Series, cause: str) -> str:
    """Whether `cause`, which is all that works in these runs, could be behind the headline."""
    scope = "On these runs" if covers_the_paper(leads) else "In the groups that these runs cover,"
    if comes_near(leads):
        return f"{scope} {cause} is not ruled out: the wins and the lead reach half the paper's."
    return f"{scope} {cause} does not account for the paper's result."
