"""Tell an instance file from the other files of a download, and say what those seem to be."""

import json
import re
from pathlib import PurePath

from opp.formats.archives import OTHER_ARCHIVES
from opp.formats.shops.layouts import WHAT_IS_READ, unsupported
from opp.formats.shops.splitting import ShopText, split_shops
from opp.formats.text import decode
from opp.problem.errors import InputError

# Three times the largest public shop. Its numbers take about 100 times that in memory.
MAX_SHOP_BYTES = 25_000_000
TABLE = "a table"

_HEAD = 100_000
_FIRST_LINE = re.compile(r"^[^\S\n]*+([^#\s][^#\n]{0,999})", re.MULTILINE)
_DOCUMENT = re.compile(
    r"(read.?me|licen[cs]e|copying|copyright|notice|citation|changelog|authors|makefile)\b"
    r"|.*\.(md|markdown|rst|tex|bib|cff|py|ipynb|sh|ya?ml|toml)$",
    re.I,
)
_BEGINNING = re.compile(rb"(?:\s*+#[^\r\n]*+)*+\s*+(?:\d+\s+\d|\{)")
_TABLE_SUFFIXES = (".csv", ".tsv", ".xls", ".xlsx", ".xlsm", ".xlsb", ".ods")
_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": TABLE,
    b"%PDF-": "a PDF",
    **dict.fromkeys((b"\x89PNG", b"\xff\xd8\xff", b"GIF8"), "a picture"),
    **dict.fromkeys(OTHER_ARCHIVES, "an archive other than zip or gzip"),
}
_OTHER_PROBLEMS = {
    "a project in the format of PSPLIB": r"^PRECEDENCE RELATIONS:",
    "a routing problem in the format of TSPLIB": r"^(NODE_COORD|EDGE_WEIGHT)_SECTION",
    "a data file of MiniZinc or OPL": r"^ *\w+ *= *\d+ *;",
}
_OWN_JSON = re.compile(r'"(opp-instance|depot_travel)"')
_FOREIGN_SHOP_JSON = re.compile(r'"(\w*(duration|processing_?time|machines_matrix)\w*)"\s*:', re.I)


class NotAnInstanceError(InputError):
    """The file is something else, such as a README or a table, rather than a damaged instance."""

    kind = ""


def not_an_instance(kind: str) -> NotAnInstanceError:
    """Return the error for a file that seems to be `kind`, such as "a table"."""
    hint = "; `opp plan` reads spreadsheets of orders" if kind == TABLE else ""
    error = NotAnInstanceError(f"it seems to be {kind}, not an instance; {WHAT_IS_READ}{hint}")
    error.kind = kind
    return error


def instance_texts(data: bytes, file: PurePath, format: str | None) -> str | list[ShopText]:
    """Return the JSON text of an instance, or the shops in the file. Either may be damaged.

    Raises:
        NotAnInstanceError: The file is something else.
        InputError: It is too large or no text, or holds a kind of problem that is not read.
    """
    # A file of any name is read if it begins as an instance does.
    if _DOCUMENT.match(file.name.replace("_", " ")) and not _BEGINNING.match(data):
        raise not_an_instance("a document")
    if not data or data.isspace():
        raise InputError("it is empty")
    text = _text(data)
    line = found[1] if (found := _FIRST_LINE.search(text, 0, _HEAD)) else ""
    has_size = bool(re.match(r"\d+\s+\d", line))
    is_json = line.startswith(("{", "[")) or (file.suffix.lower() == ".json" and not has_size)
    if format == "json" or is_json:
        _refuse_other_json(text)
        return text
    if not has_size:
        _refuse_other_text(text[:_HEAD], line, file.suffix.lower())
    if len(text) > MAX_SHOP_BYTES:
        limit = MAX_SHOP_BYTES // 10**6
        raise InputError(f"it is larger than the limit of {limit} MB for a shop as text")
    if shops := split_shops(text):
        return shops
    if not line:
        raise InputError("it has only comments")
    if file.suffix.lower() in (".fjs", ".jsp", ".jss"):
        raise InputError("it does not begin with the numbers of jobs and machines")
    is_table = re.match(r"<table|([^,;|\t]*[,;|\t]){2}", line, re.I)
    raise not_an_instance(TABLE if is_table else "a document or a table")


def _text(data: bytes) -> str:
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise not_an_instance(kind)
    if data[257:262] == b"ustar":
        raise not_an_instance("a tar archive, which needs unpacking")
    try:
        return decode(data)[0]
    except InputError:
        head = data[:1000].replace(b"\0", b"")
        if len(re.findall(rb"[^\s -~]", head)) <= len(head) // 10:
            raise  # A text with a few bad bytes, or one that was overwritten with zeros.
        raise not_an_instance("a binary file") from None


def _refuse_other_text(head: str, first_line: str, suffix: str) -> None:
    if suffix in _TABLE_SUFFIXES:
        raise not_an_instance(TABLE)
    for kind, pattern in _OTHER_PROBLEMS.items():
        if re.search(pattern, head, re.MULTILINE):
            raise unsupported(kind)
    if re.match(r"<[?!a-z]", first_line, re.I):
        raise not_an_instance(TABLE if "<table" in head.lower() else "a web page or XML")


def _refuse_other_json(text: str) -> None:
    """Refuse valid JSON that has no trace of an `opp-instance`."""
    if _OWN_JSON.search(text):
        return
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        return  # The instance reader names the place.
    fields = document if isinstance(document, dict) else {}
    if "orders" in fields and "pickers" in fields:
        return
    if str(fields.get("format")).startswith("opp-"):
        raise not_an_instance(f"an {fields['format']!s:.30} file")
    if _FOREIGN_SHOP_JSON.search(text) and re.search("machine|resource", text, re.I):
        raise unsupported("a shop in another tool's JSON")
    raise not_an_instance("another tool's JSON")
