"""What the user has said about how to read the orders and the stock."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from opp.problem.errors import InputError

CHOICES = {"decimal": (".", ","), "date_order": ("dmy", "mdy"), "hidden_rows": ("keep", "skip")}

_START = re.compile(r"(?:(\d{4}-\d\d-\d\d)[ T])?([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?")


@dataclass(frozen=True, kw_only=True)
class Reading:
    """One field for each flag. `start` is in seconds after midnight on `start_date`, if given."""

    columns: Mapping[str, str] = field(default_factory=dict)
    stock_columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    stock_sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    hidden_rows: str | None = None
    fill_down: bool = False
    where: Sequence[tuple[str, str]] = ()
    carry: Sequence[str] = ()
    keep_buffers: bool = False
    split_lines: bool = False
    start: int | None = None
    start_date: date | None = None

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(f"{name} is {value!r}; choose {choices[0]!r} or {choices[1]!r}")


def reading_of(
    *,
    start: object = None,
    where: Mapping[str, object] | None = None,
    carry: str | Sequence[str] = (),
    **others: Any,
) -> Reading:
    """Return the reading for arguments as `opp.plan` takes them. None stands for the default."""
    conditions = [
        (column, str(value))
        for column, values in (where or {}).items()
        for value in (values if isinstance(values, list | tuple | set) else [values])
    ]
    seconds, day = (None, None) if start is None else parse_start(str(start).partition(".")[0])
    return Reading(
        start=seconds,
        start_date=day,
        where=conditions,
        carry=[carry] if isinstance(carry, str) else list(carry),
        **{name: value for name, value in others.items() if value is not None},
    )


def parse_start(text: str) -> tuple[int, date | None]:
    """The seconds after midnight, and the date if the text has one."""
    found = _START.fullmatch(text.strip())
    if not found:
        raise InputError(f"{text!r} is not a time of day such as 08:00 or '2026-03-02 08:00'")
    try:
        day = date.fromisoformat(found[1]) if found[1] else None
    except ValueError:
        raise InputError(f"there is no date {found[1]}") from None
    return int(found[2]) * 3600 + int(found[3]) * 60 + int(found[4] or 0), day
