"""The work of one task of a launcher: it takes jobs from the backlog, and stores their records."""

import math
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from opp.problem.processes import exit_with_parent
from opp.study.job.error_text import describe_error
from opp.study.job.job import Job
from opp.study.launch.backlog import Backlog
from opp.study.results.folder import ResultsFolder
from opp.study.run.client import GRACE_SECONDS
from opp.study.run.runner import JobRunner

# A task needs this long for starting Python, compiling the search and storing the last record.
_MARGIN_MINUTES = 3


def seconds_needed(job: Job) -> float:
    """Return the longest that a job may take, since a method may pass its limit."""
    limit = job.options.time_limit
    return 1.1 * limit if job.own is None else limit + GRACE_SECONDS


def timeout_minutes(seconds: float) -> int:
    """Return the time to ask for a task whose jobs need `seconds`."""
    return math.ceil(seconds / 60) + _MARGIN_MINUTES


def seconds_for_jobs(timeout: int) -> int:
    """Return the seconds that a task of `timeout` minutes has for its jobs."""
    return 60 * (timeout - _MARGIN_MINUTES)


@dataclass(frozen=True)
class Batch:
    """The function that each of `tasks` tasks calls. They share the backlog.

    After its first job, it starts none that might end past `seconds`. `sweep` is the ID of the
    sweep's process, where that runs on the same machine.
    """

    backlog: Backlog
    results: ResultsFolder
    tasks: int
    seconds: float
    sweep: int | None

    def __call__(self, _: DictConfig) -> dict[str, str]:
        """Run the batch, and return by key the errors of the jobs that could not be recorded."""
        if self.sweep is not None:
            exit_with_parent(self.sweep)
        errors = {}
        with closing(JobRunner()) as runner:
            for number, job in self.jobs(HydraConfig.get().job.num):
                try:
                    record = runner.run(job, self.results)
                    # Stopping a sweep kills its solvers, which is no failure of theirs.
                    if not record.error or self.backlog.is_wanted(number):
                        self.results.save(record)
                    self.backlog.finish(number)
                except Exception as error:
                    errors[job.key] = describe_error(error)
        return errors

    def jobs(self, task: int) -> Iterator[tuple[int, Job]]:
        """Claim jobs for the task with this number, and yield each with its own number."""
        started, first = time.monotonic(), True
        for number in self._candidates(task):
            if (job := self.backlog.peek(number)) is None:
                continue
            if not first and time.monotonic() - started + seconds_needed(job) > self.seconds:
                return
            if self.backlog.take(number):
                first = False
                yield number, job

    def _candidates(self, task: int) -> Iterator[int]:
        """Yield the task's own share first, so that tasks seldom reach for the same file."""
        yield from (number for number in self.backlog.waiting() if number % self.tasks == task)
        yield from self.backlog.waiting()


@dataclass(frozen=True)
class LaunchResult:
    """How the `tasks` tasks of one launch ended.

    `errors` are those that their batches returned, and `cause` is why one broke off, if one did.
    If it `is_final`, as after a cancellation, nothing more is launched.
    """

    tasks: int
    errors: dict[str, str] = field(default_factory=dict)
    cause: str = "it left no record"
    is_final: bool = False
