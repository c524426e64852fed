"""The files of a simulation: the `opp-simulation` record, and the page with its histogram."""

import math
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

import msgspec
import numpy as np

from opp.formats.schedule_json import encode_schedule
from opp.formats.warehouse.definition import SECONDS_IN
from opp.planner.export.plan_files import PAGE as PLAN_PAGE
from opp.planner.export.plan_files import PLAN, SIMULATION
from opp.planner.plan_record import read_plan
from opp.planner.robustness.simulate_plan import SimulationSummary
from opp.planner.summary.estimates import chance
from opp.planner.timescale import Timescale
from opp.problem.errors import InputError
from opp.problem.lateness import total_lateness
from opp.problem.result import Result, Status
from opp.simulation.tally import RunStatistics
from opp.views.pages import fill

FORMAT, VERSION = "opp-simulation", 2
RECORD, PAGE, STEADY = SIMULATION.names

_PAGE = Path(__file__).parent / "templates" / "simulation.html"
_LINK = f'<nav><a href="{PAGE}">The simulation: will this plan hold?</a></nav>\n'.encode()
_MAX_ORDERS_SHOWN = 5000
_DECIMALS = 6
_BINS, _MAX_MARKS = 45, 5
_MARGIN = 0.08
_CLOCK_STEPS = (1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200)


def write_simulation(summary: SimulationSummary, folder: Path, source: Path | None) -> list[Path]:
    """Write the simulation in place of an earlier one, and return the old files left alone.

    Its page links to that of the plan, in the folder `source` or else beside it. A plan beside it
    also gets a link back, which lasts until the next plan removes the simulation.
    """
    source = source or (folder if _holds_plan(folder, summary) else None)
    plan_url = _plan_url(source, folder) if source else None
    files: dict[str, bytes | str] = {RECORD: _record(summary), PAGE: _page(summary, plan_url)}
    if steady := summary.simulation.steady:
        instance = summary.plan.instance
        run = Result(
            instance=instance.name,
            method="simulate",
            engine="simpy",
            status=Status.FEASIBLE,
            schedule=steady,
            lower_bound=None,
            lateness=total_lateness(instance, steady),
            seconds=0,
        )
        files[STEADY] = encode_schedule(run)
    left_alone = SIMULATION.write(folder, files)
    if plan_url == PLAN_PAGE:
        PLAN.amend(folder, PLAN_PAGE, _with_link)
    return left_alone


def _holds_plan(folder: Path, summary: SimulationSummary) -> bool:
    try:
        stored = read_plan(folder)
    except InputError:
        return False
    return (stored.instance, stored.schedule) == (summary.plan.instance, summary.plan.schedule)


def _plan_url(source: Path, folder: Path) -> str | None:
    """Return the link from a page in `folder` to the plan's page in `source`, if that exists."""
    try:
        path = os.path.relpath((source / PLAN_PAGE).resolve(strict=True), folder.resolve())
    except (OSError, ValueError):  # On Windows, no relative path leads to another drive.
        return None
    return quote(os.fsencode(Path(path).as_posix()))


def _with_link(page: bytes) -> bytes:
    return page if _LINK in page else page.replace(b"<body>\n", b"<body>\n" + _LINK, 1)


def _record(summary: SimulationSummary) -> bytes:
    timescale = summary.plan.timescale
    simulation, steady = summary.simulation.divided(timescale.scale), summary.simulation.steady
    record = {
        "format": FORMAT,
        "version": VERSION,
        "instance": summary.plan.instance.name,
        "time_unit": timescale.unit,
        "cv": simulation.cv,
        "runs": simulation.runs,
        "seed": simulation.seed,
        "planned": simulation.planned,
        "steady": steady and steady.makespan / timescale.scale,
        **_figures(simulation.finish),
        "file_order": _figures(simulation.file_order),
    }
    return msgspec.json.format(msgspec.json.encode(record), indent=1) + b"\n"


def _figures(spread: RunStatistics) -> dict[str, Any]:
    return {
        "finish": _rounded({"mean": spread.mean, "p50": spread.p50, "p90": spread.p90}),
        "containers": spread.containers,
        "lateness": round(spread.lateness, _DECIMALS),
        "overtime": spread.overtime,
        "queues": {buffer: _rounded(queue._asdict()) for buffer, queue in spread.queues.items()},
        "late": spread.late,
        "finishes": [round(finish, _DECIMALS) for finish in spread.finishes],
    }


def _rounded(figures: dict[str, float]) -> dict[str, float]:
    return {name: round(figure, _DECIMALS) for name, figure in figures.items()}


def _page(summary: SimulationSummary, plan_url: str | None) -> str:
    simulation, instance = summary.simulation, summary.plan.instance
    spreads = {"As planned": simulation.finish, "In file order": simulation.file_order}
    finishes = [spread.finishes for spread in spreads.values()]
    late, late_as_filed = simulation.finish.late, simulation.file_order.late
    at_risk = [
        order for order in instance.orders if late.get(order.id) or late_as_filed.get(order.id)
    ]
    at_risk.sort(key=lambda order: (-late[order.id], -late_as_filed[order.id], order.due))
    return fill(
        _PAGE,
        summary=summary,
        plan_url=plan_url,
        spreads=spreads,
        chart=histogram(finishes, round(simulation.planned), summary.plan.timescale),
        at_risk=at_risk,
        shown=_MAX_ORDERS_SHOWN,
        chance=chance,
    )


class Histogram(NamedTuple):
    """Bar `heights` for each series, on one scale, and the axis marks.

    `unit` is None if the marks are times of day.
    """

    heights: list[list[float]]
    planned: float
    marks: list[tuple[float, str]]
    unit: str | None


def histogram(series: Sequence[Sequence[float]], planned: int, timescale: Timescale) -> Histogram:
    """Return the histogram of some series of finishes, with a line at the `planned` one."""
    first, last = min(planned, *map(min, series)), max(planned, *map(max, series))
    margin = max(_MARGIN * (last - first), 2)
    low, high = max(first - margin, 0), last + margin
    counts = np.array([np.histogram(finishes, _BINS, (low, high))[0] for finishes in series])

    def place(ticks: float) -> float:
        return round(100 * (ticks - low) / (high - low), 2)

    times = _times_of_day(low, high, timescale)
    return Histogram(
        heights=np.round(100 * counts / counts.max(), 1).tolist(),
        planned=place(planned),
        marks=[(place(ticks), label) for ticks, label in times or _amounts(low, high, timescale)],
        unit=None if times else timescale.unit,
    )


def _times_of_day(low: float, high: float, timescale: Timescale) -> list[tuple[float, str]]:
    """Return marks at round times, or none if there is no clock or the chart spans many days."""
    second = timescale.scale / SECONDS_IN[timescale.unit]
    step = next((s for s in _CLOCK_STEPS if s * second * _MAX_MARKS >= high - low), None)
    if timescale.start is None or step is None:
        return []
    start, clock = timescale.start, replace(timescale, unit="s", decimals=0).clock
    return [
        ((time - start) * second, re.sub(r"^(..:..):00", r"\1", clock(time - start)))
        for time in _multiples(step, start + low / second, start + high / second)
    ]


def _amounts(low: float, high: float, timescale: Timescale) -> list[tuple[float, str]]:
    steps = (digit * 10**power for power in count() for digit in (1, 2, 5))
    step = next(step for step in steps if step * _MAX_MARKS >= high - low)
    return [(ticks, f"{timescale.amount(ticks):,f}") for ticks in _multiples(step, low, high)]


def _multiples(step: int, low: float, high: float) -> range:
    return range(math.ceil(low / step) * step, math.floor(high) + 1, step)
