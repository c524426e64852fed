"""Runs a sweep, from its command line to its stored records.

A sweep plans its jobs, skips those that the results folder holds, checks that the others can run,
launches them, and accounts for every one that failed.
"""

import os
import re
import shlex
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

from opp.formats.atomic import WriteError
from opp.problem.errors import InputError
from opp.problem.processes import stopped_like_ctrl_c
from opp.problem.wording import counted
from opp.study.job.job import Job
from opp.study.job.user_modules import require_no_import_under_way
from opp.study.launch.executor import executor_for, run_jobs
from opp.study.launch.local import end_workers
from opp.study.results.folder import ResultsFolder
from opp.study.results.ledger import Plan, plan_sweep
from opp.study.results.record import CAVEATS
from opp.study.run.runner import JobRunner, close_idle_processes
from opp.study.sweep.app import SweepRequest, read_command
from opp.study.sweep.config_files import FILES_READ
from opp.study.sweep.dry_run import describe_plan
from opp.study.sweep.folders import folder_value
from opp.study.sweep.tuning import tune

# Runs the jobs and stores their records. Returns by key the errors that have no record yet.
Launch = Callable[[list[Job], ResultsFolder], dict[str, str]]

_KEYS_PER_CAVEAT = 5
_MULTIRUN = ("-m", "--multirun")
_OVERRIDE = re.compile(r"~|[^-=][^=]*=")


@dataclass(frozen=True)
class SweepSummary:
    """How a sweep ended. `failed` maps the key of each failed job to its cause.

    Of those jobs, `controls_too_large` are controls that the solver's licence does not cover.
    `is_tuning` says that a sweeper plugin chose the jobs.
    """

    folder: Path
    keys: list[str]
    done_before: int
    reused: int
    solved: int
    failed: dict[str, str]
    controls_too_large: int
    is_tuning: bool = False

    def __str__(self) -> str:
        """The counts, and the failures by their cause."""
        lines = [
            f"{len(self.keys)} runs in {self.folder}: {self.solved} solved, {self.done_before} "
            f"already done, {self.reused} reused from another time limit, {len(self.failed)} failed"
        ]
        if self.failed and self.controls_too_large == len(self.failed):
            lines.append(
                "All of those are controls too large for CP Optimizer's Community Edition. With a "
                "licence, the same command solves them."
            )
        elif self.failed:
            by_cause = defaultdict(list)
            for key, cause in self.failed.items():
                by_cause[cause].append(key)
            for cause, keys in by_cause.items():
                others = f" and {len(keys) - 1} more" if len(keys) > 1 else ""
                lines.append(f"failed: {keys[0]}{others}: {cause}")
            lines.append("The same command retries the failed runs.")
        return "\n".join(lines)


class OpenSweep(NamedTuple):
    """A sweep that has ended, but still has its workers.

    `launch_here` runs more jobs on them, or one at a time if the sweep ran on a cluster.
    """

    summary: SweepSummary
    launch_here: Launch


def run_sweep(arguments: Sequence[str]) -> SweepSummary | None:
    """Run the sweep that the arguments of `opp-run` describe, and warn of its unfair runs.

    There is no summary if they only ask for help, a config or a dry run.
    """
    with open_sweep(arguments) as sweep:
        return sweep.summary if sweep else None


@contextmanager
def open_sweep(arguments: Sequence[str]) -> Iterator[OpenSweep | None]:
    """Like `run_sweep`, but keep the sweep's workers until the block ends."""
    with stopped_like_ctrl_c(), read_command(arguments) as request, ExitStack() as at_the_end:
        if request is None:
            yield None
            return
        if request.is_dry_run:
            print(_dry_run(request))
            yield None
            return
        results = ResultsFolder(request.folder)

        def launch(jobs: list[Job], results: ResultsFolder, here: bool = False) -> dict[str, str]:
            executor = executor_for(request.launch_settings, jobs)
            if here and not executor.is_local:
                return _run_in_turn(jobs, results)
            if executor.is_local and executor.at_once > 1:
                at_the_end.callback(end_workers)
            return run_jobs(executor, jobs, results)

        solve = partial(solve_jobs, results=results, launch=launch, command=request.command)
        summary = _tune(request, solve) if request.is_tuning else solve(request.jobs())
        _warn_of_caveats([key for key in summary.keys if key not in summary.failed], results)
        yield OpenSweep(summary, partial(launch, here=True))


def run_overrides(
    overrides: str | Sequence[str],
    out: str | os.PathLike[str],
    config_dir: str | os.PathLike[str] | None,
) -> SweepSummary:
    """Run a sweep for a calling program, and leave no process behind."""
    require_no_import_under_way()
    try:
        lines = shlex.split(overrides) if isinstance(overrides, str) else list(overrides)
    except ValueError as error:
        raise InputError(f"overrides: {str(error).lower()}") from None
    for line in lines:
        if not isinstance(line, str) or not (line in _MULTIRUN or _OVERRIDE.match(line)):
            raise InputError(f'overrides has {line!r}; give a list of texts such as "seed=0,1"')
    if not os.fspath(out):
        raise InputError("out names no folder")
    own = [] if config_dir is None else [f"--config-dir={os.fspath(config_dir)}"]
    try:
        summary = run_sweep([*own, *lines, f"out={folder_value(os.fspath(out))}"])
    finally:
        close_idle_processes()
    assert summary is not None
    return summary


def _dry_run(request: SweepRequest) -> str:
    if request.is_tuning:
        raise InputError("--dry-run needs a grid; hydra/sweeper chooses its trials as it goes")
    plan = _checked_plan(request.jobs(), ResultsFolder(request.folder), may_import=False)
    at_once = executor_for(request.launch_settings, plan.pending).at_once if plan.pending else 0
    return describe_plan(plan, request.folder, at_once)


def _tune(request: SweepRequest, solve: Callable[[list[Job]], SweepSummary]) -> SweepSummary:
    """Let a sweeper plugin choose the jobs, and sum up all that it had solved."""
    parts = []

    def solve_trials(jobs: list[Job]) -> dict[str, str]:
        parts.append(solve(jobs))
        return parts[-1].failed

    tune(request, solve_trials)
    keys = list(dict.fromkeys(key for part in parts for key in part.keys))
    failed = {key: cause for part in parts for key, cause in part.failed.items()}
    solved, reused = sum(part.solved for part in parts), sum(part.reused for part in parts)
    done = max(0, len(keys) - solved - reused - len(failed))
    return SweepSummary(request.folder, keys, done, reused, solved, failed, 0, is_tuning=True)


def _checked_plan(jobs: list[Job], results: ResultsFolder, may_import: bool = True) -> Plan:
    """Plan the jobs, and raise an error if those to be solved cannot run. Nothing is written."""
    # A task may change its working folder.
    plan = plan_sweep(jobs, ResultsFolder(results.folder.absolute()))
    with closing(JobRunner()) as runner:
        runner.require_runnable(plan.pending, may_import)
    return plan


def _run_in_turn(jobs: list[Job], results: ResultsFolder) -> dict[str, str]:
    with closing(JobRunner()) as runner:
        for job in jobs:
            results.save(runner.run(job, results))
    return {}


def solve_jobs(
    jobs: list[Job],
    results: ResultsFolder,
    launch: Launch = _run_in_turn,
    command: Sequence[str] | None = None,
) -> SweepSummary:
    """Solve those jobs that `results` lacks: by default one at a time, without a launcher.

    `command` has the arguments of `opp-run`, which the folder keeps.
    """
    plan = _checked_plan(jobs, results)
    try:
        plan.begin(command, FILES_READ)
    except WriteError:  # A finished sweep needs no write, so its folder may be read-only.
        if len(plan.done) < len(jobs):
            raise
    unrecorded = {}
    try:
        if plan.pending:
            print(f"{len(plan.pending)} of {len(jobs)} runs to solve", file=sys.stderr)
            unrecorded = launch(plan.pending, plan.results)
    finally:
        failed = plan.finish(unrecorded)
    records = filter(None, map(plan.results.failure, failed))
    return SweepSummary(
        results.folder,
        keys=[job.key for job in jobs],
        done_before=len(plan.done),
        reused=len(plan.reusable),
        solved=len(plan.pending) - len(failed),
        failed=failed,
        controls_too_large=sum(record.is_control_too_large for record in records),
    )


def _warn_of_caveats(keys: list[str], results: ResultsFolder) -> None:
    """Name the runs that did not have the time or the cores that they were promised."""
    by_caveat = defaultdict(list)
    for run in filter(None, map(results.run, keys)):
        for caveat in run.caveat.split():
            by_caveat[caveat].append(run.key)
    if not by_caveat:
        return
    count = len(set().union(*by_caveat.values()))
    lines = [f"warning: {count} of {counted(len(keys), 'run')} cannot be compared fairly"]
    for caveat in filter(by_caveat.__contains__, CAVEATS):
        lines.append(f"  {caveat} ({CAVEATS[caveat]}):")
        lines += [f"    {key}" for key in by_caveat[caveat][:_KEYS_PER_CAVEAT]]
        if (more := len(by_caveat[caveat]) - _KEYS_PER_CAVEAT) > 0:
            lines.append(f"    and {more:,} more, which the report lists")
    lines.append(f"  Solve them again, on a quiet machine, with: {results.rerun_command()}")
    print("\n".join(lines), file=sys.stderr)
