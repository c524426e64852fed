"""Parser for `--finish-by`, the time by which a wave should finish."""

from decimal import Decimal

from opp.formats.clock import SECONDS_PER_DAY
from opp.formats.moments import parse_date_time
from opp.formats.warehouse.definition import SECONDS_IN, parse_time
from opp.planner.intake.inputs import Intake
from opp.problem.errors import InputError


def parse_deadline(text: str, intake: Intake) -> Decimal:
    """Return the deadline as time from the wave's start, in the warehouse's unit.

    A time of day means its next occurrence.
    """
    unit, start = intake.warehouse.time_unit, intake.start
    forms = f"give a time of day such as 14:30, or a number in {unit}"
    try:
        when = parse_date_time(text, None)
        if when is None:
            return parse_time(text.strip(), None if "," in text else ".")
    except InputError as error:
        cause = str(error).partition(";")[0]
        raise InputError(f"--finish-by {text!r} {cause}; {forms}") from None
    if when.seconds is None or (when.offset is not None and not (start and start.zone)):
        raise InputError(f"--finish-by {text!r} is no local time of day; {forms}")
    if start is None:
        raise InputError(f"--finish-by {text!r} is a clock time; add --start, such as 08:00")
    if when.day is None:
        passed = start.elapsed(int(when.seconds), when.offset) < 0
        days = 1 if passed else 0
    elif start.day is None:
        raise InputError(f"--finish-by {text!r} has a date; give --start one too")
    else:
        days = (when.day - start.day).days
    seconds = start.elapsed(int(when.seconds) + days * SECONDS_PER_DAY, when.offset)
    if seconds <= 0:
        raise InputError(f"--finish-by {text!r} is not after the start")
    return Decimal(seconds) / SECONDS_IN[unit]
