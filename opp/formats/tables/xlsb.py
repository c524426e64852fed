"""This module reads Excel's binary workbooks, through python-calamine."""

import io
from functools import partial

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from opp.formats.tables.cells import value_cell
from opp.formats.tables.grid import HEADER_ROWS, VALUES_ONLY, Grid, SheetReader


def read_xlsb(data: bytes) -> dict[str, SheetReader]:
    """Return a reader for each worksheet."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return {
        sheet.name: partial(_read, book, sheet.name, sheet.visible == SheetVisibleEnum.Visible)
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    }


def _read(book: CalamineWorkbook, name: str, visible: bool, top_only: bool) -> Grid:
    grid = Grid(visible=visible, notes=[VALUES_ONLY])
    rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    for number, values in enumerate(rows, start=1):
        grid.add(number, [value_cell(value) for value in values])
        if top_only and len(grid.rows) >= HEADER_ROWS:
            break
    return grid
