import math
from dataclasses import replace

import pytest

from opp.study.launch.backlog import backlog_of
from opp.study.launch.batch import Batch
from opp.study.results.folder import ResultsFolder
from opp.study.sweep.configs import compose_job


@pytest.fixture(scope="module")
def jobs():
    job = compose_job(["time_limit=100"])
    return [replace(job, config=job.config | {"seed": seed}) for seed in range(7)]


def test_each_job_is_taken_once_and_a_slow_task_holds_up_no_other_job(jobs, tmp_path):
    with backlog_of(jobs, tmp_path) as backlog:
        batch = Batch(backlog, ResultsFolder(tmp_path), tasks=2, seconds=math.inf, sweep=None)
        slow = batch.jobs(task=0)
        assert next(slow) == (0, jobs[0])
        assert sorted(batch.jobs(task=1)) == list(enumerate(jobs))[1:]
        assert list(slow) == []
        backlog.finish(3)
        assert (backlog.waiting(), backlog.taken()) == ([], [0, 1, 2, 4, 5, 6])
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("seconds", "started"), [(10, 1), (209, 1), (210, 2), (400, 3)])
def test_a_task_starts_no_job_that_could_outlast_it(jobs, tmp_path, monkeypatch, seconds, started):
    now = [0]
    monkeypatch.setattr("opp.study.launch.batch.time.monotonic", lambda: now[0])
    with backlog_of(jobs, tmp_path) as backlog:
        for _ in Batch(backlog, ResultsFolder(tmp_path), 1, seconds + 0.01, None).jobs(task=0):
            now[0] += 100
        assert len(backlog.taken()) == started
