"""Launches tasks until every job has run, so that one job's failure stops no other."""

import os
from contextlib import closing
from typing import NamedTuple, Protocol

from opp.problem.instance import require_count
from opp.study.job.job import Job
from opp.study.launch.backlog import backlog_of
from opp.study.launch.batch import Batch, LaunchResult
from opp.study.launch.local import LocalExecutor
from opp.study.launch.progress import ProgressBar
from opp.study.launch.settings import LaunchSettings
from opp.study.launch.slurm import SlurmExecutor
from opp.study.results.folder import ResultsFolder


class Executor(Protocol):
    """Runs tasks, locally or on a cluster.

    Attributes:
        is_local: Whether the tasks run on the sweep's machine.
        tasks_die_together: Whether one task's death ends the others, as in a process pool.
        at_once: The most tasks that run at a time.
        batch_seconds: How long a task goes on starting jobs.
    """

    is_local: bool
    tasks_die_together: bool
    at_once: int
    batch_seconds: float

    def task_count(self, jobs: int, jobs_per_task: float | None) -> int:
        """Return how many tasks to launch, given how many jobs each finished in the last launch."""

    def run(self, batch: Batch) -> LaunchResult:
        """Run the tasks of `batch` to their end. If this is interrupted, it stops them."""


class _Unfinished(NamedTuple):
    """What a launch left: the jobs that no task began, and those whose task died."""

    waiting: list[Job]
    lost: list[Job]
    result: LaunchResult

    @property
    def cause(self) -> str:
        return f"the job's process was lost: {self.result.cause}"


def executor_for(settings: LaunchSettings, jobs: list[Job]) -> Executor:
    """Return the executor that `settings` choose, set up for these jobs. Nothing is started."""
    if settings.config.jobs is not None:
        require_count(settings.config.jobs, "jobs", minimum=1)
    on_slurm = settings.config.hydra.launcher._target_.endswith("SlurmLauncher")
    return SlurmExecutor(settings, jobs) if on_slurm else LocalExecutor(settings, jobs)


def run_jobs(executor: Executor, jobs: list[Job], results: ResultsFolder) -> dict[str, str]:
    """Run the jobs on `executor`. Return by key the errors that have no record yet."""
    errors: dict[str, str] = {}

    def launch(some: list[Job], tasks: int) -> _Unfinished:
        parent, sweep = (None, os.getpid()) if executor.is_local else (results.folder, None)
        with backlog_of(some, parent) as backlog, progress.following(backlog, len(some)):
            result = executor.run(Batch(backlog, results, tasks, executor.batch_seconds, sweep))
            waiting = backlog.waiting()
            taken = [some[number] for number in backlog.taken() if number not in waiting]
        errors.update(result.errors)
        lost = [job for job in taken if job.key not in errors]
        return _Unfinished([some[number] for number in waiting], lost, result)

    # The largest go first, so that the short ones fill the cores at the end.
    jobs = sorted(jobs, key=lambda job: -job.source.size)
    jobs_per_task = None
    with closing(ProgressBar(len(jobs))) as progress:
        while jobs:
            left = launch(jobs, executor.task_count(len(jobs), jobs_per_task))
            for job in left.lost:
                # If one task's death ended the others, only a run alone shows whose job it was.
                alone = launch([job], 1) if executor.tasks_die_together else left
                if alone.lost or alone.waiting:
                    errors[job.key] = alone.cause
            if left.result.is_final or len(left.waiting) == len(jobs):
                return errors | {job.key: left.cause for job in left.waiting}
            jobs_per_task = (len(jobs) - len(left.waiting)) / left.result.tasks
            jobs = left.waiting
    return errors
