"""What every reader makes of a sheet, within the limits that hold for all of them."""

import io
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from opp.formats.text import clean
from opp.problem.errors import InputError

MAX_ROWS, MAX_COLUMNS, MAX_CELLS = 1_000_000, 1000, 100_000_000
MAX_UNPACKED_BYTES = 500_000_000

# The header is looked for in so many rows.
HEADER_ROWS = 100
TOO_LONG = f"it has more than the limit of {MAX_ROWS:,} rows; split it"

# How many of the wanted columns a row names.
HeaderScore = Callable[[list[str]], int]


@dataclass
class Grid:
    """`rows` maps the number that a spreadsheet shows to the cells, less trailing blanks.

    Blank rows are left out. `merges` holds the first row, the last row and the column of each
    merged cell, and `notes` what the user should know about the reading.
    """

    rows: dict[int, list[str]] = field(default_factory=dict)
    hidden: set[int] = field(default_factory=set)
    merges: list[tuple[int, int, int]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    delimiter: str | None = None
    # Of a delimited file, whose header may end in fields without a name.
    width: int = 0
    _cells: int = 0

    def add(self, number: int, cells: Sequence[str], repeats: int = 1) -> None:
        if row := trimmed(cells):
            self._cells += len(row) * repeats
            if len(self.rows) + repeats > MAX_ROWS + HEADER_ROWS:
                raise InputError(TOO_LONG)
            if self._cells > MAX_CELLS:
                raise InputError(f"it has more than the limit of {MAX_CELLS:,} cells; split it")
            for copy in range(number, number + repeats):
                self.rows[copy] = row


# Reads a sheet: all of it or, given True, at least its first `HEADER_ROWS` rows.
SheetReader = Callable[[bool], Grid]


def ready(grid: Grid) -> SheetReader:
    return lambda _: grid


def trimmed(row: Sequence[str]) -> list[str]:
    cells = list(map(clean, row))
    while cells and not cells[-1]:
        cells.pop()
    return cells


def put(cells: list[str], column: int, cell: str) -> None:
    """One column past the limit is kept, so that a table which is too wide can be refused."""
    if column <= MAX_COLUMNS:
        cells += [""] * (column + 1 - len(cells))
        cells[column] = cell


def find_header(rows: Sequence[list[str]], score: HeaderScore) -> tuple[int, int, int]:
    """The score, width and position of the first row that names the most wanted columns."""
    if not rows:
        return 0, 0, 0
    scores = [score(row[: MAX_COLUMNS + 1]) for row in rows]
    ranks = scores if any(scores) else [len(row) for row in rows]
    position = ranks.index(max(ranks))
    return scores[position], len(rows[position]), position


def open_archive(data: bytes) -> zipfile.ZipFile:
    """No member yields more than the size that it states."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES // 10**6
        raise InputError(f"it unpacks to more than the limit of {limit} MB; split it")
    return archive


@contextmanager
def readable(kind: str) -> Iterator[None]:
    """A damaged file fails in the libraries in any number of ways."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = str(error)[:200] or type(error).__name__
        raise InputError(
            f"it is not a readable {kind} ({cause}); save it as .xlsx or CSV"
        ) from None
