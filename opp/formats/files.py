"""These functions read an instance or a schedule from a path, in whichever format it has."""

import re
from pathlib import Path

from opp.formats.instance_json import parse_instance
from opp.formats.schedule_json import ScheduleDocument, parse_schedule
from opp.formats.shop import parse_shop
from opp.formats.text import decode, naming, read_bytes, read_text
from opp.problem.errors import InputError, unknown
from opp.problem.instance import Instance

FORMATS = ("json", "job-shop", "flexible")

_FIRST_LINE = re.compile(r"^[^\S\n]*([^#\s][^#\n]*)", re.MULTILINE)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SPREADSHEET = "this is not an instance; `opp plan` reads spreadsheets of orders"


def read_instance(path: Path, format: str | None = None) -> Instance:
    """Read an instance. Without a `format`, the content tells which it is."""
    if format is not None and format not in FORMATS:
        raise InputError(unknown("format", format, FORMATS))
    with naming(path):
        data = read_bytes(path)
        if data.startswith(_WORKBOOKS):
            raise InputError(_SPREADSHEET)
        text, suffix = decode(data)[0], path.suffix.lower()
        if format == "json" or (format is None and _is_json(text, suffix)):
            return parse_instance(text)
        return parse_shop(text, path.stem, format, fjs=suffix == ".fjs")


def _is_json(text: str, suffix: str) -> bool:
    """Tell JSON from a shop file, and refuse what looks like a table of orders."""
    line = found[1] if (found := _FIRST_LINE.search(text)) else ""
    if line.startswith(("{", "[")):
        return True
    if re.match(r"\d+\s+\d", line):
        return False
    tabular = suffix != ".json" and re.match(r"<|([^,;|\t]*[,;|\t]){2}", line)
    if tabular or suffix in (".csv", ".tsv", ".xls", ".xlsx", ".ods"):
        raise InputError(_SPREADSHEET)
    return suffix == ".json"


def read_schedule(path: Path) -> ScheduleDocument:
    with naming(path):
        return parse_schedule(read_text(path))
