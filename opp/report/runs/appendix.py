"""The sections that end every report: what is amiss, every run, and where the runs were made."""

import os
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import quote

import pandas as pd

from opp.report.render.document import Items, RunLinks, Section, Text, TextTable, number
from opp.report.runs.excess import conflicts_with_known
from opp.report.runs.export import export_runs
from opp.report.runs.measures import measures_of
from opp.report.runs.results import Results, without_best_known
from opp.report.runs.tables import FAILED
from opp.study.results.folder import ResultsFolder

_Links = dict[str, RunLinks]


def closing_sections(results: Results, out: Path | None, lists_runs: bool) -> list[Section]:
    """Return the sections. Given the report's folder `out`, their rows link to the records."""
    links: _Links = {}
    if out is not None:
        for folder, runs in results.runs.groupby("results_folder", sort=False):
            links |= _links(ResultsFolder(folder), runs, out)
    return [
        _caveats(results.finished, links),
        _best_known(results),
        _contradictions(results.runs, links),
        _runs(results.finished, links) if lists_runs else Section("Runs", []),
        _problems(results, links),
        _provenance(results.finished),
    ]


def _caveats(finished: pd.DataFrame, links: _Links) -> Section:
    runs = finished[finished["caveat"] != ""]
    rows = [
        [run.instance, run.variant, str(run.solver_seed), run.caveat, f"{run.time_limit:g}"]
        + [number(seconds) for seconds in (run.seconds, run.cpu_seconds)]
        for run in runs.itertuples()
    ]
    header = ["Instance", "Variant", "Solver seed", "Caveat", "Limit (s)", "Time (s)", "CPU (s)"]
    caption = "The runs that did not have the time or the cores that they were promised."
    table = TextTable("caveats", caption, header, rows, links=_by_row(runs.index, links))
    return Section("Runs with a caveat", [table] if rows else [])


def _best_known(results: Results) -> Section:
    if results.best_known is None:
        return Section("Best-known values", [])
    rows = without_best_known(results.runs, results.best_known)
    caption = "The instances without a best-known makespan, whose runs have no excess."
    tables = [TextTable("unmatched", caption, ["Instance", "Reason"], rows)] if rows else []
    return Section("Best-known values", [Items(results.best_known.notes), *tables])


def _contradictions(runs: pd.DataFrame, links: _Links) -> Section:
    causes = conflicts_with_known(runs)
    cells = runs.loc[causes.index, ["instance", "variant", "solver_seed"]].assign(
        cause=causes.array
    )
    caption = (
        "Each schedule passed the checker when it was stored, but nothing checks a bound. A "
        "makespan below the best known is a new best, unless the value is of another instance."
    )
    header = ["Instance", "Variant", "Solver seed", "Contradiction"]
    rows = cells.astype(str).to_numpy().tolist()
    table = TextTable("contradictions", caption, header, rows, links=_by_row(causes.index, links))
    return Section("Contradictions", [table] if rows else [])


def _runs(finished: pd.DataFrame, links: _Links) -> Section:
    if finished.empty:
        return Section("Runs", [])
    runs = export_runs(finished)
    whole = runs[["orders", "seed", "objective", "lower_bound"]].astype(float)
    whole = whole.map(number, pattern=".0f")
    columns = {
        "Instance": runs["instance"],
        "Layout": runs["layout"].fillna("–"),
        "Orders": whole["orders"],
        "Seed": whole["seed"],
        "Method": runs["method"],
        "Settings": runs["scenario"].replace("", "–"),
        "Engine": runs["engine"].fillna("–"),
        "Limit (s)": runs["time_limit"].map("{:g}".format),
        "Status": runs["status"],
        "Objective": whole["objective"] if runs["audit"].any() else [],
    }
    of_problem = finished.assign(
        excess=finished["excess"].where(finished["reading"] == "described")
    )
    for measure in measures_of(of_problem, "runs"):
        columns[measure.title] = of_problem[measure.column].map(measure.text)
        if measure.name == "makespan":
            columns["Bound"] = whole["lower_bound"]
    columns |= {
        "Caveat": runs["caveat"].fillna("").replace("", "–"),
    }
    filled = {title: cells for title, cells in columns.items() if set(cells) - {"–"}}
    caption = "The runs, as in runs.csv."
    if runs["audit"].any():
        caption += " Status, bound and gap speak of the problem as described."
    rows = list(zip(*filled.values(), strict=True))
    table = TextTable(
        "runs", caption, list(filled), rows, apart=True, links=_by_row(runs["key"], links)
    )
    repeat = (
        "opp check DIR/runs/KEY.json checks a run again, and opp-run --repeat DIR/runs/KEY.json "
        "out=repeated solves it again. Each run's KEY is in runs.csv."
    )
    return Section("Runs", [table, Text(repeat)])


def _problems(results: Results, links: _Links) -> Section:
    failed = results.failed["message"]
    rows = [[key, "failed", error] for key, error in failed.items()]
    rows += [[key, "missing", "asked for, but not finished"] for key in results.missing]
    rows += [
        [name, "damaged", "the file cannot be read, or contradicts itself"]
        for name in results.damaged
    ]
    caption, header = "Running the sweep again retries these.", ["Run", "State", "Cause"]
    table = TextTable("problems", caption, header, rows, links=_by_row(failed.index, links))
    return Section("Failed or missing runs", [table if rows else Text("None.")])


def _provenance(runs: pd.DataFrame) -> Section:
    # What follows the 40 digits of a commit says whether files were changed.
    short = [commit[:12] + commit[40:] for commit in runs["commit"]]
    counts = runs.assign(commit=short).groupby(["machine", "packages", "python", "commit"]).size()
    rows = [[str(count), *origin] for origin, count in counts.items()]
    header = ["Runs", "Machine", "Packages", "Python", "Commit"]
    table = TextTable("provenance", "Where the runs were made.", header, rows)
    return Section("Provenance", [table] if rows else [])


def _by_row(keys: Iterable[str], links: _Links) -> dict[int, RunLinks]:
    return {row: links[key] for row, key in enumerate(keys) if key in links}


def _links(store: ResultsFolder, runs: pd.DataFrame, out: Path) -> _Links:
    """Return by key the links from the report in `out` to the runs of one folder."""
    try:
        from_report = Path(os.path.relpath(store.folder.resolve(), out.resolve()))
        from_here = ResultsFolder(Path(os.path.relpath(store.folder)))
    except ValueError:  # On Windows, no relative path leads to another drive.
        return {}
    # Only a listed file is linked, so that a record's key cannot point anywhere else.
    files = {
        path for kind in ("runs", "failed", "logs") for path in (store.folder / kind).glob("*")
    }

    def url(path: Path) -> str:
        return quote((from_report / path.relative_to(store.folder)).as_posix(), safe="/@")

    links = {}
    for key, status, log_key in runs[["status", "log_key"]].itertuples():
        path = store.failure_path(key) if status == FAILED else store.run_path(key)
        if path in files:
            log, command = store.log_path(log_key), from_here.repeat_command(key)
            links[key] = RunLinks(url(path), url(log) if log in files else None, command)
    return links
