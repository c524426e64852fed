"""The programs and data that a method reads, and where `sources/` keeps a copy of each."""

import glob
import hashlib
import os
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path, PurePath
from typing import Any, Self

from opp.problem.errors import InputError

SOURCES = "sources"
EXTERNAL = "external"
_WRITTEN_BY_SWEEPS = {"runs", "failed", "instances", "logs", "names", "sweeps", SOURCES}


@dataclass(frozen=True)
class MethodFiles:
    """The `files:` of a method's config, and the `texts` in its parameters, which may name files.

    Relative paths start at `folder`. With `uses_copies`, that is the `sources/` of a results
    folder, and a parameter that names a file outside it stands for the copy within.
    """

    folder: Path
    patterns: tuple[str, ...] = ()
    texts: tuple[str, ...] = ()
    uses_copies: bool = False

    @classmethod
    def of(cls, files: str | list[str] | None, params: object) -> Self:
        patterns = [files] if isinstance(files, str) else files or []
        return cls(Path.cwd(), tuple(patterns), tuple(sorted(set(_texts_in(params)))))

    def require(self) -> None:
        for pattern in self.patterns:
            if not self._matches(pattern):
                raise InputError(f"files: {pattern!r} matches no file, from the working folder")

    def by_copy_name(self) -> dict[str, Path]:
        """Return each file by its path under `sources/`, in an order that a copy preserves."""
        files: dict[str, Path] = {}
        for pattern in self.patterns:
            files |= {copy_name_of(x, pattern): self.folder / x for x in self._matches(pattern)}
        for path in self.paths_in_parameters():
            files[copy_name(path)] = self.folder / _expanded(self._copy_or_original(path))
        return files

    def paths_in_parameters(self) -> list[str]:
        """Return the texts that name a file, and the words that do so in a command line."""
        words = dict.fromkeys(word for text in self.texts for word in (text, *text.split()))
        return [x for x in words if _is_file(self.folder / _expanded(self._copy_or_original(x)))]

    def with_copies(self, value: Any) -> Any:
        """Return a parameter's value. With `uses_copies`, its paths lead to the copies."""
        if isinstance(value, dict):
            return {name: self.with_copies(inner) for name, inner in value.items()}
        if isinstance(value, list):
            return list(map(self.with_copies, value))
        if not (self.uses_copies and isinstance(value, str)):
            return value
        if (whole := self._copy_or_original(value)) != value:
            return whole
        return " ".join(map(self._copy_or_original, value.split(" ")))

    def _copy_or_original(self, path: str) -> str:
        if self.uses_copies and is_external(path) and _is_file(self.folder / copy_name(path)):
            return str(self.folder / copy_name(path))
        return path

    def _matches(self, pattern: str) -> list[Path]:
        """Return the files that a name, a folder or a pattern gives, or else a program's."""
        wanted = _expanded(pattern)
        if _is_file(self.folder / wanted):
            return [Path(wanted)]
        if pattern and os.path.isdir(self.folder / wanted):  # noqa: PTH112 (as in _is_file)
            wanted = f"{glob.escape(wanted)}/**"
        if files := [x for x in files_matching(wanted, self.folder) if _is_file(self.folder / x)]:
            return files
        return [Path(program).absolute()] if (program := shutil.which(pattern)) else []


def files_matching(pattern: str, folder: Path = Path()) -> list[Path]:
    """Return what a pattern matches from `folder`, but no folder and no hidden file.

    A wildcard does not lead into what Python or a sweep has written, which changes each time.
    """
    names = sorted(glob.glob(pattern, root_dir=folder, recursive=True))  # noqa: PTH207
    unasked = _WRITTEN_BY_SWEEPS.difference(PurePath(pattern).parts)

    @cache
    def holds_results(*parts: str) -> bool:
        sweeps = folder.joinpath(*parts, "sweeps")
        return (sweeps / "commands.sh").exists() or any(sweeps.glob(f"{'[0-9a-f]' * 16}.json"))

    def is_output(path: Path) -> bool:
        return "__pycache__" in path.parts or any(
            part in unasked and holds_results(*path.parts[:at])
            for at, part in enumerate(path.parts[:-1])
        )

    return [x for x in map(Path, names) if not (folder / x).is_dir() and not is_output(x)]


def is_external(path: str) -> bool:
    """Say whether a path or a pattern, as typed, may lead out of the working folder."""
    pure = PurePath(path)
    return bool(pure.anchor) or ".." in pure.parts or path.startswith("~")


def copy_name(path: str) -> str:
    """Return what a path or a pattern becomes under `sources/`, which mirrors the working folder.

    One that leads out of the working folder goes into `external/`, under a hash of its folder.
    """
    if not is_external(path):
        return PurePath(path).as_posix()
    folder = _fixed_part(path)
    code = hashlib.sha256(os.fsencode(folder)).hexdigest()[:8]
    # The name of the folder is kept, since a report groups instances by it.
    name = PurePath(folder).name.replace("..", "up").replace("~", "home")
    return PurePath(EXTERNAL, code, name, PurePath(path).relative_to(folder)).as_posix()


def copy_name_of(match: Path, pattern: str) -> str:
    """Return the path under `sources/` of a file that the name, folder or pattern gave."""
    if not is_external(pattern):
        return match.name if match.is_absolute() else match.as_posix()  # It may be on the PATH.
    folder = _fixed_part(pattern)
    depth = len(PurePath(pattern).relative_to(folder).parts)
    home = PurePath(copy_name(pattern))
    home = home.parents[depth - 1] if depth else home
    return (home / match.relative_to(_expanded(folder))).as_posix()


def _fixed_part(pattern: str) -> str:
    """Return the folder of a path, or the deepest one of a pattern that has no wildcard."""
    path = PurePath(pattern)
    if path.name in ("", "..") or (pattern.startswith("~") and len(path.parts) == 1):
        return str(path)
    return str(next(folder for folder in path.parents if not glob.has_magic(str(folder))))


def _texts_in(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _texts_in(inner)


def _expanded(path: str) -> str:
    return os.path.expanduser(path)  # noqa: PTH111 (Path's raises for an unknown ~name)


def _is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 (Path's raises for a long name)
