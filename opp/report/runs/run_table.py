"""This module turns the records of finished runs into one table."""

import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from opp.problem.result import relative_gap
from opp.report.runs.variants import is_generated
from opp.study.store.record import Record

METHODS = ("full", "pairwise", "pickers", "buffers", "auto")

_WHOLE_NUMBERS = [
    *("makespan", "lower_bound", "objective", "objective_bound"),
    *("step1_objective", "step2_objective"),
]


def run_table(records: Sequence[Record]) -> pd.DataFrame:
    """Return one row per record, in the order given.

    An instance from a file has no `layout`, `orders` or `seed`.
    """
    table = pd.DataFrame([_row(record) for record in records])
    whole = (
        _WHOLE_NUMBERS if all(map(is_generated, records)) else [*_WHOLE_NUMBERS, "orders", "seed"]
    )
    return table.astype(dict.fromkeys(whole, "Int64") | {"gap": "float", "cpu_seconds": "float"})


def method_order(name: str) -> tuple[bool, int, str]:
    """Return a sort key that lists the built-in methods first, and the printed models last."""
    role = name.removeprefix("printed_")
    return role != name, METHODS.index(role) if role in METHODS else len(METHODS), name


def natural_order(text: str) -> list[str | int]:
    """Return a sort key by which "la5" comes before "la10"."""
    parts = re.split(r"([0-9]{1,18})", text)
    return [int(part) if at % 2 else part for at, part in enumerate(parts)]


def reading_order(record: Record) -> tuple[Any, ...]:
    """Return a sort key that lists runs by instance, with the generated instances first."""
    config = record.config
    if is_generated(record):
        instance = [0, config["layout"]["name"], config["orders"], config["seed"]]
    else:
        instance = [1, natural_order(record.instance), record.instance]
    method = method_order(config["method"]["name"])
    return instance, method, config["time_limit"], config.get("solver_seed", 0), record.key


def _row(record: Record) -> dict[str, Any]:
    config, result, generated = record.config, record.result, is_generated(record)
    assert result is not None
    row = {
        "instance": record.instance,
        "layout": config["layout"]["name"] if generated else None,
        "orders": config["orders"] if generated else None,
        "seed": config["seed"] if generated else None,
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
