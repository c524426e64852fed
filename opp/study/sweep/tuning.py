"""Runs a Hydra sweeper plugin, such as Optuna's, and solves its trials as any sweep's jobs.

A trial is one config that the sweeper proposes, with a job for each of its instances.
"""

import math
import statistics
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from hydra.core.plugins import Plugins
from hydra.core.utils import JobReturn, JobStatus
from hydra.plugins.launcher import Launcher
from omegaconf import OmegaConf

from opp.formats.atomic import remove_file
from opp.problem.errors import InputError, OppError, SolverError
from opp.study.job.job import Job
from opp.study.results.folder import ResultsFolder
from opp.study.results.record import Record
from opp.study.sweep.app import SweepRequest
from opp.study.sweep.expansion import Expansion
from opp.study.sweep.hydra_internals import replace_launcher

# Solves the jobs that the folder lacks, and returns by key why any failed.
Solve = Callable[[list[Job]], dict[str, str]]

_RESULTS_FILE = "optimization_results.yaml"
# The logarithm of any makespan is below this.
_LOG_MAKESPAN_BOUND = 100


def tune(request: SweepRequest, solve: Solve) -> None:
    """Run the sweeper until it has tried all its trials.

    Raises `SolverError`, and leaves no file that names a winner, if every trial failed.
    """
    launcher = _TrialLauncher(request, solve)
    try:
        sweeper = Plugins.instance().instantiate_sweeper(
            hydra_context=request.context, task_function=lambda _: None, config=request.config
        )
        replace_launcher(sweeper, launcher)
        request.folder.mkdir(parents=True, exist_ok=True)
        sweeper.sweep(request.arguments)
    except Exception as error:
        if launcher.has_started or isinstance(error, OppError):
            raise
        cause = str(error).strip().partition("\n")[0] or type(error).__name__
        raise InputError(f"hydra.sweeper: cannot start the study: {cause}") from None
    results = request.folder / _RESULTS_FILE
    if launcher.scores and min(launcher.scores) == math.inf and not _is_older_winner(request):
        remove_file(results)
        raise SolverError("every trial had a run that failed or found no schedule, so none is best")


def score(runs: Sequence[Record | None]) -> float:
    """Return the number that the sweeper minimises, for the runs of one trial.

    It is the geometric mean of the makespans, so that small and large instances count alike. With
    due times it is the total lateness, plus a fraction that lets that mean break ties. It is
    infinite if a run failed or found no schedule.
    """
    results = [run.result for run in runs if run and run.result and run.result.makespan is not None]
    if len(results) < len(runs):
        return math.inf
    makespan = statistics.geometric_mean(result.makespan or 1 for result in results)
    if all(result.lateness is None for result in results):
        return makespan
    lateness = sum(result.lateness or 0 for result in results)
    return lateness + math.log(makespan) / _LOG_MAKESPAN_BOUND


class _TrialLauncher(Launcher):
    """Solves together the trials that the sweeper proposes at once, and scores each."""

    def __init__(self, request: SweepRequest, solve: Solve) -> None:
        self._request, self._solve = request, solve
        self._expansion = Expansion(request.context.config_loader, request.config)
        self.has_started = False
        self.scores: list[float] = []

    def setup(self, **_: Any) -> None:
        pass

    def launch(
        self, job_overrides: Sequence[Sequence[str]], initial_job_idx: int
    ) -> list[JobReturn]:
        self.has_started = True
        request, results = self._request, ResultsFolder(self._request.folder)
        trials = self._expansion.trial_jobs(job_overrides)
        jobs = {job.key: job for trial in trials for job in trial}
        failed = self._solve(list(jobs.values()))
        for key, cause in failed.items():
            print(f"failed: {key}: {cause}", file=sys.stderr)
        returns = []
        for lines, trial in zip(job_overrides, trials, strict=True):
            value = score([None if job.key in failed else results.run(job.key) for job in trial])
            self.scores.append(value)
            chosen = " ".join(line for line in lines if line not in request.arguments)
            print(f"trial {len(self.scores)} scores {value:.8g}: {chosen}", file=sys.stderr)
            returned = JobReturn(overrides=lines, status=JobStatus.COMPLETED)
            returned.return_value = value
            returns.append(returned)
        return returns


def _is_older_winner(request: SweepRequest) -> bool:
    """Say whether the results name a good trial from an earlier session of a stored study."""
    with suppress(OSError):
        best = OmegaConf.select(OmegaConf.load(request.folder / _RESULTS_FILE), "best_value")
        return bool(request.config.hydra.sweeper.get("storage")) and (best or 0) < math.inf
    return False
