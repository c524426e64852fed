"""Spreadsheets made on the spot, and what the planner takes in from them."""

import io
import tempfile
import zipfile
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import openpyxl

from opp.formats.tables import read_table
from opp.formats.warehouse.definition import Warehouse
from opp.planner.intake.lines import Intake, take_in
from opp.planner.intake.reading import Reading
from opp.planner.intake.rejections import describe_rejections
from tests.support.instances import DATA

TABLES = DATA / "tables"
HEADER = ["Order", "SKU", "Qty", "Zone"]
CLEAN = [
    ("S1", "bolt", 2, "A"),
    ("S1", "nut", 4, "B"),
    ("S2", "washer", 1, "A"),
    ("S3", "rivet", 6, "C"),
]


class Taken(NamedTuple):
    intake: Intake
    said: str

    def lines(self, *fields):
        fields = fields or ("order", "product", "quantity", "buffer")
        return [tuple(getattr(line, field) for field in fields) for line in self.intake.lines]


def take(orders, stock=None, *, unit="s", bins=None, **reading):
    """The orders and the stock are contents, paths or DataFrames."""
    warehouse = Warehouse(
        time_unit=unit,
        buffers=["A", "B", "C"],
        segments=[Decimal(10)] * 5,
        pickers={"P1": ["A"], "P2": ["B", "C"]},
        pick_time=(Decimal(20), Decimal(1)),
        bins=bins or {},
    )
    said = []
    with tempfile.TemporaryDirectory() as folder:
        orders, stock = _file(folder, "orders", orders), _file(folder, "stock", stock)
        intake = take_in(orders, warehouse, stock, Reading(**reading), said.append)
    return Taken(intake, "\n".join([*said, describe_rejections(intake.rejections)]))


def table(content, **options):
    with tempfile.TemporaryDirectory() as folder:
        path = _file(folder, "orders.xls", content)
        return read_table(path, lambda row: len(set(HEADER) & set(row)), **options)


def xlsx(rows, *, merged=(), hidden=(), formats=None):
    book = openpyxl.Workbook()
    sheet = book.active
    for row in rows:
        sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    for number in hidden:
        sheet.row_dimensions[number].hidden = True
    for address, code in (formats or {}).items():
        sheet[address].number_format = code
    book.save(out := io.BytesIO())
    return out.getvalue()


def rewritten(path, member, old, new):
    """A workbook with one piece of its XML replaced."""
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(out := io.BytesIO(), "w") as target:
        for name in source.namelist():
            data = source.read(name)
            assert name != member or old.encode() in data
            target.writestr(name, data.replace(old.encode(), new.encode(), name == member))
    return out.getvalue()


def _file(folder, name, content):
    if not isinstance(content, str | bytes):
        return content
    path = Path(folder, name)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path
