"""Runs batches on this machine's cores, or under any Hydra launcher but Slurm's."""

import math
import warnings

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
        self._at_once: int = settings.config.jobs or max(1, available_cores() // workers)
        self.is_local = target.endswith(("JoblibLauncher", "LocalLauncher", "BasicLauncher"))
        self.batch_seconds = math.inf
        if "joblib" in target:
            settings.suggest(n_jobs=min(self._at_once, len(jobs)))
            self._at_once = max(self._at_once, launcher.n_jobs)
        if "submitit" in target:
            minutes = timeout_minutes(sum(map(seconds_needed, jobs)))
            settings.suggest(timeout_min=minutes, cpus_per_task=workers)
            self.batch_seconds = seconds_for_jobs(launcher.timeout_min)

    def task_count(self, jobs: int, jobs_per_task: float | None) -> int:
        return min(jobs, self._at_once)

    def run(self, batch: Batch) -> LaunchResult:
        # joblib replaces a worker that has grown, as by a large instance. No job is lost.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs were given")
        launcher = self._settings.launcher(batch)
        errors: dict[str, str] = {}
        if of_joblib := getattr(launcher, "joblib", None):
            # A worker that gets no task must end with the sweep as well.
            of_joblib.update(initializer=exit_with_parent, initargs=(batch.sweep,))
        try:
            for returned in launcher.launch([self._settings.task_overrides] * batch.tasks, 0):
                errors |= returned.return_value
        except Exception as error:
            return LaunchResult(batch.tasks, errors, describe_error(error))
        return LaunchResult(batch.tasks, errors)
