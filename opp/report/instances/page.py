"""The page of each instance, and the data for its charts."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from opp.problem.instance import Instance
from opp.problem.laps import positions
from opp.report.instances.lookup import page_names
from opp.report.instances.reasons import (
    ACTIVITIES,
    best_of,
    describe_instance,
    reasons,
    shown_runs,
)
from opp.report.render.document import RunLinks
from opp.report.render.parallel import parallel_map
from opp.report.runs.appendix import PRINTED_NOTE, Cells, outcome_cells
from opp.report.runs.results import Results
from opp.views.chart import Chart
from opp.views.pages import fill

_TEMPLATE = Path(__file__).parent / "templates" / "instance.html"
# On a page with more runs than this, a link opens at its own run.
_RUNS_AT_A_GLANCE = 12
# Fewer pages than this are done sooner than a process starts.
_PAGES_PER_CHUNK = 10
# Beyond these, the pages would take far longer than the rest of a report.
_MAX_INSTANCES, _MAX_RUNS, _MAX_LINES = 500, 3000, 200_000


def why_no_pages(runs: pd.DataFrame) -> str:
    """Return a sentence on the limit that the runs exceed, or "" if they get instance pages."""
    for count, most, what in (
        (runs["instance_hash"].nunique(), _MAX_INSTANCES, "instances"),
        (len(runs), _MAX_RUNS, "runs"),
        (runs["picks"].sum(), _MAX_LINES, "lines in all its schedules"),
    ):
        if count > most:
            return f"A report with more than {most:,} {what} has no page for each instance."
    return ""


def instance_pages(
    results: Results, names: Mapping[str, str], links: Mapping[str, RunLinks]
) -> tuple[dict[str, bytes], dict[str, str]]:
    """Return the pages of a report by their paths, and by key the URL at which each run is shown.

    `links` lead from the report to the records. An instance whose file is lost has no page.
    """
    cells, stems = outcome_cells(results.runs), page_names(results.runs)
    keys_by_stem = stems.groupby(stems, sort=False).groups

    def page_of(keys: pd.Index) -> bytes | None:
        if (instance := results.instance(keys[0])) is None:
            return None
        runs = results.runs.loc[keys]
        page = instance_page(instance, runs, names, cells, results.warnings, links)
        return page.encode(errors="backslashreplace")

    pages = parallel_map(page_of, list(keys_by_stem.values()), _PAGES_PER_CHUNK)
    files: dict[str, bytes] = {}
    urls: dict[str, str] = {}
    for (stem, keys), page in zip(keys_by_stem.items(), pages, strict=True):
        if page is not None:
            path, is_long = f"pages/{stem}.html", len(keys) > _RUNS_AT_A_GLANCE
            files[path] = page
            urls |= {key: path + f"#run-{n}" * is_long for n, key in enumerate(keys, 1)}
    return files, urls


def instance_page(
    instance: Instance,
    runs: pd.DataFrame,
    names: Mapping[str, str],
    cells: Cells,
    warnings: Sequence[str],
    links: Mapping[str, RunLinks] | None = None,
) -> str:
    """Return the page of some runs on an instance. Without `links`, it needs no other file.

    `cells` are the `outcome_cells` of these runs, and `warnings` those of their report.
    """
    shown = shown_runs(instance, runs, names)
    best, keys = best_of(shown), runs.index.tolist()
    charts = [run.chart for run in shown if run.chart and run.chart.is_drawable]
    columns = {title: [own[key] for key in keys] for title, own in cells.items()}
    until = max((chart.schedule.makespan for chart in charts), default=0)
    return fill(
        _TEMPLATE,
        name=shown[0].row.instance,
        size=describe_instance(instance, runs),
        printed_note=PRINTED_NOTE,
        runs=shown,
        reasons=[" ".join(reasons(run, best)) for run in shown],
        activities=ACTIVITIES,
        columns={title: own for title, own in columns.items() if set(own) != {"–"}},
        warnings=warnings,
        links=links,
        until=max(until, 1),
        chart=_chart_data(instance, charts, until) if charts else None,
    )


def _chart_data(instance: Instance, charts: list[Chart], until: int) -> dict[str, Any]:
    """Return the data that gantt.js draws. Its first row is the critical path."""
    schedules = list(map(_schedule_data, charts))
    return {
        "makespan": until,
        "unit": instance.time_unit,
        "ticksPerUnit": 1,
        "secondsPerUnit": 1,
        "start": None,
        "buffers": instance.buffers,
        "pickers": list(dict.fromkeys(name for own in schedules for name in own["pickers"])),
        "orders": [order.id for order in instance.orders],
        "schedules": schedules,
    }


def _schedule_data(chart: Chart) -> dict[str, Any]:
    position, picks = positions(chart.instance), chart.schedule.picks
    row = {id(pick): 1 + chart.row_of(pick) for pick in picks}
    bars: list[list[Any]] = [[] for _ in range(1 + len(chart.rows))]
    for p in picks:
        bar = p.start, p.end, position[p.buffer], p.order, p.product, p.quantity, p.line
        bars[row[id(p)]].append(bar)
    critical = {id(activity.ride) for activity in chart.path}
    rides = []
    for ride in chart.rides:
        before, pick, start, end, laps = ride
        if start < pick.start:
            rows = row.get(id(before)), row[id(pick)]
            rides.append((start, end, pick.start, pick.order, *rows, laps, +(id(ride) in critical)))
    return {
        "pickers": ["Critical path", *chart.row_names],
        "absences": [[], *chart.absences()],
        "picks": bars,
        "rides": rides,
        "path": [
            (start, end, kind, pick.order, row[id(pick)], ride.laps if ride else 0)
            for kind, pick, start, end, ride in chart.path
        ],
        "rejected": [(pick.start, pick.end, row[id(pick)]) for pick in chart.rejected],
    }
