"""The tables that the figures draw, and that are written beside them as CSV.

Each has one row per instance and method, with the `value` that is drawn, its `source`, and last the
`key` of its run.
"""

import pandas as pd

from opp.report.paper import measures
from opp.report.paper.measures import INSTANCE
from opp.report.paper.methods import FULL_MODELS, TIED, matheuristics_for
from opp.report.paper.replication import Replication

COLUMNS = ["instance", "layout", "orders", "seed", "method", "value", "source"]


def leads(replication: Replication, model: str, full_wins: bool = False) -> pd.DataFrame:
    """Return each matheuristic's lead in percent over a Full model, which `against` names.

    With `full_wins`, the value is the Full model's lead over the matheuristic. The `source` is
    that of the Full model's run.
    """
    parts, objectives = [], replication.wide["objective"]
    for method in matheuristics_for(model):
        pair = objectives[model], objectives[method]
        values = measures.lead(*(pair if full_wins else pair[::-1])).dropna()
        rows = replication.runs_of(method)[["key"]].reindex(values.index)
        source = replication.runs_of(model)["source"].reindex(values.index)
        parts.append(rows.assign(value=values, method=method, against=model, source=source))
    return _table(parts, "against")


def times(replication: Replication) -> pd.DataFrame:
    """Return the seconds of every Full model, and of one reading's matheuristics by step."""
    printed = set(matheuristics_for("printed_full")) & set(replication.methods)
    parts = []
    for method in matheuristics_for("printed_full" if printed else "full"):
        runs = replication.runs_of(method)
        first = runs["step1_seconds"].fillna(0)
        parts.append(runs.assign(step1_seconds=first, step2_seconds=runs["seconds"] - first))
    models = (TIED, *FULL_MODELS)
    parts += [replication.runs_of(model).drop(columns="step1_seconds") for model in models]
    parts = [part.assign(value=part["seconds"]) for part in parts]
    return _table(parts, "step1_seconds", "step2_seconds", "time_limit")


def gaps(replication: Replication, short: bool = False) -> pd.DataFrame:
    """Return the gap in percent of each Full model's runs, or of the `short` ones with tied copies.

    A run without a schedule has none. `proved_tied_only` marks a proof with the copies tied whose
    objective is not known to be the optimum as printed.
    """
    every = [replication.short_runs] if short else map(replication.runs_of, (TIED, *FULL_MODELS))
    optima, parts = measures.proven_optima(replication.wide, "printed"), []
    for runs in every:
        is_other = (runs["method"] == TIED) & (runs["objective"] != optima.reindex(runs.index))
        value = measures.lead(runs["bound"], runs["objective"])
        parts.append(runs.assign(value=value, proved_tied_only=runs["proved"] & is_other))
    types = {"proved": bool, "objective": "Int64", "bound": "Int64", "time_limit": float}
    types["proved_tied_only"] = bool
    return _table(parts, *types).astype(types)


def models_with_gaps(every_gap: pd.DataFrame) -> list[str]:
    """Return the tied model and any that leaves a run unproven, or else the first model."""
    is_shown = ~every_gap["proved"] | (every_gap["method"] == TIED)
    return list(every_gap["method"][is_shown].unique()) or list(every_gap["method"][:1])


def _table(parts: list[pd.DataFrame], *more: str) -> pd.DataFrame:
    parts = [part.reset_index(INSTANCE) for part in parts if len(part)]
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    return table.reindex(columns=[*COLUMNS, *more, "key"])
