import pytest

from opp import InputError, OppError
from opp.planner.intake import inputs
from tests.support.tables import CLEAN, HEADER, as_csv, take, workbook

ORDERS = [HEADER, *CLEAN]
STOCK = [("SKU", "Zone", "Qty"), *((product, "B", 9) for _, product, *_ in CLEAN)]
NOTES = [["Exported on Monday"], ["Rows", 4]]


def buffers(taken):
    return {buffer for held in taken.intake.stock.values() for buffer in held}


@pytest.mark.parametrize("order", [1, -1])
def test_the_orders_and_the_stock_find_their_own_sheets(order):
    book = workbook(dict([("Wave", ORDERS), ("Shelves", STOCK)][::order]))
    for taken in (take(book, book), take(book, stock_sheet="Shelves"), take(as_csv(ORDERS), book)):
        assert taken.lines() == CLEAN and buffers(taken) == {"B"}


def test_one_sheet_is_never_both():
    book, text = workbook({"Wave": ORDERS, "Notes": NOTES}), as_csv(ORDERS)
    for files, flags in [
        ((text, text), {}),
        ((workbook({"Wave": ORDERS, "Empty": []}),), {"stock_sheet": "Wave"}),
        ((book, book), {"sheet": "Wave", "stock_sheet": "Wave"}),
    ]:
        with pytest.raises(InputError, match="one sheet cannot be both"):
            take(*files, **flags)
    with pytest.raises(InputError, match="sheet 'Notes': no column for product"):
        take(book, book)


def test_one_line_names_the_unused_sheets_that_hold_data():
    book = workbook({"Notes": NOTES, "Wave": ORDERS, "Empty": [], "Old": ORDERS}, hidden=["Old"])
    assert "sheets not used: 'Notes', 'Old' (hidden); see --sheet" in take(book).said
    assert take(book, sheet="Old").lines() == CLEAN
    assert "sheet" not in take(workbook({"Wave": ORDERS, "Empty": []})).said


def test_a_second_sheet_of_orders_needs_a_choice_even_if_it_has_fewer_columns():
    book = workbook({"Wave": ORDERS, "More": [row[:3] for row in ORDERS]})
    with pytest.raises(InputError, match="the sheets Wave, More all fit; choose one with --sheet"):
        take(book)


def test_a_stock_that_runs_over_into_another_sheet_is_named():
    with pytest.raises(InputError, match=r"'Next' has no header.*--stock-sheet 'Stock'"):
        take(as_csv(ORDERS), workbook({"Stock": STOCK[:3], "Next": [["Page 2"], *STOCK[3:]]}))


def test_bad_rows_of_one_workbook_name_their_sheets():
    book = workbook({"Wave": [*ORDERS, ("S4", "nut", "x")], "Shelves": [*STOCK, ("nut", "B", "x")]})
    said = take(book, book).said
    assert "sheet 'Wave': 1 row: the quantity" in said and "sheet 'Shelves': 1 row: the" in said


@pytest.mark.parametrize("lines", [slice(1, None), slice(0, 0)])
def test_a_row_that_a_step_loses_stops_the_run(monkeypatch, lines):
    read_lines = inputs.read_lines
    monkeypatch.setattr(inputs, "read_lines", lambda *a, **k: read_lines(*a, **k)[lines])
    with pytest.raises(OppError, match=r"5 rows were read, but [14] are used .*rows? 2"):
        take(as_csv(ORDERS))


def test_a_row_that_a_step_doubles_stops_the_run(monkeypatch):
    read_lines = inputs.read_lines
    monkeypatch.setattr(inputs, "read_lines", lambda *a, **k: read_lines(*a, **k) * 2)
    with pytest.raises(OppError, match="5 rows were read, but 9 are used"):
        take(as_csv(ORDERS))
