"""This module holds the paper's experiment and the numbers that the paper reports."""

from functools import cache
from pathlib import Path

import pandas as pd

from opp.problem.generator import PAPER_LAYOUTS, PAPER_ORDER_COUNTS

CITATION = "Czerniachowska, Wichniarek and Żywicki (2024)"
INSTANCES, GROUP_SIZE, TIME_LIMIT = 120, 10, 300
SMALL_ORDERS, LARGE_ORDERS = (5, 10), (15, 20)
HEURISTICS = ("pickers", "buffers")
GROUP = ["layout", "orders"]
EVEN_ENOUGH = 0.8

_DATA = Path(__file__).parent / "data"


@cache
def paper_groups() -> pd.DataFrame:
    """Return the paper's results, with one row per layout and order count."""
    return pd.read_csv(_DATA / "paper_groups.csv", comment="#", index_col=GROUP)


@cache
def paper_totals() -> dict[str, float]:
    """Return the paper's results over all its instances, by the name of the quantity."""
    table = pd.read_csv(_DATA / "paper_totals.csv", comment="#", index_col="quantity")
    totals = dict(table["value"].items())
    leads = [totals[f"{name}_better_than_full_pct"] for name in HEURISTICS]
    return totals | {"heuristics_better_pct": sum(leads) / len(leads)}


def paper_wins() -> pd.DataFrame:
    """Return per group the `count` of instances that both matheuristics win, and their `mean`."""
    groups = paper_groups()
    leads = groups[["pickers_better_than_full_pct", "buffers_better_than_full_pct"]]
    return pd.DataFrame({"count": groups["heuristics_better_n"], "mean": leads.mean(axis=1)})


def paper_value(layout: str, orders: int, quantity: str) -> float | None:
    """Return a quantity of one group, or None if the paper does not give it."""
    value = paper_groups()[quantity].get((layout, orders))
    return None if pd.isna(value) else float(value)


def on_paper_grid(wide: pd.DataFrame) -> pd.DataFrame:
    """Return the rows whose layout and order count the paper has too."""
    index = wide.index
    return wide[index.isin(PAPER_LAYOUTS, "layout") & index.isin(PAPER_ORDER_COUNTS, "orders")]


def covers_the_paper(instances: pd.DataFrame | pd.Series | None) -> bool:
    """Return whether all twelve groups are there, so alike in size that totals can be compared."""
    if instances is None:
        return False
    sizes = instances.groupby(GROUP).size()
    return bool(len(sizes) == len(paper_groups()) and sizes.min() >= EVEN_ENOUGH * sizes.max())
