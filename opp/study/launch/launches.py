"""This module launches tasks until every job has run, so that one job's failure stops no other."""

import os
from contextlib import closing
from typing import NamedTuple, Protocol

from opp.problem.instance import require_count
from opp.study.hydra.app import SweepRequest
from opp.study.job import Job
from opp.study.launch.backlog import ProgressBar, backlog_of
from opp.study.launch.batch import Batch, Ending
from opp.study.launch.local import Pool
from opp.study.launch.slurm import Cluster
from opp.study.store.folder import Store


class Venue(Protocol):
    """A venue is where tasks run. Each task goes on starting jobs for `batch_seconds`."""

    is_local: bool
    tasks_die_together: bool
    batch_seconds: float

    def tasks(self, jobs: int, jobs_per_task: float | None) -> int:
        """Return how many tasks to launch, given what each of the last launch got through."""

    def run(self, batch: Batch) -> Ending:
        """Run the tasks of `batch` to their end. If this is interrupted, it stops them."""


class _Leftovers(NamedTuple):
    """A launch leaves the jobs that no task began, and those that went down with their task."""

    waiting: list[Job]
    lost: list[Job]
    ending: Ending

    @property
    def cause(self) -> str:
        return f"the job's process was lost: {self.ending.cause}"


def launch_jobs(jobs: list[Job], request: SweepRequest, store: Store) -> dict[str, str]:
    """Run the jobs where `request` says. Return by key the errors that have no record yet."""
    if request.config.jobs is not None:
        require_count(request.config.jobs, "jobs", minimum=1)
    on_slurm = request.config.hydra.launcher._target_.endswith("SlurmLauncher")
    return launch_at(Cluster(request, jobs) if on_slurm else Pool(request, jobs), jobs, store)


def launch_at(venue: Venue, jobs: list[Job], store: Store) -> dict[str, str]:
    """Run the jobs at `venue`. Return by key the errors that have no record yet."""
    errors: dict[str, str] = {}

    def launch(some: list[Job], tasks: int) -> _Leftovers:
        parent, sweep = (None, os.getpid()) if venue.is_local else (store.folder, None)
        with backlog_of(some, parent) as backlog, progress.following(backlog, len(some)):
            ending = venue.run(Batch(backlog, store, tasks, venue.batch_seconds, sweep))
            waiting = backlog.waiting()
            taken = [some[number] for number in backlog.taken() if number not in waiting]
        errors.update(ending.errors)
        lost = [job for job in taken if job.key not in errors]
        return _Leftovers([some[number] for number in waiting], lost, ending)

    # The largest go first, so that the short ones fill the cores at the end.
    jobs = sorted(jobs, key=lambda job: -job.source.size)
    jobs_per_task = None
    with closing(ProgressBar(len(jobs))) as progress:
        while jobs:
            left = launch(jobs, venue.tasks(len(jobs), jobs_per_task))
            for job in left.lost:
                # Where a dead task takes the others down, a job shows alone whether it is to blame.
                alone = launch([job], 1) if venue.tasks_die_together else left
                if alone.lost or alone.waiting:
                    errors[job.key] = alone.cause
            if left.ending.is_final or len(left.waiting) == len(jobs):
                return errors | {job.key: left.cause for job in left.waiting}
            jobs_per_task = (len(jobs) - len(left.waiting)) / left.ending.tasks
            jobs = left.waiting
    return errors
