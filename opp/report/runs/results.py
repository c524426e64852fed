"""Loading one or more results folders, with warnings about what they hold."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import pandas as pd

from opp.formats.best_known.matching import BestKnown, InstanceName, read_best_known
from opp.formats.best_known.table import require_named
from opp.problem.errors import InputError
from opp.problem.instance import Instance
from opp.problem.result import Result
from opp.problem.wording import counted, listed
from opp.report.options import ReportOptions, option_error
from opp.report.runs.caveats import caveat_warnings
from opp.report.runs.excess import conflicts_with_known, with_best
from opp.report.runs.external import with_external
from opp.report.runs.measures import Measure, measure_named, measure_table, measures_of
from opp.report.runs.scenarios import Scenario, group, instance_labels, main_first, with_pairing
from opp.report.runs.selection import select
from opp.report.runs.settings import variant_names, varied_settings
from opp.report.runs.tables import (
    FAILED,
    finished,
    record_order,
    run_table,
    trace_table,
)
from opp.study.results.folder import Contents, ResultsFolder
from opp.study.results.merge import merge
from opp.study.results.record import Record, code_versions

_MAX_NAMED = 12


@dataclass(frozen=True)
class Results:
    """The tables of `runs` and `traces` of some results folders, and what those folders lack.

    `runs` has the columns of `tables.py`, of `with_pairing` and of `with_best`, and `variant`.
    `scenarios` group the finished runs, and the first is the one that the figures show.
    `missing` has the keys that a sweep asked for and did not finish, and `damaged` file names.
    `measure` is the one that is compared. `best_known` is keyed by `problem`. `is_subset` says
    whether `--where` chose by a column. `notes` say how other people's tables were read.
    """

    runs: pd.DataFrame
    traces: pd.DataFrame
    scenarios: list[Scenario]
    options: ReportOptions
    measure: Measure
    best_known: BestKnown[int] | None
    missing: list[str]
    damaged: list[str]
    warnings: list[str]
    is_subset: bool = False
    notes: Sequence[str] = ()
    _instances: dict[str, Instance] = field(default_factory=dict, repr=False, compare=False)

    @property
    def finished(self) -> pd.DataFrame:
        return finished(self.runs)

    @property
    def failed(self) -> pd.DataFrame:
        return self.runs[self.runs["status"] == FAILED]

    def instance(self, key: str) -> Instance | None:
        """Return the instance that a run solved, or None if no folder has a readable copy."""
        wanted = self.runs.at[key, "instance_hash"]
        if wanted not in self._instances:
            for folder in self.runs["results_folder"].dropna().unique():
                with suppress(InputError):
                    self._instances[wanted] = ResultsFolder(folder).instance(wanted)
                    break
        return self._instances.get(wanted)

    def result(self, key: str) -> Result | None:
        """Return a run's result with its schedule, which no table holds, or None if it is lost."""
        folder = self.runs.at[key, "results_folder"]
        record = ResultsFolder(folder).run(key) if pd.notna(folder) else None
        return record.result.result() if record and record.result else None


class _Tables(NamedTuple):
    runs: pd.DataFrame
    traces: pd.DataFrame
    missing: list[str]
    damaged: list[str]
    warnings: list[str]


def load_results(
    folders: Sequence[Path],
    where: Sequence[str] = (),
    just_run: Sequence[str] = (),
    options: ReportOptions | None = None,
) -> Results:
    """Read and merge results folders. Of a run that several hold, the latest counts.

    The comparison covers the runs that meet each KEY=VALUE of `where`. The main scenario also has
    as many as it can of the keys `just_run`.
    """
    options = options or ReportOptions()
    runs, traces, missing, damaged, mixtures = _read_tables(folders)
    runs["variant"] = variant_names(runs)
    done, varied = finished(runs), varied_settings(runs)
    tables = [path.stem for path in options.results]
    selection = select(runs, {key for own in varied for key in own}, where, tables)
    scenarios = []
    if (chosen := selection.rows[done.index]).any():
        of_finished = varied if len(done) == len(runs) else varied_settings(done)
        scenarios = group(of_finished[chosen])
        scenarios = main_first(scenarios, done["time_limit"], selection.settings, set(just_run))
    is_pooled = bool(options.group_by) or not scenarios
    runs = with_pairing(runs, varied, selection, None if is_pooled else scenarios[0])
    runs["compared"] &= bool(scenarios)
    runs, known, notes, lacking = _with_tables(runs, options)
    runs["compared"] &= ~runs["variant"].isin(selection.tables_left_out)
    runs = measure_table(with_best(runs, known.bounds if known else None), traces)
    shown = done[runs["compared"][done.index]] if where else done
    warnings = [*caveat_warnings(shown), *mixtures, *_doubts_about_instances(runs, known), *lacking]
    for count, what in (
        ((runs["status"] == FAILED).sum(), "runs failed"),
        (len(damaged), "files damaged"),
        (len(conflicts_with_known(runs)), "results that contradict what is known"),
    ):
        if count:
            warnings.append(f"{what}: {count}; the report lists them")
    is_subset = not selection.rows.all()
    measure = _chosen_measure(runs, options.measure)
    return Results(
        runs,
        traces,
        scenarios,
        options,
        measure,
        known,
        missing,
        damaged,
        warnings,
        is_subset,
        notes,
    )


def without_best_known(runs: pd.DataFrame, known: BestKnown[int]) -> list[tuple[str, str]]:
    """Return the name of each compared instance that has no best-known makespan, and why."""
    lacking = runs[runs["compared"] & runs["best"].isna() & (runs["reading"] == "described")]
    return [
        (name, known.unmatched.get(problem, "its row has no upper bound"))
        for problem, name in instance_labels(lacking).items()
    ]


def _chosen_measure(runs: pd.DataFrame, name: str) -> Measure:
    try:
        measure = measure_named(runs, name)
    except InputError as error:
        raise option_error("measure", error) from None
    compared = runs[runs["compared"]]
    if compared["makespan"].notna().any() and compared[measure.column].isna().all():
        others = listed(measure.name for measure in measures_of(compared))
        raise option_error("measure", f"none of the compared runs has a {name}; they have {others}")
    return measure


def _read_tables(folders: Sequence[Path]) -> _Tables:
    """Read the records into tables, and let go of them, since they take far more memory."""
    contents = {folder: _contents(folder) for folder in folders}
    records, held_in, replaced = merge(contents)
    records.sort(key=record_order)
    missing = sorted({key for part in contents.values() for key in part.missing} - held_in.keys())
    damaged = [name for part in contents.values() for name in part.damaged]
    warnings = list(_mixtures([record for record in records if not record.error]))
    warnings += filter(None, (ResultsFolder(folder).unfetched() for folder in folders))
    if missing:
        lacking = [x for x, part in contents.items() if not set(missing).isdisjoint(part.missing)]
        drop = "; ".join(ResultsFolder(folder).drop_missing_command() for folder in lacking)
        warnings.append(
            f"runs missing: {len(missing)}; the report lists them. Their sweep's command solves "
            f"them, or to drop them run `{drop}`"
        )
    if replaced:
        warnings.append(f"{replaced} runs are also in another folder; the latest of each counts")
    return _Tables(run_table(records, held_in), trace_table(records), missing, damaged, warnings)


def _with_tables(
    runs: pd.DataFrame, options: ReportOptions
) -> tuple[pd.DataFrame, BestKnown[int] | None, list[str], list[str]]:
    """Read other people's tables. Return the runs, the best known values, notes and warnings."""
    if not (options.best_known or options.results):
        return runs, None, [], []
    files = runs[runs["compared"]].groupby("problem")[["instance", "file"]].first()
    instances = {
        problem: InstanceName(name, str(PurePosixPath(file).parent) if pd.notna(file) else None)
        for problem, name, file in files.itertuples()
    }
    runs, notes, warnings, titles = with_external(runs, options.results, instances, options.columns)
    known = None
    if options.best_known:
        # In a file that serves as both, the named columns are the solver's.
        both = {path.name for path in options.results}
        of_both = {field: title for field, title in options.columns.items() if field == "instance"}
        columns = {x: of_both if x.name in both else options.columns for x in options.best_known}
        known = read_best_known(options.best_known, instances, columns)
        notes, titles = [*known.notes, *notes], [*known.titles, *titles]
    try:
        require_named(options.columns if titles else {}, titles)
    except InputError as error:
        raise option_error("columns", error) from None
    return runs, known, notes, warnings


def _contents(folder: Path) -> Contents:
    contents = ResultsFolder(folder).contents()
    if contents == Contents():
        cause = "it holds no runs" if folder.is_dir() else "no such folder"
        raise InputError(f"{folder}: {cause}; name the folder that a sweep wrote to")
    return contents


def _mixtures(records: Sequence[Record]) -> Iterator[str]:
    if len(cpus := sorted({record.provenance.cpu for record in records})) > 1:
        yield f"times from different CPUs are mixed: {'; '.join(cpus)}"
    for name, versions in sorted(code_versions(records).items()):
        if versions > 1:
            yield f"the runs of {name} come from {versions} versions of its code"


def _doubts_about_instances(runs: pd.DataFrame, known: BestKnown[int] | None) -> Iterator[str]:
    compared = runs[runs["compared"]]
    versions = compared.groupby(["instance", "instance_settings"])["problem"].nunique()
    if len(doubled := versions.index[versions > 1].unique("instance")):
        yield (
            f"{counted(len(doubled), 'name')}, such as {doubled[0]}, stood for different instances "
            "in different runs; only runs on the same instance are paired"
        )
    if known and (lacking := without_best_known(runs, known)):
        names = [name for name, _ in lacking[:_MAX_NAMED]]
        names += [f"{len(lacking) - _MAX_NAMED:,} more"] if lacking[_MAX_NAMED:] else []
        yield (
            f"no best-known makespan, and so no excess, for {counted(len(lacking), 'instance')}: "
            f"{listed(names)}. For {lacking[0][0]}, {lacking[0][1]}"
        )
