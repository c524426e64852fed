"""Parses a Python file for the hash of its code and for the names that it imports."""

import ast
import hashlib
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.util import cache_from_source
from pathlib import Path
from typing import NamedTuple

import msgspec

from opp.formats.atomic import WriteError, write_file

# Parsing all of opp's methods takes about a second, which no process of a sweep should spend.
_CACHE_FILE = Path(cache_from_source(__file__)).with_suffix(".json")


class Scan(NamedTuple):
    """The hash of a module without comments, docstrings and formatting, and what it imports.

    `imports` also has each attribute that it takes from `opp`, such as "opp.solve".
    """

    hash: str
    imports: list[str]


@cache
def scan(source: bytes, package: str) -> Scan:
    """Scan the source of a module in `package`."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source)
        imports = _imports(tree, package)
        for node in ast.walk(tree):
            if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
                node.body = node.body[1:] if ast.get_docstring(node) else node.body
        code = ast.unparse(tree).encode(errors="backslashreplace")
    except (SyntaxError, ValueError, RecursionError):  # The module is broken, or compiled.
        code, imports = source, []
    return Scan(hashlib.sha256(code).hexdigest(), imports)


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


def _imports(tree: ast.Module, package: str) -> list[str]:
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
