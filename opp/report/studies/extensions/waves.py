"""Runs that solve the same waves under several conditions."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from opp.report.runs.evidence import Evidence
from opp.study.job import digest
from opp.study.store.record import Record

WAVE = ["layout", "segment_time", "orders", "seed"]


def varied_runs(evidence: Evidence, section: str, defaults: Mapping[str, Any]) -> pd.DataFrame:
    """The runs that differ only in their wave, their method and these keys of `section`.

    Each key is a column. The other values are those of the main scenario. The table is empty
    unless some run has the section, and each run has a place of its own.
    """
    records = evidence.records
    if not any(section in record.config for record in records):
        return pd.DataFrame()
    others = [_other_values(record, section, defaults) for record in records]
    main = others[evidence.scenarios[0].runs.index[0]]
    runs = evidence.runs.assign(
        segment_time=[str(record.config["layout"].get("segment_time", 1)) for record in records],
        picks=[len(record.result.picks) if record.result else 0 for record in records],
        finish=evidence.runs["makespan"].astype(float),
    )
    for key, default in defaults.items():
        values = [record.config.get(section, {}).get(key) for record in records]
        if any(isinstance(value, dict) for value in values):
            return pd.DataFrame()
        runs[key] = [default if value is None else type(default)(value) for value in values]
    runs = runs[[other == main for other in others]]
    return pd.DataFrame() if runs.duplicated([*WAVE, "method", *defaults]).any() else runs


def beside(runs: pd.DataFrame, base: pd.DataFrame) -> pd.DataFrame:
    """The runs whose wave is in `base`, with its columns as `finish_base` and so on."""
    return runs.merge(base, on=WAVE, suffixes=("", "_base"))


def proof_note(runs: pd.DataFrame) -> str:
    """How far from their optima the finishes may be."""
    planned = runs[runs["finish"].notna()]
    unproven = planned[planned["status"] != "optimal"]
    note = f"{len(planned) - len(unproven):,} of the {len(planned):,} plans are proved optimal"
    if (gaps := 100 * unproven["gap"].dropna()).empty:
        return f"{note}."
    return f"{note}; the others end {gaps.mean():.1f}% from their bound, at most {gaps.max():.1f}%."


def _other_values(record: Record, section: str, defaults: Mapping[str, Any]) -> str:
    apart = ("layout", "orders", "seed", "method", section)
    rest = {key: value for key, value in record.config.items() if key not in apart}
    own = record.config.get(section, {})
    unset = (None, False, "never")
    return digest([rest, {k: v for k, v in own.items() if k not in defaults and v not in unset}])
