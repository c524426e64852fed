"""The columns that `--group-by` and `--where` may name, and the runs that `--where` selects."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

import pandas as pd

from opp.problem.errors import InputError, unknown
from opp.problem.run_columns import FIRST_COLUMNS
from opp.report.runs.export import last_columns
from opp.report.runs.measures import OWN
from opp.report.runs.settings import (
    CONFIG,
    PARAMS,
    UNSET,
    config_keys,
    describe_settings,
    varied_settings,
)
from opp.report.runs.tables import EXTERNAL, natural_order

# The commas of "a (x=1, y=2),b" that part values: those outside brackets.
_SEPARATOR = re.compile(r",(?![^(\[]*[)\]])")


class Selection(NamedTuple):
    """What the conditions of `--where` ask for.

    `rows` marks the runs that meet the conditions on columns. `settings` has the allowed values of
    settings that the runs vary, which leave alone every run that they do not concern.
    `tables_left_out` names the other solvers' tables that the conditions exclude.
    """

    rows: pd.Series
    settings: dict[str, set[str]]
    tables_left_out: set[str]


def column_as_text(runs: pd.DataFrame, name: str) -> pd.Series:
    """Return a column of runs.csv, or a config value, as text. A missing value is empty."""
    if name == "scenario":
        return varied_settings(runs).map(describe_settings)
    if name == "key":
        return runs.index.to_series()
    own = [*FIRST_COLUMNS, "variant", "solver_seed"]
    later = ["excess", *last_columns(runs)]
    # Of equal names, runs.csv gives the plain one to a config key before a later column.
    candidates = [name] * (name in own) + [CONFIG + name, CONFIG + PARAMS + name]
    candidates += [name] * (name in later or name.startswith(CONFIG)) + [OWN + name]
    column = next((column for column in candidates if column in runs), None)
    if column is None:
        keys = config_keys(runs)
        known = [*own, "scenario", *(column.removeprefix(OWN) for column in later), *keys]
        known += [key.removeprefix(PARAMS) for key in keys]
        raise InputError(unknown("column", name, dict.fromkeys(known)))
    texts = {value: _as_text(value) for value in runs[column].dropna().unique()}
    return runs[column].map(texts).astype(object).fillna("").astype(str).replace(UNSET, "")


def select(
    runs: pd.DataFrame,
    varied_keys: Collection[str],
    where: Sequence[str],
    tables: Collection[str] = (),
) -> Selection:
    """Apply conditions of the form KEY=VALUE,VALUE. Several on one key add up their values.

    `tables` names the variants from other solvers' tables, which `runs` does not hold yet.
    """
    conditions: dict[str, list[str]] = defaultdict(list)
    for condition in where:
        key, equals, text = condition.partition("=")
        if not equals:
            raise InputError(f"--where {condition}: write it as KEY=VALUE, such as method=auto")
        conditions[PARAMS + key if PARAMS + key in varied_keys else key].append(text)
    selection = Selection(pd.Series(True, runs.index), {}, set())
    for key, texts in conditions.items():
        of_tables = {
            name: EXTERNAL if key == "source" else name
            for name in tables
            if key in ("method", "variant", "source")
        }
        try:
            values = runs[CONFIG + key] if key in varied_keys else column_as_text(runs, key)
            present = sorted({*values, *of_tables.values()}, key=natural_order)
            wanted = {value for text in texts for value in _matching(key, text, present)}
        except InputError as error:
            raise InputError(f"--where {key}={','.join(texts)}: {error}") from None
        if key in varied_keys:
            selection.settings[key] = wanted
        else:
            selection.rows[~values.isin(wanted)] = False
        selection.tables_left_out.update(x for x in of_tables if of_tables[x] not in wanted)
    if not selection.rows.any() and conditions:
        cause = "no run meets all of these conditions"
        if set(tables) - selection.tables_left_out:
            cause += "; a table of --results is shown only beside runs of the folder"
        raise InputError(f"--where {' '.join(where)}: {cause}")
    return selection


def _matching(key: str, text: str, present: Sequence[str]) -> list[str]:
    """Return the values that a condition names: one, a list, or patterns such as `la*`."""
    found = []
    for part in [text] if text in present else map(str.strip, _SEPARATOR.split(text)):
        same = [value for value in present if value in (part, part.removesuffix(".0"))]
        if not (matches := same or [value for value in present if fnmatchcase(value, part)]):
            if not any(present):
                raise InputError(f"these runs have no {key}")
            raise InputError(unknown(key, part, filter(None, present)))
        found += matches
    return found


def _as_text(value: object) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)
