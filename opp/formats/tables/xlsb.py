"""Reader for Excel's binary workbooks, through python-calamine."""

import io
import re
import struct
from functools import partial

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from opp.formats.tables.cells import value_cell
from opp.formats.tables.grid import HEADER_ROWS, VALUES_ONLY, Budget, Grid, SheetReader
from opp.formats.tables.xlsx import Package
from opp.problem.errors import InputError

# The record that gives a sheet's first and last row, and its first and last column.
_DIMENSIONS = re.compile(rb"\x94\x01\x10(.{16})", re.DOTALL)
_MAX_AREA = 10_000_000


def read_xlsb(data: bytes, package: Package) -> dict[str, SheetReader]:
    """Return a reader for each worksheet."""
    package.count_all()
    _refuse_sparse_sheets(package)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    budgets = {top_only: Budget() for top_only in (True, False)}
    return {
        sheet.name: partial(
            _read, book, sheet.name, sheet.visible == SheetVisibleEnum.Visible, budgets
        )
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    }


def _refuse_sparse_sheets(package: Package) -> None:
    """Refuse sheets with a cell far from the rest, as calamine allocates all cells between."""
    area = 0
    for _, kind, part in package.relations(package.main):
        if kind == "worksheet":
            with package.open(part) as content:
                if found := _DIMENSIONS.search(content.read(4096)):
                    _, last_row, _, last_column = struct.unpack("<4I", found[1])
                    area += (last_row + 1) * (last_column + 1)
    if area > (limit := max(_MAX_AREA, package.size)):
        raise InputError(
            f"its sheets span more than the limit of {limit:,} cells; save it as .xlsx"
        )


def _read(
    book: CalamineWorkbook, name: str, visible: bool, budgets: dict[bool, Budget], top_only: bool
) -> Grid:
    grid = Grid(visible=visible, notes=[VALUES_ONLY], budget=budgets[top_only])
    rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    for number, values in enumerate(rows, start=1):
        grid.add(number, [value_cell(value) for value in values])
        if top_only and len(grid.rows) >= HEADER_ROWS:
            break
    return grid
