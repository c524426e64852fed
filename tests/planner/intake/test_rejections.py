import opp

ORDERS = """order,product,quantity
1,ink,4
1,ink,0
2,glue,1
2,ink,-2
3,ink,some
3,ink,3
4,ink,2
,ink,1
5,pen,1
"""
STOCK = "product,buffer,quantity\nink,A,4\nink,A,2\npen,A,9\npen,Z,9\n"


def test_all_bad_rows_are_reported_by_cause_and_nothing_is_written(plan):
    assert plan(ORDERS, stock=STOCK) == 2
    assert not plan.out.exists()
    for report in (
        "orders.csv: 2 rows: the quantity is zero or negative\n  found: '0'; '-2'\n  rows 3, 5\n",
        "unknown product: the stock does not list it\n  found: 'glue'\n  row 4\n",
        "the quantity is not a number\n  found: 'some'\n  row 6\n",
        "'ink': 9 ordered, 6 held\n  row 7\n",
        "the order is missing\n  row 9\n",
        "stock.csv: 1 row: unknown buffer: the warehouse does not list it\n  found: 'Z'\n  row 5\n",
    ):
        assert report in plan.messages


def test_skip_invalid_plans_the_rest_and_lists_each_dropped_row(plan):
    assert plan(ORDERS, "--skip-invalid", stock=STOCK) == 0
    assert sorted(row["source_row"] for row in plan.rows()) == ["10", "2", "8"]
    assert [row["row"] for row in plan.rows("rejected.csv")] == ["3", "4", "5", "6", "7", "9", "5"]
    assert opp.read(plan.out / "instance.json").stock_rule == "shared"

    assert plan("order,product,quantity\n1,ink,1", stock="product,buffer\nink,A") == 0
    assert not (plan.out / "rejected.csv").exists()
    assert opp.read(plan.out / "instance.json").stock_rule == "per_order"


def test_with_no_valid_row_there_is_no_plan(plan):
    assert plan("order,product,quantity,buffer\n1,ink,0,A", "--skip-invalid") == 2
    assert "No row is valid" in plan.messages


def test_a_buffer_without_a_picker_is_a_cause(plan):
    warehouse = "buffers: [A, B]\nsegment_time: 1\npick_time: 1\npickers: {P: A}"
    assert plan("order,product,quantity,buffer\n1,ink,1,B", warehouse=warehouse) == 2
    assert "no picker serves the product's buffer\n  found: B" in plan.messages
