"""The last step of a plan: its files."""

from collections.abc import Collection, Iterator
from pathlib import Path

from opp.formats.atomic import write_files
from opp.formats.csv_text import encode_csv
from opp.formats.instance_json import encode_instance
from opp.formats.schedule_json import encode_schedule
from opp.methods.common.collector import collector_paused
from opp.planner.export.lists import Columns, launch_columns, pick_columns, rejected_columns
from opp.planner.export.page import plan_page
from opp.planner.export.workbooks import encode_workbook
from opp.planner.plan_record import RECORD, encode_record
from opp.planner.summary.plan_summary import Summary

PAGE, REJECTED = "plan.html", "rejected.csv"
FILES = (
    *("instance.json", "schedule.json", RECORD, PAGE),
    *("picks.csv", "picks.xlsx", "launches.csv", "launches.xlsx", REJECTED),
)


def write_plan(summary: Summary, folder: Path, list_rejected: bool) -> None:
    files = plan_files(summary)
    # The list of an earlier plan must not outlive it.
    if not list_rejected and not (folder / REJECTED).exists():
        del files[REJECTED]
    write_files({folder / name: content for name, content in files.items()})


@collector_paused()
def plan_files(summary: Summary) -> dict[str, bytes | str]:
    return dict(zip(FILES, _contents(summary), strict=True))


def _contents(summary: Summary) -> Iterator[bytes | str]:
    wave = summary.wave
    yield from (encode_instance(wave.instance), encode_schedule(summary.result))
    yield from (encode_record(wave), plan_page(summary))
    picks = pick_columns(summary)
    yield from (_csv(picks), _picks_workbook(summary, picks))
    launches = launch_columns(summary)
    yield from (_csv(launches), _launches_workbook(summary, launches))
    yield _csv(rejected_columns(wave.intake.rejections))


def _csv(columns: Columns) -> bytes:
    return encode_csv(list(columns), zip(*columns.values(), strict=True))


def _picks_workbook(summary: Summary, picks: Columns) -> bytes:
    picks = _with_units(picks, ("start", "end"), summary)
    sheets, first = {}, 0
    for picker, own in summary.lists.items():
        sheets[picker] = {name: cells[first : first + len(own)] for name, cells in picks.items()}
        first += len(own)
    return encode_workbook(summary.wave.instance.name, sheets)


def _launches_workbook(summary: Summary, launches: Columns) -> bytes:
    """On paper each time stands once, on the clock if there is one, and there is a box to tick."""
    shown = {name.removesuffix("_clock"): cells for name, cells in launches.items()}
    counted = [
        name for name in ("launch", "finish", "due", "late") if f"{name}_clock" not in launches
    ]
    sheet = {**_with_units(shown, counted, summary), "launched": [None] * len(summary.containers)}
    return encode_workbook(summary.wave.instance.name, {"Launches": sheet})


def _with_units(columns: Columns, times: Collection[str], summary: Summary) -> Columns:
    unit = summary.wave.timescale.unit
    return {f"{name} ({unit})" if name in times else name: columns[name] for name in columns}
