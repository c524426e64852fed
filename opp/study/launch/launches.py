"""Handing jobs to a Hydra launcher in batches, so that one job's failure stops no other."""

import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from hydra.core.utils import JobStatus
from hydra.plugins.launcher import Launcher

from opp.study.execute import describe
from opp.study.job import Job
from opp.study.launch.backlog import backlog_of
from opp.study.launch.batch import Batch
from opp.study.launch.progress import Progress
from opp.study.launch.resources import Resources
from opp.study.store.folder import Store


@dataclass
class _Leftovers:
    """Of one launch: the jobs that no task began, and those that went down with their task."""

    waiting: list[Job]
    lost: list[Job]
    cause: str


class Launches:
    """`overrides` give each task the sweep's `hydra` settings. Its jobs come from the backlog."""

    def __init__(
        self,
        launcher_for: Callable[[Batch], Launcher],
        overrides: Sequence[str],
        resources: Resources,
        store: Store,
    ) -> None:
        self._launcher_for, self._overrides = launcher_for, overrides
        self._resources, self._store = resources, store
        self._errors: dict[str, str] = {}

    def run(self, jobs: list[Job], progress: Progress) -> dict[str, str]:
        """Returns, by key, the errors of the jobs that could not record their own."""
        # The largest go first, so that the short ones fill the cores at the end.
        jobs = sorted(jobs, key=lambda job: -job.config["orders"])
        jobs_per_task = None
        while jobs:
            tasks = self._resources.tasks(len(jobs), jobs_per_task)
            left = self._launch(jobs, tasks, progress)
            if len(left.waiting) == len(jobs):
                return self._errors | {job.key: left.cause for job in jobs}
            for job in left.lost:
                if self._resources.on_slurm:
                    self._errors[job.key] = left.cause
                    continue
                # A dead worker takes the others down. Alone, each job shows whether it is to blame.
                alone = self._launch([job], 1, progress)
                if alone.lost or alone.waiting:
                    self._errors[job.key] = alone.cause
            jobs_per_task = (len(jobs) - len(left.waiting)) / tasks
            jobs = left.waiting
        return self._errors

    def _launch(self, jobs: list[Job], tasks: int, progress: Progress) -> _Leftovers:
        resources = self._resources
        parent, sweep = (None, os.getpid()) if resources.is_local else (self._store.folder, None)
        with backlog_of(jobs, parent) as backlog, progress.following(backlog, len(jobs)):
            batch = Batch(backlog, self._store, tasks, resources.batch_seconds, sweep)
            cause = self._run_tasks(batch)
            waiting = backlog.waiting()
            taken = [jobs[number] for number in backlog.taken() if number not in waiting]
        lost = [job for job in taken if job.key not in self._errors]
        return _Leftovers([jobs[n] for n in waiting], lost, f"the job's process was lost: {cause}")

    def _run_tasks(self, batch: Batch) -> str:
        """Returns why a task broke off, in case one did."""
        # joblib replaces a worker that has grown, as by compiling the search. No job is lost.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs were given")
        launcher = self._launcher_for(batch)
        try:
            try:
                returns = launcher.launch([self._overrides] * batch.tasks, initial_job_idx=0)
            except Exception as error:
                self._resources.wait_for_queue()
                return describe(error)
        except KeyboardInterrupt:
            self._resources.cancel_queue()
            raise
        cause = "it left no record"
        for returned in returns:
            if returned.status is JobStatus.COMPLETED:
                self._errors |= returned.return_value
            else:
                cause = describe(returned._return_value)
        return cause
