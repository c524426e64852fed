"""This module decides which jobs a results folder still lacks."""

from collections import defaultdict

from msgspec import structs

from opp.methods.registry import load_method
from opp.problem.errors import InputError
from opp.study.job import Job
from opp.study.method_process import MethodTarget
from opp.study.sources import InstanceFile
from opp.study.store.fingerprint import built_in_hash, own_hash
from opp.study.store.folder import Store
from opp.study.store.record import NO_INSTANCE, Record


def method_hash(job: Job) -> str:
    """Return the hash of the code behind the job's method, as that is on disk."""
    if job.own is not None:
        return own_hash(job.own.module(), job.own.search_path, job.options.engine)
    return built_in_hash(load_method(job.method).__name__, job.options.engine)


class Ledger:
    """A ledger knows the inputs of each job, and whether the store has a run from those inputs.

    `changed_files` names the instance files that differ from those of the runs that it has seen.
    """

    def __init__(self, store: Store) -> None:
        self.store = store
        self.changed_files: set[str] = set()
        self._instance_hashes: dict[str, str] = {}
        self._method_hashes: dict[tuple[MethodTarget | str, str], str] = {}
        self._failed = set(store.failure_keys())
        self._families: dict[str, list[str]] = defaultdict(list)
        for key in store.run_keys():
            self._families[key.rpartition("@")[0]].append(key)

    def instance_hash(self, job: Job) -> str:
        """Return the hash of the job's instance, which is also stored, or mended if damaged."""
        if (key := job.source.key) not in self._instance_hashes:
            try:
                self._instance_hashes[key] = self.store.save_instance(job.instance())
            except InputError:  # The job will fail, and say why.
                self._instance_hashes[key] = NO_INSTANCE
        return self._instance_hashes[key]

    def method_hash(self, job: Job) -> str:
        if (key := (job.own or job.method, job.options.engine)) not in self._method_hashes:
            self._method_hashes[key] = method_hash(job)
        return self._method_hashes[key]

    def is_done(self, job: Job) -> bool:
        """Say whether the store has the job's run. If so, a failure beside that is cleared."""
        if job.key not in self._families[job.family] or self._current(job, job.key) is None:
            return False
        if job.key in self._failed:
            self.store.clear_failure(job.key)
        return True

    def reuse(self, job: Job) -> bool:
        """Store a copy of a run under another limit that serves this one too, if there is one."""
        for key in self._families[job.family]:
            record = self._current(job, key)
            if record is not None and record.serves(job.options.time_limit):
                origin = record.reused_from or key
                self.store.save(
                    structs.replace(record, key=job.key, config=job.config, reused_from=origin)
                )
                return True
        return False

    def _current(self, job: Job, key: str) -> Record | None:
        """Return the run `key` if it has the job's instance and code, and any log that it wants."""
        record = self.store.run(key)
        if record is None:
            return None
        if record.instance_hash != (instance_hash := self.instance_hash(job)):
            if isinstance(job.source, InstanceFile) and instance_hash != NO_INSTANCE:
                self.changed_files.add(job.source.name)
            return None
        if job.log and not self.store.log_path(record.reused_from or key).is_file():
            return None
        return record if record.method_hash == self.method_hash(job) else None
