"""The files of the advice: a table, a page, and a warehouse and a plan for each row."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from opp.formats.atomic import write_files
from opp.formats.csv_text import encode_csv
from opp.formats.warehouse.yaml_reader import encode_warehouse
from opp.planner.advice import words
from opp.planner.advice.adviser import CHANGES, Advice
from opp.planner.advice.trials import score, warehouse_of
from opp.planner.export import plan_files
from opp.planner.planned_wave import PlannedWave
from opp.planner.summary.plan_summary import Summary
from opp.views.pages import fill

TABLE, PAGE = "advice.csv", "advice.html"
FILES = (
    TABLE,
    PAGE,
    *(f"{name}.yaml" for name in CHANGES),
    *(f"{name}/{file}" for name in CHANGES for file in plan_files.FILES),
)
_PAGE = Path(__file__).parent / "templates" / "advice.html"


def write_advice(wave: PlannedWave, advice: Sequence[Advice], width: int, folder: Path) -> None:
    """`advice` begins with today's. The table comes last, so it names no file that is missing."""
    today, rows = advice[0].plan, []
    files: dict[str, bytes | str] = {}
    for piece in advice:
        if plan := piece.plan:
            plan_files.write_plan(plan, folder / piece.name, bool(wave.intake.rejections))
            files[name := f"{piece.name}.yaml"] = encode_warehouse(warehouse_of(plan))
            gain = round(words.gain(plan, today), 4) + 0.0 if today else None
            rows.append((piece.change, len(plan.loads), f"{score(plan).finish:f}", gain, name))
    files[PAGE] = fill(
        _PAGE, wave=wave, advice=advice, today=today, width=width, words=words, work_in=_work_in
    )
    files[TABLE] = encode_csv(["change", "pickers", "finish", "gain", "warehouse"], rows)
    write_files({folder / name: content for name, content in files.items()})


def _work_in(plan: Summary) -> dict[str, int]:
    """The pick time at each buffer."""
    work = Counter(dict.fromkeys(plan.wave.instance.buffers, 0))
    for pick in plan.schedule.picks:
        work[pick.buffer] += pick.end - pick.start
    return work
