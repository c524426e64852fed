from decimal import Decimal

import pytest

from opp import InputError
from tests.support.tables import take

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
