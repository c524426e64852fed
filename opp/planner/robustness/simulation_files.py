"""This module writes the files of a simulation, among them the `opp-simulation` format."""

from pathlib import Path
from typing import Any

import msgspec

from opp.formats.schedule_json import encode_schedule
from opp.planner.export.plan_files import SIMULATION
from opp.planner.robustness.histogram import histogram
from opp.planner.robustness.outlook import Outlook
from opp.planner.summary.promise import chance
from opp.problem.lateness import total_lateness
from opp.problem.result import Result, Status
from opp.simulation.tally import Spread
from opp.views.pages import fill

FORMAT, VERSION = "opp-simulation", 2
RECORD, PAGE, STEADY = SIMULATION.names

_PAGE = Path(__file__).parent / "templates" / "simulation.html"
_MAX_ORDERS_SHOWN = 5000
_DECIMALS = 6


def write_outlook(outlook: Outlook, folder: Path) -> list[Path]:
    """Write the simulation in place of an earlier one, and return the old files left alone."""
    files: dict[str, bytes | str] = {RECORD: _record(outlook), PAGE: _page(outlook)}
    if steady := outlook.simulation.steady:
        instance = outlook.plan.instance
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
    return SIMULATION.write(folder, files)


def _record(outlook: Outlook) -> bytes:
    timescale = outlook.plan.timescale
    simulation, steady = outlook.simulation.divided(timescale.scale), outlook.simulation.steady
    record = {
        "format": FORMAT,
        "version": VERSION,
        "instance": outlook.plan.instance.name,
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


def _figures(spread: Spread) -> dict[str, Any]:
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


def _page(outlook: Outlook) -> str:
    simulation, instance = outlook.simulation, outlook.plan.instance
    spreads = {"As planned": simulation.finish, "In file order": simulation.file_order}
    finishes = [spread.finishes for spread in spreads.values()]
    late, late_as_filed = simulation.finish.late, simulation.file_order.late
    at_risk = [
        order for order in instance.orders if late.get(order.id) or late_as_filed.get(order.id)
    ]
    at_risk.sort(key=lambda order: (-late[order.id], -late_as_filed[order.id], order.due))
    return fill(
        _PAGE,
        outlook=outlook,
        spreads=spreads,
        chart=histogram(finishes, round(simulation.planned), outlook.plan.timescale),
        at_risk=at_risk,
        shown=_MAX_ORDERS_SHOWN,
        chance=chance,
    )
