"""`opp-run`: the Hydra app's command line."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

from opp.cli.console import FAILURE, SUCCESS, guarded, say

if TYPE_CHECKING:
    from opp.study.hydra.sweeper import Tally


def main(arguments: Sequence[str] | None = None) -> int:
    def run() -> int:
        tally = sweep(sys.argv[1:] if arguments is None else arguments)
        return FAILURE if tally and tally.failed else SUCCESS

    return guarded(run)


def sweep(arguments: Sequence[str]) -> "Tally | None":
    """Run a sweep and say how it went."""
    from opp.study.hydra.app import run_sweep

    try:
        tally = run_sweep(arguments)
    except KeyboardInterrupt:
        say("The finished runs are stored; the same command resumes.")
        raise
    if tally is None:
        return None
    say(
        f"{len(tally.keys)} runs in {tally.folder}: {tally.solved} solved, {tally.done_before} "
        f"already done, {tally.reused} reused from another time limit, {len(tally.failed)} failed"
    )
    if tally.failed and tally.controls_too_large == len(tally.failed):
        say(
            "All of those are controls too large for CP Optimizer's Community Edition. With a "
            "licence, the same command solves them."
        )
        return tally
    by_cause = defaultdict(list)
    for key, cause in tally.failed.items():
        by_cause[cause].append(key)
    for cause, keys in by_cause.items():
        others = f" and {len(keys) - 1} more" if len(keys) > 1 else ""
        say(f"failed: {keys[0]}{others}: {cause}")
    if tally.failed:
        say("The same command retries the failed runs.")
    return tally
