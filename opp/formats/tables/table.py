"""A table of text from a CSV, TSV or xlsx file, wherever in the file its header is."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from opp.formats.text import clean, decode, read_bytes
from opp.problem.errors import InputError, unknown

MAX_ROWS, MAX_COLUMNS = 1_000_000, 1000

# How many of the wanted columns a row names.
HeaderScore = Callable[[list[str]], int]

_DELIMITERS = ",;\t|"
_HEADER_ROWS, _HEADER_CHARACTERS = 100, 200_000
_TOO_LONG = f"it has more than the limit of {MAX_ROWS:,} rows; split it"


@dataclass(frozen=True)
class Table:
    """`rows` maps the row number that a spreadsheet shows to its cells, less trailing blanks."""

    header: list[str]
    rows: dict[int, list[str]]
    delimiter: str | None = None
    assumed_encoding: str | None = None


def read_table(
    path: Path, score: HeaderScore, encoding: str | None = None, sheet: str | None = None
) -> Table:
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old .xls or a password-protected workbook; save it as .xlsx")
    if data.startswith(b"PK\x03\x04"):
        return _from_workbook(data, score, sheet)
    text, assumed = decode(data, encoding)
    if text.count("\n") > MAX_ROWS + _HEADER_ROWS:
        raise InputError(_TOO_LONG)
    delimiter = max(_DELIMITERS, key=lambda d: _best_header(_first_rows(text, d), score)[:2])
    return Table(*_split(_csv_rows(text, delimiter), score), delimiter, assumed)


def _from_workbook(data: bytes, score: HeaderScore, wanted: str | None) -> Table:
    from opp.formats.tables.xlsx import open_sheets

    with open_sheets(data, MAX_ROWS + _HEADER_ROWS, MAX_COLUMNS) as sheets:
        if wanted is None:
            scores = {name: _best_header(rows(), score)[0] for name, rows in sheets.items()}
            best = [name for name, found in scores.items() if found == max(scores.values())]
            if len(best) > 1 and scores[best[0]]:
                raise InputError(f"the sheets {', '.join(best)} all fit; choose one with --sheet")
            wanted = best[0]
        if wanted not in sheets:
            raise InputError(unknown("sheet", wanted, sheets))
        return Table(*_split(sheets[wanted](), score))


def _best_header(rows: Iterable[list[str]], score: HeaderScore) -> tuple[int, int, int]:
    """The score, width and position of the first row that names the most wanted columns."""
    top = [_trimmed(row[: MAX_COLUMNS + 1]) for row in islice(rows, _HEADER_ROWS)]
    scores = [score(row) for row in top]
    ranks = scores if any(scores) else [len(row) for row in top]
    if not top:
        return 0, 0, 0
    position = ranks.index(max(ranks))
    return scores[position], len(top[position]), position


def _split(rows: Iterator[list[str]], score: HeaderScore) -> tuple[list[str], dict[int, list[str]]]:
    top = list(islice(rows, _HEADER_ROWS))
    _, width, position = _best_header(top, score)
    if not width:
        raise InputError("it is empty")
    if width > MAX_COLUMNS:
        raise InputError(f"it has more than the limit of {MAX_COLUMNS:,} columns")
    header, body = _trimmed(top[position]), {}
    below = (row for part in (top[position + 1 :], rows) for row in part)
    for number, row in enumerate(below, start=position + 2):
        cells = _trimmed(row)
        if cells and cells != header:  # Exports that were joined repeat their header.
            body[number] = cells
            if len(body) > MAX_ROWS:
                raise InputError(_TOO_LONG)
    return header + [""] * (len(top[position]) - width), body


def _trimmed(row: list[str]) -> list[str]:
    cells = [clean(cell) for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _first_rows(text: str, delimiter: str) -> Iterator[list[str]]:
    for line in text[:_HEADER_CHARACTERS].split("\n"):
        yield next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True), [])


def _csv_rows(text: str, delimiter: str) -> Iterator[list[str]]:
    lines: list[str] = []

    def source() -> Iterator[str]:
        for line in io.StringIO(text):
            lines.append(line)
            yield line

    reader, number = csv.reader(source(), delimiter=delimiter, skipinitialspace=True), 0
    try:
        for number, row in enumerate(reader, start=1):
            if len(lines) > 1 or lines[0].count('"') % 2:
                _require_closed_quotes(lines, row, delimiter, number)
            lines.clear()
            yield row
    except csv.Error:
        raise InputError(f"row {number + 1}: a field is too long; is a quote left open?") from None


def _require_closed_quotes(lines: list[str], row: list[str], delimiter: str, number: int) -> None:
    """A stray quote would silently swallow the rows below it."""
    if any("\n" in cell for cell in row):
        try:
            list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
        except csv.Error:
            raise InputError(f"row {number}: a quote is opened and not closed") from None
