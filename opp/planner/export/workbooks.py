"""Lists as workbooks that are ready to print.

XlsxWriter lays out the sheets and their headings. It takes microseconds for each cell, and a
large wave has millions, so the rows are put into its file as ready-made XML.
"""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, repeat
from typing import Any
from xml.sax.saxutils import escape

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from opp.planner.export.lists import Columns

_MAX_SHEET_NAME, _MAX_TITLE, _MAX_CELL = 31, 80, 32_767
_MAX_WIDTH, _PORTRAIT_WIDTH = 44, 110  # In characters.
_NOT_XML = "\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff"
_NEEDS_CODE = re.compile(f"[{_NOT_XML}]|_(?=x[0-9A-Fa-f]{{4}}_)")
_NEEDS_CARE = re.compile(f"[{_NOT_XML}&<>\r_]")
_ROWS_AT_ONCE = 2000
_CELL_STYLE = {"text_wrap": True, "valign": "top", "align": "left", "indent": 1}


def encode_workbook(title: str, sheets: Mapping[str, Columns]) -> bytes:
    """Text is stored as text, never as a formula or a link."""
    empty = io.BytesIO()
    with xlsxwriter.Workbook(
        empty, {"in_memory": True, "default_format_properties": _CELL_STYLE}
    ) as book:
        heading = book.add_format({"bold": True, "bottom": 1})
        for name, columns in zip(_sheet_names(sheets), sheets.values(), strict=True):
            _lay_out(book.add_worksheet(name), title, columns, heading)
    tables = {f"xl/worksheets/sheet{n}.xml": table for n, table in enumerate(sheets.values(), 1)}
    out = io.BytesIO()
    with (
        zipfile.ZipFile(empty) as source,
        zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            with io.TextIOWrapper(target.open(name, "w"), "utf-8", newline="") as part:
                xml = source.read(name).decode()
                part.writelines(_filled(xml, tables[name]) if name in tables else [xml])
    return out.getvalue()


def _lay_out(sheet: Any, title: str, columns: Columns, heading: Any) -> None:
    widths = [
        min(max(map(len, map(str, [name, *cells]))) + 5, _MAX_WIDTH)
        for name, cells in columns.items()
    ]
    for position, (name, width) in enumerate(zip(columns, widths, strict=True)):
        sheet.write_string(0, position, _plain(name), heading)
        sheet.set_column(position, position, width)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.fit_to_pages(1, 0)
    sheet.hide_gridlines(0)
    sheet.set_header(f"&L{_plain(title)[:_MAX_TITLE].replace('&', '&&')}&C&A&RPage &P of &N")
    if sum(widths) > _PORTRAIT_WIDTH:
        sheet.set_landscape()


def _filled(sheet: str, columns: Columns) -> Iterator[str]:
    count = len(next(iter(columns.values())))
    head, end, tail = sheet.partition("</sheetData>")
    corner = xl_rowcol_to_cell(count, len(columns) - 1)
    yield re.sub('<dimension ref="[^"]*"', f'<dimension ref="A1:{corner}"', head)
    for first in range(0, count, _ROWS_AT_ONCE):
        last = min(first + _ROWS_AT_ONCE, count)
        numbers = list(map(str, range(first + 2, last + 2)))
        cells = [
            _cells(xl_col_to_name(position), numbers, column[first:last])
            for position, column in enumerate(columns.values())
        ]
        starts = [f'<row r="{number}">' for number in numbers]
        yield "".join(chain.from_iterable(zip(starts, *cells, repeat("</row>"))))
    yield end + tail


def _cells(letter: str, numbers: list[str], values: list[Any]) -> list[str]:
    """A column holds text or numbers, and None where a cell is empty."""
    before, after = "><v>", "</v></c>"
    if texts := [value for value in values if isinstance(value, str)]:
        before, after = ' t="inlineStr"><is><t xml:space="preserve">', "</t></is></c>"
        if _NEEDS_CARE.search("".join(texts)) or max(map(len, texts)) > _MAX_CELL:
            values = [value and _escaped(value) for value in values]
    return [
        "" if value is None else f'<c r="{letter}{number}"{before}{value}{after}'
        for number, value in zip(numbers, values, strict=True)
    ]


def _escaped(text: str) -> str:
    coded = _NEEDS_CODE.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:_MAX_CELL])
    return escape(coded, {"\r": "&#13;"})


def _plain(text: str) -> str:
    return re.sub(f"[{_NOT_XML}]", "_", text)


def _sheet_names(pickers: Iterable[str]) -> Iterator[str]:
    """Names that Excel accepts, distinct in any letter case."""
    taken = {"history"}
    for picker in pickers:
        plain = re.sub(r"[\[\]:*?/\\\x00-\x1f\U00010000-\U0010ffff]", "_", _plain(picker))
        name = stem = plain[:_MAX_SHEET_NAME].strip("' ") or "picker"
        copy = 1
        while name.casefold() in taken:
            copy += 1
            name = f"{stem[: _MAX_SHEET_NAME - 6]} ({copy})"
        taken.add(name.casefold())
        yield name
