"""A hash of the code behind a method, so that changing the method reruns its jobs."""

import ast
import hashlib
from functools import cache
from importlib import metadata
from pathlib import Path

import opp.methods

_PACKAGE = "opp.methods"
_LIBRARIES = {"cpo": ("cplex", "docplex"), "cpsat": ("ortools",)}


@cache
def method_hash(module: str, engine: str) -> str:
    """Covers the module, its engine, all they import from `opp.methods`, and the solver's version.

    Comments, docstrings and formatting do not count.
    """
    sources: dict[str, str] = {}
    pending = [module, f"{_PACKAGE}.{engine}"]
    while pending:
        name = pending.pop()
        if name not in sources and (path := _source_file(name)):
            sources[name], imported = _parse(path)
            pending += imported
    parts = [*sorted(sources.items()), *map(package_version, _LIBRARIES[engine])]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def package_version(name: str) -> str | None:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None


def _source_file(module: str) -> Path | None:
    if not module.startswith(f"{_PACKAGE}."):
        return None
    stem = Path(opp.methods.__path__[0]).joinpath(*module.split(".")[2:])
    return next((p for p in (stem.with_suffix(".py"), stem / "__init__.py") if p.is_file()), None)


@cache
def _parse(path: Path) -> tuple[str, list[str]]:
    """The code without docstrings, and the names that it imports."""
    tree = ast.parse(path.read_bytes())
    imported: list[str] = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            imported += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            node.body = node.body[1:] if ast.get_docstring(node) else node.body
    return ast.unparse(tree), imported
