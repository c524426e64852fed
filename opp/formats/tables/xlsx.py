"""The cells of an xlsx workbook, as the text that its user sees."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

import openpyxl

from opp.formats.numbers import Typed
from opp.problem.errors import InputError

MAX_UNPACKED_BYTES = 500_000_000

Sheet = Callable[[], Iterator[list[str]]]


@contextmanager
def open_sheets(data: bytes, max_rows: int, max_columns: int) -> Iterator[dict[str, Sheet]]:
    """The visible sheets by name. A formula gives the value that was saved with it."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = MAX_UNPACKED_BYTES // 10**6
                raise InputError(f"it unpacks to more than the limit of {limit} MB; split it")
        with (
            warnings.catch_warnings(action="ignore"),
            closing(openpyxl.load_workbook(io.BytesIO(data), True, data_only=True)) as book,
        ):
            yield {
                sheet.title: partial(_rows, sheet, max_rows, max_columns)
                for sheet in book.worksheets
                if sheet.sheet_state == "visible"
            }
    except InputError:
        raise
    except Exception as error:  # A damaged workbook fails in openpyxl in any number of ways.
        raise InputError(f"it is not a readable xlsx workbook ({error}); save it again") from None


def _rows(sheet: Any, max_rows: int, max_columns: int) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # Some programs state a wrong size.
    for number, row in enumerate(sheet.iter_rows(), start=1):
        cells = [_text(cell) for cell in row[: max_columns + 1]]
        if number > max_rows and any(cells):
            raise InputError(f"row {number:,} is past the limit of a million rows; split it")
        yield cells


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool):
        return str(value).upper()
    if not isinstance(value, int | float):
        return "" if value is None else str(value)
    if value == int(value):
        padded = re.fullmatch("0+", cell.number_format or "")
        return Typed(str(int(value)).zfill(len(padded[0]) if padded else 0))
    return Typed(f"{value:.15g}")  # All the digits that a spreadsheet keeps.
