"""Records as one table."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from opp.problem.result import relative_gap
from opp.study.store.record import Record

METHODS = ("full", "pairwise", "pickers", "buffers", "auto")
HEURISTICS, FULL_MODELS = ("pickers", "buffers"), ("full", "pairwise")
PRINTED = "printed_"
INSTANCE = ["layout", "orders", "seed"]

_WHOLE_NUMBERS = [
    *("makespan", "lower_bound", "objective", "objective_bound"),
    *("step1_objective", "step2_objective"),
]


def run_table(records: Sequence[Record]) -> pd.DataFrame:
    """Return one row per record, in the order given."""
    table = pd.DataFrame([_row(record) for record in records])
    types = dict.fromkeys(_WHOLE_NUMBERS, "Int64") | {"gap": "float", "cpu_seconds": "float"}
    return table.astype(types)


def method_order(name: str) -> tuple[bool, int, str]:
    role = name.removeprefix(PRINTED)
    return role != name, METHODS.index(role) if role in METHODS else len(METHODS), name


def reading_order(record: Record) -> tuple[Any, ...]:
    config = record.config
    instance = config["layout"]["name"], config["orders"], config["seed"]
    return *instance, method_order(config["method"]["name"]), config["time_limit"], record.key


def _row(record: Record) -> dict[str, Any]:
    config, result = record.config, record.result
    assert result is not None
    row = {
        "instance": record.instance,
        "layout": config["layout"]["name"],
        "orders": config["orders"],
        "seed": config["seed"],
        "method": config["method"]["name"],
        "engine": config["engine"],
        "time_limit": float(config["time_limit"]),
        "status": str(result.status),
        "makespan": result.makespan,
        "lower_bound": result.lower_bound,
        "gap": relative_gap(result.makespan, result.lower_bound),
        "seconds": result.seconds,
    }
    for number in (1, 2):
        step = result.steps[number - 1] if len(result.steps) >= number else None
        row[f"step{number}_status"] = str(step.status) if step else None
        row[f"step{number}_objective"] = step.objective if step else None
        row[f"step{number}_seconds"] = step.seconds if step else float("nan")
    return row | {
        "audit": record.audit,
        "violations": len(result.violations),
        "key": record.key,
        "reading": result.reading,
        "objective": result.objective,
        "objective_bound": result.objective_bound,
        "cpu_seconds": record.cpu_seconds,
    }
