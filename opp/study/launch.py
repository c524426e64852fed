"""Handing jobs to a Hydra launcher, so that one job's failure stops no other."""

import warnings
from collections.abc import Sequence

from hydra.core.utils import JobStatus
from hydra.plugins.launcher import Launcher

from opp.study.execute import describe
from opp.study.grid import Planned
from opp.study.resources import Resources
from opp.study.resume import Ledger


def launch_all(
    launcher: Launcher, resources: Resources, ledger: Ledger, jobs: list[Planned]
) -> dict[str, str]:
    """Run `jobs`. Returns, by key, the errors of those that could not record their own."""
    errors: dict[str, str] = {}
    for planned in jobs:
        ledger.store.failure_path(planned.job.key).unlink(missing_ok=True)
    while jobs:
        batch, jobs = jobs[: resources.batch_size], jobs[resources.batch_size :]
        crash = _launch(launcher, resources, batch, errors)
        if crash is None:
            continue
        lost = [planned for planned in batch if not _has_ended(ledger, planned)]
        if resources.on_slurm:
            errors |= {planned.job.key: crash for planned in lost}
            continue
        # A dead worker takes the whole batch down. Jobs start in order, so the culprit is among
        # the first that did not end; alone, each shows whether it is.
        for suspect in lost[: resources.at_once]:
            if crash := _launch(launcher, resources, [suspect], errors):
                errors[suspect.job.key] = crash
        jobs = lost[resources.at_once :] + jobs
    return errors


def _has_ended(ledger: Ledger, planned: Planned) -> bool:
    return ledger.is_done(planned.job) or ledger.store.failure(planned.job.key) is not None


def _launch(
    launcher: Launcher, resources: Resources, batch: Sequence[Planned], errors: dict[str, str]
) -> str | None:
    """Returns the cause if the launcher itself gave up."""
    # joblib replaces a worker that has grown, as by compiling the search. No job is lost by that.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs were given")
    try:
        try:
            returns = launcher.launch([planned.overrides for planned in batch], initial_job_idx=0)
        except Exception as error:
            resources.wait_for_queue()
            return f"the job's process was lost: {describe(error)}"
    except KeyboardInterrupt:
        resources.cancel_queue()
        raise
    for planned, returned in zip(batch, returns, strict=True):
        if returned.status is not JobStatus.COMPLETED:
            errors[planned.job.key] = describe(returned._return_value)
    return None
