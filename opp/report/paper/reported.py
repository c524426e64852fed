"""The design of the paper's experiment, and the numbers that the paper reports."""

from functools import cache
from pathlib import Path

import pandas as pd

from opp.problem.generator import PAPER_LAYOUTS, PAPER_ORDER_COUNTS

CITATION = "Czerniachowska, Wichniarek and Żywicki (2024)"
INSTANCES, GROUP_SIZE, TIME_LIMIT = 120, 10, 300
SMALL_ORDERS, LARGE_ORDERS = (5, 10), (15, 20)
PICKER_COUNTS = {"L1": 6, "L2": 4, "L3": 8}
GROUP = ["layout", "orders"]
# Totals are comparable only if the smallest group has at least this share of the largest.
MIN_GROUP_SHARE = 0.8
# Not the paper's, but fitted to its results by `opp reproduce calibration`.
FITTED_SEGMENT_TIME = 22

DATA = Path(__file__).parent / "data"
_MEAN_GAP = "full_unproven_mean_gap_pct"


@cache
def paper_groups() -> pd.DataFrame:
    """Return the paper's results, with one row per layout and order count."""
    return pd.read_csv(DATA / "paper_groups.csv", comment="#", index_col=GROUP)


@cache
def paper_totals() -> dict[str, float]:
    """Return the paper's results over all its instances, by the name of the quantity."""
    totals = dict(pd.read_csv(DATA / "paper_totals.csv", comment="#").to_numpy())
    leads = totals["pickers_better_than_full_pct"], totals["buffers_better_than_full_pct"]
    return totals | {"heuristics_better_pct": sum(leads) / len(leads)}


@cache
def paper_wins() -> pd.DataFrame:
    """Return per group the `count` of instances that both matheuristics win, and their `mean`."""
    groups = paper_groups()
    leads = groups[["pickers_better_than_full_pct", "buffers_better_than_full_pct"]]
    return pd.DataFrame({"count": groups["heuristics_better_n"], "mean": leads.mean(axis=1)})


def paper_gaps(groups: pd.DataFrame) -> str:
    """Word the proofs and the mean gap in some rows of `paper_groups`: "34 of 120, 53%"."""
    unproven = GROUP_SIZE - groups["full_optimal_n"]
    proofs = f"{groups['full_optimal_n'].sum()} of {GROUP_SIZE * len(groups)}"
    if not unproven.any():
        return proofs
    mean = (unproven * groups[_MEAN_GAP]).sum() / unproven.sum()
    # The paper's own total is 52.76, though its groups give 52.37.
    is_all = len(groups) == len(paper_groups())
    return f"{proofs}, {paper_totals()[_MEAN_GAP] if is_all else mean:.0f}%"


def paper_value(layout: str, orders: int, quantity: str) -> float | None:
    """Return a quantity of one group, or None if the paper does not give it."""
    value = paper_groups()[quantity].get((layout, orders))
    return None if pd.isna(value) else float(value)


def beaten_optima() -> pd.Series:
    """Return by group the least number of proven optima that a matheuristic beat in the paper."""
    groups = paper_groups()
    overlap = groups["heuristics_better_n"] + groups["full_optimal_n"] - GROUP_SIZE
    return overlap[overlap > 0]


def r_squared_of_times(matheuristic: str) -> tuple[float, float]:
    """Return R² of the paper's group mean times on the number of variables, and on the orders.

    It has a variable per order, product, picker and buffer, and only orders and pickers vary.
    """
    groups = paper_groups().reset_index()
    seconds, orders = groups[f"{matheuristic}_mean_s"], groups["orders"]
    variables = orders * groups["layout"].map(PICKER_COUNTS)
    return float(variables.corr(seconds) ** 2), float(orders.corr(seconds) ** 2)


def implied_ratios(layout: str, base: str) -> pd.Series:
    """Return by order count the ratio of the Full model's makespans on two layouts of the paper.

    Its leads imply that ratio if the matheuristics end at the same time on both. Only order counts
    at which they win every instance are given, since a lead is a mean over the wins.
    """
    wins = paper_wins()
    share = 100 - wins["mean"].where(wins["count"] == GROUP_SIZE)
    return (share[base] / share[layout]).dropna()


def in_paper_groups(wide: pd.DataFrame) -> pd.DataFrame:
    """Return the rows whose layout and order count the paper has too."""
    index = wide.index
    return wide[index.isin(PAPER_LAYOUTS, "layout") & index.isin(PAPER_ORDER_COUNTS, "orders")]


def covers_the_paper(instances: pd.DataFrame | pd.Series) -> bool:
    """Return whether all twelve groups are there, so alike in size that totals can be compared."""
    sizes = instances.groupby(GROUP).size()
    return bool(len(sizes) == len(paper_groups()) and sizes.min() >= MIN_GROUP_SHARE * sizes.max())
