"""These helpers word the measures that recur in the report's sentences."""

import pandas as pd

from opp.problem.wording import counted, listed, out_of
from opp.report.paper.verdicts import confidence


def wins(leads: pd.Series) -> str:
    """Word a result of `measures.winning_leads`: "8 of 9 instances, by 5% on average"."""
    tally = out_of(leads.count(), len(leads), "instance")
    return f"{tally}, by {leads.mean():.0f}% on average" if leads.count() else tally


def wins_with_intervals(leads: pd.Series) -> str:
    """Word a result of `measures.winning_leads` with the 95% intervals of its count and mean."""
    size = len(leads)
    low, high = confidence.of_share(leads.count(), size)
    interval = f"{abs(low) * size:,.0f} to {high * size:,.0f}"
    if leads.count() < 2:
        return f"{wins(leads)} (95% interval: {interval} instances)"
    low, high = confidence.of_mean(leads.dropna())
    return (
        f"{wins(leads)} (95% intervals: {interval} instances, and "
        f"{max(low, 0):.0f} to {min(high, 100):.0f}%)"
    )


def at_segment_time(minutes: int | None) -> str:
    """Word the segment time to follow a phrase, or give nothing if the runs have several."""
    return "" if minutes is None else f", at {counted(minutes, 'minute')} per conveyor segment"


def percentages(values: pd.Series) -> str:
    return listed("none" if pd.isna(value) else f"{value:.0f}%" for value in values)
