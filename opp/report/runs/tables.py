"""The table of runs and the table of traces, built from records.

The table of runs is indexed by `key`. Beside the columns of runs.csv (docs/report.md), it has:

- `config.KEY` for every dotted config key, as text, and `layout_json` with the whole layout;
- `bound` and `proved`: the lower bound on `objective`, and whether it is proved optimal;
- `draw`, which is equal for the instances that count as one in a test or an interval;
- `measures.NAME` for each measure of a method's own;
- `solver_seed`, `picks`, `file`, `instance_hash` and `method_hash`;
- `is_control_too_large`, for a failure that is to be expected with the free CP Optimizer;
- the provenance: `cpu`, `machine`, `packages`, `python` and `commit`;
- `results_folder`, which holds the record, and `log_key`, the run whose log it shares.

A failed run has the status "failed", its error as `message`, and no figures.
"""

import json
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import zip_longest
from operator import itemgetter
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from opp.formats.schedule_json import ScheduleDocument
from opp.methods.catalog import METHODS
from opp.problem.result import is_of_open_model
from opp.report.runs.measures import InstanceOutline, all_measures, measure_run
from opp.report.runs.settings import CONFIG, UNSET, setting
from opp.study.job.job import UNUSED_KEYS, UNUSED_SECTIONS
from opp.study.results.folder import ResultsFolder
from opp.study.results.record import Record

# The values of `source`. A stored run comes with the project, because it takes long to solve. An
# external one is a row of another solver's table, and has no record.
THIS_RUN, STORED, EXTERNAL = "this run", "published", "external"
FAILED = "failed"
SIZES = ["order_count", "lines", "pickers", "buffers"]

_PRINTED_FULL_MODELS = [name for name, x in METHODS.items() if x.module == "opp.methods.printed"]
_RESULT_FIELDS = ("lower_bound", "objective", "objective_bound")
_NUMBERS = [
    *_RESULT_FIELDS,
    *("orders", "seed", "time_limit", "cpu_seconds", "peak_mb"),
    *(f"step{number}_{field}" for number in (1, 2) for field in ("objective", "seconds")),
]
_OPTIONAL_TEXTS = (
    "layout",
    "engine",
    "step1_status",
    "step2_status",
    "message",
    "folder",
    "file",
)
_TRACE_COLUMNS = ["key", "seconds", "makespan", "lower_bound", "lateness", "is_objective"]
_NO_RESULT = ScheduleDocument(picks=[])


def run_table(
    records: Sequence[Record], folders: Mapping[str, Path], source: str = THIS_RUN
) -> pd.DataFrame:
    """Return one row per record, in the order given. `folders` has each key's results folder."""
    keys = pd.Index([record.key for record in records], name="key", dtype=str)
    runs = pd.DataFrame(map(_row, records), keys, _COLUMNS).astype(dict.fromkeys(_NUMBERS, float))
    # pandas takes a column without any value for one of numbers.
    runs = runs.astype({name: object for name in _OPTIONAL_TEXTS if runs[name].isna().all()})
    measured = pd.DataFrame(_measured(records, folders), keys, dtype=float)
    columns = [*SIZES, *(measure.column for measure in all_measures(measured))]
    runs[columns] = measured.reindex(columns=columns)
    is_printed = runs["reading"] == "printed"
    is_solved = runs["method"].isin(_PRINTED_FULL_MODELS) & (runs["step1_status"] == "optimal")
    # Records of version 1 hold no bound on a printed objective, but a proof gives one.
    printed_bound = np.fmax(runs["objective_bound"], runs["objective"].where(is_solved))
    runs = runs.assign(
        order_count=runs["order_count"].fillna(runs["orders"]),
        bound=runs["lower_bound"].mask(is_printed, printed_bound),
        proved=(runs["status"] == "optimal").mask(is_printed, is_solved).astype(bool),
        source=source,
        results_folder=[folders[key] for key in keys],
    )
    configs = (dict(_flatten(_settings(record), CONFIG)) for record in records)
    runs = pd.concat([runs, pd.DataFrame(configs, keys).fillna(UNSET)], axis="columns")
    return runs.assign(draw=_draws(runs))


def trace_table(records: Sequence[Record]) -> pd.DataFrame:
    """Return each finished run's incumbents and bounds over time, ending with its result.

    The rows marked `is_objective` follow a printed model's own objective, and not its makespan.
    """
    rows = (point for record in records if not record.error for point in _trace(record))
    types = dict.fromkeys(_TRACE_COLUMNS, float) | {"key": str, "is_objective": bool}
    return pd.DataFrame(rows, columns=_TRACE_COLUMNS).astype(types)


def finished(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the runs that the folders hold with a result: no failed, stored or external one."""
    return runs[(runs["status"] != FAILED) & (runs["source"] == THIS_RUN)]


def values_at(
    traces: pd.DataFrame, keys: pd.Index, column: str, times: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Return a row per key with the traced value at each of `times`, or NaN before the first."""
    points = traces[traces["key"].isin(keys)]
    seconds, values = points["seconds"].to_numpy(), points[column].to_numpy()
    table = np.full((len(keys), len(times)), np.nan)
    for key, own in points.groupby("key").indices.items():
        reached = np.searchsorted(seconds[own], times, side="right")
        table[keys.get_loc(key)] = np.append(np.nan, values[own])[reached]
    return table


def method_order(name: str) -> tuple[bool, int, str]:
    """Return a sort key that lists the built-in methods first, and the printed models last."""
    if name not in METHODS:
        return False, len(METHODS), name
    return METHODS[name].reading == "printed", list(METHODS).index(name), name


def natural_order(text: str) -> list[str | int]:
    """Return a sort key by which "la5" comes before "la10"."""
    parts = re.split(r"([0-9]{1,18})", text)
    return [int(part) if at % 2 else part for at, part in enumerate(parts)]


def value_order(text: str) -> tuple[float, list[str | int]]:
    """Return a sort key for a setting's values: numbers by their size, and then names."""
    value = pd.to_numeric(text, errors="coerce")
    return (np.inf if np.isnan(value) else value), natural_order(text)


def record_order(record: Record) -> tuple[Any, ...]:
    """Return a sort key that lists runs by instance: generated ones first, and failures last."""
    config = record.config
    if "layout" in config:
        instance = [0, config["layout"]["name"], config["orders"], config["seed"]]
    else:
        instance = [1, natural_order(record.instance), record.instance]
    run = method_order(config["method"]["name"]), config["time_limit"], config.get("solver_seed", 0)
    return bool(record.error), instance, run, record.key


_COLUMNS = [
    *("instance", "layout", "orders", "seed", "method", "engine", "time_limit", "solver_seed"),
    *("status", *_RESULT_FIELDS, "cpu_seconds", "violations", "picks"),
    *(f"step{n}_{field}" for n in (1, 2) for field in ("status", "objective", "seconds")),
    *("audit", "reading", "message", "file", "folder", "peak_mb", "caveat"),
    *("instance_hash", "method_hash", "is_control_too_large", "log_key", "layout_json"),
    *("is_of_open_model", "cpu", "machine", "packages", "python", "commit"),
]


def _row(record: Record) -> dict[str, Any]:
    config, origin = record.config, record.provenance
    result = _NO_RESULT if record.error or record.result is None else record.result
    row = {
        "instance": record.instance,
        "method": config["method"]["name"],
        "engine": config["engine"],
        "time_limit": float(config["time_limit"]),
        "solver_seed": config.get("solver_seed", 0),
        "status": FAILED if record.error else str(result.status),
        **{field: getattr(result, field) for field in _RESULT_FIELDS},
        "cpu_seconds": record.cpu_seconds,
        "violations": len(result.violations),
        "picks": len(result.picks),
        "audit": record.audit,
        "reading": "printed" if record.audit else "described",
        "message": record.error or result.message or None,
        "file": record.file,
        "folder": record.folder,
        "peak_mb": record.peak_mb,
        "caveat": "" if record.error else record.caveat,
        "instance_hash": record.instance_hash,
        "method_hash": record.method_hash,
        "is_control_too_large": record.is_control_too_large,
        "log_key": record.reused_from or record.key,
        "cpu": origin.cpu,
        "machine": sys.intern(f"{origin.cpu}, {origin.cores} cores, {origin.system}"),
        "packages": sys.intern(", ".join(map(" ".join, origin.packages.items()))),
        "python": origin.python,
        "commit": origin.commit or "unknown",
    }
    row["is_of_open_model"] = is_of_open_model(result.steps)
    if row["is_of_open_model"]:  # Runs are compared by their makespans, whatever this minimised.
        row["objective"] = result.makespan
    if layout := config.get("layout"):
        row |= {"layout": layout["name"], "orders": config["orders"], "seed": config["seed"]}
        row["layout_json"] = sys.intern(msgspec.json.encode(layout).decode())
    for number, step in zip((1, 2), result.steps, strict=False):
        row[f"step{number}_status"] = str(step.status)
        row[f"step{number}_objective"] = step.objective
        row[f"step{number}_seconds"] = step.seconds
    return row


def _draws(runs: pd.DataFrame) -> list[str]:
    """Name what each run's instance was made from: the generator's random stream, or a file."""
    has_common_orders = setting(runs, "generator.common_orders") == "true"
    # Older records do not name their file, but a newer one of the same instance may.
    folders = runs.groupby("instance_hash")["folder"].transform("first").fillna("")
    table = runs[["instance", "layout", "orders", "seed"]].assign(a=has_common_orders, b=folders)
    draws = []
    for name, layout, orders, seed, is_common, folder in table.itertuples(index=False):
        if pd.isna(layout):
            draws.append(f"file {folder}/{name}")
        else:
            draws.append(f"seed {seed:.0f}" if is_common else f"{layout}/{orders:.0f}/{seed:.0f}")
    return draws


def _trace(record: Record) -> Iterator[tuple[Any, ...]]:
    result = record.result
    assert result is not None
    both = zip_longest(result.trace, result.lateness_trace)
    points = [(*point, lateness) for point, lateness in both if point.seconds <= result.seconds]
    points.sort(key=itemgetter(0))
    # The result is all that some methods tell.
    end = (result.seconds, result.makespan, result.lower_bound, result.lateness)
    if not points or points[-1][1:] != end[1:]:
        points.append(end)
    yield from ((record.key, *point, False) for point in points)
    yield from ((record.key, *point, None, True) for point in result.objective_trace)


def _measured(records: Sequence[Record], folders: Mapping[str, Path]) -> Iterator[dict[str, float]]:
    """Yield each record's measures, and the `SIZES` of its instance."""
    # The runs of one instance lie close together, and all instances would take much memory.
    outline_of = lru_cache(maxsize=64)(_outline)
    for record in records:
        instance, sizes = outline_of(folders[record.key], record.instance_hash)
        result = None if record.error else record.result
        yield sizes | measure_run(result, instance) if result else sizes


def _outline(folder: Path, instance_hash: str) -> tuple[InstanceOutline | None, dict[str, float]]:
    """Return a folder's instance and its `SIZES`, or nothing if it cannot be read."""
    try:
        data = ResultsFolder(folder).instance_path(instance_hash).read_bytes()
        found = msgspec.json.decode(data, type=InstanceOutline)
    except (OSError, ValueError, RecursionError):
        return None, {}
    lines = sum(len(order.lines) for order in found.orders)
    sizes = len(found.orders), lines, len(found.pickers), len(found.depot_travel)
    return found, dict(zip(SIZES, sizes, strict=True))


def _settings(record: Record) -> dict[str, Any]:
    """Return the config with all that it leaves out as unused, and without a file name."""
    settings = UNUSED_SECTIONS | record.config
    if "layout" not in settings:
        settings.pop("instance", None)
        return settings
    return settings | {name: keys | settings.get(name, {}) for name, keys in UNUSED_KEYS.items()}


def _flatten(config: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, str]]:
    for name, value in config.items():
        key = f"{prefix}{name}"
        if key == f"{CONFIG}layout.pickers":
            text = " ".join(f"{picker}:{'+'.join(served)}" for picker, served in value.items())
        elif isinstance(value, dict):
            yield from _flatten(value, f"{key}.")
            continue
        elif isinstance(value, str) or type(value) is int:
            text = str(value)
        else:
            text = "null" if value is None else json.dumps(value).removesuffix(".0")
            text = str(value) if text in ("Infinity", "-Infinity", "NaN") else text
        # Most values recur in every run, and are then held once.
        yield sys.intern(key), sys.intern(text)
