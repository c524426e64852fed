"""Excel workbooks since 2007."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import IO, Any
from xml.parsers import expat

import openpyxl
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from opp.formats.tables.cells import Moment, moment_cell, unsaved_cell
from opp.formats.tables.grid import HEADER_ROWS, MAX_COLUMNS, Grid, SheetReader, put
from opp.formats.tables.number_formats import formatted
from opp.problem.errors import InputError

_LAST_ROW = 2**20
_ESCAPED_CONTROL = re.compile(r"_x(00[01][0-9A-Fa-f])_")


@contextmanager
def open_xlsx(data: bytes, archive: zipfile.ZipFile) -> Iterator[dict[str, SheetReader]]:
    """A formula gives the value that was saved with it."""
    settings = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
    uncalculated = bool(re.search(rb"fullCalcOnLoad=.(1|true)", settings))
    with (
        warnings.catch_warnings(action="ignore"),
        closing(openpyxl.load_workbook(io.BytesIO(data), True, data_only=True)) as book,
    ):
        yield {
            sheet.title: partial(_read, sheet, uncalculated)
            for sheet in book.worksheets
            if sheet.sheet_state == "visible"
        }


def _read(sheet: Any, uncalculated: bool, top_only: bool) -> Grid:
    grid, unsaved = Grid(), {}
    if not top_only:
        with sheet._get_source() as source:
            unsaved = _Markup(source, grid).unsaved(uncalculated)
    sheet.reset_dimensions()  # Some programs state a wrong size.
    for number, row in enumerate(sheet.iter_rows(), start=1):
        if number > _LAST_ROW:
            raise InputError(f"it goes on past row {_LAST_ROW:,}, the last of a sheet; split it")
        cells = [_text(cell) for cell in row[: MAX_COLUMNS + 1]]
        for column in unsaved.get(number, ()):
            put(cells, column, unsaved_cell(number, column))
        grid.add(number, cells)
        if top_only and len(grid.rows) >= HEADER_ROWS:
            break
    return grid


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        return _ESCAPED_CONTROL.sub(lambda found: chr(int(found[1], 16)), value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float | Moment):
        return formatted(value, cell.number_format or "")
    return moment_cell(value)


class _Markup:
    """What openpyxl passes over when it streams: hidden rows, merged cells and formulas."""

    def __init__(self, source: IO[bytes], grid: Grid) -> None:
        self._grid, self._row, self._column = grid, 0, -1
        self._cell: dict[str, str] = {}
        self._address, self._in_formula_cell = "", False
        # Row, column, the type of the saved value, and that value.
        self._formulas: list[tuple[int, int, str, list[str]]] = []
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._start
        self._parser.ParseFile(source)

    def unsaved(self, uncalculated: bool) -> dict[int, list[int]]:
        """Libraries that cannot calculate save no value, or 0 and a request to recalculate."""
        values = ["".join(parts).strip() for *_, parts in self._formulas]
        missing = {"", "0"} if uncalculated and set(values) <= {"", "0"} else {""}
        found: dict[int, list[int]] = {}
        for (row, column, kind, _), value in zip(self._formulas, values, strict=True):
            if value in missing and (kind not in ("str", "inlineStr") or len(missing) > 1):
                found.setdefault(row, []).append(column)
        return found

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        self._parser.CharacterDataHandler = None
        if name == "c":
            self._cell, self._in_formula_cell = attributes, False
            if "r" in attributes:
                self._address, self._column = attributes["r"], 0
            else:
                self._column += 1
        elif name in ("v", "t") and self._in_formula_cell:
            self._parser.CharacterDataHandler = self._formulas[-1][3].append
        elif name == "f" and tag != "xm:f":
            column = self._column + (
                coordinate_to_tuple(self._address)[1] - 1 if self._address else 0
            )
            self._formulas.append((self._row, column, self._cell.get("t", ""), []))
            self._in_formula_cell = True
        elif name == "row":
            self._row = int(float(attributes.get("r", self._row + 1)))
            self._address, self._column = "", -1
            if attributes.get("hidden") in ("1", "true") or attributes.get("ht") == "0":
                self._grid.hidden.add(self._row)
        elif name == "mergeCell":
            left, first, _, last = range_boundaries(attributes["ref"])
            self._grid.merges.append((first or 1, last or _LAST_ROW, (left or 1) - 1))
