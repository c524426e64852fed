"""Packed files that stay under any limit on size, and still stand for millions of values."""

import gzip
import random

import pytest

import opp
from opp.formats.instance_json import encode_instance
from tests.support.tables import HEADER, flat_ods, table, unzipped, with_sheet, workbook, zipped

REFUSAL = r"past the limit of [\d,]+ values for its packed size"
MANY = 700_000
# Random bytes do not pack, so they keep the ratio of the sizes low.
NOISE = random.Random(0).randbytes(50_000).hex()
BOOK = unzipped(with_sheet("<row><c><v>1</v></c></row>"))


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.txt": data})])
@pytest.mark.parametrize(
    ("head", "value"),
    [('{"format":"opp-instance","orders":[', "{},"), ("[", "0,"), ("2 2\n", "1 "), ("#", "x" * 50)],
    ids=["empty orders", "numbers", "one long row", "one long word"],
)
def test_a_packed_instance_of_too_many_values_is_refused(tmp_path, pack, head, value):
    (tmp_path / "a.gz").write_bytes(pack((head + value * MANY + NOISE).encode()))
    with pytest.raises(opp.InputError, match=REFUSAL):
        opp.read(tmp_path / "a.gz")


def test_the_limit_holds_for_all_files_of_an_archive_together(tmp_path):
    part = gzip.compress(b"2 2\n" + b"1 " * (MANY // 4))
    (tmp_path / "a.zip").write_bytes(zipped({f"{n}.txt.gz": part for n in range(4)}))
    with pytest.raises(opp.InputError, match=REFUSAL):
        opp.read(tmp_path / "a.zip:0")


@pytest.mark.parametrize(
    ("parts", "part", "frame", "value"),
    [
        (BOOK, "xl/sharedStrings.xml", "<sst>{}</sst>", "<si/>"),
        (BOOK, "xl/worksheets/sheet1.xml", "<worksheet>{}</worksheet>", "<row><c/></row>"),
        ({}, "content.xml", flat_ods("{}"), "<table:table-cell/>"),
    ],
    ids=["empty strings", "many rows", "empty cells"],
)
def test_a_workbook_of_too_many_elements_is_refused(parts, part, frame, value):
    with pytest.raises(opp.InputError, match=f"{part}.*{REFUSAL}"):
        table(zipped(parts | {part: frame.format(value * MANY + f"<!--{NOISE}-->")}))


def test_ordinary_files_are_well_inside_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("opp.formats.archives._VALUES_OF_ANY_FILE", 0)
    monkeypatch.setattr("opp.formats.archives._VALUES_PER_BYTE", 1.5)
    instance = opp.generate(orders=2000)
    (tmp_path / "a.gz").write_bytes(gzip.compress(encode_instance(instance)))
    assert opp.read(tmp_path / "a.gz") == instance
    rows = [[f"S{n // 3}", "bolt", 1, "A"] for n in range(2000)]
    assert len(table(workbook({"Orders": [HEADER, *rows]})).rows) == 2000
