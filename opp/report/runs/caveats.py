"""Wording for runs that did not have the time or the cores that they were promised."""

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import pandas as pd

from opp.problem.wording import listed, out_of
from opp.study.results.folder import ResultsFolder
from opp.study.results.record import CAVEATS


def caveat_warnings(runs: pd.DataFrame) -> Iterator[str]:
    """Yield a warning if any run has a caveat, with the commands that solve those runs again."""
    flagged = runs[runs["caveat"] != ""]
    if len(flagged):
        counts = _counts(flagged)
        causes = (f"{counts[word]:,} {CAVEATS[word]} ({word})" for word in CAVEATS if counts[word])
        commands = map(_rerun_command, flagged["results_folder"].unique())
        yield (
            f"the comparison is not fair: of {len(runs):,} runs, {listed(causes)}. "
            f"Run {' and '.join(commands)} on an idle machine to solve them again"
        )


def caveat_caption(runs: pd.DataFrame) -> str:
    """Return the sentences that must precede any result of these runs, or "" if all are fair."""
    if not (counts := _counts(runs)):
        return ""
    share = out_of((runs["caveat"] != "").sum(), len(runs), "run")
    words = ", ".join(word for word in CAVEATS if counts[word])
    return (
        f"Not a fair comparison, with a caveat ({words}) on {share}. "
        "To solve them again, repeat the sweep with rerun=caveats."
    )


def _counts(runs: pd.DataFrame) -> Counter[str]:
    return Counter(word for caveat in runs["caveat"] for word in caveat.split())


def _rerun_command(folder: Path) -> str:
    with suppress(ValueError):  # On Windows, no relative path leads to another drive.
        folder = min(folder, Path(os.path.relpath(folder)), key=lambda path: len(str(path)))
    return ResultsFolder(folder).rerun_command()
