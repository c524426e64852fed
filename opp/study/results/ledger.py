"""Decides which jobs a results folder still lacks, and builds the record of a job that has run."""

import os
import sys
from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import Any

from msgspec import structs

from opp.formats.atomic import WriteError
from opp.formats.text import naming
from opp.methods.catalog import METHODS
from opp.problem.errors import InputError
from opp.problem.wording import counted
from opp.study.identity.fingerprint import (
    Fingerprint,
    built_in_fingerprint,
    content_hash,
    own_fingerprint,
    scan_file,
    user_code,
)
from opp.study.identity.provenance import provenance
from opp.study.job.instances import GeneratedInstance, InstanceFile
from opp.study.job.job import Job
from opp.study.job.method_files import copy_name
from opp.study.results import snapshot
from opp.study.results.folder import ResultsFolder
from opp.study.results.instance_names import save_names
from opp.study.results.record import NO_INSTANCE, Record
from opp.study.results.reuse import is_reusable

_REASONS_SHOWN = 12


def fingerprint(job: Job) -> Fingerprint:
    """Return the fingerprint of the job's method, as its files are on disk now."""
    if job.own is not None:
        return own_fingerprint(job.own.module(), job.own.search_path, job.files)
    return built_in_fingerprint(job.method, job.options.engine, job.files)


def new_record(
    job: Job,
    instance_hash: str,
    code: Fingerprint,
    imported: Mapping[str, str] | None = None,
    **outcome: Any,
) -> Record:
    """Return the record of a job that has just ended, with the fields of its `outcome`.

    `imported` is what `imports.imported_files()` gave in the method's process.
    """
    covered = set(map(str, code.modules.values()))
    beyond = {path: digest for path, digest in (imported or {}).items() if path not in covered}
    libraries = dict(code.libraries)
    if beyond and job.own is not None:
        names = [name for path in beyond for name in scan_file(Path(path)).imports]
        libraries |= user_code(names, job.own.search_path, own_package=False).libraries
    machine = provenance()
    return Record(
        key=job.key,
        config=job.config,
        instance=job.source.name,
        instance_hash=instance_hash,
        method_hash=code.hash,
        audit=job.own is None and METHODS[job.method].reading == "printed",
        finished=datetime.now(UTC).isoformat(timespec="seconds"),
        memory_limit=job.memory_limit,
        file=_short_path(job),
        method_files=tuple(map(copy_name, job.files.patterns)),
        imported={_relative(path, job.files.folder): beyond[path] for path in sorted(beyond)},
        provenance=structs.replace(machine, packages=machine.packages | libraries),
        **outcome,
    )


class Ledger:
    """Compares the jobs of a sweep with the runs in a folder. Each input is hashed once."""

    def __init__(self, results: ResultsFolder) -> None:
        self.results = results
        self._instance_hashes: dict[str, str] = {}
        self._fingerprints: dict[Hashable, Fingerprint] = {}
        self._content_hash = cache(content_hash)
        self._why_again: dict[str, str] = {}
        self._warnings: list[str] = []
        self._failed = set(results.failure_keys())
        self._families: dict[str, list[str]] = defaultdict(list)
        for key in results.run_keys():
            self._families[key.rpartition("@")[0]].append(key)

    def instance_hash(self, job: Job) -> str:
        """Return the hash of the job's instance, which is also stored, or mended if damaged."""
        return self._hash_once(job.source)

    def fingerprint(self, job: Job) -> Fingerprint:
        if job.code_key not in self._fingerprints:
            with naming(f"method {job.method}"):
                job.files.require()
            self._fingerprints[job.code_key] = fingerprint(job)
        return self._fingerprints[job.code_key]

    def is_done(self, job: Job) -> bool:
        """Say whether the folder has the job's run. If so, a failure beside that is cleared."""
        self.fingerprint(job)  # This also checks the job's files, before anything is stored.
        if job.key not in self._families[job.family] or not (run := self.results.run(job.key)):
            return False
        if job.rerun == "all":
            return False
        if why := self._why_outdated(job, run):
            self._why_again[job.key] = why
            return False
        if job.rerun == "caveats" and run.caveat:
            self._why_again[job.key] = "as rerun=caveats asks"
            return False
        if job.key in self._failed:
            self.results.clear_failure(job.key)
        if not _is_same_ending(run.file, _short_path(job)):
            self.results.save(structs.replace(run, file=_short_path(job)))  # The file has moved.
        return True

    def reuse(self, job: Job) -> bool:
        """Store a copy of a run under another time limit, if a fresh run would give the same."""
        if job.rerun == "all" or job.own is not None:
            return False
        for key in self._families[job.family]:
            run = None if key == job.key else self.results.run(key)
            if (
                run
                and is_reusable(run, job.options.time_limit)
                and not self._why_outdated(job, run)
            ):
                origin = run.reused_from or key
                copy = structs.replace(
                    run, key=job.key, config=job.config, reused_from=origin, file=_short_path(job)
                )
                if not copy.caveat:
                    self.results.save(copy)
                    self._why_again.pop(job.key, None)
                    return True
        return False

    def begin(self, jobs: Sequence[Job], command: Sequence[str] | None = None) -> None:
        """Note the sweep in the folder, and say why any stored run is solved again.

        `command` has the arguments of `opp-run`.
        """
        sources = {job.source.key: job.source for job in jobs}.values()
        files = [source for source in sources if isinstance(source, InstanceFile)]
        save_names((file for file in files if file.typed), self.results)
        self.results.save_sweep(job.key for job in jobs)
        copies = [*snapshot.files_of_instances(jobs), *snapshot.config_files(command or ())]
        for job in {job.code_key: job for job in jobs}.values():
            copies += snapshot.files_of_method(job, self.fingerprint(job))
        snapshot.save_copies(copies, self.results)
        # A repeat runs on the copies of another folder, so its command says nothing of the study.
        if command is not None and all(file.typed for file in files):
            snapshot.save_command(command, jobs, self.results)
        for file in files:
            self._hash_once(file)  # This gathers the reader's warnings.
        for warning in self._warnings:
            print(f"warning: {warning}", file=sys.stderr)
        reasons = Counter(self._why_again.values()).most_common()
        if rest := reasons[_REASONS_SHOWN:]:
            reasons[_REASONS_SHOWN:] = [("for like reasons", sum(count for _, count in rest))]
        for why, count in reasons:
            print(f"note: solving {counted(count, 'stored run')} again, {why}", file=sys.stderr)

    def finish(self, jobs: Sequence[Job]) -> None:
        """Act on what only the runs of `jobs` could reveal: their imports, and their instances."""
        paths, unrepeatable = set(), set()
        for job in jobs:
            transform = job.source.transform if isinstance(job.source, GeneratedInstance) else None
            if job.own is None and transform is None:
                continue
            if record := self.results.failure(job.key) or self.results.run(job.key):
                paths |= {(job.files.folder / path).resolve() for path in record.imported}
                first = self._instance_hashes.setdefault(job.source.key, record.instance_hash)
                if transform is not None and record.instance_hash != first:
                    unrepeatable.add(transform.target)
        for target in sorted(unrepeatable):
            print(
                f"warning: {target} gave different instances for one seed, so their runs cannot be "
                "compared; it must not depend on hash() or on the order of a set",
                file=sys.stderr,
            )
        importers = {path for code in self._fingerprints.values() for path in code.modules.values()}
        with suppress(WriteError):  # The runs are stored, and a full disk has failed the others.
            snapshot.save_copies(snapshot.imported_modules(sorted(paths), importers), self.results)

    def _hash_once(self, source: GeneratedInstance | InstanceFile) -> str:
        if source.key not in self._instance_hashes:
            try:
                instance = (
                    source.instance(self._warnings.append)
                    if isinstance(source, InstanceFile)
                    else source.instance()
                )
                self._instance_hashes[source.key] = self.results.save_instance(instance)
            except InputError:  # The job will fail, and say why.
                self._instance_hashes[source.key] = NO_INSTANCE
        return self._instance_hashes[source.key]

    def _why_outdated(self, job: Job, run: Record) -> str | None:
        """Return why `run` is not what the job would give today, if it is not."""
        if run.instance_hash != self.instance_hash(job):
            if isinstance(job.source, InstanceFile):
                return f"as the instance {job.source.name} has changed"
            return "as the generator now gives other instances"
        if run.method_hash != self.fingerprint(job).hash:
            return f"as {_what_changed(job, run, self.fingerprint(job))}"
        for path, digest in run.imported.items():
            if self._content_hash(job.files.folder / path) != digest:
                return f"as {Path(path).name}, which {job.method} imports, has changed"
        if not run.fits_in(job.memory_limit):
            return "as memory_limit may be too low"
        if job.log and not self.results.log_path(run.reused_from or run.key).is_file():
            return "to keep a log"
        return None


def _what_changed(job: Job, run: Record, code: Fingerprint) -> str:
    then, now = run.provenance.packages, provenance().packages | dict(code.libraries)
    solvers = ("ortools", "cplex", "docplex")
    for name in ("opp", *solvers, *code.libraries):
        if name in then and name in now and then[name] != now[name]:
            return f"{name}, on which {job.method} depends, went from {then[name]} to {now[name]}"
    if run.method_hash.partition("-")[0] == code.hash.partition("-")[0]:
        return f"a file that {job.method} reads has changed"
    behind = "the part of opp that it can call" if job.own else "its solver"
    return f"the code of {job.method}, or {behind}, has changed"


def _short_path(job: Job) -> str | None:
    return job.source.short_path if isinstance(job.source, InstanceFile) else None


def _is_same_ending(one: str | None, other: str | None) -> bool:
    shorter, longer = sorted((f"/{one}", f"/{other}"), key=len)
    return longer.endswith(shorter)


def _relative(path: str, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # It is on another drive. The name alone matches no file, which is safe.
        return Path(path).name
