"""This module reads a table of the best makespans and bounds that others have found."""

import math
import re
from collections.abc import Collection
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from opp.formats.numbers import decimal_mark, parse_number
from opp.formats.tables.grid import HEADER_ROWS, find_header
from opp.formats.tables.kinds import open_sheets
from opp.formats.text import clean, naming, read_bytes
from opp.problem.errors import InputError

_NAMES = ("instance", "file")
_COLUMNS = (*_NAMES, "upper", "lower", "optimum")
_BLANKS = {"", "-", "–", "—", "?", "na", "n/a", "nan", "null", "none", "#n/a", "inf"}
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


class BestKnown(NamedTuple):
    """An instance's optimal makespan lies from `lower` to `upper`. NaN is a bound not given."""

    lower: float
    upper: float


def read_best_known(path: Path, instances: Collection[str]) -> dict[str, BestKnown]:
    """Return the bounds that a table gives for any of `instances`, by their names.

    A row names its instance, or that instance's file. Rows of other instances are not read.

    Raises:
        InputError: A column is missing, a row is wrong, or none of `instances` has a row.
    """
    with naming(path):
        header, body = _read_table(path)
        columns = _columns(header)
        rows = {
            number: {title: clean(cells[at]) if at < len(cells) else "" for title, at in columns}
            for number, cells in body.items()
        }
        mark = decimal_mark(row.get(end, "") for row in rows.values() for end in BestKnown._fields)
        found: dict[str, tuple[int, dict[str, float]]] = {}
        for number, row in rows.items():
            name = row["instance"]
            if name not in instances:
                name = PureWindowsPath(name).stem  # It takes either kind of slash.
            if name not in instances:
                continue
            with naming(f"row {number}"):
                if len(body[number]) > _width(header):
                    raise InputError("it has more cells than the header; is a number cut in two?")
                bounds = _bounds(row, mark)
                first, earlier = found.setdefault(name, (number, bounds))
                if bounds != earlier:
                    raise InputError(f"row {first} gives other values for {name}; keep one of them")
        if not found:
            example = min(instances, default="I1")
            raise InputError(f"it names none of the instances that are compared, such as {example}")
    return {
        name: BestKnown(bounds.get("lower", math.nan), bounds.get("upper", math.nan))
        for name, (_, bounds) in found.items()
    }


def _read_table(path: Path) -> tuple[list[str], dict[int, list[str]]]:
    """Return the header, and the rows below it by their numbers."""
    with open_sheets(read_bytes(path), _score, None) as sheets:
        grids = {name: read(False) for name, read in sheets.items()}
    filled = {name: grid for name, grid in grids.items() if grid.rows and grid.visible}
    if not filled:
        raise InputError("it is empty")
    headers = {
        name: find_header(list(grid.rows.values())[:HEADER_ROWS], _score)
        for name, grid in filled.items()
    }
    fitting = [name for name, (score, _, _) in headers.items() if score > 1]
    if len(fitting) > 1:
        raise InputError(f"the sheets {', '.join(fitting)} all fit; keep one")
    name = (fitting or list(filled))[0]
    _, _, position = headers[name]
    (_, header), *body = list(filled[name].rows.items())[position:]
    return header, dict(body)


def _score(row: list[str]) -> int:
    return len(set(map(_title, row)).intersection(_COLUMNS))


def _title(cell: str) -> str:
    return re.sub(r"[ _-]?bound$", "", clean(cell).casefold())


def _width(header: list[str]) -> int:
    return max(at + 1 for at, title in enumerate(header) if title)


def _columns(header: list[str]) -> list[tuple[str, int]]:
    """Return the places of `instance`, `upper` and, if the table has one, `lower`."""
    titles = list(map(_title, header))
    for title in _COLUMNS:
        if titles.count(title) > 1:
            raise InputError(f"it has {titles.count(title)} columns named {title}; keep one")
    choices = {"instance": _NAMES, "upper": ("upper", "optimum"), "lower": ("lower", "optimum")}
    places = {}
    for column, accepted in choices.items():
        if present := [title for title in accepted if title in titles]:
            places[column] = titles.index(present[0])
        elif column != "lower":
            has = ", ".join(repr(title[:30]) for title in header[:12])
            raise InputError(f"it needs a column named {' or '.join(accepted)}, and has {has}")
    return list(places.items())


def _bounds(row: dict[str, str], mark: str | None) -> dict[str, float]:
    bounds = {}
    for end in BestKnown._fields:
        cell = row.get(end, "")
        if cell.casefold() in _BLANKS:
            continue
        try:
            bounds[end] = float(parse_number(cell, mark))
        except InputError as error:
            cause = str(error)
            if _THOUSANDS_OR_DECIMALS.fullmatch(cell):
                cause = "could have decimals or thousands; write it without a thousands separator"
            raise InputError(f"{end} {cell[:30]!r} {cause}") from None
        if bounds[end] < 0:
            raise InputError(f"{end} is {cell}, and no makespan is negative")
    if bounds.get("upper") == 0:
        raise InputError("upper is 0; leave it empty where no schedule is known")
    if bounds.get("lower", 0) > bounds.get("upper", math.inf):
        raise InputError(f"lower is {row['lower']}, which is above upper, {row['upper']}")
    return bounds
