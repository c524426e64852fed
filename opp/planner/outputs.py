"""The files of a plan."""

from pathlib import Path
from typing import Any

from opp.formats.atomic import write_files
from opp.formats.csv_text import encode_csv
from opp.formats.instance_json import encode_instance
from opp.formats.schedule_json import encode_schedule
from opp.formats.warehouse import SECONDS_IN
from opp.planner.lists import picks_csv, picks_workbook
from opp.planner.plan_record import RECORD, encode_record
from opp.planner.summary import Summary
from opp.views.pages import fill

PAGE, REJECTED = "plan.html", "rejected.csv"
FILES = ("instance.json", "schedule.json", RECORD, "picks.csv", "picks.xlsx", PAGE, REJECTED)
_PAGE = Path(__file__).parent / "templates" / "plan.html"


def write_plan(summary: Summary, folder: Path, list_rejected: bool) -> None:
    files = plan_files(summary)
    # The list of an earlier plan must not outlive it.
    if not list_rejected and not (folder / REJECTED).exists():
        del files[REJECTED]
    write_files({folder / name: content for name, content in files.items()})


def plan_files(summary: Summary) -> dict[str, bytes | str]:
    wave, rejections = summary.wave, summary.wave.intake.rejections
    page = fill(_PAGE, summary=summary, skipped=len(rejections), chart=_chart_data(summary))
    rejected = encode_csv(
        ["file", "row", "order", "product", "quantity", "cause", "detail"],
        ((r.file.name, r.row, r.order, r.product, _plain(r.quantity), r.cause, r.detail)
         for r in rejections),
    )  # fmt: skip
    contents = encode_instance(wave.instance), encode_schedule(summary.result), encode_record(wave)
    lists = picks_csv(summary), picks_workbook(summary)
    return dict(zip(FILES, (*contents, *lists, page, rejected), strict=True))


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
