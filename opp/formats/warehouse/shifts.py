"""A picker's shift, as a warehouse file writes it: working windows in clock times."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from opp.problem.errors import InputError

SECONDS_PER_DAY = 86_400

_CLOCK = r"(\d\d?)[:.h]([0-5]\d)(?::([0-5]\d))?\s*(?:([ap])\.?m\.?)?"
_WINDOW = re.compile(
    rf"({_CLOCK})\s*(?:[-\u2010-\u2015]|to)\s*({_CLOCK})(?:\s*\+(\d{{1,3}})d)?", re.IGNORECASE
)
# A longer pause within one day means that the windows are listed out of order.
_LONGEST_BREAK = 12 * 3600


class Window(NamedTuple):
    """In seconds after the midnight before the shift begins."""

    begin: int
    end: int


Shift = tuple[Window, ...]


def parse_shift(entries: object) -> Shift:
    """From `08:00-12:00` or `[08:00, 12:00]`, or a list of them in the order worked."""
    windows: list[Window] = []
    for text in _window_texts(entries):
        found = _WINDOW.fullmatch(text.strip())
        if not found:
            raise InputError(f"{text!r} is not a working window such as 08:00-12:00")
        begin, end, days = _seconds(found[1]), _seconds(found[6]), int(found[11] or 0)
        if begin == end:
            raise InputError(f"{text!r} ends when it begins; a whole day is 00:00-24:00")
        length = (end - begin) % SECONDS_PER_DAY or SECONDS_PER_DAY
        first = windows[0].begin if windows else begin % SECONDS_PER_DAY
        begin = first + (begin - first) % SECONDS_PER_DAY + days * SECONDS_PER_DAY
        if days and not windows:
            raise InputError(f"{text!r} is the first window, so it cannot be on a later day")
        if windows and (
            begin < windows[-1].end
            or (not days and begin - windows[-1].end > _LONGEST_BREAK)
            or (not days and begin + length > first + SECONDS_PER_DAY)
        ):
            raise InputError(
                f"{text!r} overlaps another window or is out of order; list the windows in the "
                "order worked, and put +1d after those of the next day"
            )
        windows.append(Window(begin, begin + length))
    return tuple(windows)


def shift_texts(shift: Shift) -> list[str]:
    """What `parse_shift` reads as this shift."""
    texts = []
    for begin, end in shift:
        days = (begin - shift[0].begin) // SECONDS_PER_DAY
        if end - begin == SECONDS_PER_DAY:
            span = "00:00-24:00"
        else:
            span = f"{clock_text(begin)}-{clock_text(end)}"
        texts.append(f"{span} +{days}d" if days else span)
    return texts


def windows_after(shift: Shift, start: int) -> list[Window]:
    """The shift that is under way at the time of day `start`, or else the next one.

    The windows are counted from `start`, and what lies before it is cut off.
    """
    first_day_ends = max(w.end for w in shift if w.begin < shift[0].begin + SECONDS_PER_DAY)
    offset = ((start - first_day_ends) // SECONDS_PER_DAY + 1) * SECONDS_PER_DAY - start
    return [
        Window(max(begin + offset, 0), end + offset) for begin, end in shift if end + offset > 0
    ]


def clock_text(seconds: int) -> str:
    minutes, second = divmod(seconds % SECONDS_PER_DAY, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{second:02}" if second else "")


def _window_texts(entries: object) -> Sequence[str]:
    if isinstance(entries, str):
        return re.split(r"[,;]", entries)
    if not isinstance(entries, list) or not entries:
        raise InputError("give a list of working windows, such as [08:00-12:00, 12:30-16:00]")
    if _is_pair(entries):
        return ["-".join(entries)]
    return ["-".join(entry) if _is_pair(entry) else str(entry) for entry in entries]


def _is_pair(entry: object) -> bool:
    return (
        isinstance(entry, list)
        and len(entry) == 2
        and all(re.fullmatch(_CLOCK, str(time), re.IGNORECASE) for time in entry)
    )


def _seconds(text: str) -> int:
    hours, minutes, seconds, half = re.findall(_CLOCK, text.lower())[0]
    hour = int(hours) % 12 + 12 * (half == "p") if half else int(hours)
    time = hour * 3600 + int(minutes) * 60 + int(seconds or 0)
    if time > SECONDS_PER_DAY or (half and not 1 <= int(hours) <= 12):
        raise InputError(f"{text.strip()!r} is not a time of day")
    return time
