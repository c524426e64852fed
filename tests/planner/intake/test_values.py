import pytest

from opp import InputError
from tests.support.tables import CLEAN, HEADER, TABLES, take, xlsx

CSV = (TABLES / "clean.csv").read_text()


@pytest.mark.parametrize(
    ("name", "report"),
    [
        ("lookup-errors.csv", "error value\n  found: '#N/A'\n  rows 2, 4\n  Mend"),
        (
            "rounded-ids.csv",
            "rounded ID, whose last digits are lost\n  found: '5.90123E+12'\n  rows 2, 3",
        ),
        (
            "no-saved-values.xlsx",
            "without a saved value\n  found: cell E2; cell E3; cell E4; cell E5",
        ),
    ],
)
def test_the_message_quotes_the_value_and_names_the_rows(name, report):
    assert report in take(TABLES / name).said


def with_product(value):
    return CSV.replace(",", ";").replace("bolt", value)


@pytest.mark.parametrize(
    "value",
    [
        "#REF!",
        "#NAME?",
        "#DIV/0!",
        "#NV",
        "#BEZUG!",
        "#N/D!",
        "#¡REF!",
        "#¿NOMBRE?",
        "#N/B",
        "#ЗНАЧ!",
        "#SAKNAS!",
        "#YOK",
        "Err:502",
        "#####",
    ],
)
def test_error_values_in_any_language(value):
    assert (
        f"product is a spreadsheet's error value\n  found: '{value}'"
        in take(with_product(value)).said
    )


@pytest.mark.parametrize("value", ["5,90123E+12", "5.9e+12", "6E+12", "1.23E+08", "5.90123E12"])
def test_rounded_ids_in_any_spelling(value):
    assert [r.detail for r in take(with_product(value)).intake.rejections] == [repr(value)]


@pytest.mark.parametrize(
    "value", ["#10", "#A12", "#8 screw!", "N/A", "1E5", "2E10", "12E+3", "5.901234123457E12"]
)
def test_names_that_only_look_alike_are_planned(value):
    assert take(with_product(value)).lines()[0][1] == value


@pytest.mark.parametrize("number", [5901230000000, 1234567890123450, 1.23456789012346e17])
def test_a_workbook_keeps_no_more_digits_than_it_was_given(number):
    assert "the product is a rounded ID" in take(xlsx([HEADER, ["S1", number, 1, "A"]])).said


def test_a_round_id_among_others_or_as_text_is_planned():
    rows = [["S1", number, 1, "A"] for number in (5901230000000, 5901234123457)]
    assert len(take(xlsx([HEADER, *rows])).lines()) == 2
    taken = take(with_product("5901230000000"))
    assert len(taken.lines()) == 4 and "5901230000000 look rounded" in taken.said


def test_damage_is_noticed_in_each_part_of_a_product_and_in_the_stock():
    orders = "Order,Ref,Size,Qty,Zone\nS1,boot,#N/A,1,A"
    assert "error value" in take(orders, columns={"product": "Ref+Size"}).said
    assert "stock: 1 row: the product is a rounded" in take(CSV, "SKU,Zone\n5.9E+12,A").said


def test_damage_in_columns_that_are_not_read_does_no_harm():
    rows = [[*CLEAN[0], "=1+1"], [*CLEAN[1], "#N/A"], [None] * 4 + ["=1"]]
    taken = take(xlsx([[*HEADER, "Note"], *rows]))
    assert (taken.lines(), taken.intake.rejections) == (CLEAN[:2], [])


@pytest.mark.parametrize("numbers", ["1 2 1 1", "2 1 1 1", "000010 000020 000010 000010"])
def test_a_product_that_only_counts_is_a_line_number(numbers):
    rows = [f"{line[0]},{n},1,A" for line, n in zip(CLEAN, numbers.split(), strict=True)]
    with pytest.raises(InputError, match=r"'Part' looks like a line number.*--column product="):
        take("\n".join(["Order,Part,Qty,Zone", *rows]))


def test_naming_the_product_column_settles_it():
    with pytest.raises(InputError, match="'Item #' looks like a line number"):
        take(TABLES / "item-number.csv")
    assert take(TABLES / "item-number.csv", columns={"product": "Barcode"}).lines() == CLEAN
    assert take(TABLES / "item-number.csv", columns={"product": "Item #"}).lines()[0][1] == "1"
    assert len(take("Order,Item,Qty,Zone\nS1,1,1,A\nS1,2,1,A\nS2,2,1,A").lines()) == 3


@pytest.mark.parametrize(
    "row", ["Total,,13,", ",Grand Total,13,", ",,13,", "S3 Ergebnis,,6,", "Razem:,4,13,A", "*,,6,"]
)
@pytest.mark.parametrize("fill_down", [False, True])
def test_a_total_row_is_named(row, fill_down):
    taken = take(CSV + row, fill_down=fill_down)
    assert taken.lines() == CLEAN and "1 row: it is a total row" in taken.said


def test_a_product_may_be_called_total():
    assert take(with_product("Total")).lines()[0][1] == "Total"
    assert "the buffer is missing" in take(CSV + "S4,Total Care,1,").said


@pytest.mark.parametrize(
    "row", [",,pcs,", ",,-,", ",,Karton,", "-,-,[Stk],-", "(id),(code),(each),"]
)
def test_a_units_row_is_named(row):
    taken = take(CSV.replace("Zone\n", f"Zone\n{row}\n"))
    assert taken.lines() == CLEAN and "1 row: it is a units row" in taken.said


def test_the_unit_in_a_units_row_counts():
    taken = take("Order,SKU,Qty,Zone,Pick time\n,,pcs,,min\nS1,bolt,1,A,2")
    assert taken.lines("pick_time") == [(120,)]


def test_a_quantity_that_became_a_date_is_no_number():
    content = xlsx([HEADER, ["S1", "bolt", 46082, "A"]], formats={"C2": "d.mm"})
    assert "stored as a date" in take(content).said
