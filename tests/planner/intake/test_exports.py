"""Twenty exports as order systems and spreadsheets write them, each through `opp plan`."""

import csv
from typing import NamedTuple

import pytest

import opp
from tests.support.instances import DATA

EXPORTS = DATA / "exports"
START = "--start", "2026-03-02 08:00"
ALL_FOUR = [("S1", "bolt", "2"), ("S1", "nut", "4"), ("S2", "washer", "1"), ("S3", "rivet", "6")]


class Outcome(NamedTuple):
    status: int
    said: str
    picks: list
    orders: dict

    def column(self, *names):
        return sorted(tuple(pick[name] for name in names) for pick in self.picks)

    @property
    def lines(self):
        return self.column("order", "product", "quantity")


@pytest.fixture
def run(cli, tmp_path):
    def plan(name, *flags, warehouse="warehouse.yaml"):
        folder = EXPORTS / name
        [orders] = [path for path in folder.iterdir() if path.stem != "stock"]
        stock = ("--stock", folder / "stock.csv") if (folder / "stock.csv").exists() else ()
        fixed = "--warehouse", EXPORTS / warehouse, "--out", tmp_path, "--workers", 1
        status, _, said = cli("plan", orders, *fixed, *stock, *flags)
        if status:
            return Outcome(status, said, [], {})
        picks = list(csv.DictReader((tmp_path / "picks.csv").read_text("utf-8-sig").splitlines()))
        orders = {order.id: order for order in opp.read(tmp_path / "instance.json").orders}
        return Outcome(status, said, picks, orders)

    return plan


@pytest.mark.parametrize(
    "name", ["two-blocks", "unsorted-rows", "odd-styles", "part-names", "strict", "own-language"]
)
def test_all_four_lines_are_planned(run, name):
    assert run(name).lines == ALL_FOUR


def test_a_balance_limits_the_stock(run):
    outcome = run("stock-header")
    assert outcome.status == 2 and "'bolt': 2 ordered, 1 held" in outcome.said


def test_a_status_in_the_first_row_holds_for_the_order(run):
    assert run("where-first-row", "--where", "Status=paid").lines == ALL_FOUR[:3]


def test_one_workbook_holds_the_orders_and_the_stock(run):
    outcome = run("one-workbook", "--stock", EXPORTS / "one-workbook/wave.xlsx")
    assert outcome.lines == ALL_FOUR and set(outcome.column("buffer")) == {("B",)}
    assert "sheet 'Stock': product='SKU'" in outcome.said and "not used" not in outcome.said


def test_a_sheet_that_continues_the_orders_is_named(run):
    outcome = run("continued-sheet")
    assert outcome.status == 2 and "the sheet 'Data2' has no header" in outcome.said
    outcome = run("continued-sheet", "--sheet", "Data")
    assert outcome.lines == ALL_FOUR[:2] and "sheet not used: 'Data2'" in outcome.said


def test_take_and_place_are_not_both_picked(run):
    outcome = run("take-place")
    assert outcome.status == 2 and "--where 'Action Type=Take'" in outcome.said
    assert run("take-place", "--where", "Action Type=Take").lines == ALL_FOUR


def test_pick_seconds_are_the_rows_own_times(run):
    orders = run("pick-seconds").orders.values()
    assert [line.pick_time for order in orders for line in order.lines] == [90, 91, 92, 93]


def test_a_point_among_whole_numbers_is_not_guessed(run):
    outcome = run("thousands-point")
    assert outcome.status == 2 and "'1.000'" in outcome.said and "--decimal" in outcome.said
    assert run("thousands-point", "--decimal", ",").lines[0] == ("S1", "bolt", "1000")


def test_a_slot_is_due_at_its_end(run):
    assert {order.due for order in run("dated-slot", *START).orders.values()} == {4 * 3600}


def test_a_clock_time_that_is_written_as_a_number_is_quoted(run):
    outcome = run("clock-as-number", *START)
    assert outcome.status == 2 and "found: '8.30'; '9.15'" in outcome.said


def test_a_date_cell_among_times_is_due_when_its_day_ends(run):
    orders = run("date-among-times", *START).orders
    assert (orders["S1"].due, orders["S3"].due) == (3 * 3600, 16 * 3600)


def test_the_start_may_have_a_zone(run):
    orders = run("utc-due", "--start", "2026-03-02 08:00+01:00").orders
    assert {order.due for order in orders.values()} == {28_800}


def test_a_length_is_shown_as_it_was_written(run):
    assert run("by-length").lines == [("S1", "bolt", "2.5"), *ALL_FOUR[1:]]


def test_a_bad_stock_row_of_another_product_gets_a_note(run):
    outcome = run("stock-other-rows")
    assert outcome.lines == ALL_FOUR
    assert "needed by no order: row 6: the quantity is negative ('-3')" in outcome.said


def test_a_bad_stock_row_is_blamed_alone(run):
    outcome = run("stock-row-blamed")
    assert outcome.status == 2 and "stock.csv: 1 row: the quantity is not a number" in outcome.said
    assert "orders.csv: 1 row" not in outcome.said
    skipped = run("stock-row-blamed", "--skip-invalid")
    assert skipped.lines == ALL_FOUR[1:] and "'bolt' in row 2 of the stock" in skipped.said
