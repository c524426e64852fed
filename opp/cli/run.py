"""The command `opp-run`: runs a sweep and prints a summary."""

import sys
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
    if summary is None or summary.is_tuning:  # The sweeper has named each trial and its failures.
        return None
    say(str(summary))
    return summary
