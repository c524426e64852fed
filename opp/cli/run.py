"""The command `opp-run`: runs a sweep and prints a summary."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from opp.cli.console import FAILURE, SUCCESS, guarded, say

if TYPE_CHECKING:
    from opp.study.sweep.execute import OpenSweep, SweepSummary


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""

    def run() -> int:
        summary = sweep(sys.argv[1:] if arguments is None else arguments)
        return FAILURE if summary and summary.failed else SUCCESS

    return guarded(run)


def sweep(arguments: Sequence[str]) -> "SweepSummary | None":
    """Run a sweep, and print its counts and its failures."""
    with open_sweep(arguments) as swept:
        return swept.summary if swept else None


@contextmanager
def open_sweep(arguments: Sequence[str]) -> "Iterator[OpenSweep | None]":
    """Like `sweep`, but keep the sweep's workers until the block ends."""
    from opp.study.sweep import execute

    try:
        with execute.open_sweep(arguments) as swept:
            # A sweeper that tunes has named each trial and its failures.
            if swept is None or swept.summary.is_tuning:
                yield None
            else:
                say(str(swept.summary))
                yield swept
    except KeyboardInterrupt:
        say("The finished runs are stored; the same command resumes.")
        raise
