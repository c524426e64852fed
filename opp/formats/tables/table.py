"""The table in a file of any kind, on whichever sheet and row its header is."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from opp.formats.tables.grid import (
    HEADER_ROWS,
    MAX_COLUMNS,
    MAX_ROWS,
    TOO_LONG,
    Grid,
    HeaderScore,
    SheetReader,
    find_header,
    put,
)
from opp.formats.tables.kinds import open_sheets
from opp.formats.text import read_bytes
from opp.problem.errors import InputError, unknown


@dataclass(frozen=True)
class Table:
    """`rows` maps the row number that a spreadsheet shows to its cells, less trailing blanks.

    `merged` gives, for a row, the columns whose cell is merged with the one above.
    """

    header: list[str]
    rows: dict[int, list[str]]
    hidden: set[int] = field(default_factory=set)
    merged: Mapping[int, set[int]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    delimiter: str | None = None


def read_table(
    path: Path, score: HeaderScore, encoding: str | None = None, sheet: str | None = None
) -> Table:
    """The content tells the kind of file, never the name."""
    with open_sheets(read_bytes(path), score, encoding) as sheets:
        grid = _choose(sheets, score, sheet)(False)
    merged = _fill_merged(grid)
    _, width, position = _header(grid, score)
    if not width:
        raise InputError("it is empty")
    if width > MAX_COLUMNS:
        raise InputError(f"it has more than the limit of {MAX_COLUMNS:,} columns")
    rows = islice(grid.rows.items(), position, None)
    _, header = next(rows)
    # Exports that were joined, or printed in pages, repeat their header.
    body = {number: cells for number, cells in rows if cells != header}
    if len(body) > MAX_ROWS:
        raise InputError(TOO_LONG)
    header = header + [""] * (grid.width - width)
    return Table(header, body, grid.hidden & body.keys(), merged, grid.notes, grid.delimiter)


def _choose(
    sheets: Mapping[str, SheetReader], score: HeaderScore, wanted: str | None
) -> SheetReader:
    if not sheets:
        raise InputError("it has no visible sheet")
    if list(sheets) == [""] or (wanted is None and len(sheets) == 1):
        return next(iter(sheets.values()))
    if wanted is None:
        scores = {name: _header(read(True), score)[0] for name, read in sheets.items()}
        best = [name for name, found in scores.items() if found == max(scores.values())]
        if len(best) > 1 and scores[best[0]]:
            remedy = "choose one with --sheet or, for the stock, --stock-sheet"
            raise InputError(f"the sheets {', '.join(best)} all fit; {remedy}")
        wanted = best[0]
    if wanted not in sheets:
        raise InputError(unknown("sheet", wanted, sheets))
    return sheets[wanted]


def _header(grid: Grid, score: HeaderScore) -> tuple[int, int, int]:
    return find_header(list(islice(grid.rows.values(), HEADER_ROWS)), score)


def _fill_merged(grid: Grid) -> dict[int, set[int]]:
    """A merged cell holds its value in each of its rows. Rows with nothing else stay blank."""
    numbers, merged = list(grid.rows), defaultdict[int, set[int]](set)
    for first, last, column in grid.merges:
        cells = grid.rows.get(first, [])
        value = cells[column] if column < len(cells) else ""
        if value:
            for number in numbers[bisect_right(numbers, first) : bisect_right(numbers, last)]:
                grid.rows[number] = cells = list(grid.rows[number])
                put(cells, column, value)
                merged[number].add(column)
    return dict(merged)
