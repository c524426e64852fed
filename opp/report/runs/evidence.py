"""All that one or more results folders hold."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from opp.problem.errors import InputError
from opp.problem.instance import Instance
from opp.report.runs.scenarios import (
    Scenario,
    Settings,
    describe_settings,
    group,
    main_first,
    varied_settings,
)
from opp.report.runs.table import reading_order, run_table
from opp.study.store.folder import Contents, Store
from opp.study.store.record import Record

_ANY_BELT = {"layout.segment_time": "any"}


@dataclass(frozen=True)
class Evidence:
    """Row n of `runs` is `records[n]`. `scenarios[0]` is the one that the figures show."""

    stores: list[Store]
    records: list[Record]
    runs: pd.DataFrame
    settings: list[Settings]
    scenarios: list[Scenario]
    failed: list[Record]
    missing: list[str]
    damaged: list[str]
    warnings: list[str]

    def public_runs(self) -> pd.DataFrame:
        """The run table, with a column for each config value that the runs vary."""
        varied = pd.DataFrame(self.settings, index=self.runs.index)
        varied = varied.drop(columns=["engine", "time_limit"], errors="ignore")
        varied.columns = [f"config.{key}" if key in self.runs else key for key in varied.columns]
        labels = [describe_settings(own) for own in self.settings]
        return self.runs.assign(scenario=labels).join(varied)

    def segment_time(self, scenario: Scenario) -> int | None:
        """That of all its runs, or None if they have several."""
        layouts = (self.records[row].config["layout"] for row in scenario.runs.index)
        times = [layout.get("segment_time", 1) for layout in layouts]
        first = times[0]
        return first if isinstance(first, int) and times.count(first) == len(times) else None

    def segment_scan(self) -> dict[int, Scenario]:
        """By segment time, the scenarios that differ from the main one in nothing else."""
        main = self.scenarios[0].settings
        alike = [s for s in self.scenarios if s.settings | _ANY_BELT == main | _ANY_BELT]
        times = {time: s for s in alike if (time := self.segment_time(s)) is not None}
        return dict(sorted(times.items()))

    def instance(self, record: Record) -> Instance | None:
        for store in self.stores:
            try:
                return store.instance(record.instance_hash)
            except InputError:
                continue
        return None


def gather(
    folders: Sequence[Path], where: Sequence[str] = (), just_run: Sequence[str] = ()
) -> Evidence:
    stores = [Store(folder) for folder in folders]
    contents = [_contents(store) for store in stores]
    every_run = sorted((run for part in contents for run in part.runs), key=lambda r: r.finished)
    latest = {record.key: record for record in every_run}
    failed = {r.key: r for part in contents for r in part.failures if r.key not in latest}
    missing = sorted({key for part in contents for key in part.missing}.difference(latest, failed))
    damaged = [name for part in contents for name in part.damaged]
    records = sorted(latest.values(), key=reading_order)
    settings = varied_settings(records)
    runs = run_table(records) if records else pd.DataFrame()
    warnings = _mixtures(records)
    if outdone := [r for r in every_run if r.result != latest[r.key].result]:
        warnings.append(
            f"{len(outdone)} runs are also in another folder; the latest of each counts"
        )
    for items, what in (
        (failed, "runs failed"),
        (missing, "runs missing"),
        (damaged, "files damaged"),
    ):
        if items:
            warnings.append(f"{what}: {len(items)}; the report lists them")
    scenarios = main_first(group(runs, settings), where, set(just_run)) if records else []
    failures = sorted(failed.values(), key=reading_order)
    return Evidence(
        stores, records, runs, settings, scenarios, failures, missing, damaged, warnings
    )


def _contents(store: Store) -> Contents:
    contents = store.contents()
    if contents == Contents():
        cause = "it holds no runs" if store.folder.is_dir() else "no such folder"
        raise InputError(f"{store.folder}: {cause}; name the folder that a sweep wrote to")
    return contents


def _mixtures(records: Sequence[Record]) -> list[str]:
    warnings = []
    if len(cpus := sorted({record.provenance.cpu for record in records})) > 1:
        warnings.append(f"times from different CPUs are mixed: {'; '.join(cpus)}")
    editions = defaultdict(set)
    for record in records:
        editions[record.config["method"]["name"], record.config["engine"]].add(record.method_hash)
    for (method, _), hashes in sorted(editions.items()):
        if len(hashes) > 1:
            warnings.append(f"the runs of {method} come from {len(hashes)} versions of its code")
    return warnings
