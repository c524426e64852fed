"""Launches at a executor whose tasks run here, and have time for one job each."""

from dataclasses import dataclass, field, replace

import pytest

from opp.study.launch.batch import LaunchResult
from opp.study.launch.executor import run_jobs
from opp.study.results.folder import ResultsFolder
from opp.study.sweep.configs import compose_job


@pytest.fixture(scope="module")
def jobs():
    job = compose_job([])
    return [replace(job, config=job.config | {"seed": seed}) for seed in range(7)]


@dataclass
class Executor:
    tasks_die_together: bool = False
    fatal_seed: int | None = None
    is_cancelled: bool = False
    solved: list = field(default_factory=list)
    is_local = False
    batch_seconds = 0

    def task_count(self, jobs, _):
        return min(jobs, 3)

    def run(self, batch):
        for task in range(batch.tasks):
            for number, job in batch.jobs(task):
                if job.config["seed"] == self.fatal_seed:
                    return LaunchResult(batch.tasks, cause="killed", is_final=self.is_cancelled)
                self.solved.append(job.config["seed"])
                batch.backlog.finish(number)
        return LaunchResult(batch.tasks)


@pytest.mark.parametrize("together", [False, True])
def test_what_a_launch_leaves_goes_to_the_next_and_a_crash_fails_one_job(jobs, tmp_path, together):
    executor = Executor(together)
    assert run_jobs(executor, jobs, ResultsFolder(tmp_path)) == {} and sorted(
        executor.solved
    ) == list(range(7))
    executor = Executor(together, fatal_seed=4)
    errors = run_jobs(executor, jobs, ResultsFolder(tmp_path))
    assert sorted(executor.solved) == [0, 1, 2, 3, 5, 6]
    assert errors == {jobs[4].key: "the job's process was lost: killed"}


def test_nothing_is_launched_after_a_cancellation(jobs, tmp_path):
    executor = Executor(fatal_seed=1, is_cancelled=True)
    assert len(run_jobs(executor, jobs, ResultsFolder(tmp_path))) == 6 and executor.solved == [0]


def test_a_launcher_that_starts_nothing_is_not_tried_for_ever(jobs, tmp_path):
    executor = Executor()
    executor.run = lambda batch: LaunchResult(batch.tasks, cause="no Python there")
    errors = run_jobs(executor, jobs, ResultsFolder(tmp_path))
    assert len(errors) == 7 and "no Python there" in errors[jobs[0].key]
