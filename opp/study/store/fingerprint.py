"""This module hashes the code behind a method, so that changing the method reruns its jobs.

The code is read and never imported. Comments, docstrings and formatting do not count.
"""

import ast
import hashlib
import os
import shutil
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from importlib import metadata
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

import opp.methods

_BUILT_IN = "opp.methods"
_LIBRARIES = {"cpo": ("cplex", "docplex"), "cpsat": ("ortools",)}
_INSTALLED = {"site-packages", "dist-packages"}


def built_in_hash(module: str, engine: str) -> str:
    """Return a hash of a module, its engine, all they import from `opp.methods`, and the solver."""
    return _built_in_hash(module, engine, _solver(engine))


def own_hash(module: str, search_path: Sequence[str], engine: str) -> str:
    """Return a hash of a researcher's module, and of the modules of their own that it imports.

    Those are the modules of its package, and any that is not installed in the environment. Of an
    installed library, only the version counts.
    """
    libraries = set()

    def source_file(name: str) -> Path | None:
        top = name.partition(".")[0]
        if not (spec := find_module(top, search_path)) or top in sys.stdlib_module_names:
            return None
        places = [spec.origin or "", *(spec.submodule_search_locations or ())]
        is_installed = top == "opp" or any(_INSTALLED & {*Path(place).parts} for place in places)
        if is_installed and top != module.partition(".")[0]:
            libraries.add(top)
            return None
        spec = find_module(name, search_path)
        return Path(spec.origin) if spec and spec.has_location and spec.origin else None

    def with_packages(name: str) -> Iterator[str]:
        """Yield the module and its packages, whose `__init__.py` runs when it is imported."""
        while name:
            yield name
            name = name.rpartition(".")[0]

    sources = _sources([module], source_file, with_packages)
    return _hash([*sources, *map(package_version, sorted(libraries)), *_solver(engine)])


def find_module(name: str, search_path: Sequence[str]) -> ModuleSpec | None:
    """Return where an import would find the module, without running its packages."""
    top, *parts = name.split(".")
    spec = PathFinder.find_spec(top, search_path)
    if spec is None:  # An editable installation may bring a finder of its own.
        others = (finder.find_spec(top, None) for finder in sys.meta_path)
        spec = next(filter(None, others), None)
    for part in parts:
        if spec is None or spec.submodule_search_locations is None:
            return None
        spec = PathFinder.find_spec(part, list(spec.submodule_search_locations))
    return spec


@cache
def package_version(name: str) -> str | None:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None


@cache
def _built_in_hash(module: str, engine: str, solver: tuple[str | None, ...]) -> str:
    return _hash([*_sources([module, f"{_BUILT_IN}.{engine}"], _built_in_file), *solver])


def _built_in_file(module: str) -> Path | None:
    if not module.startswith(f"{_BUILT_IN}."):
        return None
    stem = Path(opp.methods.__path__[0]).joinpath(*module.split(".")[2:])
    return next((p for p in (stem.with_suffix(".py"), stem / "__init__.py") if p.is_file()), None)


def _solver(engine: str) -> tuple[str | None, ...]:
    """Return what tells one solver from another: its version, or else its program's content."""
    versions = tuple(map(package_version, _LIBRARIES.get(engine, ())))
    if engine == "cpo":
        chosen = os.environ.get("OPP_CPOPTIMIZER")
        is_bundled = not chosen and package_version("cplex") is not None
        if not is_bundled and (program := shutil.which(chosen or "cpoptimizer")):
            return *versions, _content_hash(Path(program), Path(program).stat().st_mtime_ns)
    return versions


@cache
def _content_hash(path: Path, modified: int) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except PermissionError:  # A program may be executable and yet not readable.
        return f"{path.stat().st_size} bytes, modified {modified}"


def _sources(
    modules: list[str],
    source_file: Callable[[str], Path | None],
    implied: Callable[[str], Iterator[str]] = lambda name: iter([name]),
) -> list[tuple[str, str]]:
    """Return the name and the code of `modules`, and of all they import that has a source file."""
    sources: dict[str, str] = {}
    seen: set[str] = set()
    pending = list(modules)
    while pending:
        for name in {*implied(pending.pop())} - seen:
            seen.add(name)
            if path := source_file(name):
                package = name if path.stem == "__init__" else name.rpartition(".")[0]
                sources[name], imported = _parse(_read(path), package)
                pending += imported
    return sorted(sources.items())


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:  # The import will fail too, and say why.
        return b""


@cache
def _parse(data: bytes, package: str) -> tuple[str, list[str]]:
    """Return the code of a module in `package` without docstrings, and the names it imports."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(data)
    except (SyntaxError, ValueError):  # The module is broken, or compiled.
        return hashlib.sha256(data).hexdigest(), []
    imported: list[str] = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            anchor = package.rsplit(".", node.level - 1)[0] if node.level else None
            if base := ".".join(filter(None, (anchor, node.module))):
                imported += [base, *(f"{base}.{alias.name}" for alias in node.names)]
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            node.body = node.body[1:] if ast.get_docstring(node) else node.body
    return ast.unparse(tree), imported


def _hash(parts: list[object]) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
