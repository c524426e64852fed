from decimal import Decimal

import pytest

from opp import InputError
from opp.planner.intake.supply import choose_bins
from tests.support.tables import CLEAN, HEADER, as_csv, take

BINS = {"A": ["H-06"], "B": ["H-0[7-9]-*"]}
SHOES = """Order,Reference,Size (US),Qty,Location,Description
S1,boot,9.5,1,H-06-13,Brown boot
S1,boot,10,2,H-07-01,Brown boot
S2,sock,,3,H-08-02,
"""
JOINED = {"product": "Reference+Size (US)"}
TWO_PLACES = "Order,SKU,Qty,Zone\nS1,ink,2,A\nS2,ink,3,B\nS2,pen,1,C"


def test_an_export_with_bins_sizes_and_descriptions_needs_no_script():
    taken = take(SHOES, bins=BINS, columns=JOINED, carry=["location", "Description"])
    assert taken.lines("product", "buffer", "carried") == [
        ("boot / 9.5", "A", ("H-06-13", "Brown boot")),
        ("boot / 10", "B", ("H-07-01", "Brown boot")),
        ("sock", "B", ("H-08-02", "")),
    ]
    assert taken.intake.carried == ("Location", "Description")


def test_the_stock_is_read_with_the_same_bins_and_product_columns():
    stock = "Reference,Size (US),Bin,Qty\nboot,10,H-06-01,1\nboot,10,H-06-02,1\nboot,11,H-07-01,5"
    assert take(SHOES, stock, bins=BINS, columns=JOINED).intake.stock == {"boot / 10": {"A": 2}}


def test_the_stock_may_be_another_sheet_of_the_same_file():
    page = (
        "<table><tr><td>Order<td>SKU<td>Qty<td>Zone<tr><td>S1<td>ink<td>2<td>A</table>"
        "<table><tr><td>SKU<td>Qty<td>Zone<tr><td>ink<td>9<td>B</table>"
    )
    assert take(page, page).intake.stock == {"ink": {"B": 9}}
    assert take(page, page, stock_sheet="table2").intake.stock == {"ink": {"B": 9}}


def test_joined_columns_never_make_two_products_one():
    text = "Order,A,B,Qty,Zone\nS1,x / y,z,1,A\nS1,x,y / z,1,A\nS1,x /,y,1,A\nS1,x,/ y,1,A"
    assert len(set(take(text, columns={"product": "A+B"}).lines("product"))) == 4


def test_a_header_may_have_a_plus_of_its_own():
    assert take("Order,A+B,Qty,Zone\nS1,x,1,A", columns={"product": "A+B"}).lines("product") == [
        ("x",)
    ]


def test_a_bin_that_no_entry_covers_is_named():
    said = take(SHOES.replace("H-08", "K-08"), bins=BINS, columns=JOINED).said
    assert "found: 'K-08-02'\n  row 4\n  If it is a bin, give it an entry under `bins`" in said
    with pytest.raises(InputError, match=r"nothing says where.*`bins`"):
        take(SHOES, columns=JOINED)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"carry": ["Descripton"], "columns": JOINED}, "--carry: .*did you mean 'Description'"),
        ({"columns": {"product": "Reference+Colour"}}, "unknown column 'Colour'"),
        ({"hidden_rows": "drop"}, "choose 'keep' or 'skip'"),
    ],
)
def test_a_wrong_flag_is_named(flags, message):
    with pytest.raises(InputError, match=message):
        take(SHOES, bins=BINS, **flags)


def test_keep_buffers_leaves_each_line_only_its_own():
    assert take(TWO_PLACES).intake.stock["ink"] == {"A": 5, "B": 5}
    kept = take(TWO_PLACES, keep_buffers=True).intake
    assert [list(kept.stock[line.item]) for line in kept.lines] == [["A"], ["B"], ["C"]]
    assert [line.product for line in kept.lines] == ["ink", "ink", "pen"]


def test_with_a_stock_file_the_own_buffer_binds_only_on_request():
    stock = "SKU,Zone,Qty\nink,A,9\nink,B,1\npen,A,1"
    assert take(TWO_PLACES.replace(",C", ",nowhere"), stock).lines("buffer") == [
        ("A",),
        ("B",),
        ("",),
    ]
    kept = take(TWO_PLACES, stock, keep_buffers=True)
    assert kept.lines("row") == [(2,)] and "'ink @ B': 3 ordered, 1 held" in kept.said


def test_split_lines_takes_a_line_from_several_buffers():
    orders, stock = (
        "Order,SKU,Qty\nS1,ink,7\nS1,pen,1\nS2,ink,3",
        "SKU,Zone,Qty\nink,B,6\nink,A,4\npen,A,1",
    )
    assert "--split-lines" in take(orders, stock).said
    assert take(orders, stock, split_lines=True).lines("row", "quantity", "pick_time", "part") == [
        (2, 1, 21, (1, 2)),
        (2, 6, 26, (2, 2)),
        (3, 1, 21, None),
        (4, 3, 23, None),
    ]


def test_a_split_line_shares_its_own_time_and_earlier_rows_come_first():
    orders = "Order,SKU,Qty,Pick time\nS1,ink,8,1.5\nS2,ink,3,1\nS3,ink,2,1"
    taken = take(orders, "SKU,Zone,Qty\nink,A,5\nink,B,5", split_lines=True)
    assert taken.lines("order", "quantity", "pick_time") == [
        ("S1", 5, Decimal("0.9")),
        ("S1", 3, Decimal("0.6")),
        ("S3", 2, 1),
    ]
    assert [rejection.row for rejection in taken.intake.rejections] == [3]


CABLE = "Order;SKU;Qty\nS1;cable;0,10\nS2;cable;0,2\nS3;plug;2,0"


def test_fractions_are_counted_exactly_and_kept_as_written():
    taken = take(CABLE, "SKU,Zone,Qty\ncable,A,0.15\ncable,A,0.15\nplug,B,2.9")
    assert [str(line.amount) for line in taken.intake.lines] == ["0.10", "0.2", "2"]
    assert taken.lines("quantity", "pick_time") == [
        (1, Decimal("20.1")),
        (2, Decimal("20.2")),
        (2, 22),
    ]
    assert taken.intake.stock == {"cable": {"A": 3}, "plug": {"B": 2}}
    assert "0.3 ordered, 0.2 held" in take(CABLE, "SKU,Zone,Qty\ncable,A,0.29\nplug,B,2").said


def test_a_split_line_may_take_fractions_that_no_order_has():
    stock = "SKU,Zone,Qty\ncable,A,2.25\ncable,B,2.75"
    taken = take("Order,SKU,Qty\nS1,cable,5", stock, split_lines=True)
    assert taken.lines("amount") == [(Decimal("2.25"),), (Decimal("2.75"),)]


@pytest.mark.parametrize(
    ("amounts", "cause"),
    [(["0.3333333"], "more than 6 decimals"), (["5000", "0.000001"], "too large")],
)
def test_a_quantity_that_cannot_be_counted_is_a_bad_row(amounts, cause):
    rows = [("S1", "cable", amount, "A") for amount in amounts]
    [rejection] = take(as_csv([HEADER, *rows])).intake.rejections
    assert rejection.row == 2 and cause in rejection.cause


@pytest.mark.parametrize(
    ("header", "unit", "time"),
    [
        ("Pick time (min)", "s", 6000),
        ("Pick seconds", "min", Decimal("1.667")),
        ("PickMinutes", "h", Decimal("1.66667")),
        ("Pickzeit in Sekunden", "min", Decimal("1.667")),
        ("pick_time_sec", "s", 100),
        ("Duration [ms]", "s", Decimal("0.1")),
    ],
)
def test_a_pick_time_in_another_unit_is_converted(header, unit, time):
    text = as_csv([(*HEADER, header), (*CLEAN[0], 100)])
    assert take(text, unit=unit).lines("pick_time") == [(time,)]


ONE_LINE = "Order,SKU,Qty\nS1,ink,2"


@pytest.mark.parametrize(
    "row", ["pen,A,-3", "pen,Yard,1", "pen,A,?", ",B,0", "#N/A,A,1", "Total,,9"]
)
def test_a_bad_stock_row_that_no_order_needs_gets_a_note(row):
    taken = take(ONE_LINE, f"SKU,Zone,Qty\nink,A,9\n{row}")
    assert not taken.intake.rejections and "needed by no order: row 3" in taken.said


@pytest.mark.parametrize("rows", ["ink,Yard,9", "ink,A,1\nink,B,#N/A", "ink,A,1\n,B,5"])
def test_a_line_with_a_bad_stock_row_is_rejected_for_that_cause(rows):
    rejections = take(ONE_LINE, f"SKU,Zone,Qty\n{rows}").intake.rejections
    assert [(x.file.name, x.caused_by_stock) for x in rejections] == [
        ("orders", True),
        ("stock", False),
    ]


def bins_for(taken, *buffers):
    return list(choose_bins(zip(taken.intake.lines, buffers, strict=True), taken.intake.bins))


def test_a_pick_gets_a_bin_in_its_own_buffer():
    orders = "Order,SKU,Qty,Bin\nS1,ink,1,H-06-2\nS2,ink,1,H-06-2"
    stock = "SKU,Bin\nink,H-06-1\nink,H-06-2\nink,H-07-3"
    taken = take(orders, stock, bins=BINS, carry=["Bin"])
    assert bins_for(taken, "A", "B") == ["H-06-2", "H-07-3"] and taken.intake.carried_bin == "Bin"
    assert bins_for(take(orders, "SKU,Zone\nink,A\nink,B", bins=BINS), "A", "B") == ["H-06-2", ""]
    assert take(TWO_PLACES).intake.bins == {}


def test_bins_may_stand_beside_their_zones_and_are_emptied_in_turn():
    stock = "SKU,Zone,Location,Qty\nink,A,top,3\nink,A,low,4"
    taken = take("Order,SKU,Qty\nS1,ink,2\nS2,ink,3\nS3,ink,2", stock)
    assert bins_for(taken, "A", "A", "A") == ["top", "low", "top + low"]


@pytest.mark.parametrize(
    ("orders", "stock", "flag", "choice"),
    [
        (
            "Order,SKU ID,Seller SKU,Qty\n1,1730001,MUG,2\n2,1730003,TEA,1",
            "SKU,Buffer\nMUG,A\nTEA,B",
            "--column 'product=Seller SKU'",
            {"columns": {"product": "Seller SKU"}},
        ),
        (
            "Order,SKU,Qty\n1,590100,2\n2,590200,1",
            "SKU,Buffer,Label\nMUG,A,590100\nTEA,B,590200",
            "--stock-column product=Label",
            {"stock_columns": {"product": "Label"}},
        ),
    ],
)
def test_the_column_under_which_the_products_match_is_named(orders, stock, flag, choice):
    assert flag in take(orders, stock).said
    taken = take(orders, stock, **choice)
    assert taken.lines("quantity") == [(2,), (1,)] and "warning" not in taken.said
