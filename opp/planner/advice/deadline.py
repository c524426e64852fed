"""The time by which a wave should finish."""

from decimal import Decimal

from opp.formats.moments import parse_when
from opp.formats.warehouse.definition import SECONDS_IN, parse_time
from opp.formats.warehouse.shifts import SECONDS_PER_DAY
from opp.planner.intake.inputs import Inputs
from opp.problem.errors import InputError


def parse_deadline(text: str, inputs: Inputs) -> Decimal:
    """In the warehouse's unit from the start. A time of day is the next one after the start."""
    unit = inputs.intake.warehouse.time_unit
    forms = f"give a time of day such as 14:30, or a number in {unit}"
    try:
        when = parse_when(text, None)
        if when is None:
            return parse_time(text.strip(), None if "," in text else ".")
    except InputError as error:
        cause = str(error).partition(";")[0]
        raise InputError(f"--finish-by {text!r} {cause}; {forms}") from None
    if when.seconds is None or when.offset is not None:
        raise InputError(f"--finish-by {text!r} is no local time of day; {forms}")
    if inputs.start is None:
        raise InputError(f"--finish-by {text!r} is a clock time; add --start, such as 08:00")
    seconds = int(when.seconds) - inputs.start
    if when.day is None:
        seconds += SECONDS_PER_DAY * (seconds < 0)
    elif inputs.start_date is None:
        raise InputError(f"--finish-by {text!r} has a date; give --start one too")
    else:
        seconds += (when.day - inputs.start_date).days * SECONDS_PER_DAY
    if seconds <= 0:
        raise InputError(f"--finish-by {text!r} is not after the start")
    return Decimal(seconds) / SECONDS_IN[unit]
