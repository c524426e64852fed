"""Runs a sweep, from its command line to its stored records.

A sweep plans its jobs, skips those that the results folder holds, checks that the others can run,
launches them, and accounts for every one that failed.
"""

import sys
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from opp.problem.wording import counted
from opp.study.job.job import Job
from opp.study.launch.executor import launch_jobs
from opp.study.results.folder import ResultsFolder
from opp.study.results.ledger import plan_sweep
from opp.study.results.record import CAVEATS
from opp.study.run.runner import JobRunner
from opp.study.sweep.app import read_command
from opp.study.sweep.config_files import FILES_READ
from opp.study.sweep.tuning import tune

# Runs the jobs and stores their records. Returns by key the errors that have no record yet.
Launch = Callable[[list[Job], ResultsFolder], dict[str, str]]

_KEYS_PER_CAVEAT = 5


@dataclass(frozen=True)
class SweepSummary:
    """How a sweep ended. `failed` maps the key of each failed job to its cause.

    Of those jobs, `controls_too_large` are controls that the solver's licence does not cover.
    """

    folder: Path
    keys: list[str]
    done_before: int
    reused: int
    solved: int
    failed: dict[str, str]
    controls_too_large: int


def run_sweep(arguments: Sequence[str]) -> SweepSummary | None:
    """Run the sweep that the arguments of `opp-run` describe, and warn of its unfair runs.

    There is no summary if they only ask for help or a config, or choose another Hydra sweeper.
    """
    with read_command(arguments) as request:
        if request is None:
            return None
        results = ResultsFolder(request.folder)

        def launch(jobs: list[Job], results: ResultsFolder) -> dict[str, str]:
            return launch_jobs(request.launch_settings, jobs, results)

        solve = partial(solve_jobs, results=results, launch=launch, command=request.command)
        if request.is_tuning:
            _warn_of_caveats(tune(request, lambda jobs: solve(jobs).failed), results)
            return None
        summary = solve(request.jobs())
        _warn_of_caveats([key for key in summary.keys if key not in summary.failed], results)
        return summary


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
    # A task may change its working folder.
    plan = plan_sweep(jobs, ResultsFolder(results.folder.absolute()))
    with closing(JobRunner()) as runner:
        runner.require_runnable(plan.pending)
    plan.begin(command, FILES_READ)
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
