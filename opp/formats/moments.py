"""Dates and times of day as people and their spreadsheets write them."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from opp.formats.tables.cells import stored
from opp.problem.errors import InputError

DATE_ORDERS = ("dmy", "mdy")

# How the months begin in English, German, French, Spanish, Italian, Dutch, Portuguese and Polish.
_MONTHS = (
    "jan ene gen sty",
    "feb fév fev lut",
    "mar mär mrz mrt maa",
    "apr avr abr kwi",
    "may mai mag mei maj",
    "jun juin giu cze",
    "jul juil lug lip",
    "aug aoû ago sie",
    "sep set wrz",
    "oct okt ott out paź",
    "nov lis",
    "dec dez déc dic gru",
)
_WORD = r"[^\W\d_]{3,}"
_DATES = tuple(
    re.compile(rf"(?:[^\W\d_]{{2,}}\.?,? )??{pattern}(?:$|[t, ]+(?:at |- )?(?P<rest>.+))")
    for pattern in (
        r"(?P<y>\d{4})[-/.年] ?(?P<m>\d\d?)[-/.月] ?(?P<d>\d\d?)[.日]?",
        r"(?P<a>\d\d?)(?P<mark>[-/.]) ?(?P<b>\d\d?)(?P=mark) ?(?P<y>\d{4}|\d\d)\.?",
        rf"(?P<d>\d\d?)(?:\.|st|nd|rd|th)?[-/ ]?(?P<name>{_WORD})\.?[-/, ]*(?P<y>\d{{4}}|\d\d)",
        rf"(?P<name>{_WORD})\.? (?P<d>\d\d?)(?:st|nd|rd|th)?,? (?P<y>\d{{4}})",
    )
)
_COMPACT = re.compile(r"(20\d\d)([01]\d)([0-3]\d)(?:[t ]?(\d\d):?(\d\d):?(\d\d)?(z?))?")
_CLOCK = re.compile(
    r"(?P<h>\d\d?)(?:(?P<mark>[:.]| ?h ?)(?P<m>[0-5]\d)?(?:[:.](?P<s>[0-5]\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m?\.?|uhr|hrs?|h)?"
    r" ?(?:\+(?P<days>\d{1,3})d|(?P<zone>z|utc|gmt)?(?:(?P<zh>[+-]\d\d?):?(?P<zm>\d\d)?)?)"
)


class When(NamedTuple):
    """A date, the seconds after its midnight, or both. `offset` is a stated zone's, in seconds."""

    day: date | None
    seconds: float | None
    offset: int | None = None


def parse_when(cell: str, order: str | None) -> When | None:
    """None for what is no date or time, such as a number. `order` settles 03/02/2026."""
    value = stored(cell)
    if isinstance(value, timedelta):
        return When(None, value.total_seconds())
    if isinstance(value, datetime | time):
        seconds = value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6
        zone = value.utcoffset()
        day = value.date() if isinstance(value, datetime) else None
        return When(day, seconds, None if zone is None else int(zone.total_seconds()))
    readings = _readings(cell)
    if len(set(readings.values())) < 2:
        return next(iter(readings.values()), None)
    if order is None:
        raise InputError("could have the day or the month first; pass --date-order dmy or mdy")
    return readings[order]


def proven_order(cells: Iterable[str]) -> str | None:
    """The order of day and month, if some cells fit only that one and none only the other."""
    texts = {cell for cell in cells if isinstance(stored(cell), str)}
    proofs = {next(iter(found)) for found in map(_readings, texts) if len(found) == 1}
    return proofs.pop() if len(proofs) == 1 else None


def date_part(cell: str) -> str:
    """As the cell writes it."""
    return re.sub(r"[T, ]+\d\d?[:h]\d\d.*", "", cell)


@lru_cache(maxsize=2**16)
def _readings(cell: str) -> dict[str, When]:
    """By the order of day and month. Where that plays no part, the two are the same."""
    text = " ".join(cell[:80].casefold().split())
    if compact := _COMPACT.fullmatch(text):
        year, month, day, hour, minute, second, zone = compact.groups("00")
        text = f"{year}-{month}-{day}" + f" {hour}:{minute}:{second}{zone}" * bool(compact[4])
    found = next(filter(None, (pattern.fullmatch(text) for pattern in _DATES)), None)
    if found and (days := _days(found.groupdict())):
        clock = _clock(found["rest"], dated=True) if found["rest"] else When(None, None)
        return {order: clock._replace(day=day) for order, day in days.items()} if clock else {}
    clock = _clock(text, dated=False)
    return dict.fromkeys(DATE_ORDERS, clock) if clock else {}


def _days(parts: dict[str, str]) -> dict[str, date]:
    if "a" in parts:
        pairs = {"dmy": (parts["b"], parts["a"]), "mdy": (parts["a"], parts["b"])}
        if parts["mark"] == ".":
            # No country writes the month first with points; 08.30.00 is a time.
            plausible = len(parts["y"]) == 4 or parts["rest"] or parts["y"] != "00"
            pairs = dict.fromkeys(DATE_ORDERS if plausible else (), pairs["dmy"])
    else:
        pairs = dict.fromkeys(DATE_ORDERS, (parts.get("m") or _month(parts["name"]), parts["d"]))
    year, days = int(parts["y"]) + 2000 * (len(parts["y"]) == 2), {}
    for order, (month, day) in pairs.items():
        try:
            days[order] = date(year, int(month), int(day))
        except ValueError:
            continue
    return days


def _month(name: str) -> str:
    fitting = (at for at, starts in enumerate(_MONTHS, 1) if name.startswith(tuple(starts.split())))
    return str(next(fitting, 0))


def _clock(text: str, dated: bool) -> When | None:
    found = _CLOCK.fullmatch(re.sub(r"^([上下])午 ?(.*)", _as_am_pm, text))
    if not found or not (found["m"] or found["half"]):
        return None
    # On its own, 8.30 is a number.
    if found["mark"] == "." and not (dated or found["s"] or text[-1].isalpha() or found["half"]):
        return None
    hour = int(found["h"])
    if found["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (found["half"] == "p")
    seconds = hour * 3600 + int(found["m"] or 0) * 60 + float((found["s"] or "0").replace(",", "."))
    offset = 0 if found["zone"] else None
    if found["zh"]:
        sign = -1 if found["zh"][0] == "-" else 1
        offset = int(found["zh"]) * 3600 + sign * int(found["zm"] or 0) * 60
        # 10:00-12:00 is a window, not a time in a zone.
        if not (dated or found["zone"]):
            return None
    return When(None, seconds + int(found["days"] or 0) * 86_400, offset)


def _as_am_pm(found: re.Match[str]) -> str:
    return f"{found[2]} {'am' if found[1] == '上' else 'pm'}"
