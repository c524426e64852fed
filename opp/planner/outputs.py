"""The files of a plan."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from opp.formats.csv_text import encode_csv
from opp.formats.instance_json import encode_instance
from opp.formats.schedule_json import encode_schedule
from opp.formats.warehouse import SECONDS_IN
from opp.planner.pick_lists import picks_csv, picks_workbook
from opp.planner.planned_wave import PlannedWave
from opp.planner.rejections import Rejection
from opp.planner.summary import Summary
from opp.problem.result import Result
from opp.views.pages import fill

REJECTED = "rejected.csv"
FILES = ("instance.json", "schedule.json", "picks.csv", "picks.xlsx", "plan.html", REJECTED)
_PAGE = Path(__file__).parent / "templates" / "plan.html"


def plan_files(
    wave: PlannedWave, result: Result, summary: Summary, rejections: Sequence[Rejection]
) -> dict[str, bytes | str]:
    page = fill(_PAGE, summary=summary, skipped=len(rejections), chart=_chart_data(summary))
    rejected = encode_csv(
        ["file", "row", "order", "product", "quantity", "cause", "detail"],
        ((r.file.name, r.row, r.order, r.product, _plain(r.quantity), r.cause, r.detail)
         for r in rejections),
    )  # fmt: skip
    contents = encode_instance(wave.instance), encode_schedule(result), picks_csv(summary)
    return dict(zip(FILES, (*contents, picks_workbook(summary), page, rejected), strict=True))


def _plain(quantity: str) -> int | str:
    """A negative number is no formula, and needs no guard."""
    digits = quantity.removeprefix("-")
    return int(quantity) if digits.isascii() and digits.isdigit() else quantity


def _chart_data(summary: Summary) -> dict[str, Any]:
    scale, buffers = summary.wave.timescale, summary.wave.instance.buffers
    position = {buffer: number for number, buffer in enumerate(buffers)}
    return {
        "makespan": summary.schedule.makespan,
        "unit": scale.unit,
        "ticksPerUnit": 10**scale.decimals,
        "secondsPerUnit": SECONDS_IN[scale.unit],
        "start": scale.start,
        "buffers": buffers,
        "pickers": list(summary.lists),
        "picks": [
            [(p.start, p.end, position[p.buffer], p.order, p.product, p.quantity) for p in picks]
            for picks in summary.lists.values()
        ],
    }
