"""Deciding which jobs a results folder still lacks."""

from collections import defaultdict

from msgspec import structs

from opp.study.execute import code_hash
from opp.study.job import Job
from opp.study.store.folder import Store
from opp.study.store.record import Record


class Ledger:
    """Knows the inputs of each job, and whether the store has a run from those inputs."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._hashes: dict[str, str] = {}
        self._families: dict[str, list[str]] = defaultdict(list)
        for key in store.run_keys():
            self._families[key.rpartition("@")[0]].append(key)

    def instance_hash(self, job: Job) -> str:
        """Also stores the instance, or mends its file."""
        if (key := job.instance_key) not in self._hashes:
            self._hashes[key] = self.store.save_instance(job.instance())
        return self._hashes[key]

    def is_done(self, job: Job) -> bool:
        return job.key in self._families[job.family] and self._current(job, job.key) is not None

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
        record = self.store.run(key)
        if record is None or record.method_hash != code_hash(job):
            return None
        return record if record.instance_hash == self.instance_hash(job) else None
