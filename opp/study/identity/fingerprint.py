"""Hashes all that a method's result can depend on, so that a change solves its runs again.

The code is read and never imported. Comments, docstrings and formatting do not count.
"""

import hashlib
import time
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

from opp.methods.catalog import METHODS, all_versions
from opp.study.identity.import_graph import ImportedCode, opp_code, user_code
from opp.study.identity.source_scan import code_hash_of
from opp.study.job.job import Job

_EDITED = "+edited"
# File systems date a write to a tick of up to 2 s, so a later write may leave the same times.
_TICK_NANOSECONDS = 2 * 10**9


class FileStatus(NamedTuple):
    """What any write to a file changes, even one that restores its content and its date."""

    size: int
    modified: int
    changed: int
    inode: int

    def is_same_write(self, later: "FileStatus") -> bool:
        """Ignore the time of change, which a method's own `chmod` or `link` moves in every run."""
        return self._replace(changed=later.changed) == later


class MethodHash(NamedTuple):
    """The parts of a record's `method_hash`, which reads OPP.OTHERS-FILES.

    Attributes:
        of_opp: The hash of the code of `opp` that the method can reach.
        of_others: That of the user's code, and of the versions of libraries and solvers.
        of_files: That of the files that the method reads. Empty if there are none.
        was_edited: Whether any of these changed during the run, so that the hash may be untrue.
    """

    of_opp: str
    of_others: str
    of_files: str
    was_edited: bool = False

    @classmethod
    def parse(cls, text: str) -> Self:
        code, _, of_files = text.removesuffix(_EDITED).partition("-")
        of_opp, _, of_others = code.partition(".")
        return cls(of_opp, of_others, of_files, text.endswith(_EDITED))

    def __str__(self) -> str:
        files = f"-{self.of_files}" if self.of_files else ""
        return f"{self.of_opp}.{self.of_others}{files}{_EDITED if self.was_edited else ''}"


@dataclass(frozen=True)
class Fingerprint:
    """A method's hash at one moment, and what went into it.

    Attributes:
        hash: The text of its `MethodHash`.
        user: The user's modules, and the libraries that they import.
        engines: The versions of the solvers and compilers that `opp` may use for it.
        data: The programs and data that it reads.
        stamp: The status of each file behind the hash, or None for one that is missing.
    """

    hash: str
    user: ImportedCode
    engines: Mapping[str, str]
    data: tuple[Path, ...]
    stamp: Mapping[Path, FileStatus | None]

    @property
    def modules(self) -> Mapping[str, Path]:
        """The files of the user's modules, by the names under which they are imported."""
        return self.user.files

    @property
    def versions(self) -> dict[str, str]:
        return {**self.user.libraries, **self.engines}

    def hash_of_run(self, after: "Fingerprint", loaded: Mapping[str, str]) -> str:
        """Return the hash for a run that began under this fingerprint and ended under `after`.

        `loaded` has the SHA-256 of each user's module as the run loaded it, by path. When it read
        a data file, or its workers loaded a module, is not known, so none may change meanwhile.
        """
        parts = MethodHash.parse(self.hash)
        later = MethodHash.parse(after.hash)._replace(of_others=parts.of_others)
        is_true = (
            parts == later
            and not any(self._is_written(path, after) for path in self.data)
            and all(
                not self._is_written(path, after) or self._is_only_reworded(name, after)
                for name, path in self.modules.items()
            )
            and all(
                code_hash_of(loaded[str(path)]) == self.user.hashes[name]
                for name, path in self.modules.items()
                if str(path) in loaded
            )
        )
        return str(parts._replace(was_edited=not is_true))

    def _is_written(self, path: Path, after: "Fingerprint") -> bool:
        old, new = self.stamp[path], after.stamp.get(path)
        return not old.is_same_write(new) if old and new else old != new

    def _is_only_reworded(self, module: str, after: "Fingerprint") -> bool:
        """Tell a change of comments or layout from an edit that was undone, by the file's size."""
        old, new = (code.stamp.get(self.modules[module]) for code in (self, after))
        is_resized = old is not None and new is not None and old.size != new.size
        return is_resized and self.user.hashes[module] == after.user.hashes.get(module)


_latest: dict[Hashable, Fingerprint] = {}


def fingerprint(job: Job, afresh: bool = False) -> Fingerprint:
    """Return the fingerprint of the job's method, as its files are now.

    Unless `afresh`, no file is read if none has been written since the last call.
    """
    known = None if afresh else _latest.get(job.code_key)
    if (
        known is not None
        and (known.engines, known.data) == (_engines(job), _data(job))
        and known.stamp == _stamp(known.stamp)
    ):
        return known
    settled = time.time_ns() - _TICK_NANOSECONDS
    found = fingerprint_without(job, ())
    _latest.pop(job.code_key, None)
    if all(max(x.modified, x.changed) < settled for x in found.stamp.values() if x):
        _latest[job.code_key] = found
    return found


def fingerprint_without(job: Job, contents: Collection[str]) -> Fingerprint:
    """Return the fingerprint without the user's modules whose SHA-256 is in `contents`."""
    data, engines = _data(job), _engines(job)
    stamp = _stamp(data)
    if job.own is None:
        user, ours = ImportedCode(), opp_code(METHODS[job.method].modules(job.options.engine))
    else:
        user = user_code([job.own.module()], job.own.search_path, leave_out=contents)
        # It may reach any method, even from a module that no import statement leads to.
        ours = opp_code(user.of_opp, with_every_method=True)
    parts = MethodHash(
        _hash(ours.hashes),
        _hash(user.hashes, user.libraries, engines),
        _hash([(path.name, content_hash(path)) for path in data]) if data else "",
    )
    stamp = _stamp([*ours.files.values(), *user.files.values(), *user.installations]) | stamp
    return Fingerprint(str(parts), user, engines, data, stamp)


def content_hash(path: Path) -> str:
    """Return the SHA-256 of a file, or nothing if it is missing."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except PermissionError:  # A program may be executable and yet not readable.
        return f"{path.stat().st_size} bytes, modified {path.stat().st_mtime_ns}"
    except OSError:
        return ""


def _engines(job: Job) -> dict[str, str]:
    return all_versions() if job.own else METHODS[job.method].versions(job.options.engine)


def _data(job: Job) -> tuple[Path, ...]:
    return tuple(job.files.by_copy_name().values())


def _stamp(paths: Iterable[Path]) -> dict[Path, FileStatus | None]:
    return {path: _status(path) for path in paths}


def _status(path: Path) -> FileStatus | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return FileStatus(status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino)


def _hash(*parts: object) -> str:
    ordered = [sorted(part.items()) if isinstance(part, Mapping) else part for part in parts]
    return hashlib.sha256(ascii(ordered).encode()).hexdigest()[:12]
