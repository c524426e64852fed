"""Follows import statements to all the code that a method can reach, without running any."""

import hashlib
import os
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from pathlib import Path

from opp.study.identity.source_scan import Scan, imports_by_name, scan, scans_of_opp
from opp.study.job import user_modules
from opp.study.job.user_modules import find_module, is_installed, is_users_file

# These import nearly all of opp, so only the imports behind the names in use are followed.
_ENTRY_POINTS = {"opp": "__init__.py", "opp.api": "api.py"}


@dataclass
class ImportedCode:
    """The modules that import statements reach, and what else those import.

    Attributes:
        files: The file of each module, by its name.
        hashes: The hash of each module's code, by its name.
        of_opp: The dotted names that a user's modules take from `opp`, such as "opp.solve".
        libraries: The version of each installed distribution that they import.
        installations: The folders that hold those distributions.
    """

    files: dict[str, Path] = field(default_factory=dict)
    hashes: dict[str, str] = field(default_factory=dict)
    of_opp: set[str] = field(default_factory=set)
    libraries: dict[str, str] = field(default_factory=dict)
    installations: set[Path] = field(default_factory=set)


def user_code(
    modules: Sequence[str],
    search_path: Sequence[str],
    own_package: bool = True,
    leave_out: Collection[str] = (),
) -> ImportedCode:
    """Follow the imports of a user's `modules`, up to `opp` and the installed libraries.

    With `own_package`, their package counts even if it is installed. A file whose SHA-256 is in
    `leave_out` does not count.
    """
    code, seen = ImportedCode(), set[str]()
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
                if leave_out and hashlib.sha256(_read(path)).hexdigest() in leave_out:
                    continue
                code.files[name] = path
                found = scan_file(path, name)
                code.hashes[name] = found.hash
                pending += found.imports
    return code


def opp_code(names: Iterable[str], with_every_method: bool = False) -> ImportedCode:
    """Follow the imports within `opp`, from its modules or from public names such as "opp.read".

    `with_every_method` adds the entry points, and all of `opp.methods` and `opp.problem`.
    """
    code, pending = ImportedCode(), list(names)
    seen = set() if with_every_method else {"opp"}
    behind = _imports_behind_public_names() if with_every_method else {}
    if with_every_method:
        pending += [*_ENTRY_POINTS, *_modules_in("methods"), *_modules_in("problem")]
    with scans_of_opp() as scan_module:
        while pending:
            for name in {*_with_packages(pending.pop())} - seen:
                seen.add(name)
                imports = behind.get(name, [])
                if path := _opp_file(name):
                    found = scan_module(name, _read(path), _package_of(name, path))
                    code.files[name], code.hashes[name] = path, found.hash
                    imports = imports if name in _ENTRY_POINTS else [*imports, *found.imports]
                pending += [other for other in imports if other.startswith("opp.")]
    return code


def scan_file(path: Path, module: str = "") -> Scan:
    return scan(_read(path), _package_of(module, path))


def _imports_behind_public_names() -> dict[str, list[str]]:
    behind: dict[str, list[str]] = {}
    for module, file in _ENTRY_POINTS.items():
        found = imports_by_name(_read(user_modules.OPP_FOLDER / file), "opp")
        behind |= {f"{module}.{name}": imports for name, imports in found.items()}
        behind[f"{module}.*"] = [f"{module}.{name}" for name in found]
    return behind


def _modules_in(package: str) -> Iterator[str]:
    for path in (user_modules.OPP_FOLDER / package).rglob("[!.]*.py"):
        parts = path.relative_to(user_modules.OPP_FOLDER).with_suffix("").parts
        yield ".".join(("opp", *parts)).removesuffix(".__init__")


def _is_users_package(name: str, search_path: Sequence[str], code: ImportedCode) -> bool:
    """Say whether a top-level module is the user's. If it is a library's, note that in `code`."""
    spec = find_module(name, search_path)
    if spec is None or (spec.origin and not spec.has_location):  # It is built into Python.
        return False
    places = [Path(x).absolute() for x in spec.submodule_search_locations or [str(spec.origin)]]
    if not (installed := next(filter(is_installed, places), None)):
        return any(map(is_users_file, places))
    code.installations.add(installed.parent)
    distributions = _distributions(name, installed.parent.stat().st_mtime_ns)
    code.libraries |= {library: version for library, version, _ in distributions}
    code.hashes |= {f"installed {library}": files for library, _, files in distributions if files}
    return not distributions  # It was copied there by hand.


@cache
def _distributions(module: str, last_installation: int) -> list[tuple[str, str, str | None]]:
    """Return the name and version of each distribution that provides `module`.

    One that was installed from a folder may change and keep its version, so its list of files and
    their hashes comes third.
    """
    try:
        found = [metadata.distribution(module)]
    except metadata.PackageNotFoundError:
        found = list(map(metadata.distribution, _providers(last_installation).get(module, [])))
    return [
        (one.name, one.version, one.read_text("direct_url.json") and one.read_text("RECORD"))
        for one in found
    ]


@cache
def _providers(last_installation: int) -> Mapping[str, list[str]]:
    return metadata.packages_distributions()


def _opp_file(module: str) -> Path | None:
    parts = [str(user_modules.OPP_FOLDER), *module.split(".")[1:]]
    stem = os.sep.join(parts)  # noqa: PTH118 (speed)
    names = f"{stem}{os.sep}__init__.py", f"{stem}.py"
    return next((Path(name) for name in names if os.access(name, os.F_OK)), None)


def _with_packages(name: str) -> Iterator[str]:
    """Yield the module and its packages, whose `__init__.py` runs when it is imported."""
    while name:
        yield name
        name = name.rpartition(".")[0]


def _package_of(module: str, path: Path) -> str:
    return module if path.stem == "__init__" else module.rpartition(".")[0]


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:  # The import will fail too, and say why.
        return b""
