"""The jobs of `opp-run --repeat`, built from stored records and the copies of their instances."""

import shlex
import sys
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from opp.formats.text import naming
from opp.problem.errors import InputError
from opp.problem.wording import counted, listed
from opp.study.identity.fingerprint import content_hash, fingerprint, fingerprint_without
from opp.study.job.instances import InstanceFile, home_expanded
from opp.study.job.job import Job, JobBuilder
from opp.study.job.method_files import EXTERNAL
from opp.study.results.folder import ResultsFolder, read_record
from opp.study.results.record import NO_INSTANCE, Record


def repeat_jobs(path: Path, settings: Mapping[str, Any]) -> list[Job]:
    """Return the job of the record at `path`, or one for each run in the results folder there.

    `settings` has the config keys `out`, `log`, `rerun` and `memory_limit`.
    """
    if path.is_dir():
        results = ResultsFolder(path)
        records = _records_to_repeat(results, settings)
    else:
        results, records = ResultsFolder(path.resolve().parent.parent), [read_record(path)[0]]
    builder = JobBuilder()
    jobs, checked, changed = [], set(), set()
    for record in records:
        with naming(results.run_path(record.key) if path.is_dir() else path):
            jobs.append(job := _job(record, results, settings, builder))
        if (version := (job.code_key, record.method_hash, *record.imported.items())) not in checked:
            checked.add(version)
            _require_code(job, results)
            if _has_changed(job, record):
                changed.add(job.method)
    hashes = {record.instance_hash for record in records}
    if altered := sum(not results.holds_instance(one) for one in hashes):
        cause = "a copy has changed, or a formatter has sorted its keys"
        print(f"note: {counted(altered, 'instance')} may differ, as {cause}", file=sys.stderr)
    if changed:
        cause = f"the code or the solver of {listed(sorted(changed))} has changed since those runs"
        print(f"note: {cause}", file=sys.stderr)
    return jobs


def _records_to_repeat(results: ResultsFolder, settings: Mapping[str, Any]) -> list[Record]:
    results.require_fetched()
    contents, rerun = results.contents(), settings.get("rerun")
    records = [*contents.runs, *contents.failures]
    if not records:
        raise InputError(
            f"{results.folder}: it holds no runs; name the folder that a sweep wrote to"
        )
    if rerun == "caveats":
        return [record for record in contents.runs if record.caveat]
    if rerun is None and Path(home_expanded(settings["out"])).resolve() == results.folder.resolve():
        raise InputError(
            f"{results.folder} is also the folder `out`; give another out=, or replace its runs "
            "with rerun=all"
        )
    usable = [record for record in records if record.instance_hash != NO_INSTANCE]
    for count, cause in (
        (len(records) - len(usable), "whose instance could not be read"),
        (len(contents.missing), "without a readable record"),
    ):
        if count:
            print(f"note: leaving out {counted(count, 'run')} {cause}", file=sys.stderr)
    return usable


def _job(
    record: Record, results: ResultsFolder, settings: Mapping[str, Any], builder: JobBuilder
) -> Job:
    path = results.instance_path(record.instance_hash).resolve()
    copy = InstanceFile(path, record.instance, short_path=record.file)
    values = record.config | {"memory_limit": record.memory_limit}
    values |= {key: value for key, value in settings.items() if value is not None}
    job = builder.job(record.config, values, copy)
    patterns, uses_copies = record.method_files, _is_in_sources(results)
    if not uses_copies:  # A record does not say where a file outside the working folder lay.
        patterns = tuple(
            str(results.sources.resolve() / name) if name.startswith(f"{EXTERNAL}/") else name
            for name in patterns
        )
    files = replace(job.files, patterns=patterns or job.files.patterns, uses_copies=uses_copies)
    return replace(job, config=record.config, files=files)


def _has_changed(job: Job, record: Record) -> bool:
    if job.own is None or not record.imported:
        return fingerprint(job).hash != record.method_hash
    # In sources/, a plain import finds a module that lay outside the working folder.
    contents = set(record.imported.values())
    code = fingerprint_without(job, contents)
    paths = [*fingerprint(job).modules.values(), *map(Path, record.imported)]
    return code.hash != record.method_hash or not contents <= set(map(content_hash, paths))


def _is_in_sources(results: ResultsFolder) -> bool:
    return Path.cwd() == results.sources.resolve()


def _require_code(job: Job, results: ResultsFolder) -> None:
    """Require the method's files, and refuse to run those of a folder that the user is not in."""
    if job.own is None:
        return
    advice = ""
    if results.sources.is_dir() and not _is_in_sources(results):
        advice = (
            f". If you trust the copy in the results, run `cd {shlex.quote(str(results.sources))}` "
            "and `opp-run --repeat .. out=repeated`"
        )
    try:
        with naming(f"method {job.method}"):
            job.files.require()
        modules = fingerprint(job).modules.values()
    except InputError as error:
        raise InputError(f"{error}{advice}") from None
    for folder in (results.sources.resolve(), results.folder.resolve()):
        is_inside = any(path.resolve().is_relative_to(folder) for path in modules)
        if is_inside and not Path.cwd().is_relative_to(folder):
            raise InputError(f"the code of {job.method} lies in {folder}, so it is not run{advice}")
