"""Write all the files of a plan's folder."""

from collections.abc import Collection
from pathlib import Path

from opp.formats.csv_text import encode_csv
from opp.formats.instance_json import encode_instance
from opp.formats.schedule_json import encode_schedule
from opp.methods.common.collector import collector_paused
from opp.planner.export.lists import Columns, launch_columns, pick_columns, rejected_columns
from opp.planner.export.manifest import OutputFiles
from opp.planner.export.page import plan_page
from opp.planner.export.workbooks import encode_workbook
from opp.planner.plan_record import INSTANCE, RECORD, SCHEDULE, STORED, encode_record
from opp.planner.summary.plan_summary import Summary
from opp.problem.wording import counted

PAGE, REJECTED = "plan.html", "rejected.csv"
_LISTS = ("picks.csv", "picks.xlsx", "launches.csv", "launches.xlsx")
PLAN = OutputFiles("plan", (*STORED, PAGE, *_LISTS, REJECTED))
# A simulation is written beside its plan, and must not outlive it.
SIMULATION = OutputFiles("simulate", ("simulation.json", "simulation.html", "steady.json"))


@collector_paused()
def write_plan(summary: Summary, folder: Path, list_rejected: bool) -> list[Path]:
    """Write the plan in place of an earlier one, and return the old files that were left alone."""
    wave, picks, launches = summary.wave, pick_columns(summary), launch_columns(summary)
    files: dict[str, bytes | str] = {
        INSTANCE: encode_instance(wave.instance),
        SCHEDULE: encode_schedule(summary.result),
        RECORD: encode_record(summary),
        PAGE: plan_page(summary),
        "picks.csv": _csv(picks),
        "picks.xlsx": _picks_workbook(summary, picks),
        "launches.csv": _csv(launches),
        "launches.xlsx": _launches_workbook(summary, launches),
    }
    if list_rejected:
        files[REJECTED] = _csv(rejected_columns(wave.intake.rejections))
    return PLAN.write(folder, files) + SIMULATION.remove(folder)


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
    """Return the launch list for printing, without repeated times and with a box to tick."""
    shown = {name.removesuffix("_clock"): cells for name, cells in launches.items()}
    caps = shown.pop("containers", None)
    amounts = [
        name for name in ("launch", "finish", "due", "late") if f"{name}_clock" not in launches
    ]
    sheet = {**_with_units(shown, amounts, summary), "launched": [None] * len(summary.containers)}
    title = summary.wave.instance.name
    if summary.cap and caps:
        sheet["most under way"] = caps
        title = f"At most {counted(summary.cap, 'container')} under way: {title}"
    return encode_workbook(title, {"Launches": sheet})


def _with_units(columns: Columns, times: Collection[str], summary: Summary) -> Columns:
    unit = summary.wave.timescale.unit
    return {f"{name} ({unit})" if name in times else name: columns[name] for name in columns}
