"""Launches on a cluster, with a launcher whose tasks run here."""

from types import SimpleNamespace

import pytest
from hydra.core.utils import JobReturn, JobStatus

from opp.study.hydra.configs import compose_job
from opp.study.job import Job
from opp.study.launch.launches import Launches
from opp.study.launch.progress import Progress
from opp.study.store.folder import Store


@pytest.fixture(scope="module")
def jobs():
    config = compose_job([]).config | {"control_time_limit": None}
    return [Job.of(config | {"seed": seed}) for seed in range(7)]


def launch(jobs, folder, on_slurm, fatal=()):
    """Each task has time for one job, and dies at one whose seed is `fatal`."""
    solved = []

    def run_tasks(batch):
        for task in range(batch.tasks):
            for number, job in batch.jobs(task):
                if job.config["seed"] in fatal:
                    raise RuntimeError("out of memory")
                solved.append(job.config["seed"])
                batch.backlog.finish(number)
        return [JobReturn(status=JobStatus.COMPLETED, _return_value={})]

    resources = SimpleNamespace(
        tasks=lambda jobs, _: min(jobs, 3),
        on_slurm=on_slurm,
        is_local=False,
        batch_seconds=0,
        wait_for_queue=lambda: None,
    )

    def launcher(batch):
        return SimpleNamespace(launch=lambda *_, **__: run_tasks(batch))

    errors = Launches(launcher, [], resources, Store(folder)).run(jobs, Progress(len(jobs)))
    return sorted(solved), errors


@pytest.mark.parametrize("on_slurm", [False, True])
def test_what_a_launch_leaves_goes_to_the_next_and_a_crash_fails_one_job(jobs, tmp_path, on_slurm):
    assert launch(jobs, tmp_path, on_slurm) == (list(range(7)), {})
    solved, errors = launch(jobs, tmp_path, on_slurm, fatal=[4])
    assert solved == [0, 1, 2, 3, 5, 6]
    assert errors == {jobs[4].key: "the job's process was lost: RuntimeError: out of memory"}


def test_a_launcher_that_starts_nothing_is_not_tried_for_ever(jobs, tmp_path):
    def refuse(*_, **__):
        raise RuntimeError("invalid partition")

    resources = SimpleNamespace(
        tasks=lambda *_: 1, is_local=False, batch_seconds=0, wait_for_queue=lambda: None
    )
    launches = Launches(lambda _: SimpleNamespace(launch=refuse), [], resources, Store(tmp_path))
    errors = launches.run(jobs, Progress(len(jobs)))
    assert len(errors) == 7 and "invalid partition" in errors[jobs[0].key]
