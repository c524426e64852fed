"""Rows that cannot be planned, and why."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

_SHOWN_RANGES, _SHOWN_VALUES = 500, 5


class BadRowError(Exception):
    """Rows with one `cause` are reported together; `detail` is what differs between them."""

    def __init__(self, cause: str, detail: str = "", remedy: str = "") -> None:
        self.cause, self.detail, self.remedy = cause, detail, remedy


@dataclass(frozen=True)
class Rejection:
    file: Path
    row: int
    cause: str
    detail: str
    order: str = ""
    product: str = ""
    quantity: str = ""
    remedy: str = field(default="", kw_only=True)


def describe_rejections(rejections: Sequence[Rejection]) -> str:
    groups = defaultdict(list)
    for rejection in rejections:
        groups[rejection.file, rejection.cause].append(rejection)
    paragraphs = []
    for (file, cause), group in groups.items():
        details = list(dict.fromkeys(rejection.detail for rejection in group if rejection.detail))
        count = f"{len(group):,} rows" if len(group) > 1 else "1 row"
        paragraphs.append(f"{file}: {count}: {cause}")
        if details:
            paragraphs.append(f"  found: {first_few(details, separator='; ')}")
        paragraphs.append(f"  {describe_rows([rejection.row for rejection in group])}")
        if remedy := next((rejection.remedy for rejection in group if rejection.remedy), None):
            paragraphs.append(f"  {remedy}.")
    return "\n".join(paragraphs)


def describe_rows(numbers: Collection[int]) -> str:
    return f"row{'s' * (len(numbers) > 1)} {first_few(_ranges(numbers), _SHOWN_RANGES)}"


def first_few(items: list[str], count: int = _SHOWN_VALUES, separator: str = ", ") -> str:
    more = f" and {len(items) - count:,} more" if len(items) > count else ""
    return separator.join(items[:count]) + more


def _ranges(numbers: Iterable[int]) -> list[str]:
    ranges = []
    for _, pairs in groupby(enumerate(sorted(numbers)), lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in pairs]
        ranges += [f"{run[0]}-{run[-1]}"] if len(run) > 5 else run
    return ranges
