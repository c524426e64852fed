"""What a sweep asks of its launcher, derived from its jobs."""

import math
import shutil
import subprocess
import time
import uuid

from omegaconf import DictConfig

from opp.methods.common.cores import available_cores
from opp.problem.errors import InputError
from opp.problem.instance import require_count
from opp.study.job import Job
from opp.study.launch.batch import seconds_needed

# Slurm's default MaxArraySize is 1001.
_ARRAY_SIZE = 1000
# Until it is known how many jobs a task gets through.
_FIRST_ARRAY_SIZE, _FIRST_JOBS_PER_TASK = 32, 10
# For how long a task on Slurm goes on starting jobs.
_BATCH_MINUTES = 2
# For starting Python, compiling the search and storing the record.
_MARGIN_MINUTES = 3


class Resources:
    """Fills in the launcher's config, except where the command line has set it."""

    def __init__(self, config: DictConfig, jobs: list[Job]) -> None:
        self._config = config
        launcher = config.hydra.launcher
        target = launcher._target_
        workers = max(job.options.workers for job in jobs)
        if config.jobs is not None:
            require_count(config.jobs, "jobs", minimum=1)
        self.at_once: int = config.jobs or max(1, available_cores() // workers)
        self.on_slurm = target.endswith("SlurmLauncher")
        self.is_local = target.endswith(("JoblibLauncher", "LocalLauncher", "BasicLauncher"))
        self.batch_seconds = math.inf
        if "joblib" in target:
            # With fewer than two, joblib would solve in this process, which a crash would end.
            self._set(n_jobs=min(self.at_once, max(2, len(jobs))))
            self.at_once = max(self.at_once, launcher.n_jobs)
        if "submitit" in target:
            needs = [seconds_needed(job) / 60 for job in jobs]
            minutes = max(needs) + _BATCH_MINUTES if self.on_slurm else sum(needs)
            self._set(timeout_min=math.ceil(minutes) + _MARGIN_MINUTES, cpus_per_task=workers)
            self.batch_seconds = 60 * (launcher.timeout_min - _MARGIN_MINUTES)
        if self.on_slurm:
            if shutil.which("sbatch") is None:
                raise InputError("sbatch was not found; start the sweep on a Slurm login node")
            self._set(name=f"opp-{uuid.uuid4().hex[:8]}")
            if config.jobs is not None:
                self._set(array_parallelism=config.jobs)

    def tasks(self, jobs: int, jobs_per_task: float | None) -> int:
        """How many tasks to launch for `jobs`, given what those of the last launch got through."""
        if not self.on_slurm:
            return min(jobs, self.at_once)
        if jobs_per_task is None:
            return min(math.ceil(jobs / _FIRST_JOBS_PER_TASK), _FIRST_ARRAY_SIZE)
        return min(math.ceil(jobs / max(jobs_per_task, 1)), _ARRAY_SIZE)

    def wait_for_queue(self) -> None:
        """submitit stops waiting at the first lost job, while the others run on."""
        while self.on_slurm and self._slurm("squeue", "--noheader"):
            time.sleep(2)

    def cancel_queue(self) -> None:
        if self.on_slurm:
            self._slurm("scancel")

    def _slurm(self, *command: str) -> str:
        name = f"--name={self._config.hydra.launcher.name}"
        return subprocess.run(
            [*command, "--me", name], capture_output=True, text=True
        ).stdout.strip()

    def _set(self, **values: object) -> None:
        given = {line.lstrip("+").partition("=")[0] for line in self._config.hydra.overrides.hydra}
        for key, value in values.items():
            if f"hydra.launcher.{key}" not in given:
                self._config.hydra.launcher[key] = value
