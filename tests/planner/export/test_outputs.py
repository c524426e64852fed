import json

import openpyxl

import opp
from tests.support.instances import ROOT

EXAMPLE = ROOT / "docs" / "example"


def test_the_example_is_planned_and_passes_the_checker(tmp_path, cli):
    files = "--warehouse", EXAMPLE / "warehouse.yaml", "--stock", EXAMPLE / "stock.csv"
    flags = "--out", tmp_path, "--time-limit", 0.5, "--workers", 1
    status, output, messages = cli("plan", EXAMPLE / "orders.csv", *files, *flags)
    assert status == 0 and "20 lines of 8 orders" in output
    assert "order='Order No', product='SKU', quantity='Qty'" in messages
    assert cli("check", tmp_path / "instance.json", tmp_path / "schedule.json")[0] == 0
    book = openpyxl.load_workbook(tmp_path / "picks.xlsx")
    assert book.sheetnames == ["Cutter 1", "Cutter 2", "Small goods"]
    assert sum(sheet.max_row - 1 for sheet in book) == 20
    instance = opp.read(tmp_path / "instance.json")
    assert instance.features == {"floor", "shifts"} and "starting with the shift" in messages
    assert (
        opp.read_schedule(tmp_path / "schedule.json").makespan > instance.shifts["Cutter 1"][1][0]
    )


def test_times_are_in_the_planners_unit_and_on_the_clock(plan):
    orders = "order,product,quantity,buffer,pick_time\n1,a,2,B,\n1,b,1,A,60.5\n"
    assert plan(orders, "--start", "23:59") == 0
    times = [(r["start"], r["end"], r["start_clock"], r["end_clock"]) for r in plan.rows()]
    assert times == [
        ("17", "77.5", "23:59:17", "00:00:17 +1d"),
        ("4", "11", "23:59:04", "23:59:11"),
    ]
    page = (plan.out / "plan.html").read_text()
    for fact in ("after 77.5 s", "0%; no plan finishes sooner", "order 1, whose", "1, by 1 of the"):
        assert fact in plan.output and fact in page


def test_users_text_stays_text(plan, cli):
    pickers = {"=A/B": ["A"], "=a:b": ["A"], "History": ["B"], "'<i>" + "x" * 40: ["B"]}
    warehouse = f"buffers: [A, B]\nsegment_time: 1\npick_time: 1\npickers: {json.dumps(pickers)}"
    orders = "order,product,quantity,buffer\n=1+1,</script><b>,1,A\n$\\x$,@SUM(A1),1,A\n+x,y,0,A\n"
    assert plan(orders, "--skip-invalid", warehouse=warehouse) == 0

    cells = {cell for row in plan.rows() + plan.rows("rejected.csv") for cell in row.values()}
    assert {"'=1+1", "'@SUM(A1)", "'+x"} <= cells
    book = openpyxl.load_workbook(plan.out / "picks.xlsx")
    assert book.sheetnames == ["=A_B", "=a_b (2)", "History (2)", "<i>" + "x" * 27]
    kinds = {cell.value: cell.data_type for sheet in book for row in sheet for cell in row}
    assert kinds["=1+1"] == "s"
    page = (plan.out / "plan.html").read_text()
    assert "<b>" not in page and "<i>" not in page
    assert cli("solve", plan.out / "instance.json", "--gantt", plan.out / "g.png")[0] == 0


def test_an_output_never_overwrites_an_input(tmp_path, cli):
    orders = tmp_path / "picks.csv"
    orders.write_text("mine")
    status, _, message = cli(
        "plan", orders, "--warehouse", EXAMPLE / "warehouse.yaml", "--out", tmp_path
    )
    assert (status, orders.read_text()) == (2, "mine")
    assert "would overwrite an input" in message
