import io
from decimal import Decimal

import openpyxl
from openpyxl.utils.escape import unescape
from python_calamine import CalamineWorkbook

from opp.planner.export.workbooks import encode_workbook


def test_two_readers_see_every_cell_of_a_long_sheet():
    count = 4100
    columns = {
        "id": [f"00{number}" for number in range(count)],
        "time": [Decimal(number) / 4 if number % 3 else None for number in range(count)],
    }
    data = encode_workbook("R&D", {"long": columns, "empty": {"id": []}})
    rows = [("id", "time"), *zip(*columns.values(), strict=True)]
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
    assert list(book["long"].values) == rows and list(book["empty"].values) == [("id",)]
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name("long")
    assert [(name, time or None) for name, time in sheet.to_python()] == rows


def test_any_text_gives_a_workbook_that_opens_with_that_text():
    texts = ["=1+1", " <a&b> ", "a\rb\nc", "a\x01\ufffe", "_x0041_", "<r>&</r>", "\U0001f4e6"]
    odd = "\ud800\uffff&"
    data = encode_workbook(odd, {odd: {odd: [*texts, "\ud800"]}})
    sheet = openpyxl.load_workbook(io.BytesIO(data)).active
    assert sheet.title == "__&" and {cell.data_type for cell in sheet["A"]} == {"s"}
    cells = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(0).to_python()
    # Neither reader decodes all of Excel's codes for the characters that XML lacks.
    assert [unescape(text) for (text,) in cells[1:5]] == texts[:4]
    assert [text for (text,) in cells[5:]] == [*texts[4:], "\ufffd"]
