"""The first step of a plan: reading the warehouse, the orders and the stock."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from opp.formats.warehouse.definition import Warehouse
from opp.formats.warehouse.shifts import SECONDS_PER_DAY, clock_text, windows_after
from opp.formats.warehouse.yaml_reader import read_warehouse
from opp.methods.common.collector import collector_paused
from opp.planner.intake.lines import Intake, take_in
from opp.planner.intake.reading import Reading
from opp.planner.intake.rejections import describe_rejections
from opp.problem.errors import InputError

# A longer wait for a shift suggests that the start is not the one meant.
_EXPECTED_WAIT = SECONDS_PER_DAY // 2


@dataclass(frozen=True)
class Inputs:
    """`start` is the time of day in seconds at which the wave starts, if it has a clock."""

    intake: Intake
    start: int | None
    start_date: date | None = None


@collector_paused()
def read_inputs(
    orders: Any,
    warehouse_file: Path,
    stock: Any,
    reading: Reading,
    *,
    skip_invalid: bool,
    tell: Callable[[str], None],
) -> Inputs:
    """The orders and the stock are paths or DataFrames."""
    warehouse = read_warehouse(warehouse_file, reading.encoding)
    if warehouse.shifts:
        start = _start_for_shifts(warehouse, warehouse_file, reading.start, tell)
        reading = replace(reading, start=start)
    intake = take_in(orders, warehouse, stock, reading, tell)
    if intake.rejections:
        tell(describe_rejections(intake.rejections))
        if not (skip_invalid and intake.lines):
            remedy = "Correct these rows, or pass --skip-invalid to plan the rest."
            raise InputError(
                f"nothing was written. {remedy if intake.lines else 'No row is valid.'}"
            )
    return Inputs(intake, reading.start, reading.start_date)


def _start_for_shifts(
    warehouse: Warehouse, file: Path, start: int | None, tell: Callable[[str], None]
) -> int:
    if start is None:
        begins = sorted({shift[0].begin for shift in warehouse.shifts.values()})
        if len(begins) > 1:
            raise InputError(
                f"{file}: the shifts begin at different times; say when the wave starts, "
                f"such as --start {clock_text(begins[0])}"
            )
        start = begins[0]
        tell(f"{file}: starting with the shift, at {clock_text(start)}; --start changes that")
    if always := [picker for picker in warehouse.pickers if picker not in warehouse.shifts]:
        tell(f"{file}: without a shift, and so always there: {', '.join(always)}")
    over = [
        picker
        for picker, shift in warehouse.shifts.items()
        if windows_after(shift, start)[0].begin > _EXPECTED_WAIT
    ]
    if over:
        tell(
            f"{file}: the shift of {', '.join(over)} is over at {clock_text(start)}, so the plan "
            "counts on the next one"
        )
    return start
