import openpyxl
import pytest

from tests.planner.conftest import WAREHOUSE

SAME_PRODUCT = "order,product,quantity,buffer\n1,a,1,A\n2,a,1,A\n3,a,1,A\n4,a,1,B\n"


def test_carried_columns_follow_their_rows(plan):
    orders = "order,product,quantity,bin,start\n1,a,1,H-07-2,=x\n2,b,1,H-06-13,<&>\n"
    warehouse = WAREHOUSE + "bins: {A: H-06, B: H-07}"
    flags = "--column", "buffer=bin", "--carry", "bin", "--carry", "start"
    assert plan(orders, *flags, warehouse=warehouse) == 0
    rows = [(r["buffer"], r["bin"], r["start"], r["start (carried)"]) for r in plan.rows()]
    assert rows == [("A", "H-06-13", "2", "<&>"), ("B", "H-07-2", "4", "'=x")]
    book = openpyxl.load_workbook(plan.out / "picks.xlsx")
    assert [[*sheet.values][1][-3:-1] for sheet in book] == [("H-06-13", "<&>"), ("H-07-2", "=x")]


def test_moved_picks_are_counted_and_can_be_kept(plan):
    def moved():
        return sum(row["buffer"] != "AAAB"[int(row["order"]) - 1] for row in plan.rows())

    assert plan(SAME_PRODUCT) == 0 and moved()
    assert f"Moved picks: {moved()}, from their row's buffer" in plan.output
    assert "--keep-buffers" in plan.output
    assert plan(SAME_PRODUCT, "--keep-buffers") == 0
    assert not moved() and "Moved picks" not in plan.output
    assert {row["product"] for row in plan.rows()} == {"a"}
    assert "a @" not in (plan.out / "plan.html").read_text("utf-8")


def test_the_parts_of_a_split_line_are_shown(plan):
    stock = "product,buffer,quantity\na,A,6\na,B,4\nb,B,1\n"
    assert plan("order,product,quantity\n1,a,10\n1,b,1\n", "--split-lines", stock=stock) == 0
    rows = [(r["buffer"], r["quantity"], r["part"], r["source_row"]) for r in plan.rows()]
    assert rows == [("A", "6", "1 of 2", "2"), ("B", "4", "2 of 2", "2"), ("B", "1", "", "3")]
    assert "Split lines: 1, into 2 parts" in plan.output


@pytest.mark.parametrize("flags", [()])
def test_a_picker_is_sent_to_the_bin_in_the_buffer_of_the_pick(plan, flags):
    rows = [f"S{n},bolt,1,A-01-1\n" for n in range(4)]
    orders = "".join(["Order,SKU,Qty,Bin\n", *rows, "S5,nut,1,A-02-4\n"])
    stock = "SKU,Bin\nbolt,A-01-1\nbolt,B-07-3\nnut,A-02-4\n"
    assert plan(orders, *flags, stock=stock, warehouse=WAREHOUSE + "bins: {A: A-, B: B-}") == 0
    assert list(plan.rows()[0])[-1] == "bin"
    assert all(row.get("Bin", row["bin"]) == row["bin"] for row in plan.rows())
    assert {(row["product"], row["buffer"], row["bin"]) for row in plan.rows()} == {
        ("bolt", "A", "A-01-1"),
        ("bolt", "B", "B-07-3"),
        ("nut", "A", "A-02-4"),
    }
    assert [*openpyxl.load_workbook(plan.out / "picks.xlsx")["P2"].values][1][-1] == "B-07-3"
