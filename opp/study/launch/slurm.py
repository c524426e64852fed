"""Runs batches as a Slurm job array, and watches the array until it has ended.

Hydra's launcher for submitit supplies the settings, and runs each task. The array is submitted and
watched here, because that launcher can neither cancel it, nor see that someone else has: submitit
learns of that only from Slurm's accounting, which not every cluster has.
"""

import math
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, replace
from functools import partial
from typing import Any, NamedTuple

from hydra.core.singleton import Singleton
from omegaconf import OmegaConf
from tqdm import tqdm

from opp.problem.errors import InputError
from opp.problem.wording import counted, listed
from opp.study.job.job import Job
from opp.study.launch.batch import (
    Batch,
    LaunchResult,
    seconds_for_jobs,
    seconds_needed,
    timeout_minutes,
)
from opp.study.launch.settings import LaunchSettings

# Slurm's default MaxArraySize is 1001.
_ARRAY_SIZE = 1000
# These hold until it is known how many jobs a task gets through.
_FIRST_ARRAY_SIZE, _FIRST_JOBS_PER_TASK = 32, 10
# A task goes on starting jobs for this long.
_BATCH_SECONDS = 120
# Beside its run, a task holds the harness and the idle processes of other methods.
_TASK_OVERHEAD_MB = 1024
_SHORTEST_POLL_SECONDS, _LONGEST_POLL_SECONDS = 0.5, 15

_OUT_OF_TIME = "Slurm ended it at its time limit; raise hydra.launcher.timeout_min"
_CAUSES = {
    "CANCELLED": "it was cancelled in Slurm",
    "TIMEOUT": _OUT_OF_TIME,
    "DEADLINE": _OUT_OF_TIME,
    "OUT_OF_MEMORY": "Slurm ended it for its memory; raise hydra.launcher.mem_gb or mem_per_cpu",
    "PREEMPTED": "Slurm preempted it",
    "NODE_FAIL": "its node failed",
    "BOOT_FAIL": "its node failed",
    "FAILED": "its Slurm task failed; see the logs in the folder .submitit",
}


class _TaskState(NamedTuple):
    """A state as `squeue` names it, and the exit status of the task's batch script."""

    name: str
    exit_status: int = 0

    @property
    def has_ended(self) -> bool:
        return self.name == "COMPLETED" or self.name in _CAUSES


class SlurmExecutor:
    """Submits job arrays, with few tasks for short jobs and one task for each long job."""

    is_local = False
    tasks_die_together = False

    def __init__(self, settings: LaunchSettings, jobs: list[Job]) -> None:
        self._settings, self._largest_array = settings, _ARRAY_SIZE
        launcher = settings.config.hydra.launcher
        settings.suggest(
            timeout_min=timeout_minutes(max(map(seconds_needed, jobs)) + _BATCH_SECONDS),
            cpus_per_task=max(job.options.workers for job in jobs),
        )
        if not _asks_for_memory(launcher) and all(limits := [x.memory_limit or 0 for x in jobs]):
            settings.suggest(mem_gb=math.ceil((max(limits) + _TASK_OVERHEAD_MB) / 1024))
        if settings.config.jobs is not None:
            settings.suggest(array_parallelism=settings.config.jobs)
        self.at_once: int = launcher.array_parallelism
        self.batch_seconds: float = seconds_for_jobs(launcher.timeout_min)
        self._cluster = _cluster_flags(launcher)

    def task_count(self, jobs: int, jobs_per_task: float | None) -> int:
        if jobs_per_task is None:
            return min(math.ceil(jobs / _FIRST_JOBS_PER_TASK), _FIRST_ARRAY_SIZE)
        return min(math.ceil(jobs / max(jobs_per_task, 1)), self._largest_array)

    def run(self, batch: Batch) -> LaunchResult:
        if shutil.which("sbatch") is None:
            raise InputError("sbatch was not found; start the sweep on a Slurm login node")
        tasks: list[Any] = []
        try:
            tasks = self._submit(batch)
            tqdm.write(f"Slurm job {_array_id(tasks)}: {counted(len(tasks), 'task')}", sys.stderr)
            states, last = _wait_for(tasks, self._cluster)
        except BaseException:
            batch.backlog.close()
            if tasks:
                _slurm("scancel", *self._cluster, _array_id(tasks))
            raise
        errors: dict[str, str] = {}
        for task in tasks:
            if states[task.job_id].name == "COMPLETED" and task.paths.result_pickle.exists():
                with suppress(RuntimeError):  # The jobs of a task that raised count as lost.
                    errors |= task.result()
        causes = sorted({_cause(state) for state in states.values() if state.name in _CAUSES})
        # One cancelled task leaves its jobs to the others. If none went on, the user wants an end.
        is_cancelled = any(states[task].name == "CANCELLED" for task in last)
        result = LaunchResult(len(tasks), errors, is_final=is_cancelled)
        return replace(result, cause=", or ".join(causes)) if causes else result

    def _submit(self, batch: Batch) -> list[Any]:
        """Submit the tasks. An array that is refused is halved, whichever limit it has passed."""
        from submitit.core.utils import FailedJobError

        executor = _submitit_executor(self._settings.config.hydra.launcher)
        while True:
            launcher: Any = self._settings.launcher(batch)
            task = partial(
                _run_task, launcher, self._settings.task_overrides, Singleton.get_state()
            )
            try:
                return list(executor.map_array(task, range(batch.tasks)))
            except FailedJobError as error:
                if batch.tasks == 1:
                    reason = " ".join(str(error).replace("sbatch: error:", "").split())
                    raise InputError(f"Slurm refused the job: {reason}") from None
            self._largest_array = batch.tasks // 2
            batch = replace(batch, tasks=self._largest_array)


def _further_flags(launcher: Any) -> dict[str, Any]:
    """Return the launcher's `additional_parameters`, by the names of the flags of `sbatch`."""
    return {key.replace("_", "-"): value for key, value in launcher.additional_parameters.items()}


def _asks_for_memory(launcher: Any) -> bool:
    """Say whether the user has asked for memory. `sbatch` takes only one of the ways to do so."""
    keys = {"mem": "mem_gb", "mem-per-cpu": "mem_per_cpu", "mem-per-gpu": "mem_per_gpu"}
    further = _further_flags(launcher)
    ways = [f"--{flag}" for flag in keys if further.get(flag, launcher[keys[flag]]) is not None]
    if len(ways) > 1:
        raise InputError(f"hydra.launcher asks for memory with {listed(ways)}; Slurm takes one")
    return bool(ways) or any(name.startswith("SBATCH_MEM_PER_") for name in os.environ)


def _cluster_flags(launcher: Any) -> list[str]:
    """Return the flag that sends `squeue` and `scancel` to the cluster that `sbatch` is sent to."""
    flags = _further_flags(launcher)
    name = os.environ.get("SBATCH_CLUSTERS") or flags.get("clusters") or flags.get("cluster")
    if name == "all" or "," in str(name):  # Each cluster numbers its jobs by itself.
        raise InputError(f"Slurm's clusters are {name}, but a sweep can watch only one; name it")
    return [f"--clusters={name}"] if name else []


def _submitit_executor(launcher: Any) -> Any:
    """Return submitit's executor, with the settings of Hydra's launcher."""
    import submitit
    from hydra_plugins.hydra_submitit_launcher.config import BaseQueueConf

    settings: Any = OmegaConf.to_container(launcher, resolve=True)
    del settings["_target_"]
    folder, timeouts = settings.pop("submitit_folder"), settings.pop("max_num_timeout")
    executor = submitit.AutoExecutor(folder, cluster="slurm", slurm_max_num_timeout=timeouts)
    general = {entry.name for entry in fields(BaseQueueConf)}
    named = {key if key in general else f"slurm_{key}": value for key, value in settings.items()}
    if cpus := _further_flags(launcher).get("cpus-per-task", settings["cpus_per_task"]):
        # In Slurm 22.05 and 23.02, srun does not inherit this from sbatch, and binds one CPU.
        named["slurm_srun_args"] = [f"--cpus-per-task={cpus}", *named.get("slurm_srun_args", ())]
    executor.update_parameters(**named)
    return executor


def _run_task(
    launcher: Callable[..., Any], overrides: list[str], singletons: Any, number: int
) -> dict[str, str]:
    """Run one task on its node, and end at once when Slurm cancels it or warns of its limit.

    submitit's handlers would ignore the one signal, and wait for the solver at the other.
    """
    for stop in (signal.SIGTERM, _warning_signal()):
        signal.signal(stop, signal.SIG_DFL)
    return dict(launcher(overrides, "hydra.sweep.dir", number, "", singletons).return_value)


def _warning_signal() -> signal.Signals:
    from submitit.slurm.slurm import SlurmJobEnvironment

    return signal.Signals[f"SIG{SlurmJobEnvironment.USR_SIG}"]


def _array_id(tasks: list[Any]) -> str:
    return str(tasks[0].job_id).partition("_")[0]


def _wait_for(tasks: list[Any], cluster: list[str]) -> tuple[dict[str, _TaskState], list[str]]:
    """Wait until the tasks have ended. Return their states by ID, and the IDs that ended last."""
    ended: dict[str, _TaskState] = {}
    pause, has_warned = _SHORTEST_POLL_SECONDS, False
    while True:
        time.sleep(pause)
        pause = min(1.2 * pause, _LONGEST_POLL_SECONDS)
        try:
            queue = _queue(cluster)
        except subprocess.CalledProcessError as error:
            if not has_warned:
                tqdm.write(f"squeue failed, and is tried again: {error.stderr.strip()}", sys.stderr)
            has_warned = True
            continue
        running = [task for task in tasks if task.job_id not in ended]
        for task in running:
            if (state := queue.get(task.job_id) or _state_from_files(task)).has_ended:
                ended[task.job_id] = state
        if len(ended) == len(tasks):
            return ended, [task.job_id for task in running]


def _state_from_files(task: Any) -> _TaskState:
    """Return how a task ended that Slurm has forgotten, as it does some minutes after the end."""
    if task.paths.result_pickle.exists():
        return _TaskState("COMPLETED")
    return _TaskState("FAILED" if task.paths.stdout.exists() else "CANCELLED")


def _queue(cluster: list[str]) -> dict[str, _TaskState]:
    """Return the state of each of the user's tasks by its ID."""
    columns = "--Format=JobArrayID:40,State:40,exit_code:40"
    flags = "--me", "--all", "--array", "--noheader", "--states=all", columns
    answer = _slurm("squeue", *flags, *cluster)
    answer.check_returncode()
    rows = [line.split() for line in answer.stdout.splitlines()]
    return {row[0]: _TaskState(row[1], _exit_status(*row[2:3])) for row in rows if len(row) > 1}


def _exit_status(exit_code: str = "") -> int:
    """Return the field `exit_code` as a shell gives it, with a signal as 128 plus its number.

    Up to Slurm 22.05 the field is a wait status. Since 23.02 it is `status:signal`, or empty.
    """
    parts = exit_code.split(":")
    if not all(map(str.isdecimal, parts)):
        return 0
    status, killed_by = map(int, parts[:2]) if len(parts) > 1 else divmod(int(exit_code), 256)
    return 128 + killed_by % 128 if killed_by else status


def _cause(state: _TaskState) -> str:
    is_warned = state.exit_status == 128 + _warning_signal()
    return _OUT_OF_TIME if is_warned else _CAUSES[state.name]


def _slurm(*command: str) -> subprocess.CompletedProcess[str]:
    """Run a command of Slurm's, out of reach of a second Ctrl-C or of a terminal that closes."""
    # A user's filters, such as SQUEUE_PARTITION, would hide the tasks or spare them.
    filters = "SQUEUE_", "SCANCEL_"
    variables = {name: value for name, value in os.environ.items() if not name.startswith(filters)}
    return subprocess.run(
        command, capture_output=True, text=True, start_new_session=True, env=variables
    )
