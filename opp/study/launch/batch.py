"""What one task of a Hydra launcher does: solve jobs of the backlog, and store each as it ends."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig

from opp.problem.lifeline import follow_parent
from opp.study.execute import describe, execute
from opp.study.job import Job
from opp.study.launch.backlog import Backlog
from opp.study.store.folder import Store


def seconds_needed(job: Job) -> float:
    """A solver may pass its limit a little."""
    return 1.1 * job.options.time_limit


@dataclass(frozen=True)
class Batch:
    """One of `tasks` tasks. After its first job, it starts none that might end past `seconds`.

    `sweep` is the ID of the sweep's process, where that runs on the same machine.
    """

    backlog: Backlog
    store: Store
    tasks: int
    seconds: float
    sweep: int | None

    def __call__(self, _: DictConfig) -> dict[str, str]:
        """Returns, by key, the errors of the jobs that could not record their own."""
        if self.sweep is not None:
            follow_parent(self.sweep)
        errors = {}
        for number, job in self.jobs(HydraConfig.get().job.num):
            try:
                execute(job, self.store)
            except Exception as error:
                errors[job.key] = describe(error)
            else:
                self.backlog.finish(number)
        return errors

    def jobs(self, task: int) -> Iterator[tuple[int, Job]]:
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
        """Its own share first, so that tasks seldom reach for the same file."""
        yield from (number for number in self.backlog.waiting() if number % self.tasks == task)
        yield from self.backlog.waiting()
