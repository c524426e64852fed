"""Finding an instance's runs in a table of runs, and their records."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import pandas as pd

from opp.problem.errors import InputError, unknown
from opp.report.runs.selection import select
from opp.report.runs.tables import FAILED, STORED
from opp.study.job.job import digest, file_safe
from opp.study.results.folder import ResultsFolder
from opp.study.results.record import NO_INSTANCE, Record

# Windows has no files of these names, whatever their ending.
_DEVICES = {"con", "prn", "aux", "nul", *(f"{x}{n}" for x in ("com", "lpt") for n in range(10))}


def record_of(run: Any) -> Record | None:
    """Return the record behind a row of the table of runs, if it has one that can be read."""
    if pd.isna(run.results_folder):
        return None
    folder = ResultsFolder(run.results_folder)
    if run.status == FAILED:
        return folder.failure(run.Index)
    # A stored run has this ending where the folder has a run with its key.
    return folder.run(run.Index.removesuffix("-stored") if run.source == STORED else run.Index)


def page_names(runs: pd.DataFrame) -> pd.Series:
    """Return by key a name for each run's instance that no other has, and that suits a file.

    A run whose instance could not be read has none.
    """
    known = runs[runs["instance_hash"] != NO_INSTANCE]
    own = list(zip(known["instance"], known["instance_hash"], strict=True))
    stems = {instance: file_safe(instance[0]) for instance in own}
    # Some file systems ignore case.
    uses = Counter(stem.lower() for stem in stems.values()) + Counter([*_DEVICES, ""])
    names = {
        instance: stem if uses[stem.lower()] == 1 else f"{stem}-{digest(instance)[:8]}"
        for instance, stem in stems.items()
    }
    return pd.Series([names[instance] for instance in own], known.index, dtype=object)


def runs_on(runs: pd.DataFrame, name: str, where: Sequence[str]) -> dict[str, pd.DataFrame]:
    """Return the runs that meet `where` on each instance of this name, by its `page_names`."""
    pages = page_names(runs)
    named = runs.loc[pages.index]
    is_named = named["instance"] == name
    own = named[is_named if is_named.any() else pages == name]
    if own.empty:
        raise InputError(unknown("instance", name, named["instance"].unique(), most=3))
    own = own[select(own, (), where).rows]
    return dict(iter(own.groupby(pages[own.index], sort=False)))
