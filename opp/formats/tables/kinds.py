"""Choose a table reader from a file's content, since many an .xls is HTML, XML or text."""

import codecs
import io
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress

from opp.formats.archives import GZIP, OTHER_ARCHIVES, ZIP, WorkLimit, open_zip
from opp.formats.tables.delimited import read_delimited
from opp.formats.tables.grid import (
    MAX_SHEETS,
    MAX_UNPACKED_BYTES,
    PROTECTED,
    Budget,
    HeaderScore,
    SheetReader,
    as_input_error,
    preloaded,
)
from opp.formats.tables.html_page import read_html, unpack_web_archive
from opp.formats.tables.ods import read_ods
from opp.formats.tables.ruled import read_ruled
from opp.formats.tables.spreadsheetml import read_spreadsheetml
from opp.formats.tables.xlsx import Package, read_xlsx
from opp.formats.text import decode
from opp.problem.errors import InputError

# A compound document, or the bare record streams that older programs write.
_XLS = (b"\xd0\xcf\x11\xe0", *(bytes([9, version]) for version in (0, 2, 4, 8)))
_BIFF_LENGTHS = (b"\x04\0", b"\x06\0", b"\x08\0", b"\x10\0")
_ARCHIVE = "it is an archive, not a spreadsheet; unpack it"
_DECLARED = re.compile(rb"<(?:\?xml|meta)\b[^>]*?(?:encoding|charset)\s*=\s*[\"']?([\w-]+)", re.I)
_MARKUP = re.compile(r"\s*<(?:[?!]|[a-z][\w:]*(?:\s[^<>]*)?/?>)", re.I)
_HEAD = 20_000


@contextmanager
def open_sheets(
    data: bytes, score: HeaderScore, encoding: str | None
) -> Iterator[Mapping[str, SheetReader]]:
    """Yield a reader for each sheet, by its name. A text file has one, with an empty name."""
    if data.startswith(ZIP):
        with as_input_error("xlsx or ods workbook"), open_zip(data, MAX_UNPACKED_BYTES) as archive:
            yield _few_enough(_packed_sheets(data, Package(archive, WorkLimit(len(data)))))
    elif data.startswith(_XLS[0]) or (data.startswith(_XLS[1:]) and data[2:4] in _BIFF_LENGTHS):
        from opp.formats.tables.xls import read_xls

        with as_input_error("xls workbook"):
            yield _few_enough(read_xls(data, encoding))
    elif data.startswith((GZIP, *OTHER_ARCHIVES)):
        raise InputError(_ARCHIVE)
    elif data.startswith(b"%PDF-"):
        raise InputError("it is a PDF; export the table as CSV or xlsx")
    else:
        yield _few_enough(_text_sheets(data, score, encoding))


def _few_enough(sheets: dict[str, SheetReader]) -> dict[str, SheetReader]:
    if len(sheets) > MAX_SHEETS:
        raise InputError(f"it has more than the limit of {MAX_SHEETS:,} sheets")
    return sheets


def _packed_sheets(data: bytes, package: Package) -> dict[str, SheetReader]:
    if "content.xml" in package:
        manifest = "meta-inf/manifest.xml"
        if manifest in package and package.root(manifest).find(".//{*}encryption-data") is not None:
            raise InputError(PROTECTED)
        with package.open("content.xml") as content:
            return read_ods(content, Budget(package.size))
    if "encrypted-package" in package:
        raise InputError(PROTECTED)
    if "index/document.iwa" in package:
        raise InputError("it is a document of Apple's Numbers; export it as xlsx or CSV")
    if package.main.endswith(".bin"):
        from opp.formats.tables.xlsb import read_xlsb

        return read_xlsb(data, package)
    if package.main in package or "[content_types].xml" in package:
        return read_xlsx(package)
    raise InputError(_ARCHIVE)


def _text_sheets(data: bytes, score: HeaderScore, encoding: str | None) -> dict[str, SheetReader]:
    if re.match(rb"(?:[\w-]+:.*\n(?:[ \t].*\n)*){0,20}?MIME-Version:", data[:_HEAD].lstrip(), re.I):
        with as_input_error("web archive"):
            data = unpack_web_archive(data.lstrip())
    text, assumed = decode(data, encoding or _declared_encoding(data))
    head, budget = text[:_HEAD], Budget(len(data))
    if not _is_markup(head, score):
        grids = {"": read_ruled(text, score) or read_delimited(text, score)}
    elif re.search(r"<(\w+:)?Workbook\b[^>]*office:spreadsheet", head):
        with as_input_error("XML spreadsheet"):
            grids = read_spreadsheetml(io.StringIO(text.lstrip()), budget)
    elif re.search(r"<office:document\b", head):
        with as_input_error("flat ods workbook"):
            return read_ods(io.StringIO(text.lstrip()), budget)
    elif re.search(r"<table\b", text, re.I):
        with as_input_error("web page"):
            grids = read_html(text, budget)
    elif re.search(r"<(\?xml|html|!doctype)\b", head, re.I):
        raise InputError("it is a web page or XML without a table; save it as .xlsx or CSV")
    else:
        grids = {"": read_delimited(text, score)}
    for grid in grids.values() if assumed else ():
        grid.notes.append(f"not Unicode, so read as {assumed}; --encoding changes that")
    return {name: preloaded(grid) for name, grid in grids.items()}


def _is_markup(head: str, score: HeaderScore) -> bool:
    """Return whether the text begins as HTML or XML does."""
    # A page may begin with bare text, and a CSV file may have a page's table in a cell.
    before, table, _ = head.lower().partition("<table")
    return bool(_MARKUP.match(head) or (table and score(re.split(r"[,;\t|\n]", before)) < 2))


def _declared_encoding(data: bytes) -> str | None:
    """Return the code page that a page or XML declares. Unicode is told by the bytes alone."""
    if found := _DECLARED.search(data, 0, _HEAD):
        with suppress(LookupError):
            name = codecs.lookup(found[1].decode()).name
            # Browsers and spreadsheets read these two as their Windows superset.
            name = "cp1252" if name in ("iso8859-1", "ascii") else name
            return None if name.startswith("utf") else name
    return None
