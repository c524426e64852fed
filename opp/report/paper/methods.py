"""The paper's methods under its two readings, and the names that the report gives them.

"As described" is the problem of the paper's prose, and "as printed" its equations taken literally.
"""

import pandas as pd

from opp.methods.catalog import METHODS
from opp.report.runs.settings import PARAMS, setting

# Our exact versions of the paper's Full model, from the closest to its own run to the furthest.
FULL_MODELS = ("printed_pairwise", "printed_full", "full", "pairwise")
EXACT_PRINTED = FULL_MODELS[:2]
# A restriction of the printed Full model. It shows gaps and times, and no win counts against it.
TIED = "printed_tied"
MATHEURISTICS = ("pickers", "buffers")
# The parameter that repairs each fault of the printed Full model, by being false.
FAULTS = ["copies_block", "copies_wait"]

_PRINTED = "printed_"


def reading_of(method: str) -> str:
    return METHODS[method].reading if method in METHODS else "described"


def base_method(method: str) -> str:
    """Return a method without its reading: "pickers" for "printed_pickers"."""
    return method.removeprefix(_PRINTED)


def matheuristics_for(method: str) -> list[str]:
    """Return Pickers and Buffers under the same reading as `method`."""
    prefix = _PRINTED if reading_of(method) == "printed" else ""
    return [prefix + name for name in MATHEURISTICS]


def faults_of(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a column for each of `FAULTS`, which is false where a run has repaired it."""
    is_exact = runs["method"].isin(EXACT_PRINTED)
    return pd.DataFrame({x: ~(is_exact & (setting(runs, PARAMS + x) == "false")) for x in FAULTS})


def is_repaired(runs: pd.DataFrame) -> pd.Series:
    """Return for each run whether it has repaired a fault, and so is no longer as printed."""
    return ~faults_of(runs).all(axis="columns")


def display_name(method: str, time_limit: float, all_proved: bool) -> str:
    """Return the name of a method on figures and in prose."""
    if method == "printed_pairwise":
        return f"Full model as printed, stopped at {duration(time_limit)}"
    if method == "printed_full" and not all_proved:
        return "Full model as printed, best found"
    return METHODS[method].label if method in METHODS else method


def duration(seconds: float) -> str:
    """Return a time limit as "5 min" or "20 s"."""
    return f"{seconds / 60:g} min" if seconds > 60 and seconds % 60 == 0 else f"{seconds:g} s"
