"""These functions give the tables that the figures draw, and that are written beside them.

Each has one row per instance and method, with the `value` that is drawn and its `source`.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from opp.problem.result import Reading
from opp.report.paper import measures
from opp.report.paper.readings import (
    FULL_MODELS,
    READINGS,
    STAND_INS,
    PaperScenario,
    method_of,
)
from opp.report.paper.reported import HEURISTICS
from opp.study.store.record import Record

_FIRST_COLUMNS = ["instance", "layout", "orders", "seed", "method", "value", "source"]
_PROGRESS_POINTS, _FIRST_SECOND = 40, 0.1


def leads(scenario: PaperScenario, full_wins: bool = False) -> pd.DataFrame:
    """Return each matheuristic's lead in percent over each Full model, named in `against`.

    With `full_wins`, the value is the Full model's lead over the matheuristic.
    """
    parts = []
    for reading, full in STAND_INS:
        for role in HEURISTICS:
            if (wide := measures.solved_by(scenario.tables[reading], (full, role))) is not None:
                values = measures.lead(wide, *((full, role) if full_wins else (role, full)))
                # A lead is published if the Full model's run is: no matheuristic's ever is.
                rows = _rows(scenario, wide, reading, full, values)
                parts.append(rows.assign(against=rows["method"], method=method_of(role, reading)))
    return _joined(parts)


def times(scenario: PaperScenario) -> pd.DataFrame:
    """Return the seconds of every Full model, and of one reading's matheuristics by step."""
    parts = []
    for reading in READINGS:
        for role in HEURISTICS:
            if (wide := measures.tried_by(scenario.tables[reading], role)) is not None:
                total, first = wide["seconds", role], wide["step1_seconds", role].fillna(0)
                steps = {"step1_seconds": first, "step2_seconds": total - first}
                parts.append(_rows(scenario, wide, reading, role, total, **steps))
        if parts:
            break
    for reading, full in STAND_INS:
        if (wide := measures.tried_by(scenario.tables[reading], full)) is not None:
            parts.append(_rows(scenario, wide, reading, full, wide["seconds", full]))
    return _joined(parts)


def gaps(scenario: PaperScenario) -> pd.DataFrame:
    """Return each Full model's gap in percent, which a run without a schedule lacks."""
    parts = []
    for reading, full in STAND_INS:
        if (wide := measures.tried_by(scenario.tables[reading], full)) is not None:
            more = {
                "proved": wide["proved", full] == 1,
                "objective": wide["makespan", full].astype("Int64"),
                "bound": wide["lower_bound", full].astype("Int64"),
            }
            parts.append(_rows(scenario, wide, reading, full, 100 * wide["gap", full], **more))
    return _joined(parts)


def with_gaps(every_gap: pd.DataFrame) -> list[str]:
    """Return the models that leave a run unproven, or the first model if all prove everything."""
    unproven = every_gap["method"][~every_gap["proved"]]
    return list(unproven.unique()) or list(every_gap["method"][:1])


def progress(scenario: PaperScenario, records: Sequence[Record]) -> pd.DataFrame:
    """Return how `printed_pairwise` closes in on the printed optimum, at times up to its limit.

    `value` is the incumbent and `bound` the bound, both as multiples of that optimum. Only
    instances count whose optimum some printed Full model has proved, and whose run has a trace.
    """
    wide = measures.tried_by(scenario.on_paper_grid["printed"], "pairwise")
    if wide is None:
        return _joined([])
    optima = measures.proven_optima(wide.loc[:, wide.columns.isin(FULL_MODELS, "method")])
    runs = _rows(scenario, wide, "printed", "pairwise", optima, row=wide["row", "pairwise"])
    limit = scenario.setups["printed_pairwise"][1]
    moments = np.geomspace(min(_FIRST_SECOND, limit / 10), limit, _PROGRESS_POINTS)
    curves = []
    for run in runs[runs["value"] > 0].itertuples():
        result = records[int(run.row)].result
        if result is not None and result.objective_trace:
            points = [(at.seconds, at.makespan, at.lower_bound) for at in result.objective_trace]
            trace = np.array([(0, None, None), *points], dtype=float)
            # A run ends a little after its limit, and its last values belong to the limit.
            reached = trace[np.searchsorted(trace[:, 0].clip(max=limit), moments, "right") - 1]
            shares = reached[:, 1:] / run.value
            curves.append(np.column_stack([np.full(len(moments), run.Index), moments, shares]))
    if not curves:
        return _joined([])
    at, seconds, incumbent, bound = np.concatenate(curves).T
    table = runs.loc[at.astype(int), _FIRST_COLUMNS].reset_index(drop=True)
    return table.assign(value=incumbent, bound=bound, seconds=seconds)


def _rows(
    scenario: PaperScenario,
    wide: pd.DataFrame,
    reading: Reading,
    role: str,
    values: pd.Series,
    **more: pd.Series,
) -> pd.DataFrame:
    source = scenario.runs["source"][wide["row", role].astype(int)].to_numpy()
    columns = {"method": method_of(role, reading), "value": values, "source": source, **more}
    return pd.DataFrame(columns, wide.index).reset_index()[[*_FIRST_COLUMNS, *more]]


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=_FIRST_COLUMNS)
