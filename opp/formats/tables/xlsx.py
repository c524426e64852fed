"""Reader for Excel workbooks since 2007, in the Transitional and the Strict form.

A sheet's XML is read directly, since no library gives all that a plan depends on: openpyxl loses
rows and refuses workbooks that Excel opens, and python-calamine gives no number formats, hidden
rows or unsaved formulas.
"""

import posixpath
import re
import zipfile
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, time
from functools import cache, partial
from itertools import islice
from typing import IO, cast
from urllib.parse import unquote
from xml.etree.ElementTree import Element, iterparse
from xml.parsers import expat

from opp.formats.archives import WorkLimit
from opp.formats.tables.cells import (
    EPOCHS,
    Moment,
    dated,
    number_cell,
    parse_duration,
    unsaved_cell,
)
from opp.formats.tables.grid import HEADER_ROWS, MAX_CELL_LENGTH, Budget, Grid, SheetReader, put
from opp.formats.tables.number_formats import formatted, from_serial
from opp.formats.text import clean
from opp.problem.errors import InputError

_CHUNK_BYTES = 2**16
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
# The parts beside the sheets are held whole. Excel's own limit is 65,490 styles.
_MAX_PART_BYTES, _MAX_PART_ELEMENTS = 30_000_000, 500_000
_DIGITS = "0123456789"
# The formats that a workbook only numbers. The others show a number plainly, or only style it.
_BUILT_IN = {
    2: "0.00",
    4: "0.00",
    15: "d-mmm-yy",
    16: "d-mmm",
    17: "mmm-yy",
    18: "h:mm AM/PM",
    19: "h:mm:ss AM/PM",
    22: "m/d/yy h:mm",
    45: "mm:ss",
    46: "[h]:mm:ss",
    47: "mm:ss",
    **dict.fromkeys((20, 32, 34), "h:mm"),
    **dict.fromkeys((21, 33, 35), "h:mm:ss"),
    **dict.fromkeys((14, *range(27, 32), 36, *range(50, 59)), "m/d/yy"),
}


class Package:
    """The parts of an Office file, found as Excel finds them: in any case, with either slash."""

    def __init__(self, archive: zipfile.ZipFile, limit: WorkLimit) -> None:
        self._archive, self._limit = archive, limit
        self._counted: set[str] = set()
        self._members = {_part_name(name): name for name in archive.namelist()}
        self.size = sum(member.file_size for member in archive.infolist())
        self.main = self.related("", "officedocument") or "xl/workbook.xml"

    def __contains__(self, part: str) -> bool:
        return part in self._members

    def open(self, part: str) -> IO[bytes]:
        """Return the content of a part."""
        if part not in self:
            raise ValueError(f"its part {part} is missing")
        self._count(part)
        return self._archive.open(self._members[part])

    def count_all(self) -> None:
        """Hold every part to the limit on work, for a library that opens them itself."""
        for part in self._members:
            self._count(part)

    def _count(self, part: str) -> None:
        if part not in self._counted:
            self._counted.add(part)
            is_xml = not (part.endswith(".bin") and self.main.endswith(".bin"))
            with self._archive.open(self._members[part]) as content:
                deque(self._limit.chunks(content, self._members[part], is_xml), maxlen=0)

    def root(self, part: str) -> Element:
        """Return the XML of a small part."""
        with self.open(part) as content:
            if self._archive.getinfo(self._members[part]).file_size <= _MAX_PART_BYTES:
                elements = iterparse(content, ("start",))
                _, root = next(elements)
                if sum(1 for _ in islice(elements, _MAX_PART_ELEMENTS)) < _MAX_PART_ELEMENTS:
                    return cast(Element, root)
        raise InputError(
            f"its part {part} is larger than the limit of {_MAX_PART_BYTES // 10**6} MB or "
            f"{_MAX_PART_ELEMENTS:,} elements; save the table anew, or as CSV"
        )

    def relations(self, part: str) -> Iterator[tuple[str, str, str]]:
        """Yield the ID, the kind and the name of each part that this one refers to."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        for relation in self.root(listing) if listing in self else ():
            kind = relation.get("Type", "").rpartition("/")[2].lower()
            target = posixpath.join("/", folder, relation.get("Target", "").replace("\\", "/"))
            yield relation.get("Id", ""), kind, _part_name(target)

    def related(self, part: str, kind: str) -> str | None:
        """Return the name of the first part of that kind which this one refers to."""
        return next((name for _, found, name in self.relations(part) if found == kind), None)


@dataclass(frozen=True)
class _Workbook:
    """What the sheets share.

    `formats` holds each style's number format, by the style's number. `budgets` has one budget for
    reading the tops of the sheets, and one for reading them whole.
    """

    package: Package
    strings: list[str]
    formats: dict[str, str]
    epoch: datetime
    uncalculated: bool
    budgets: dict[bool, Budget]


def read_xlsx(package: Package) -> dict[str, SheetReader]:
    """Return a reader for each worksheet. A formula gives the value that was saved with it."""
    root = package.root(package.main)
    if not root.tag.endswith("workbook"):
        raise InputError("it is an Office document, but no workbook; export the table as xlsx")
    settings = {name: text for child in root for name, text in child.attrib.items()}
    book = _Workbook(
        package,
        list(_shared_strings(package)),
        _number_formats(package),
        EPOCHS[_is_true(settings.get("date1904"))],
        _is_true(settings.get("fullCalcOnLoad")),
        {top_only: Budget(package.size) for top_only in (True, False)},
    )
    parts = {key: (kind, name) for key, kind, name in package.relations(package.main)}
    sheets: dict[str, SheetReader] = {}
    seen: set[str] = set()
    for sheet in root.iterfind("{*}sheets/{*}sheet"):
        key = next((text for name, text in sheet.attrib.items() if name.endswith("}id")), "")
        # Charts and macros are listed as sheets too.
        if key and parts[key][0] == "worksheet":
            if parts[key][1] in seen:
                raise ValueError(f"several sheets share the part {parts[key][1]}")
            seen.add(parts[key][1])
            visible = sheet.get("state", "visible") == "visible"
            name = _unescaped(sheet.get("name", key))
            sheets[name] = partial(_read_sheet, book, parts[key][1], visible)
    return sheets


def _shared_strings(package: Package) -> Iterator[str]:
    part = package.related(package.main, "sharedstrings") or "xl/sharedstrings.xml"
    if part in package:
        with package.open(part) as content:
            for _, item in iterparse(content):
                if item.tag.rpartition("}")[2] == "si":
                    # The runs of rich text count, and the guide to its pronunciation does not.
                    runs = [run for run in item if not run.tag.endswith("rPh")]
                    pieces = (
                        run.findtext("{*}t", "") if len(run) else run.text or "" for run in runs
                    )
                    yield clean(_unescaped("".join(pieces))[:MAX_CELL_LENGTH])
                    item.clear()


def _number_formats(package: Package) -> dict[str, str]:
    part = package.related(package.main, "styles") or "xl/styles.xml"
    if part not in package:
        return {}
    root = package.root(part)
    codes = {str(number): code for number, code in _BUILT_IN.items()}
    for own in root.iterfind("{*}numFmts/{*}numFmt"):
        codes[own.get("numFmtId", "")] = _unescaped(own.get("formatCode", "")[:2000])
    styles = root.iterfind("{*}cellXfs/{*}xf")
    return {str(at): codes.get(style.get("numFmtId", "0"), "") for at, style in enumerate(styles)}


def _read_sheet(book: _Workbook, part: str, visible: bool, top_only: bool) -> Grid:
    sheet = _SheetEvents(book, Grid(visible=visible, budget=book.budgets[top_only]))
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = sheet.start, sheet.end
    parser.CharacterDataHandler = sheet.text
    with book.package.open(part) as content:
        while not (top_only and len(sheet.grid.rows) >= HEADER_ROWS):
            chunk = content.read(_CHUNK_BYTES)
            parser.Parse(chunk, not chunk)
            if not chunk:
                break
    return sheet.finished()


class _SheetEvents:
    """The handlers that fill a grid from a worksheet's XML, in whatever order its rows come."""

    def __init__(self, book: _Workbook, grid: Grid) -> None:
        self.grid, self._book = grid, book
        self._row, self._column = 0, -1
        self._cells: list[str] = []
        self._cell: dict[str, str] = {}
        # The cell's texts by element, `v` or an inline `t`, and the element that is open.
        self._texts: dict[str, str] = {}
        self._open = ""
        self._in_guide = self._is_formula = self._any_result = False
        # The row and column of each formula with 0 or nothing as its value.
        self._zeros: list[tuple[int, int]] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        if name == "c":
            address = attributes.get("r")
            self._column = _column(address.rstrip(_DIGITS)) if address else self._column + 1
            self._cell, self._texts, self._is_formula = attributes, {}, False
        elif name in ("v", "t") and not self._in_guide:
            self._open = name
            self._texts.setdefault(name, "")
        elif name == "f":
            self._is_formula = True
        elif name == "row":
            self._row, self._column = int(float(attributes.get("r", self._row + 1))), -1
            self._cells = self.grid.rows.get(self._row, [])
            if _is_true(attributes.get("hidden")) or attributes.get("ht") == "0":
                self.grid.hidden.add(self._row)
        elif name == "rPh":
            self._in_guide = True
        elif name == "mergeCell":
            corners = re.fullmatch(r"([A-Z]+)(\d+):[A-Z]+(\d+)", attributes["ref"].replace("$", ""))
            if corners:
                self.grid.merges.append((int(corners[2]), int(corners[3]), _column(corners[1])))

    def text(self, data: str) -> None:
        if self._open and len(self._texts[self._open]) < MAX_CELL_LENGTH:
            self._texts[self._open] += data

    def end(self, tag: str) -> None:
        name, self._open = tag.rpartition(":")[2], ""
        if name == "c":
            self._end_cell(self._cell.get("t", "n"))
        elif name == "row":
            self.grid.add(self._row, self._cells)
        elif name == "rPh":
            self._in_guide = False

    def finished(self) -> Grid:
        """Return the grid, with its rows in order."""
        # A library that cannot calculate saves 0 for every formula, and asks for a calculation.
        if self._book.uncalculated and not self._any_result:
            for row, column in self._zeros:
                cells = self.grid.rows.setdefault(row, [])
                self.grid.budget.spend(max(column - len(cells), 0))
                put(cells, column, unsaved_cell(row, column))
        self.grid.rows = {number: self.grid.rows[number] for number in sorted(self.grid.rows)}
        return self.grid

    def _end_cell(self, kind: str) -> None:
        value = self._texts.get("v", "")
        if "t" in self._texts and (kind == "inlineStr" or not value.strip()):
            value, kind = self._texts["t"] or value, "inlineStr"
        is_text = kind in ("str", "inlineStr")
        if self._is_formula and value.strip() in ("", "0"):
            self._zeros.append((self._row, self._column))
        elif self._is_formula:
            self._any_result = True
        if value.strip():
            put(
                self._cells, self._column, _unescaped(value) if is_text else self._read(value, kind)
            )
        elif self._is_formula and not (is_text and self._texts):  # An empty `v` is a saved text.
            put(self._cells, self._column, unsaved_cell(self._row, self._column))

    def _read(self, value: str, kind: str) -> str:
        if kind == "s":
            return self._book.strings[int(value)]
        if kind == "b":
            return "TRUE" if _is_true(value) else "FALSE"
        code = self._book.formats.get(self._cell.get("s", "0"), "")
        try:
            if kind == "d":
                return formatted(self._moment(value.strip()), code)
            number = int(value) if value.isdecimal() else float(value)
        except ValueError:  # An error value, or text that its writer calls a number.
            return value
        if code in ("", "General"):
            return number_cell(number)
        return formatted(from_serial(number, code, self._book.epoch), code)

    def _moment(self, text: str) -> Moment:
        """Return the date, the time or the duration that ISO 8601 text stands for."""
        if (elapsed := parse_duration(text)) is not None:
            return dated(elapsed, self._book.epoch)
        return (datetime if "-" in text[:5] else time).fromisoformat(text)


@cache
def _column(letters: str) -> int:
    """Return the position of a column such as `AB`, counted from 0."""
    if not re.fullmatch(r"[A-Za-z]{1,3}", letters := letters.replace("$", "")):
        raise ValueError(f"{letters[:20]!r} is no column")
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    units = _ESCAPED.sub(lambda found: chr(int(found[1], 16)), text)
    # A character beyond 16 bits is escaped as its two surrogates.
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _is_true(text: str | None) -> bool:
    return text in ("1", "true")


def _part_name(path: str) -> str:
    return posixpath.normpath(unquote(path).replace("\\", "/")).lstrip("/").lower()
