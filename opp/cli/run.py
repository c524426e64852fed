"""The command `opp-run`: runs a sweep and prints a summary."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

from opp.cli.console import FAILURE, SUCCESS, guarded, say

if TYPE_CHECKING:
    from opp.study.sweep.execute import SweepSummary


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""

    def run() -> int:
        summary = sweep(sys.argv[1:] if arguments is None else arguments)
        return FAILURE if summary and summary.failed else SUCCESS

    return guarded(run)


def sweep(arguments: Sequence[str]) -> "SweepSummary | None":
    """Run a sweep, and print its counts and its failures."""
    from opp.study.sweep.execute import run_sweep

    try:
        summary = run_sweep(arguments)
    except KeyboardInterrupt:
        say("The finished runs are stored; the same command resumes.")
        raise
    if summary is None:
        return None
    say(
        f"{len(summary.keys)} runs in {summary.folder}: {summary.solved} solved, "
        f"{summary.done_before} already done, {summary.reused} reused from another time limit, "
        f"{len(summary.failed)} failed"
    )
    if summary.failed and summary.controls_too_large == len(summary.failed):
        say(
            "All of those are controls too large for CP Optimizer's Community Edition. With a "
            "licence, the same command solves them."
        )
        return summary
    by_cause = defaultdict(list)
    for key, cause in summary.failed.items():
        by_cause[cause].append(key)
    for cause, keys in by_cause.items():
        others = f" and {len(keys) - 1} more" if len(keys) > 1 else ""
        say(f"failed: {keys[0]}{others}: {cause}")
    if summary.failed:
        say("The same command retries the failed runs.")
    return summary
