"""The numbers that the paper reports."""

from functools import cache
from pathlib import Path

import pandas as pd

from opp.problem.generator import PAPER_LAYOUTS, PAPER_ORDER_COUNTS

CITATION = "Czerniachowska, Wichniarek and Żywicki (2024)"
INSTANCES, GROUP_SIZE, TIME_LIMIT = 120, 10, 300
SMALL_ORDERS, LARGE_ORDERS = (5, 10), (15, 20)
GROUP = ["layout", "orders"]
EVEN_ENOUGH = 0.8

_DATA = Path(__file__).parent / "data"


@cache
def paper_groups() -> pd.DataFrame:
    return pd.read_csv(_DATA / "paper_groups.csv", comment="#", index_col=GROUP)


@cache
def paper_totals() -> dict[str, float]:
    totals = pd.read_csv(_DATA / "paper_totals.csv", comment="#", index_col="quantity")
    return dict(totals["value"].items())


def paper_wins() -> pd.DataFrame:
    """Per group, the `count` and the `mean` of what `measures.winning_leads` gives for our runs."""
    groups = paper_groups()
    leads = groups[["pickers_better_than_full_pct", "buffers_better_than_full_pct"]]
    return pd.DataFrame({"count": groups["heuristics_better_n"], "mean": leads.mean(axis=1)})


def on_paper_grid(wide: pd.DataFrame) -> pd.DataFrame:
    index = wide.index
    return wide[index.isin(PAPER_LAYOUTS, "layout") & index.isin(PAPER_ORDER_COUNTS, "orders")]


def covers_the_paper(instances: pd.DataFrame | pd.Series | None) -> bool:
    """Whether all twelve groups are there, and so alike in size that totals can be compared."""
    if instances is None:
        return False
    sizes = instances.groupby(GROUP).size()
    return bool(len(sizes) == len(paper_groups()) and sizes.min() >= EVEN_ENOUGH * sizes.max())


def paper_value(layout: str, orders: int, quantity: str) -> float | None:
    value = paper_groups()[quantity].get((layout, orders))
    return None if pd.isna(value) else float(value)
