"""The runs of one reading of the paper, with a column per method."""

import pandas as pd

from opp.problem.result import Reading
from opp.report.runs.table import FULL_MODELS, INSTANCE, PRINTED, method_order

READINGS: tuple[Reading, ...] = ("printed", "described")

_MEASURES = ["makespan", "lower_bound", "gap", "proved", "seconds", "step1_seconds", "row"]


def method_of(role: str, reading: Reading) -> str:
    """The method that stands for full, pairwise, pickers or buffers under a reading."""
    return PRINTED + role if reading == "printed" else role


def wide_table(runs: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """One row per instance, and a column for each (measure, role). `row` is the run's in `runs`.

    The readings share their column names, so that one function measures either. As printed, the
    makespan, the bound and the proof are those of the printed model, as the paper would give them.
    """
    runs = runs[runs["reading"] == reading]
    if reading == "printed":
        runs = _in_their_own_terms(runs)
    runs = runs.assign(proved=runs["status"] == "optimal", row=runs.index)
    measures = runs.set_index([*INSTANCE, "instance", "method"])[_MEASURES]
    return measures.astype(float).unstack("method")


def roles_in(wide: pd.DataFrame) -> list[str]:
    return sorted(set(wide.columns.get_level_values("method")), key=method_order)


def _in_their_own_terms(runs: pd.DataFrame) -> pd.DataFrame:
    role = runs["method"].str.removeprefix(PRINTED)
    status = runs["step1_status"].where(role.isin(FULL_MODELS))
    objective = runs["objective"].astype(float)
    # Records of version 1 hold no bound, but a proof gives one.
    bound = runs["objective_bound"].astype(float).mask(status == "optimal", objective)
    gap = (1 - bound / objective).mask(bound == objective, 0.0)
    return runs.assign(method=role, status=status, makespan=objective, lower_bound=bound, gap=gap)
