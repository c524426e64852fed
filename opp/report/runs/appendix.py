"""The sections that end every report: what is amiss, every run, and where the runs were made."""

import os
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd

from opp.report.render.document import Items, RunLinks, Section, Text, TextTable, number
from opp.report.runs.excess import conflicts_with_known
from opp.report.runs.measures import measures_of
from opp.report.runs.results import Results, without_best_known
from opp.report.runs.settings import describe_settings, varied_settings
from opp.report.runs.tables import EXTERNAL, FAILED, STORED, THIS_RUN, finished
from opp.study.results.folder import ResultsFolder

PRINTED_NOTE = (
    "A printed model's bound and gap are those of its own objective, and its status is that of its "
    "schedule for the problem as described."
)

_UNCHECKED = "external, unchecked"

_Links = Mapping[str, RunLinks]
# The cells of a table, by the title of their column and then by the key of their run.
Cells = dict[str, dict[str, str]]


def closing_sections(results: Results, links: _Links, runs: Section | None) -> list[Section]:
    """Return the sections, with that on the `runs` among them."""
    return [
        _caveats(results.finished, links),
        _best_known(results),
        _contradictions(results.runs, links),
        runs or Section("Runs", []),
        _problems(results, links),
        _provenance(results.finished),
    ]


def record_links(runs: pd.DataFrame, out: Path) -> dict[str, RunLinks]:
    """Return by key the links from a report in the folder `out` to the records of its runs."""
    links: dict[str, RunLinks] = {}
    for folder, own in runs[runs["source"] == THIS_RUN].groupby("results_folder", sort=False):
        links |= _links(ResultsFolder(folder), own, out)
    return links


def outcome_cells(runs: pd.DataFrame) -> Cells:
    """Return the runs' results and how they were solved, in the columns that any has."""
    is_printed = runs["reading"] == "printed"
    runs = runs.assign(
        excess=runs["excess"].mask(is_printed),
        gap=runs["gap"].mask(is_printed, 1 - runs["bound"] / runs["objective"]),
    )
    columns = {"Status": runs["status"], "Caveat": runs["caveat"].fillna("").replace("", "–")}
    if is_printed.any():
        columns["Objective"] = runs["objective"].map(_whole)
    for measure in measures_of(runs, "runs"):
        columns[measure.title] = runs[measure.column].map(measure.text)
        if measure.name == "makespan":
            columns["Bound"] = runs["bound"].map(_whole)
    columns["Engine"] = runs["engine"].fillna("–")
    columns["Limit (s)"] = runs["time_limit"].map(partial(number, pattern="g"))
    return _filled(columns)


def runs_section(
    runs: pd.DataFrame, names: Mapping[str, str], links: _Links, no_pages: str
) -> Section:
    """Return the table of the finished and the stored runs.

    `names` has the texts under which the figures show variants, and `no_pages` says why the
    instances have no pages, if they have none.
    """
    own, is_stored = finished(runs), runs["source"] == STORED
    if own.empty:
        return Section("Runs", [])
    runs = pd.concat([own, runs[runs["source"].isin([STORED, EXTERNAL])]])
    if len(runs) > len(own):
        runs = runs.iloc[runs["instance"].factorize()[0].argsort(kind="stable")]
    shown_as = runs["variant"].map(names).astype(object).fillna(runs["method"])
    settings = varied_settings(own).map(describe_settings).reindex(runs.index, fill_value="")
    first = {
        "Instance": runs["instance"],
        "Method": shown_as,
        "Settings": settings.replace("", "–"),
        "Source": runs["source"].map({THIS_RUN: "–", STORED: "stored", EXTERNAL: _UNCHECKED}),
    }
    # A screen has no room for all columns, so these follow the results.
    last = {
        "Layout": runs["layout"].fillna("–"),
        "Orders": runs["orders"].map(_whole),
        "Seed": runs["seed"].map(_whole),
    }
    if (shown_as != runs["method"]).any():
        last["Method in config"] = runs["method"]
    cells = _filled(first) | outcome_cells(runs) | _filled(last)
    caption = "The runs, as in runs.csv."
    if is_stored.any():
        caption = "The runs of runs.csv, and the stored runs that come with opp."
    if (runs["source"] == EXTERNAL).any():
        caption += " An external one is from another solver's table, and is unchecked."
    if (runs["reading"] == "printed").any():
        caption += f" {PRINTED_NOTE}"
    rows = list(zip(*(column.values() for column in cells.values()), strict=True))
    table = TextTable("runs", caption, list(cells), rows, apart=True, **_linked(runs.index, links))
    commands = (
        f"{no_pages} opp show DIR INSTANCE says why each run on an instance ends when it does, and "
        "with --out FILE.html writes its page. opp check DIR/runs/KEY.json checks a run again, and "
        "opp-run --repeat DIR/runs/KEY.json out=repeated solves it again. Each run's KEY is in "
        "runs.csv."
    )
    return Section("Runs", [table, Text(commands.strip())])


def _whole(value: float) -> str:
    return number(value, ".0f")


def _filled(columns: Mapping[str, pd.Series]) -> Cells:
    """Return the cells of the columns that have any."""
    keys = next(iter(columns.values())).index.tolist()
    texts = {title: column.tolist() for title, column in columns.items()}
    return {
        title: dict(zip(keys, own, strict=True)) for title, own in texts.items() if set(own) - {"–"}
    }


def _caveats(runs: pd.DataFrame, links: _Links) -> Section:
    runs = runs[runs["caveat"] != ""]
    rows = [
        [run.instance, run.variant, str(run.solver_seed), run.caveat, f"{run.time_limit:g}"]
        + [number(seconds) for seconds in (run.seconds, run.cpu_seconds)]
        for run in runs.itertuples()
    ]
    header = ["Instance", "Variant", "Solver seed", "Caveat", "Limit (s)", "Time (s)", "CPU (s)"]
    caption = "The runs that did not have the time or the cores that they were promised."
    table = TextTable("caveats", caption, header, rows, **_linked(runs.index, links))
    return Section("Runs with a caveat", [table] if rows else [])


def _best_known(results: Results) -> Section:
    rows = without_best_known(results.runs, results.best_known) if results.best_known else []
    caption = "The instances without a best-known makespan, whose runs have no excess."
    tables = [TextTable("unmatched", caption, ["Instance", "Reason"], rows)] if rows else []
    title = "Other people's tables" if results.options.results else "Best-known values"
    return Section(title, [Items(results.notes), *tables] if results.notes else [])


def _contradictions(runs: pd.DataFrame, links: _Links) -> Section:
    causes = conflicts_with_known(runs)
    labels = runs["variant"].mask(runs["source"] == EXTERNAL, runs["variant"] + " (unchecked)")
    runs = runs.assign(variant=labels)
    cells = runs.loc[causes.index, ["instance", "variant", "solver_seed"]].assign(
        cause=causes.array
    )
    caption = (
        "Each schedule passed the checker when it was stored, but nothing checks a bound. A "
        "makespan below the best known is a new best, unless the value is of another instance."
    )
    header = ["Instance", "Variant", "Solver seed", "Contradiction"]
    rows = cells.astype(str).to_numpy().tolist()
    table = TextTable("contradictions", caption, header, rows, **_linked(causes.index, links))
    return Section("Contradictions", [table] if rows else [])


def _problems(results: Results, links: _Links) -> Section:
    failed = results.failed["message"]
    rows = [[key, "failed", error] for key, error in failed.items()]
    rows += [[key, "missing", "asked for, but not finished"] for key in results.missing]
    rows += [
        [name, "damaged", "the file cannot be read, or contradicts itself"]
        for name in results.damaged
    ]
    caption, header = "Running the sweep again retries these.", ["Run", "State", "Cause"]
    table = TextTable("problems", caption, header, rows, **_linked(failed.index, links))
    return Section("Failed or missing runs", [table if rows else Text("None.")])


def _provenance(runs: pd.DataFrame) -> Section:
    # What follows the 40 digits of a commit says whether files were changed.
    short = [commit[:12] + commit[40:] for commit in runs["commit"]]
    counts = runs.assign(commit=short).groupby(["machine", "packages", "python", "commit"]).size()
    rows = [[str(count), *origin] for origin, count in counts.items()]
    header = ["Runs", "Machine", "Packages", "Python", "Commit"]
    table = TextTable("provenance", "Where the runs were made.", header, rows)
    return Section("Provenance", [table] if rows else [])


def _linked(keys: Iterable[str], links: _Links) -> dict[str, Any]:
    """Return the arguments by which the rows of a `TextTable` lead to their runs."""
    by_row = dict(enumerate(keys))
    return {"run_keys": by_row, "links": {row: links[k] for row, k in by_row.items() if k in links}}


def _links(store: ResultsFolder, runs: pd.DataFrame, out: Path) -> _Links:
    """Return by key the links from the report in `out` to the runs of one folder."""
    try:
        from_report = Path(os.path.relpath(store.folder.resolve(), out.resolve()))
        from_here = ResultsFolder(Path(os.path.relpath(store.folder)))
    except ValueError:  # On Windows, no relative path leads to another drive.
        return {}
    # Only a listed file is linked, so that a record's key cannot point anywhere else. The work is
    # done on strings, since paths would take a tenth of a large report's time.
    files = {
        f"{kind}/{path.name}"
        for kind in ("runs", "failed", "logs")
        for path in (store.folder / kind).glob("*")
    }
    prefix = "".join(f"{part}/" for part in from_report.parts)

    def url(name: str) -> str | None:
        return quote(prefix + name, safe="/@") if name in files else None

    links = {}
    for key, status, log_key in runs[["status", "log_key"]].itertuples():
        if record := url(f"{'failed' if status == FAILED else 'runs'}/{key}.json"):
            command = partial(from_here.repeat_command, key)
            links[key] = RunLinks(record, url(f"logs/{log_key}.log"), command)
    return links
