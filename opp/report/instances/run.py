"""One run of a results folder, opened by its key."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from opp.problem.errors import InputError, unknown
from opp.problem.instance import Instance
from opp.problem.result import Result
from opp.report.instances.lookup import record_of
from opp.report.paper.stored import ROOT, STORED_METHODS, with_stored_runs
from opp.report.runs.results import load_results
from opp.study.results.folder import ResultsFolder
from opp.study.results.record import Record


@dataclass(frozen=True)
class Run:
    """One run of a sweep: what was solved, how, and with what result.

    Attributes:
        instance: The instance, or None for a failed run whose instance could not be read.
        result: The result with its schedule. That of a failed run has only the error, as `message`.
        config: The run's config as nested dicts, without the features that it did not use.
    """

    instance: Instance | None
    result: Result
    config: dict[str, Any]


def load_run(folder: Path, key: str) -> Run:
    """Return a run of the folder, or one of the stored runs that its report draws on."""
    results = ResultsFolder(folder)
    record = _find(results, key)
    is_held = results.holds_instance(record.instance_hash)
    instance = results.instance(record.instance_hash) if is_held else None
    if record.error or record.result is None:
        method, message = record.config["method"]["name"], record.error or ""
        failure = Result(instance=record.instance, method=method, schedule=None, message=message)
        return Run(instance, failure, record.config)
    if instance is None:
        path = results.instance_path(record.instance_hash)
        raise InputError(f"{path}: it is missing or has changed; run the sweep again to restore it")
    return Run(instance, record.result.result(), record.config)


def _find(results: ResultsFolder, key: str) -> Record:
    # Most keys can do without reading the whole folder.
    stored = (ResultsFolder(ROOT / method) for method in STORED_METHODS)
    for holder in () if key in results.failure_keys() else (results, *stored):
        record = holder.run(key) if key in holder.run_keys() else None
        if record and (holder is results or results.holds_instance(record.instance_hash)):
            return record
    runs = with_stored_runs(load_results([results.folder]))[0].runs
    if key not in runs.index:
        raise InputError(f"{results.folder}: {unknown('key', key, runs.index, most=3)}")
    if record := record_of(next(runs.loc[[key]].itertuples())):
        return record
    raise InputError(f"{results.folder}: the run {key} has no record under that name")
