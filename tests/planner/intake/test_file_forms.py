"""Files as people save them give the instance of a clean one."""

import io

import openpyxl
import pytest

import opp
from opp import Line, Order

CLEAN = """order,product,quantity,pick_time,buffer
007,crème,3,1.5,A
007,1E5,1,2,B
NA,crème,2,0.25,A
NA,crème,1,4,A
"""
EXPECTED = (
    Order("007", [Line("crème", 3, 150), Line("1E5", 1, 200)]),
    Order("NA", [Line("crème", 2, 25), Line("crème", 1, 400)]),
)
HEADER, *BODY = CLEAN.splitlines(keepends=True)


def workbook(*sheets):
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{number}")
        for row in rows:
            sheet.append(row)
        for cell in sheet["A"]:
            cell.number_format = "000"
    book.save(out := io.BytesIO())
    return out.getvalue()


CELLS = [
    ["Monday's wave"],
    [],
    HEADER.strip().split(","),
    [7, "crème", 3.0, 1.5, "A"],
    ["007", "1E5", 1, 2, "B"],
    ["NA", "crème", "2", 0.35 - 0.1, "A"],
    ["NA", "crème", 1, 4, "A"],
]
FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "Windows code page": CLEAN.encode("cp1252"),
    "decomposed accents": CLEAN.replace("è", "e\u0300"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "Excel's sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "other headers": " Order Number , SKU,QTY,Pick Time (s),ZONE\n" + "".join(BODY),
    "title": "Order list, week 3\n\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,,,\n"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "spaces": CLEAN.replace(",", " , "),
    "3.0": CLEAN.replace(",3,", ",3.0,"),
    "other columns": CLEAN.replace("\n", ',"a note,\nin two lines"\n').replace(
        HEADER[:-1] + ',"a note,\nin two lines"', HEADER[:-1] + ",note"
    ),
    "unnamed column": CLEAN.replace("\n", ",x\n").replace("buffer,x", "buffer,"),
    "repeated header": "".join([HEADER, *BODY[:2], HEADER, *BODY[2:]]),
    "interleaved": "".join([HEADER, BODY[0], BODY[2], BODY[1], BODY[3]]),
    "sequence": f"seq,{HEADER}10,{BODY[1]}9,{BODY[0]}1,{BODY[2]}2,{BODY[3]}",
    "xlsx": workbook([["Notes"]], CELLS),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_form_of_a_file_does_not_matter(plan, form):
    assert plan(FORMS[form]) == 0
    instance = opp.read(plan.out / "instance.json")
    assert (instance.orders, instance.time_unit) == (EXPECTED, "0.01 s")
    assert instance.depot_travel == {"A": 200, "B": 400}


def test_ids_match_between_a_workbook_and_a_csv(plan):
    stock = workbook([["SKU", "Buffer"], [7, "A"], [123456, "B"], ["1E5", "A"]])
    assert plan("order,product,quantity\n1,007,1\n1,123456,1\n1,1E5,1\n", stock=stock) == 0
    assert list(opp.read(plan.out / "instance.json").stock) == ["007", "123456", "1E5"]


def test_an_assumed_code_page_is_said_and_can_be_chosen(plan):
    polish = CLEAN.replace("crème", "żółć").encode("cp1250")
    assert plan(polish) == 0 and "read as cp1252" in plan.messages
    assert plan(polish, "--encoding", "cp1250") == 0
    assert plan.rows()[0]["product"] == "żółć"


@pytest.mark.parametrize(
    ("orders", "message", "remedy"),
    [
        (
            "order,SKU,Item,qty,buffer\n1,a,b,1,A",
            "'SKU' and 'Item' could each",
            "--column=product=sku",
        ),
        ("order,product,qty,Aisle\n1,a,1,A", "nothing says where", "--column=buffer=Aisle"),
        ("Job,product,qty,buffer\n1,a,1,A", "no column for order", "--column=order=Job"),
        ("order;product;qty;buffer\n1;a;1.000;A", "decimals or thousands", "--decimal=,"),
        (workbook(CELLS, CELLS), "S0, S1 all fit", "--sheet=S1"),
        (CLEAN.replace("pick_time", "pick time (days)"), "is in days; give", "--column=pick_time="),
    ],
    ids=range(6),
)
def test_what_is_ambiguous_is_named_and_a_flag_settles_it(plan, orders, message, remedy):
    assert plan(orders) == 2 and message in plan.messages
    assert not plan.out.exists()
    assert plan(orders, remedy) == 0


@pytest.mark.parametrize(
    ("orders", "message"),
    [
        (CLEAN.replace("1E5", '"1E5'), "row 3: a quote is opened and not closed"),
        (CLEAN.replace("1.5", "1,5"), "more fields than the header"),
        (CLEAN.replace("1.5", "0.3333333333"), "more than 6 decimals"),
        (HEADER, "no rows below the header"),
        (HEADER + "1,a,1,1,A\n" * 1_000_200, "limit of 1,000,000 rows"),
        (workbook(CELLS)[:500], "not a readable xlsx"),
        (b"\xd0\xcf\x11\xe0 old", "save it as .xlsx"),
    ],
    ids=range(7),
)
def test_what_cannot_be_read_is_refused(plan, orders, message):
    assert plan(orders) == 2
    assert "orders.csv" in plan.messages and message in plan.messages
