"""Wording for the measures that recur in the report's sentences."""

import pandas as pd

from opp.problem.wording import counted, listed
from opp.report.paper import measures
from opp.report.runs.tables import STORED


def wins(leads: pd.Series) -> str:
    """Word a result of `measures.winning_leads`, such as "8 of 9, by 5%"."""
    tally = f"{leads.count():,} of {len(leads):,}"
    return f"{tally}, by {leads.mean():.0f}%" if leads.count() else tally


def proofs_and_gap(runs: pd.DataFrame) -> str:
    """Word what a solver reached, such as "proves 3 of 9 runs and leaves a mean gap of 5%"."""
    size = counted(len(runs), "stored run" if (runs["source"] == STORED).all() else "run")
    left = runs[~runs["proved"]].dropna(subset=["objective", "bound"])
    rest = f" and leaves a mean gap of {measures.mean_gap(left):.0f}%" if len(left) else ""
    rest += " on the rest" if len(left) and runs["proved"].any() else ""
    return f"proves {runs['proved'].sum():,} of {size}{rest}"


def percentages(values: pd.Series) -> str:
    return listed("none" if pd.isna(value) else f"{value:.0f}%" for value in values)


def signed(value: float, digits: int = 0) -> str:
    """Return a difference with its sign, such as "−1"."""
    return f"{round(value, digits) + 0.0:+,.{digits}f}".replace("-", "−")
