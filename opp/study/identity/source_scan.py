"""Parses a Python file for the hash of its code and for the names that it imports."""

import ast
import hashlib
import sys
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.util import cache_from_source
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import msgspec

from opp.formats.atomic import WriteError, write_file

# Parsing all of opp's methods takes about a second, which no process of a sweep should spend.
_CACHE_FILE = Path(cache_from_source(__file__)).with_suffix(".json")
_WITH_DOCSTRING = ast.Module, ast.ClassDef, ast.FunctionDef, ast.AsyncFunctionDef


class Scan(NamedTuple):
    """The hash of a module without comments, docstrings and formatting, and what it imports.

    `imports` also has each attribute that it takes from `opp`, such as "opp.solve".
    """

    hash: str
    imports: list[str]


_code_hashes: dict[str, str] = {}


@cache
def scan(source: bytes, package: str) -> Scan:
    """Scan the source of a module in `package`."""
    try:
        tree = _parse(source)
        code, imports = ascii(_without_layout(tree)).encode(), _imports(tree, package)
    except (SyntaxError, ValueError, RecursionError):  # The module is broken, or compiled.
        code, imports = source, []
    found = Scan(hashlib.sha256(code).hexdigest(), imports)
    _code_hashes[hashlib.sha256(source).hexdigest()] = found.hash
    return found


def code_hash_of(content_hash: str) -> str | None:
    """Return the hash of the code in a source with this SHA-256, if this process has scanned it."""
    return _code_hashes.get(content_hash)


@cache
def imports_by_name(source: bytes, package: str) -> dict[str, list[str]]:
    """Return for each global name of a module what it imports, itself or through other globals."""
    body = list(_parse(source).body)
    imports: dict[str, set[str]] = defaultdict(set)
    mentions: dict[str, set[str]] = defaultdict(set)
    for node in body:
        if isinstance(node, ast.If):
            body += node.body + node.orelse
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                imports[alias.asname or alias.name].add(f"{node.module}.{alias.name}")
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            imports[node.name].update(_imports(node, package))
            mentions[node.name] = {x.id for x in ast.walk(node) if isinstance(x, ast.Name)}

    def reached_from(name: str) -> list[str]:
        names = [name]
        for other in names:
            names += (mentions[other] & imports.keys()).difference(names)
        return sorted(set().union(*map(imports.__getitem__, names)))

    return {name: reached_from(name) for name in imports}


@contextmanager
def scans_of_opp() -> Iterator[Callable[[str, bytes, str], Scan]]:
    """Yield `scan` with a module's name as its first argument, and with a cache on disk."""
    scans = _cached_scans()
    before = dict(scans)

    def scan_module(name: str, source: bytes, package: str) -> Scan:
        content = hashlib.sha256(_scanner_version() + source).hexdigest()
        if name not in scans or scans[name][0] != content:
            scans[name] = content, scan(source, package)
        return scans[name][1]

    yield scan_module
    if scans != before:
        with suppress(WriteError):
            write_file(_CACHE_FILE, msgspec.json.encode(scans))


@cache
def _cached_scans() -> dict[str, tuple[str, Scan]]:
    try:
        return msgspec.json.decode(_CACHE_FILE.read_bytes(), type=dict[str, tuple[str, Scan]])
    except (OSError, ValueError, msgspec.DecodeError):
        return {}


@cache
def _scanner_version() -> bytes:
    return hashlib.sha256(Path(__file__).read_bytes() + sys.version.encode()).digest()


def _parse(source: bytes) -> ast.Module:
    with warnings.catch_warnings(action="ignore"):
        return ast.parse(source)


def _without_layout(node: object) -> object:
    """Return a syntax tree as nested lists, without its docstrings, alike on every Python.

    `ast.dump` and `ast.unparse` differ between versions. So do the empty fields of a node, and the
    pieces into which the text of an f-string is cut.
    """
    if isinstance(node, list):
        return list(map(_without_layout, node))
    if not isinstance(node, ast.AST):
        return node
    if isinstance(node, ast.Constant):
        return [node.value]
    if isinstance(node, ast.JoinedStr):
        pieces: list[object] = []
        for is_text, run in groupby(node.values, lambda piece: isinstance(piece, ast.Constant)):
            if not is_text:
                pieces += map(_without_layout, run)
            elif text := "".join(ast.literal_eval(piece) for piece in run):
                pieces.append(text)
        return pieces
    fields = dict(ast.iter_fields(node))
    if isinstance(node, _WITH_DOCSTRING) and ast.get_docstring(node, clean=False) is not None:
        fields["body"] = node.body[1:]
    filled = ((name, value) for name, value in fields.items() if value not in (None, []))
    return type(node).__name__, [(name, _without_layout(value)) for name, value in filled]


def _imports(tree: ast.AST, package: str) -> list[str]:
    names, attributes, aliases_of_opp = set(), set(), {"opp"}
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
            aliases_of_opp |= {x.asname for x in node.names if x.name == "opp" and x.asname}
        elif isinstance(node, ast.ImportFrom):
            anchor = package.rsplit(".", node.level - 1)[0] if node.level else None
            if base := ".".join(filter(None, (anchor, node.module))):
                names |= {base, *(f"{base}.{alias.name}" for alias in node.names)}
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            attributes.add((node.value.id, node.attr))
    return sorted(names | {f"opp.{name}" for owner, name in attributes if owner in aliases_of_opp})
