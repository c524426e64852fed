"""This module gathers all that one or more results folders hold."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import msgspec
import pandas as pd

from opp.problem.errors import InputError
from opp.problem.instance import Instance
from opp.problem.wording import counted
from opp.report.runs.best_known import read_best_known
from opp.report.runs.outcomes import contradictions, outcome_table, with_excess
from opp.report.runs.run_table import reading_order, run_table
from opp.report.runs.scenarios import Scenario, group, main_first
from opp.report.runs.variants import Settings, describe_settings, is_generated, varied_settings
from opp.study.store.folder import Contents, Store
from opp.study.store.record import Record


@dataclass(frozen=True)
class Evidence:
    """The evidence is the runs of some folders, as records and as tables.

    Row n of `runs`, `settings` and `outcomes` belongs to `records[n]`. `outcomes` goes on with the
    `failed` runs, and each of the `contradictions` names one of its rows. `scenarios[0]` is the
    scenario that the figures show.
    """

    stores: list[Store]
    records: list[Record]
    runs: pd.DataFrame
    settings: list[Settings]
    scenarios: list[Scenario]
    outcomes: pd.DataFrame
    has_best_known: bool
    contradictions: list[tuple[int, str]]
    failed: list[Record]
    missing: list[str]
    damaged: list[str]
    warnings: list[str]

    def public_runs(self) -> pd.DataFrame:
        """Return the table of runs.csv, with a column for each config value that the runs vary."""
        labels = [describe_settings(own) for own in self.settings]
        outcomes = self.outcomes.loc[self.runs.index]
        excess = outcomes["excess"].where(outcomes["reading"] == "described")
        runs = self.runs.assign(scenario=labels, variant=outcomes["variant"], excess=excess)
        varied = pd.DataFrame(self.settings, index=runs.index)
        varied = varied.drop(columns=["engine", "time_limit"], errors="ignore")
        varied.columns = [f"config.{key}" if key in runs else key for key in varied.columns]
        return runs.join(varied)

    def instance(self, record: Record) -> Instance | None:
        """Return the instance that a run solved, or None if no folder has a readable copy."""
        for store in self.stores:
            try:
                return store.instance(record.instance_hash)
            except InputError:
                continue
        return None


def gather(
    folders: Sequence[Path],
    where: Sequence[str] = (),
    just_run: Sequence[str] = (),
    best_known: Path | None = None,
) -> Evidence:
    """Read and merge results folders. Of a run that several hold, the latest counts.

    The main scenario has each KEY=VALUE of `where`, and as many as it can of the keys `just_run`.
    `best_known` is a table of bounds to set the runs against.
    """
    stores = [Store(folder) for folder in folders]
    contents = [_contents(store) for store in stores]
    every_run = sorted((run for part in contents for run in part.runs), key=lambda r: r.finished)
    latest = {record.key: record for record in every_run}
    failures = {r.key: r for part in contents for r in part.failures if r.key not in latest}
    missing = sorted(
        {key for part in contents for key in part.missing}.difference(latest, failures)
    )
    damaged = [name for part in contents for name in part.damaged]
    records = sorted(latest.values(), key=reading_order)
    failed = sorted(failures.values(), key=reading_order)
    settings = varied_settings(records)
    warnings = list(_mixtures(records))
    if outdone := [r for r in every_run if r.result != latest[r.key].result]:
        warnings.append(
            f"{len(outdone)} runs are also in another folder; the latest of each counts"
        )
    runs, outcomes = pd.DataFrame(), pd.DataFrame(columns=["variant", "reading", "excess"])
    scenarios, denied = [], []
    if records:
        runs = run_table(records)
        scenarios = main_first(group(runs, settings), where, set(just_run))
        outcomes = outcome_table([*records, *failed], scenarios[0].runs.index, where)
        names = set(outcomes["instance"][outcomes["compared"]])
        outcomes = with_excess(outcomes, read_best_known(best_known, names) if best_known else None)
        denied = list(contradictions(outcomes))
        warnings += _doubts_about_instances(outcomes, best_known)
    for items, what in (
        (failed, "runs failed"),
        (missing, "runs missing"),
        (damaged, "files damaged"),
        (denied, "results that contradict what is known"),
    ):
        if items:
            warnings.append(f"{what}: {len(items)}; the report lists them")
    return Evidence(
        stores=stores,
        records=records,
        runs=runs,
        settings=settings,
        scenarios=scenarios,
        outcomes=outcomes,
        has_best_known=best_known is not None,
        contradictions=denied,
        failed=failed,
        missing=missing,
        damaged=damaged,
        warnings=warnings,
    )


class _Method(msgspec.Struct):
    name: str


class _Layout(msgspec.Struct):
    name: str
    pickers: dict[str, list[str]] = {}


class _Config(msgspec.Struct):
    """These are the config values that the report reads from every record."""

    method: _Method
    engine: str | None
    time_limit: float
    solver_seed: int = 0


class _GeneratedConfig(_Config, kw_only=True):
    layout: _Layout
    orders: int
    seed: int


def _contents(store: Store) -> Contents:
    contents = store.contents()
    if contents == Contents():
        cause = "it holds no runs" if store.folder.is_dir() else "no such folder"
        raise InputError(f"{store.folder}: {cause}; name the folder that a sweep wrote to")
    for kind, records in (("runs", contents.runs), ("failed", contents.failures)):
        sound = []
        for record in records:
            if _has_usable_config(record) and (kind == "failed" or record.result is not None):
                sound.append(record)
            else:
                contents.damaged.append(f"{kind}/{record.key}.json")
        records[:] = sound
    return contents


def _has_usable_config(record: Record) -> bool:
    try:
        config = msgspec.convert(
            record.config, _GeneratedConfig if is_generated(record) else _Config
        )
    except msgspec.ValidationError:
        return False
    return config.time_limit >= 0


def _mixtures(records: Sequence[Record]) -> Iterator[str]:
    if len(cpus := sorted({record.provenance.cpu for record in records})) > 1:
        yield f"times from different CPUs are mixed: {'; '.join(cpus)}"
    editions = defaultdict(set)
    for record in records:
        method = record.config["method"]
        code = method["name"], str(method.get("_target_")), record.config["engine"] or ""
        editions[code].add(record.method_hash)
    for (name, *_), hashes in sorted(editions.items()):
        if len(hashes) > 1:
            yield f"the runs of {name} come from {len(hashes)} versions of its code"


def _doubts_about_instances(outcomes: pd.DataFrame, best_known: Path | None) -> Iterator[str]:
    compared = outcomes[outcomes["compared"]]
    versions = compared.groupby("instance")["problem"].nunique()
    if len(doubled := versions.index[versions > 1]):
        yield (
            f"{counted(len(doubled), 'name')}, such as {doubled[0]}, stood for different instances "
            "in different runs; only runs on the same instance are paired"
        )
    unlisted = compared["instance"][compared["best"].isna() & (compared["reading"] == "described")]
    if best_known is not None and len(unlisted):
        yield (
            f"{best_known.name} has no upper value for {counted(unlisted.nunique(), 'instance')}, "
            f"such as {unlisted.iloc[0]}; those runs have no excess"
        )
