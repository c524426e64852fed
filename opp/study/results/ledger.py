"""Compares the jobs of a sweep with a results folder, and keeps the folder's account of the sweep.

`plan_sweep` only reads. The `Plan` that it returns writes what precedes and follows the runs.
"""

import sys
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from msgspec import structs

from opp.formats.atomic import WriteError
from opp.formats.instance_json import instance_hash
from opp.formats.text import naming
from opp.problem.errors import InputError, OppError
from opp.problem.wording import counted, listed
from opp.study.identity.fingerprint import Fingerprint, MethodHash, content_hash, fingerprint
from opp.study.job.instances import GeneratedInstance, InstanceFile
from opp.study.job.job import Job
from opp.study.job.plain_data import to_json
from opp.study.results import snapshot
from opp.study.results.folder import ResultsFolder
from opp.study.results.instance_names import save_names
from opp.study.results.record import NO_INSTANCE, Record, new_record

_REASONS_SHOWN = 12
_FILES_NAMED = 3


def plan_sweep(jobs: Sequence[Job], results: ResultsFolder) -> "Plan":
    """Sort the jobs by what the folder holds of them. Nothing is written or printed."""
    results.require_fetched()
    plan = Plan(results)
    for job in jobs:
        plan.add(job)
    return plan


class Plan:
    """What a sweep has to do. Each job is in one of `done`, `reusable` and `pending`.

    Attributes:
        done: The jobs whose record is still what they would give.
        reusable: The jobs that would give the same as a run under another time limit.
        pending: The jobs to be solved.
        stale: By key, why a pending job's record no longer counts, as in "as x.py has changed".
        failed_before: The keys of the jobs that failed when they last ran.
    """

    def __init__(self, results: ResultsFolder) -> None:
        self.results = results
        self.jobs: list[Job] = []
        self.done: list[Job] = []
        self.reusable: list[Job] = []
        self.pending: list[Job] = []
        self.stale: dict[str, str] = {}
        self.failed_before: set[str] = set()
        self._failed = set(results.failure_keys())
        self._families: dict[str, list[str]] = defaultdict(list)
        for key in results.run_keys():
            self._families[key.rpartition("@")[0]].append(key)
        self._records_to_save: list[Record] = []
        self._instance_hashes: dict[str, str] = {}
        self._instances_to_save: list[GeneratedInstance | InstanceFile] = []
        self._fingerprints: dict[Hashable, Fingerprint] = {}
        self._content_hash = cache(content_hash)
        self._warnings: list[str] = []

    def add(self, job: Job) -> None:
        if job.code_key not in self._fingerprints:
            with naming(f"method {job.method}"):
                job.files.require()
            self._fingerprints[job.code_key] = fingerprint(job, afresh=True)
        self.jobs.append(job)
        if job.key in self._failed:
            self.failed_before.add(job.key)
        has_run = job.rerun != "all" and job.key in self._families[job.family]
        run = self.results.run(job.key) if has_run else None
        why = run and self._why_stale(job, run)
        if run and not why:
            self.done.append(job)
            if not _is_same_ending(run.file, job.file):  # The instance's file has moved.
                self._records_to_save.append(structs.replace(run, file=job.file))
        elif copy := self._copy_from_another_limit(job):
            self.reusable.append(job)
            self._records_to_save.append(copy)
        else:
            self.pending.append(job)
            if why:
                self.stale[job.key] = why

    def begin(
        self, command: Sequence[str] | None = None, config_files: Iterable[Path] = ()
    ) -> None:
        """Enter the sweep in the folder, and say why any record is replaced.

        `command` has the arguments of `opp-run`, and `config_files` the files that Hydra read.
        """
        sources = {job.source.key: job.source for job in self.jobs}.values()
        files = [source for source in sources if isinstance(source, InstanceFile)]
        save_names((file for file in files if file.typed), self.results)
        self.results.save_sweep(job.key for job in self.jobs)
        for file in files:
            self._instance_hash(file)  # This gathers the reader's warnings.
        for source in self._instances_to_save:
            self.results.save_instance(source.instance())
        for record in self._records_to_save:
            self.results.save(record)
        for key in self.failed_before:
            self.results.clear_failure(key)
        copies = [*snapshot.files_of_instances(self.jobs)]
        copies += snapshot.config_files(command or (), config_files)
        for job in _one_of_each_code(self.jobs):
            copies += snapshot.files_of_method(job, self._fingerprints[job.code_key])
        snapshot.save_copies(copies, self.results)
        # A repeat runs on the copies of another folder, so its command says nothing of the study.
        if command is not None and all(file.typed for file in files):
            snapshot.save_command(command, self.jobs, self.results)
        for warning in self._warnings:
            print(f"warning: {warning}", file=sys.stderr)
        for why, count in self.stale_reasons():
            print(f"note: solving {counted(count, 'run')} again, {why}", file=sys.stderr)

    def stale_reasons(self) -> list[tuple[str, int]]:
        """Return the commonest reasons in `stale` with their counts, and then the rest as one."""
        reasons = Counter(self.stale.values()).most_common()
        if rest := reasons[_REASONS_SHOWN:]:
            reasons[_REASONS_SHOWN:] = [("for like reasons", sum(count for _, count in rest))]
        return reasons

    def finish(self, unrecorded: Mapping[str, str]) -> dict[str, str]:
        """Return by key why each pending job failed, and warn of what only the runs could reveal.

        `unrecorded` has by key the errors that left no record. They are given one.
        """
        failed, modules, unrepeatable = {}, set(), set()
        edits = {job.code_key: self._edited_files(job) for job in _one_of_each_code(self.pending)}
        outdated: Counter[tuple[str, str]] = Counter()
        for job in self.pending:
            if record := self.results.failure(job.key):
                failed[job.key] = str(record.error)
            elif job.key in unrecorded:
                failed[job.key] = unrecorded[job.key]
                self._save_failure(job, unrecorded[job.key])
            transform = job.source.transform if isinstance(job.source, GeneratedInstance) else None
            edited = edits[job.code_key]
            if (job.own or transform or edited) and (record := record or self.results.run(job.key)):
                modules |= {(job.files.folder / path).resolve() for path in record.imported}
                first = self._instance_hashes.setdefault(job.source.key, record.instance_hash)
                if transform is not None and record.instance_hash != first:
                    unrepeatable.add(transform.target)
                now = self._fingerprints[job.code_key].hash
                if edited and not record.error and record.method_hash != now:
                    outdated[job.method, edited] += 1
        for (method, edited), count in outdated.items():
            print(
                f"warning: {edited} changed during the sweep, so {counted(count, 'run')} of "
                f"{method} may have used another version; the same command solves those again",
                file=sys.stderr,
            )
        for target in sorted(unrepeatable):
            print(
                f"warning: {target} gave different instances for one seed, so their runs cannot be "
                "compared; it must not depend on hash() or on the order of a set",
                file=sys.stderr,
            )
        importers = {path for code in self._fingerprints.values() for path in code.modules.values()}
        with suppress(WriteError):  # The runs are stored, and a full disk has failed the others.
            copies = snapshot.imported_modules(sorted(modules), importers)
            snapshot.save_copies(copies, self.results)
        return failed

    def _edited_files(self, job: Job) -> str:
        """Name the method's files that were written since the plan, and hash them as they are."""
        before = self._fingerprints[job.code_key]
        with suppress(InputError):  # Its module is gone, and its later runs have failed.
            self._fingerprints[job.code_key] = fingerprint(job)
        differences = before.stamp.items() ^ self._fingerprints[job.code_key].stamp.items()
        names = sorted({path.name for path, _ in differences})
        more = [f"{len(names) - _FILES_NAMED} more"] if names[_FILES_NAMED:] else []
        return listed(names[:_FILES_NAMED] + more) if names else ""

    def _save_failure(self, job: Job, error: str) -> None:
        with suppress(OppError):  # On a full disk the report lists the job as missing.
            saved = NO_INSTANCE
            with suppress(InputError):
                saved = self.results.save_instance(job.instance())
            self.results.save(new_record(job, saved, self._fingerprints[job.code_key], error=error))

    def _copy_from_another_limit(self, job: Job) -> Record | None:
        if job.rerun == "all":
            return None
        others = (key for key in self._families[job.family] if key != job.key)
        for run in filter(None, map(self.results.run, others)):
            if run.holds_under(job.options.time_limit) and not self._why_stale(job, run):
                origin = run.reused_from or run.key
                copy = structs.replace(
                    run, key=job.key, config=job.config, reused_from=origin, file=job.file
                )
                if not copy.caveat:
                    return copy
        return None

    def _instance_hash(self, source: GeneratedInstance | InstanceFile) -> str:
        """Return the hash of an instance, and note if the folder's copy is missing or damaged."""
        if source.key not in self._instance_hashes:
            try:
                found = instance_hash(
                    source.instance(self._warnings.append)
                    if isinstance(source, InstanceFile)
                    else source.instance()
                )
            except InputError:  # The job will fail, and say why.
                found = NO_INSTANCE
            if found != NO_INSTANCE and not self.results.holds_instance(found):
                self._instances_to_save.append(source)
            self._instance_hashes[source.key] = found
        return self._instance_hashes[source.key]

    def _why_stale(self, job: Job, run: Record) -> str | None:
        """Return why `run` is not what the job asks for today, if it is not."""
        if run.instance_hash != self._instance_hash(job.source):
            if isinstance(job.source, InstanceFile):
                return f"as the instance {job.source.name} has changed"
            return "as the generator now gives other instances"
        if run.method_hash != (code := self._fingerprints[job.code_key]).hash:
            return f"as {_what_changed(job, run, code)}"
        # A key is the same for {1: x} and {"1": x}, and leaves out the time limit.
        if to_json(run.config | {"time_limit": 0}) != to_json(job.config | {"time_limit": 0}):
            return "as the config in the record is not exactly the one given"
        for path, digest in run.imported.items():
            if self._content_hash(job.files.folder / path) != digest:
                return f"as {Path(path).name}, which {job.method} imports, has changed"
        if not run.fits_in(job.memory_limit):
            return "as memory_limit may be too low"
        if job.log and not self.results.log_path(run.reused_from or run.key).is_file():
            return "to keep a log"
        if job.rerun == "caveats" and run.caveat:
            return "as rerun=caveats asks"
        return None


def _what_changed(job: Job, run: Record, code: Fingerprint) -> str:
    then, now = MethodHash.parse(run.method_hash), MethodHash.parse(code.hash)
    if then.was_edited:
        return f"a file of {job.method} changed while it ran"
    for name, version in code.versions.items():
        if (earlier := run.provenance.packages.get(name, version)) != version:
            return f"{name}, on which {job.method} depends, went from {earlier} to {version}"
    if then.of_opp != now.of_opp:
        return f"opp has been updated, and with it the code behind {job.method}"
    if then.of_others != now.of_others:
        return f"the {'code' if job.own else 'solver'} of {job.method} has changed"
    return f"a file that {job.method} reads has changed"


def _one_of_each_code(jobs: Iterable[Job]) -> Iterable[Job]:
    return {job.code_key: job for job in jobs}.values()


def _is_same_ending(one: str | None, other: str | None) -> bool:
    shorter, longer = sorted((f"/{one}", f"/{other}"), key=len)
    return longer.endswith(shorter)
