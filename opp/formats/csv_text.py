"""Writing CSV that a spreadsheet opens safely."""

import csv
from collections.abc import Iterable, Sequence
from types import SimpleNamespace

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def encode_csv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """Text that would run as a formula gets an apostrophe before it."""
    lines: list[str] = []
    # The writer quotes only the line breaks that it ends its own rows with, so it is given both.
    writer = csv.writer(SimpleNamespace(write=lines.append), lineterminator="\r\n")
    writer.writerow(map(_inert, header))
    writer.writerows(map(_inert, row) for row in rows)
    text = "".join([f"{line[:-2]}\n" for line in lines])
    # Without the mark, Excel reads UTF-8 as a code page.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="backslashreplace")


def _inert(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
