"""Hashes all that a method's result can depend on, so that a change solves its runs again.

The code is read and never imported. Comments, docstrings and formatting do not count.
"""

import hashlib
import os
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from pathlib import Path

from opp.methods.catalog import METHODS, all_versions
from opp.study.identity.source_scan import Scan, scan, scans_of_opp
from opp.study.job import user_modules
from opp.study.job.method_files import MethodFiles
from opp.study.job.user_modules import find_module, is_installed, is_users_file

# These import nearly all of opp, and the report with it, so their imports are not followed.
_ENTRY_POINTS = ("opp.__init__", "opp.api")
# The modules behind the public functions that `opp.methods` and `opp.problem` do not cover.
_BEHIND_PUBLIC_NAME = {
    "read": "opp.formats.files",
    "read_schedule": "opp.formats.files",
    "write": "opp.formats.files",
    "generate": "opp.study.sweep.configs",
    "plan": "opp.planner.api",
    "simulate": "opp.planner.api",
}


@dataclass(frozen=True)
class Fingerprint:
    """A method's hash, and what went into it from outside `opp`.

    Attributes:
        hash: That of its code, and after a dash that of any files that it reads.
        modules: The files of the user's modules, by the names under which they are imported.
        libraries: The versions of the installed distributions that those import.
    """

    hash: str
    modules: Mapping[str, Path] = field(default_factory=dict)
    libraries: Mapping[str, str] = field(default_factory=dict)


@dataclass
class UserCode:
    """The user's modules that import statements reach from one of them, and what else they import.

    `of_opp` holds dotted names such as "opp.solve". `libraries` has the version of each installed
    distribution.
    """

    files: dict[str, Path] = field(default_factory=dict)
    hashes: dict[str, str] = field(default_factory=dict)
    of_opp: set[str] = field(default_factory=set)
    libraries: dict[str, str] = field(default_factory=dict)


def built_in_fingerprint(method: str, engine: str, files: MethodFiles) -> Fingerprint:
    """Cover the method, its engine, all of `opp` that they import, and the solver's version."""
    code, versions = _opp_hashes(METHODS[method].modules(engine)), METHODS[method].versions(engine)
    return Fingerprint(_hash(code, versions) + _files_hash(files))


def own_fingerprint(
    module: str, search_path: Sequence[str], files: MethodFiles, leave_out: Collection[str] = ()
) -> Fingerprint:
    """Cover the user's code, its libraries, and every method of `opp`, as it may call any."""
    code = user_code([module], search_path, leave_out=leave_out)
    roots = {_BEHIND_PUBLIC_NAME.get(name.removeprefix("opp."), name) for name in code.of_opp}
    for package in ("problem", "methods"):
        for path in (user_modules.OPP_FOLDER / package).rglob("*.py"):
            parts = path.relative_to(user_modules.OPP_FOLDER).with_suffix("").parts
            roots.add(".".join(("opp", *parts)).removesuffix(".__init__"))
    of_opp = _opp_hashes({*roots, *_ENTRY_POINTS})
    solvers = all_versions()
    own = sorted(code.hashes.items()), sorted(code.libraries.items())
    return Fingerprint(
        _hash(of_opp, solvers, *own) + _files_hash(files), code.files, code.libraries
    )


def user_code(
    modules: Sequence[str],
    search_path: Sequence[str],
    own_package: bool = True,
    leave_out: Collection[str] = (),
) -> UserCode:
    """Follow the imports of `modules`.

    With `own_package`, their package counts even if it is installed. A file whose content hash is
    in `leave_out` does not count.
    """
    code, seen = UserCode(), set[str]()
    packages = {module.partition(".")[0] for module in modules if own_package}
    is_users: dict[str, bool] = {}
    pending = list(modules)
    while pending:
        for name in {*_with_packages(pending.pop())} - seen:
            seen.add(name)
            top = name.partition(".")[0]
            if top == "opp":
                code.of_opp.add(name)
                continue
            if top not in is_users:
                is_users[top] = _is_users_package(top, search_path, code) or top in packages
            spec = find_module(name, search_path) if is_users[top] else None
            if spec and spec.has_location and spec.origin:
                path = Path(spec.origin).absolute()
                if leave_out and content_hash(path) in leave_out:
                    continue
                code.files[name] = path
                found = scan_file(path, name)
                code.hashes[name] = found.hash
                pending += found.imports
    return code


def scan_file(path: Path, module: str = "") -> Scan:
    return scan(_read(path), _package_of(module, path))


def content_hash(path: Path) -> str:
    """Return the SHA-256 of a file, or nothing if it is missing."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except PermissionError:  # A program may be executable and yet not readable.
        return f"{path.stat().st_size} bytes, modified {path.stat().st_mtime_ns}"
    except OSError:
        return ""


@cache
def package_version(name: str) -> str | None:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None


def _is_users_package(name: str, search_path: Sequence[str], code: UserCode) -> bool:
    """Say whether a top-level module is the user's. If it is a library's, note that in `code`."""
    spec = find_module(name, search_path)
    if spec is None or (spec.origin and not spec.has_location):  # It is built into Python.
        return False
    places = [Path(x).absolute() for x in spec.submodule_search_locations or [str(spec.origin)]]
    if not any(map(is_installed, places)):
        return any(map(is_users_file, places))
    distributions = _distributions(name)
    code.libraries |= {found.name: found.version for found in distributions}
    for found in distributions:
        if found.read_text("direct_url.json"):  # Installed from a folder, it may keep its version.
            code.hashes[f"installed {found.name}"] = _hash(found.read_text("RECORD"))
    return not distributions  # It was copied there by hand.


@cache
def _distributions(module: str) -> list[metadata.Distribution]:
    names = [module] if package_version(module) else _distribution_names().get(module, [])
    return [metadata.distribution(name) for name in names]


@cache
def _distribution_names() -> Mapping[str, list[str]]:
    return metadata.packages_distributions()


def _opp_hashes(modules: Iterable[str]) -> list[tuple[str, str]]:
    """Return the name and hash of `modules` of `opp`, and of all in `opp` that they import."""
    hashes: dict[str, str] = {}
    seen = {"opp"}  # Only an own method goes through its __init__.py.
    pending = list(modules)
    with scans_of_opp() as scan_module:
        while pending:
            for name in {*_with_packages(pending.pop())} - seen:
                seen.add(name)
                if path := _opp_file(name):
                    found = scan_module(name, _read(path), _package_of(name, path))
                    hashes[name] = found.hash
                    if name not in _ENTRY_POINTS:
                        pending += [x for x in found.imports if x.startswith("opp.")]
    return sorted(hashes.items())


def _opp_file(module: str) -> Path | None:
    stem = os.sep.join([str(user_modules.OPP_FOLDER), *module.split(".")[1:]])  # noqa: PTH118 (speed)
    names = f"{stem}.py", f"{stem}{os.sep}__init__.py"
    return next((Path(name) for name in names if os.access(name, os.F_OK)), None)


def _with_packages(name: str) -> Iterator[str]:
    """Yield the module and its packages, whose `__init__.py` runs when it is imported."""
    while name:
        yield name
        name = name.rpartition(".")[0]


def _package_of(module: str, path: Path) -> str:
    return module if path.stem == "__init__" else module.rpartition(".")[0]


def _files_hash(files: MethodFiles) -> str:
    contents = [(path.name, content_hash(path)) for path in files.by_copy_name().values()]
    return f"-{_hash(contents)}" if contents else ""


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:  # The import will fail too, and say why.
        return b""


def _hash(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
