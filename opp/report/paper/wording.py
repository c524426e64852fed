"""Small pieces of the report's sentences."""

from collections.abc import Iterable

import pandas as pd


def listed(items: Iterable[object]) -> str:
    *first, last = map(str, items)
    return f"{', '.join(first)} and {last}" if first else last


def counted(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def wins(leads: pd.Series) -> str:
    """What `measures.winning_leads` comes to."""
    tally = f"{leads.count()} of {counted(len(leads), 'instance')}"
    return f"{tally}, by {leads.mean():.0f}% on average" if leads.count() else tally


def at_segment_time(minutes: int | None) -> str:
    """To follow a phrase. Empty if the runs have no single segment time."""
    return "" if minutes is None else f", at {counted(minutes, 'minute')} per conveyor segment"


def percentages(values: pd.Series) -> str:
    return listed("none" if pd.isna(value) else f"{value:.0f}%" for value in values)
