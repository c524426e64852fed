"""These sections end every report: what is amiss, every run, and where the runs were made."""

import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from opp.report.render.document import RunLinks, Section, Text, TextTable, number
from opp.report.runs.evidence import Evidence
from opp.report.runs.variants import describe_settings
from opp.study.store.folder import Store
from opp.study.store.record import Record


def closing_sections(evidence: Evidence, out: Path | None, lists_runs: bool) -> list[Section]:
    """Return the sections. Given the report's folder `out`, their rows link to the records."""
    links: dict[int, RunLinks] = {}
    if out is not None:
        every_run = [*evidence.records, *evidence.failed]
        for store in evidence.stores:
            links = _links(store, every_run, out, len(evidence.stores) > 1) | links
    return [
        _contradictions(evidence, links),
        _runs(evidence, links) if lists_runs else Section("Runs", []),
        _problems(evidence, links),
        _provenance(evidence),
    ]


def _contradictions(evidence: Evidence, links: dict[int, RunLinks]) -> Section:
    rows = [
        [*map(str, evidence.outcomes.loc[row, ["instance", "variant", "solver_seed"]]), cause]
        for row, cause in evidence.contradictions
    ]
    caption = (
        "Each schedule passed the checker when it was stored, but nothing checks a bound. A "
        "makespan below the best known is a new best, unless the value is of another instance."
    )
    header = ["Instance", "Variant", "Solver seed", "Contradiction"]
    own = {at: links[row] for at, (row, _) in enumerate(evidence.contradictions) if row in links}
    table = TextTable("contradictions", caption, header, rows, links=own)
    return Section("Contradictions", [table] if rows else [])


def _runs(evidence: Evidence, links: dict[int, RunLinks]) -> Section:
    if not evidence.records:
        return Section("Runs", [])
    runs = evidence.public_runs()
    whole = runs[["orders", "seed", "objective", "makespan", "lower_bound"]].astype(float)
    whole = whole.map(number, pattern=".0f")
    columns = {
        "Instance": runs["instance"],
        "Layout": runs["layout"].fillna("–"),
        "Orders": whole["orders"],
        "Seed": whole["seed"],
        "Method": runs["method"],
        "Settings": [describe_settings(own) or "–" for own in evidence.settings],
        "Engine": runs["engine"].fillna("–"),
        "Limit (s)": runs["time_limit"].map("{:g}".format),
        "Status": runs["status"],
        "Objective": whole["objective"] if runs["audit"].any() else [],
        "Makespan": whole["makespan"],
        "Bound": whole["lower_bound"],
        "Gap (%)": (100 * runs["gap"]).map(number),
        "Excess (%)": (100 * runs["excess"]).map(number),
        "Time (s)": runs["seconds"].map(lambda seconds: number(seconds, ".3f")),
    }
    filled = {title: cells for title, cells in columns.items() if set(cells) - {"–"}}
    caption = "The runs, as in runs.csv."
    if runs["audit"].any():
        caption += " Status, bound and gap speak of the problem as described."
    rows = list(zip(*filled.values(), strict=True))
    table = TextTable("runs", caption, list(filled), rows, apart=True, links=links)
    repeat = (
        "opp check DIR/runs/KEY.json checks a run again, and opp-run --repeat DIR/runs/KEY.json "
        "out=repeated solves it again. Each run's KEY is in runs.csv."
    )
    return Section("Runs", [table, Text(repeat)])


def _problems(evidence: Evidence, links: dict[int, RunLinks]) -> Section:
    rows = [[record.key, "failed", str(record.error)] for record in evidence.failed]
    rows += [[key, "missing", "asked for, but not finished"] for key in evidence.missing]
    rows += [[name, "damaged", "the file cannot be read"] for name in evidence.damaged]
    first = len(evidence.records)
    own = {row - first: link for row, link in links.items() if row >= first}
    caption = "Running the sweep again retries these."
    table = TextTable("problems", caption, ["Run", "State", "Cause"], rows, links=own)
    return Section("Failed or missing runs", [table if rows else Text("None.")])


def _provenance(evidence: Evidence) -> Section:
    sources = Counter(
        (
            f"{origin.cpu}, {origin.cores} cores, {origin.system}",
            ", ".join(f"{name} {version}" for name, version in origin.packages.items()),
            origin.python,
            (origin.commit or "unknown")[:12] + (origin.commit or "")[40:],
        )
        for origin in (record.provenance for record in evidence.records)
    )
    rows = [[str(count), *source] for source, count in sorted(sources.items())]
    header = ["Runs", "Machine", "Packages", "Python", "Commit"]
    table = TextTable("provenance", "Where the runs were made.", header, rows)
    return Section("Provenance", [table] if rows else [])


def _links(
    store: Store, records: Sequence[Record], out: Path, is_one_of_several: bool
) -> dict[int, RunLinks]:
    """Return, by their position, the links of those of the records that a store holds."""
    try:
        from_report = Path(os.path.relpath(store.folder.resolve(), out.resolve()))
        from_here = Store(Path(os.path.relpath(store.folder)))
    except ValueError:  # On Windows, no relative path leads to another drive.
        return {}
    # Only a listed file is linked, so that a record's key cannot point anywhere else.
    files = {
        path for kind in ("runs", "failed", "logs") for path in (store.folder / kind).glob("*")
    }

    def url(path: Path) -> str:
        return quote((from_report / path.relative_to(store.folder)).as_posix(), safe="/@")

    links = {}
    for row, record in enumerate(records):
        read, place = (
            (store.failure, store.failure_path) if record.error else (store.run, store.run_path)
        )
        path, log = place(record.key), store.log_path(record.reused_from or record.key)
        if path in files and not (is_one_of_several and read(record.key) != record):
            command = from_here.repeat_command(record.key)
            links[row] = RunLinks(url(path), url(log) if log in files else None, command)
    return links
