"""Runs batches on this machine's cores, or under any Hydra launcher but Slurm's."""

import math
import multiprocessing
import signal
import sys
import warnings
from multiprocessing import resource_tracker

from opp.methods.common.cores import available_cores
from opp.problem.processes import exit_with_parent
from opp.study.job.error_text import describe_error
from opp.study.job.job import Job
from opp.study.launch.batch import (
    Batch,
    LaunchResult,
    seconds_for_jobs,
    seconds_needed,
    timeout_minutes,
)
from opp.study.launch.settings import LaunchSettings


class LocalExecutor:
    """Starts as many tasks as `jobs` says, or as fit the cores. Each works until no job is left."""

    tasks_die_together = True

    def __init__(self, settings: LaunchSettings, jobs: list[Job]) -> None:
        self._settings = settings
        launcher = settings.config.hydra.launcher
        target = launcher._target_
        workers = max(job.options.workers for job in jobs)
        self.at_once: int = settings.config.jobs or max(1, available_cores() // workers)
        self.is_local = target.endswith(("JoblibLauncher", "LocalLauncher", "BasicLauncher"))
        self.batch_seconds = math.inf
        if "joblib" in target:
            settings.suggest(n_jobs=min(self.at_once, len(jobs)))
            if launcher.n_jobs > 0:
                self.at_once = launcher.n_jobs
        if target.endswith("BasicLauncher"):
            self.at_once = 1
        if "submitit" in target:
            minutes = timeout_minutes(sum(map(seconds_needed, jobs)))
            settings.suggest(timeout_min=minutes, cpus_per_task=workers)
            self.batch_seconds = seconds_for_jobs(launcher.timeout_min)

    def task_count(self, jobs: int, jobs_per_task: float | None) -> int:
        return min(jobs, self.at_once)

    def run(self, batch: Batch) -> LaunchResult:
        # joblib replaces a worker that has grown, as by a large instance. No job is lost.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs were given")
        launcher = self._settings.launcher(batch)
        errors: dict[str, str] = {}
        if of_joblib := getattr(launcher, "joblib", None):
            # A worker that gets no task must end with the sweep as well.
            of_joblib.update(initializer=exit_with_parent, initargs=(batch.sweep,))
            if self.at_once > 1 and sys.platform != "win32":
                _start_resource_trackers()
        try:
            for returned in launcher.launch([self._settings.task_overrides] * batch.tasks, 0):
                errors |= returned.return_value
        except Exception as error:
            return LaunchResult(batch.tasks, errors, describe_error(error))
        return LaunchResult(batch.tasks, errors)


def _start_resource_trackers() -> None:
    """Start the processes that clean up after joblib, so that they outlast a closed terminal."""
    from joblib.externals.loky.backend import resource_tracker as of_joblib

    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])  # They inherit the mask.
    try:
        of_joblib.ensure_running()
        resource_tracker.ensure_running()
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)


def end_workers() -> None:
    """End the workers that joblib would keep, with their code and their working folder."""
    if any(child.name.startswith("LokyProcess") for child in multiprocessing.active_children()):
        from joblib.externals.loky import get_reusable_executor

        get_reusable_executor(reuse=True).shutdown(wait=True)
