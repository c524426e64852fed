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

# Slurm's default MaxArraySize is 1001.
_ARRAY_SIZE = 1000
# For starting Python, compiling the search and storing the record.
_MARGIN_MINUTES = 3


class Resources:
    """Fills in the launcher's config, except where the command line has set it."""

    def __init__(self, config: DictConfig, jobs: list[Job]) -> None:
        self._config = config
        target = config.hydra.launcher._target_
        workers = max(job.options.workers for job in jobs)
        minutes = math.ceil(1.1 * max(job.options.time_limit for job in jobs) / 60)
        if config.jobs is not None:
            require_count(config.jobs, "jobs", minimum=1)
        self.at_once: int = config.jobs or max(1, available_cores() // workers)
        self.batch_size = len(jobs)
        self.on_slurm = target.endswith("SlurmLauncher")
        if "joblib" in target:
            self._set(n_jobs=self.at_once)
            self.at_once = max(self.at_once, config.hydra.launcher.n_jobs)
        if "submitit" in target:
            self._set(timeout_min=minutes + _MARGIN_MINUTES, cpus_per_task=workers)
            # submitit's local executor starts all the jobs of a batch at once.
            self.batch_size = _ARRAY_SIZE if self.on_slurm else self.at_once
        if self.on_slurm:
            if shutil.which("sbatch") is None:
                raise InputError("sbatch was not found; start the sweep on a Slurm login node")
            self._set(name=f"opp-{uuid.uuid4().hex[:8]}")
            if config.jobs is not None:
                self._set(array_parallelism=config.jobs)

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
