"""Reader for published tables of makespans: CSV, spreadsheets, Markdown and JSON."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from opp.formats.numbers import NumericText, decimal_mark, parse_number
from opp.formats.strict_json import parse_json
from opp.formats.tables.grid import HEADER_ROWS, Grid, find_header
from opp.formats.tables.kinds import open_sheets
from opp.formats.text import clean, decode, naming, read_bytes
from opp.problem.errors import InputError, unknown

# The usual titles of each column, the preferred ones first, as `_plain_title` leaves them.
_TITLES = {
    "name": (
        *("instance", "instance name", "name", "problem", "problem name", "model name"),
        *("instance id", "id"),
    ),
    "file": ("path", "file path", "filepath", "file", "filename", "file name", "instance file"),
    "folder": ("folder", "directory", "dir"),
    "family": ("set", "dataset", "data set", "instance set", "subset", "family", "group"),
    "upper": (
        *("upper", "ub", "best upper", "best ub", "upperbound", "bks", "bkv", "bk", "best"),
        *("makespan", "cmax", "objective", "value"),
    ),
    "lower": ("lower", "lb", "best lower", "best lb", "lowerbound", "opt lower"),
    "optimum": ("optimum", "optimal", "opt"),
    "seed": ("solver seed", "random seed", "seed"),
}
# A solver's table may have the best known makespan beside its own.
_SOLVERS_TITLES = _TITLES | {
    "upper": ("makespan", "cmax", "objective", "obj", "upper", "ub", "upperbound", "value", "best"),
    "optimum": (),
    "seconds": (
        *("seconds", "time s", "time sec", "time seconds", "runtime s", "time", "runtime"),
        *("run time", "solve time", "wall time", "duration", "upper time", "ub time"),
    ),
}
# The fields of `--column`, and the columns that they name.
FIELDS = {"instance": "name", "makespan": "upper", "lower_bound": "lower", "seconds": "seconds"}
_BOUNDS = ("upper", "lower", "optimum")
_FILLERS = {"inst", "bound", "bounds", "known", "value", "val", "solution", "makespan", "cmax"}
_BLANKS = {"", "-", "--", "–", "—", "?", "na", "n/a", "nan", "null", "none", "#n/a", "inf"}
_FLAGS = {"0", "1", "true", "false", "yes", "no", "y", "n", "*", "x", "✓"}
_RANGE = re.compile(r"[\[(]?(\d+)(?: *(?:[-–/]|\.\.) *|, +|,(?=\d+[\])]))(\d+)[\])]?")
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_MARKDOWN_TABLE = re.compile(r"(?is:<table\b.*?(?:</table>|\Z))|(?m:(?:^[^|\n]*+\|.*\n?){2,})")
_MARKDOWN_HEADING = re.compile(r"^#+ +(.*)", re.MULTILINE)
_MARKDOWN_LINK = re.compile(r"\[([^\[\]]*)\]\([^()]*\)")
_MARKDOWN_MARKUP = re.compile(r"<sup>[^<]*</sup>|\[\^\w+\]|</?\w[^<>]*>|[*`]|^_+|_+$|\\(?=_)")


class Bounds(NamedTuple):
    """Known bounds on an instance's optimal makespan. NaN stands for a bound that is not given."""

    lower: float
    upper: float


class SolverResult(NamedTuple):
    """What a table says of one run of a solver. NaN stands for a value that is not given."""

    lower_bound: float
    makespan: float
    seconds: float


@dataclass(frozen=True, eq=False)
class Row:
    """One instance's entry in a table. `cells` is keyed like `_TITLES`.

    Its numbers are parsed on demand, so a flaw in the row of another instance does no harm.
    """

    place: str
    cells: Mapping[str, str]
    decimal_mark: str | None
    is_too_wide: bool

    def bounds(self) -> Bounds:
        """Parse the bounds. An optimum stands in for a bound that is missing."""
        with naming(self.place):
            if self.is_too_wide:
                raise InputError("it has more cells than the header; is a number cut in two?")
            given = {column: self.cells.get(column, "") for column in _BOUNDS}
            given = {k: cell for k, cell in given.items() if cell.casefold() not in _BLANKS}
            high = given.get("upper", given.get("optimum"))
            low = given.get("lower", given.get("optimum"))
            if high and (ends := _RANGE.fullmatch(high)):
                low, high = given.get("lower", ends[1]), ends[2]
            upper = _number("upper", high, self.decimal_mark)
            lower = _number("lower", low, self.decimal_mark)
            if upper == 0:
                raise InputError("upper is 0; leave it empty where no schedule is known")
            if lower > upper:
                raise InputError(f"lower is {low}, which is above upper, {high}")
        return Bounds(lower, upper)

    def result(self) -> SolverResult:
        """Parse the row as a solver's result."""
        bounds, time = self.bounds(), self.cells.get("seconds", "")
        if time.casefold() in _BLANKS:
            return SolverResult(*bounds, math.nan)
        # Unlike a makespan, a time such as 1.250 has decimals unless other cells say otherwise.
        mark = self.decimal_mark or ("." if "." in time else None)
        try:
            return SolverResult(*bounds, _number("the time", time.rstrip("s "), mark))
        except InputError as error:
            raise InputError(f"{self.place}: {error}; --column seconds= leaves it out") from None


def _number(column: str, cell: str | None, mark: str | None) -> float:
    if cell is None:
        return math.nan
    try:
        # A star marks a proven optimum.
        number = parse_number(cell.strip("* ") if "*" in cell else cell, mark)
    except InputError as error:
        cause = str(error)
        if _THOUSANDS_OR_DECIMALS.fullmatch(cell):
            cause = "could have decimals or thousands; write it without a thousands separator"
        raise InputError(f"{column} {cell[:30]!r} {cause}") from None
    if number < 0:
        raise InputError(f"{column} is {cell}, which is negative")
    return float(number)


class Table(NamedTuple):
    """The rows of one file, the titles of its used `columns` by their meaning, and all `titles`."""

    rows: list[Row]
    columns: dict[str, list[str]]
    titles: list[str]


class _Block(NamedTuple):
    """A header, and the cells below it by their place. A file may have several."""

    header: list[str]
    body: dict[str, list[str]]
    heading: str = ""


@dataclass(frozen=True)
class _Titles:
    """The `usual` titles of each column, and the titles that the user has `named` instead.

    A named title counts in a header that has it. An empty one says that there is no such column.
    """

    usual: Mapping[str, Sequence[str]]
    named: Mapping[str, str]

    def candidates(self, header: Sequence[str]) -> dict[str, list[int]]:
        """Return for each column that the header has the positions of its preferred title."""
        found = {
            name: [at for at, title in enumerate(header) if title and _is_title(title, wanted)]
            for name, wanted in self.named.items()
        }
        taken = {at for positions in found.values() for at in positions}
        titles = ["" if at in taken else _plain_title(title) for at, title in enumerate(header)]
        for name, usual in self.usual.items():
            if not found.get(name) and self.named.get(name) != "":
                title = next((title for title in usual if title in titles), None)
                found[name] = [at for at, other in enumerate(titles) if other == title]
        return {name: found[name] for name in self.usual if found.get(name)}

    def score(self, header: Sequence[str]) -> int:
        return len(self.candidates(header))

    def is_usable(self, header: Sequence[str]) -> bool:
        found = self.candidates(header).keys()
        return bool(found & {"name", "file"} and found & {"upper", "optimum"})

    def columns(self, header: Sequence[str]) -> dict[str, int]:
        """Return the position of each column, or raise an `InputError` if one cannot be told."""
        found = self.candidates(header)
        flags = {name: f"name it with --column {field}=HEADER" for field, name in FIELDS.items()}
        for name, positions in found.items():
            if len(positions) > 1 and name != "seed":
                same = ", ".join(repr(header[at]) for at in positions)
                advice = f"keep one, or {flags[name]}" if name in flags else "keep one"
                raise InputError(
                    f"it has {len(positions)} columns named {_plain_title(header[positions[0]])} "
                    f"({same}); {advice}"
                )
        makespans = (
            "upper, ub, bks or optimum" if self.usual["optimum"] else "makespan or objective"
        )
        for needed, examples in (
            (("name", "file"), "instance, name, id or file"),
            (("upper", "optimum"), makespans),
        ):
            if found.keys().isdisjoint(needed):
                has = ", ".join(repr(title[:30]) for title in header[:12] if title) or "none"
                raise InputError(
                    f"it needs a column named {examples}, and has {has}; if it is one of these, "
                    f"{flags[needed[0]]}"
                )
        return {name: positions[0] for name, positions in found.items()}


def read_table(path: Path, named: Mapping[str, str], *, of_solver: bool = False) -> Table:
    """Read every table in the file that has a column of instances and a column of makespans.

    `named` gives titles by the `FIELDS`. With `of_solver`, the file holds one solver's results.
    """
    usual = _SOLVERS_TITLES if of_solver else _TITLES
    titles = _Titles(usual, {FIELDS[field]: title for field, title in named.items()})
    with naming(path):
        data = read_bytes(path)
        suffix = path.suffix.lower()
        if suffix in (".json", ".jsonl") or re.match(rb"(\xef\xbb\xbf)?\s*(\{|\[\s*\{)", data):
            blocks = _json_blocks(decode(data)[0], suffix, titles)
        elif suffix in (".md", ".markdown"):
            blocks = list(_markdown_blocks(decode(data)[0], titles))
        else:
            blocks = [_sheet_block(data, titles)]
        if not blocks:
            raise InputError("it has no table")
        usable = [block for block in blocks if titles.is_usable(block.header)]
        table = Table([], {}, [])
        for block in usable or [max(blocks, key=lambda block: titles.score(block.header))]:
            _add_rows(table, block, titles.columns(block.header), path)
    return table


def require_named(named: Mapping[str, str], titles: Sequence[str]) -> None:
    """Raise an `InputError` if a title that the user has named is none of the tables' `titles`."""
    for field, wanted in named.items():
        if wanted and not any(_is_title(title, wanted) for title in titles):
            raise InputError(f"{field}: {unknown('column', wanted, dict.fromkeys(titles))}")


def _add_rows(table: Table, block: _Block, columns: dict[str, int], path: Path) -> None:
    cells = {
        place: {name: row[at] if at < len(row) else "" for name, at in columns.items()}
        for place, row in block.body.items()
    }
    # Beside an upper bound, a column called "optimal" may only say whether that is proven.
    optima = {row.get("optimum", "").casefold() for row in cells.values()}
    if "upper" in columns and optima <= _FLAGS | _BLANKS:
        columns.pop("optimum", None)
    numbers = (*_BOUNDS, "seconds")
    mark = decimal_mark(row.get(name, "") for row in cells.values() for name in numbers)
    width = max(at + 1 for at, title in enumerate(block.header) if title)
    for place, row in cells.items():
        used = {"family": block.heading} | {name: row[name] for name in columns}
        table.rows.append(Row(f"{path}: {place}", used, mark, len(block.body[place]) > width))
    table.titles.extend(filter(None, block.header))
    for name, at in columns.items():
        if block.header[at] not in table.columns.setdefault(name, []):
            table.columns[name].append(block.header[at])


def _is_title(title: str, wanted: str) -> bool:
    return title.casefold().split() == wanted.casefold().split()


@lru_cache(maxsize=1024)
def _plain_title(title: str) -> str:
    """Reduce a title to its telling words: "upperBound" and "bounds.upper" both give "upper"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:100])
    words = re.findall(r"[^\W_]+|%", spaced.casefold().replace("c_max", "cmax"))
    plain = " ".join([word for word in words if word not in _FILLERS] or words[-1:])
    # JSON may keep the bounds in an object of any name.
    if "." in title and not any(plain in usual for usual in _TITLES.values()):
        inner = _plain_title(title[:100].partition(".")[2])
        return inner if inner in ("upper", "ub", "lower", "lb", "bks", "optimum") else plain
    return plain


def _grids(data: bytes, titles: _Titles) -> dict[str, Grid]:
    with open_sheets(data, titles.score, None) as sheets:
        grids = {name: read(False) for name, read in sheets.items()}
    return {name: grid for name, grid in grids.items() if grid.rows and grid.visible}


def _block(rows: Mapping[int, list[str]], titles: _Titles, place: str, heading: str = "") -> _Block:
    _, _, position = find_header(list(rows.values())[:HEADER_ROWS], titles.score)
    (_, header), *body = list(rows.items())[position:]
    return _Block(header, {f"{place} {n}": row for n, row in body if row != header}, heading)


def _sheet_block(data: bytes, titles: _Titles) -> _Block:
    blocks = {name: _block(grid.rows, titles, "row") for name, grid in _grids(data, titles).items()}
    if not blocks:
        raise InputError("it is empty")
    usable = [name for name, block in blocks.items() if titles.is_usable(block.header)]
    if len(usable) > 1:
        raise InputError(f"the sheets {', '.join(usable)} all fit; keep one")
    return blocks[(usable or list(blocks))[0]]


def _markdown_blocks(text: str, titles: _Titles) -> Iterator[_Block]:
    """Yield each table of a page, in pipes or in HTML, with the heading above it."""
    heading, end = "", 0
    for count, table in enumerate(_MARKDOWN_TABLE.finditer(text), start=1):
        heading = [heading, *_MARKDOWN_HEADING.findall(text, end, table.start())][-1]
        end = table.end()
        for grid in _grids(table[0].encode(), titles).values():
            rows = {number: list(map(_unmarked, row)) for number, row in grid.rows.items()}
            yield _block(rows, titles, f"table {count}, row", _unmarked(heading))


def _unmarked(cell: str) -> str:
    return _MARKDOWN_MARKUP.sub("", _MARKDOWN_LINK.sub(r"\1", cell)).strip()


def _json_blocks(text: str, suffix: str, titles: _Titles) -> list[_Block]:
    lines = filter(str.strip, text.split("\n"))
    document = list(map(parse_json, lines)) if suffix == ".jsonl" else parse_json(text)
    try:
        entries = list(_json_entries(document, [], titles))
    except RecursionError:
        raise InputError("it is nested too deeply") from None
    # Entries may differ: a bound may be a number in one, and an object in the next.
    by_header: dict[tuple[str, ...], _Block] = {}
    for number, entry in enumerate(entries, start=1):
        block = by_header.setdefault(tuple(entry), _Block(list(entry), {}))
        block.body[f"entry {number}"] = list(entry.values())
    return list(by_header.values())


def _json_entries(value: Any, keys: list[str], titles: _Titles) -> Iterator[dict[str, str]]:
    """Yield an entry for each instance, from lists of objects or objects keyed by name.

    `keys` lead from the document to `value`. The last may be an instance's name or its family.
    """
    if isinstance(value, list):
        for item in value:
            if isinstance(item, dict):
                fields = dict(_flattened(item))
                has_family = not keys or "family" in titles.candidates(list(fields))
                yield fields if has_family else fields | {"family": keys[-1]}
        return
    if isinstance(value, dict) and not (keys and _holds_bounds(value, titles)):
        for key, inner in value.items():
            yield from _json_entries(inner, [*keys, key], titles)
    elif keys and (isinstance(value, dict) or type(value) in (int, float)):
        fields = dict(_flattened(value if isinstance(value, dict) else {"value": value}))
        yield {"instance": keys[-1]} | ({"family": keys[-2]} if keys[1:] else {}) | fields


def _holds_bounds(fields: dict[str, Any], titles: _Titles) -> bool:
    """Tell an instance's object from an object of instances, which may look alike when nested."""
    if all(isinstance(value, dict | list) for value in fields.values()):
        nests = [k for k in fields if k in ("metadata", "bounds") or titles.score([k])]
        fields = {key: fields[key] for key in nests}
    found = titles.candidates([title for title, _ in _flattened(fields)])
    return not found.keys().isdisjoint(_BOUNDS)


def _flattened(fields: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Yield the plain values of nested objects as cells, under dotted titles."""
    for key, value in fields.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        elif isinstance(value, str):
            yield prefix + key, clean(value)
        elif isinstance(value, int | float):
            yield prefix + key, NumericText(value)
        elif value is None:
            yield prefix + key, ""
        elif key == "bounds" and isinstance(value, list) and len(value) == 2:
            yield from _flattened(dict(zip(Bounds._fields, value, strict=True)), "bounds.")
