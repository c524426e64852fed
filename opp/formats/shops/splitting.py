"""Find the shops in a text, and tell their numbers from the captions around them.

OR-Library puts `instance NAME` above each shop, and Taillard a caption that names the numbers of
the next line. `layouts.py` reads the numbers.
"""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from opp.problem.errors import InputError

MAX_LINES = 1_000_000

_NUMBERS = re.compile(r"[-\d][-\d.,\s]*+")
# The numbers of jobs and machines, and then a mean flexibility, or seeds and bounds.
_SIZE = re.compile(r"([1-9]\d{0,8})\s+([1-9]\d{0,8})((?:\s+[\d.,]+){0,4})")
_NAME = r"([^\s:=+#]+)"
_MARKER = re.compile(rf"[\s#+*%/-]*+(?:instance|problem|name)[\s:=]++{_NAME}[\s#+*:-]*+", re.I)
_ONE_WORD = re.compile(r"[^\W\d_][\w.-]*")
TIMES_LABEL = re.compile(r"(?:\w+ )?(?:times?|durations?)(?: matrix)?\s*:?", re.I)
MACHINES_LABEL = re.compile(
    r"(?:machines?(?: (?:order|sequence|matrix|route)s?)?|routes?|routings?)\s*:?", re.I
)


class Row(NamedTuple):
    """A line of the file that is not blank, without its comment."""

    number: int
    text: str

    @property
    def is_numeric(self) -> bool:
        return bool(_NUMBERS.fullmatch(self.text)) and self.text.strip("- ") != ""

    @property
    def is_label(self) -> bool:
        return bool(TIMES_LABEL.fullmatch(self.text) or MACHINES_LABEL.fullmatch(self.text))


@dataclass
class ShopText:
    """The lines of one shop. `rows` begins with its size, and `caption` is the text above that."""

    name: str = ""
    caption: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)


def split_shops(text: str) -> list[ShopText]:
    """Return the shops of the text, which may be damaged, or none if it has nothing like one."""
    if text.count("\n") > MAX_LINES:
        raise InputError(f"it has more than the limit of {MAX_LINES:,} lines; split it")
    rows, names = _rows_and_names(text)
    if _is_matrix(rows):
        return []
    shops: list[ShopText] = []
    shop = ShopText()
    for at, row in enumerate(rows):
        if row.number in names:
            # Above the first shop, such a line may be part of the introduction.
            if shop.rows or (shops and shop.name):
                shops.append(shop)
            shop = ShopText(names[row.number])
        elif not shop.rows:
            is_first_line = not shop.caption and re.match(r"\d+\s+\d+(\s|$)", row.text)
            if is_first_line or (shop.name and row.is_numeric) or _begins_shop(rows, at):
                shop.rows.append(row)
            else:
                shop.caption.append(row.text)
        elif _begins_shop(rows, at) and _may_end(shop, rows[at + 1]):
            shops.append(shop)
            shop = ShopText(caption=_take_closing_text(shop), rows=[row])
        else:
            shop.rows.append(row)
    if shop.rows or (shops and shop.name):
        shops.append(shop)
    return shops or _shop_without_size(rows)


def shop_names(shops: list[ShopText], stem: str) -> list[str]:
    """Return a distinct name for each shop: its own, or else the file's with its position."""
    own = [shop.name or next(filter(_ONE_WORD.fullmatch, shop.caption[::-1]), "") for shop in shops]
    counts = Counter(own)
    return [
        name if name and counts[name] == 1 else f"{name or stem}-{position}"
        for position, name in enumerate(own, start=1)
    ]


def _rows_and_names(text: str) -> tuple[list[Row], dict[int, str]]:
    """Return the rows, and the name on each that says `instance NAME`.

    In a comment, that counts only above the numbers of jobs and machines.
    """
    rows: list[Row] = []
    names, in_comment = {}, ""
    for number, line in enumerate(text.split("\n"), start=1):
        marker, content = _MARKER.fullmatch(line), line.partition("#")[0].strip()
        if not content:
            in_comment = marker[1] if marker else in_comment
            continue
        if marker:
            names[number] = marker[1]
        elif _completes_size(rows, content):
            rows[-1] = Row(rows[-1].number, f"{rows[-1].text} {content}")
            continue
        elif in_comment and len(content.split()) < 4 and _SIZE.fullmatch(content):
            names[number - 1] = in_comment
            rows.append(Row(number - 1, ""))
        rows.append(Row(number, content))
        in_comment = ""
    return rows, names


def _completes_size(rows: list[Row], content: str) -> bool:
    """Return whether this is the number of machines, on a line of its own below that of jobs."""
    if not (rows and rows[-1].text.isdecimal() and content.isdecimal()):
        return False
    return len(rows) == 1 or not (rows[-2].is_numeric or rows[-2].is_label)


def _is_matrix(rows: list[Row]) -> bool:
    """Return whether the numbers are one matrix, such as of travel times, and no part of a shop.

    A shop begins with a row that is narrower than its jobs, unless that row is lost or has seeds.
    """
    matrix = (row.text.split() for row in rows if row.is_numeric)
    first = next(matrix, [])
    if len(first) == 1:  # The matrix's size.
        first = next(matrix, [])
    has_seeds = len(first) > 3 and len(first[2]) > 4 and "0" not in first
    if (len(first) < 3 and first[:1] != ["0"]) or has_seeds:
        return False
    count, all_are_jobs = 1, _is_job(first)
    for words in matrix:
        if len(words) != len(first):
            return False
        count, all_are_jobs = count + 1, all_are_jobs and _is_job(words)
    return count > 1 and not all_are_jobs


def _is_job(words: list[str]) -> bool:
    """Return whether the words are a flexible job, or a job that visits each machine once."""
    machines, count = set(words[::2]), len(words) // 2
    numbered = any(machines == set(map(str, range(first, first + count))) for first in (0, 1))
    return (numbered and len(words) == 2 * count) or _is_flexible_job(words)


def _begins_shop(rows: list[Row], at: int) -> bool:
    """Return whether this row gives a size, and the next is a label or fits that size."""
    size = _SIZE.fullmatch(rows[at].text)
    if not size or at + 1 == len(rows):
        return False
    below, extra = rows[at + 1], len(size[3].split())
    if not below.is_numeric:
        return below.is_label
    words, jobs, machines = below.text.split(), int(size[1]), int(size[2])
    above = rows[at - 1].text.lower() if at else ""
    if "jobs" in above and "machines" in above and len(words) in (jobs, machines):
        return True
    is_job = len(words) == 2 * machines or words[-1] == "-1" or _is_flexible_job(words)
    return extra < 2 and len(words) > 3 and is_job


def _is_flexible_job(words: list[str]) -> bool:
    """Return whether the counts of operations and machines use up the words exactly."""
    if not all(word.isdecimal() and len(word) < 11 for word in words):
        return False
    at, operations = 1, 0
    while at < len(words):
        at, operations = at + 1 + 2 * int(words[at]), operations + 1
    return at == len(words) and operations == int(words[0])


def _may_end(shop: ShopText, first_of_next: Row) -> bool:
    """Return whether the shop may be complete: it has a row for each job, or ends in text."""
    if first_of_next.is_label and len(shop.rows) > 1 and shop.rows[1].is_label:
        return first_of_next.text == shop.rows[1].text  # Else it is this shop's second matrix.
    last, size = shop.rows[-1], _SIZE.match(shop.rows[0].text)
    if not last.is_numeric:
        return not last.is_label
    return size is not None and len(shop.rows) > int(size[1])


def _take_closing_text(shop: ShopText) -> list[str]:
    """Remove the text below the shop's last number, which is the next shop's caption."""
    caption = []
    while len(shop.rows) > 1 and not shop.rows[-1].is_numeric:
        caption.append(shop.rows.pop().text)
    return caption[::-1]


def _shop_without_size(rows: list[Row]) -> list[ShopText]:
    """Return a text of numbers as one shop, for its reader to judge, unless it is a table."""
    numeric = [at for at, row in enumerate(rows) if row.is_numeric and "," not in row.text]
    if 2 * len(numeric) < len(rows) or not numeric:
        return []
    first = numeric[0]
    widths = {len(rows[at].text.split()) for at in numeric}
    if first and len(widths) == 1 and len(rows[first - 1].text.split()) >= min(widths):
        return []
    if not _SIZE.fullmatch(rows[first].text) or len(rows[first].text.split()) > 3:
        first = 0
    return [ShopText(caption=[row.text for row in rows[:first]], rows=rows[first:])]
