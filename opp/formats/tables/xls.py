"""Excel workbooks up to 2003."""

import io
from datetime import datetime
from functools import partial
from typing import Any

import xlrd

from opp.formats.tables.grid import Grid, SheetReader
from opp.formats.tables.number_formats import formatted, from_serial
from opp.problem.errors import InputError

_EPOCHS = (datetime(1899, 12, 30), datetime(1904, 1, 1))


def read_xls(data: bytes, encoding: str | None) -> dict[str, SheetReader]:
    """`encoding` matters only for the oldest, which are not in Unicode."""
    try:
        book = xlrd.open_workbook(
            file_contents=data,
            formatting_info=True,
            ragged_rows=True,
            encoding_override=encoding,
            logfile=io.StringIO(),
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error) or "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError("it is protected by a password; save it without one") from None
        raise
    return {
        sheet.name: partial(_read, book, sheet) for sheet in book.sheets() if not sheet.visibility
    }


def _read(book: Any, sheet: Any, top_only: bool) -> Grid:
    grid = Grid(
        hidden={row + 1 for row, layout in sheet.rowinfo_map.items() if layout.hidden},
        merges=[(first + 1, end, column) for first, end, column, _ in sheet.merged_cells],
    )
    for row in range(sheet.nrows):
        grid.add(row + 1, [_text(book, cell) for cell in sheet.row(row)])
    return grid


def _text(book: Any, cell: Any) -> str:
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        known = cell.xf_index < len(book.xf_list)
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key) if known else None
        code = (style and style.format_str) or ("m/d/yy" if cell.ctype == xlrd.XL_CELL_DATE else "")
        return formatted(from_serial(cell.value, code, _EPOCHS[book.datemode]), code)
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return "TRUE" if cell.value else "FALSE"
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    return str(cell.value)
