"""Imports the user's modules from their source, and notes every file that was loaded.

Reading import statements cannot find a module that is reached through `sys.path.insert` or
`importlib`. Only running the code can.
"""

import hashlib
import os
import sys
import sysconfig
from collections.abc import Callable, Sequence
from functools import cache
from importlib import import_module
from importlib.machinery import ExtensionFileLoader, ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

from opp.problem.errors import InputError

OPP_FOLDER = Path(__file__).parents[2]
_LIBRARY_FOLDERS = {"site-packages", "dist-packages"}

_imported: dict[str, bytes] = {}
_being_imported: list[str] = []


class SweepAtImportError(InputError):
    """The module of a method or a generator is a script that starts a sweep."""


def is_installed(path: Path) -> bool:
    return not _LIBRARY_FOLDERS.isdisjoint(path.parts)


def is_users_file(path: Path) -> bool:
    """Say whether a file is neither Python's, nor a library's, nor part of `opp`."""
    if is_installed(path):
        return False
    folders = [*_standard_library(), OPP_FOLDER.resolve()]
    return not any(map(path.resolve().is_relative_to, folders))


@cache
def _standard_library() -> list[Path]:
    """Return its folders without links, since Homebrew's Python reaches them by two paths."""
    folders: list[str | Path] = [sysconfig.get_path("stdlib"), Path(os.__file__).resolve().parent]
    # Its compiled modules may lie apart, as they do on Windows.
    folders += [sysconfig.get_config_var("DESTSHARED"), Path(sys.base_exec_prefix, "DLLs")]
    return [Path(folder).resolve() for folder in folders if folder]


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


def module_of(target: str, search_path: Sequence[str], key: str) -> str:
    """Return the module that holds the function `target`, which the config `key` names."""
    if "." not in target or not all(part.isidentifier() for part in target.split(".")):
        raise InputError(f"{key} is {target!r}; write it as module.function")
    name = target
    while name := name.rpartition(".")[0]:
        if find_module(name, search_path):
            return name
    raise InputError(
        f"{key} is {target}, but there is no module {target.partition('.')[0]} in the working "
        "folder or in the environment"
    )


def import_user_module(name: str) -> ModuleType:
    """Import a user's module anew, even if one of its name is loaded, such as Python's `sched`.

    A package in the working folder, such as `code/`, likewise takes the place of Python's.
    """
    PathFinder.invalidate_caches()
    packages = {path.parent.name for path in Path(sys.path[0]).glob("*/__init__.py")}
    for top in {name.partition(".")[0], *(packages & sys.stdlib_module_names)}:
        spec = PathFinder.find_spec(top)
        if spec and spec.origin and is_users_file(Path(spec.origin)):
            for loaded in [other for other in sys.modules if other.partition(".")[0] == top]:
                del sys.modules[loaded]
    _being_imported.append(name)
    try:
        return import_module(name)
    finally:
        _being_imported.pop()


def require_no_import_under_way() -> None:
    """Refuse a sweep that a module starts as a sweep imports it, which would never end."""
    if _being_imported:
        raise SweepAtImportError(
            f"{_being_imported[0]} calls opp.sweep as it is imported; put that call under "
            '`if __name__ == "__main__":`, or move the function to a module of its own'
        )


def watch_imports(seen: dict[str, bytes] = _imported) -> Callable[[], None]:
    """Put the content of each user's module that is loaded from now on into `seen`, by its path.

    Returns the function that ends this.
    """
    get_code, create_module = SourceFileLoader.get_code, ExtensionFileLoader.create_module

    def compile_source(loader: SourceFileLoader, name: str) -> CodeType | None:
        path = Path(loader.path).absolute()
        if not is_users_file(path):
            return get_code(loader, name)
        # A .pyc file is dated to the second, so it could hide an edit.
        seen[str(path)] = data = path.read_bytes()
        return compile(data, loader.path, "exec", dont_inherit=True)

    def load_extension(loader: ExtensionFileLoader, spec: ModuleSpec) -> ModuleType:
        if is_users_file(path := Path(loader.path).absolute()):
            seen[str(path)] = path.read_bytes()
        return create_module(loader, spec)

    def install(for_source: object, for_extension: object) -> None:
        SourceFileLoader.get_code = for_source  # type: ignore[method-assign, assignment]
        ExtensionFileLoader.create_module = for_extension  # type: ignore[method-assign, assignment]

    install(compile_source, load_extension)
    return lambda: install(get_code, create_module)


def imported_files() -> dict[str, str]:
    """Return the path and the SHA-256 of each user's module loaded since `watch_imports()`."""
    return {path: hashlib.sha256(data).hexdigest() for path, data in _imported.items()}
