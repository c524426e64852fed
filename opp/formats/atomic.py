"""Writing files so that a reader, or a crash, never meets half of one."""

import os
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path

from opp.problem.errors import InputError, OppError


class WriteError(OppError):
    """A file could not be written. Whatever stood in its place is untouched."""


def write_file(path: Path, content: bytes | str) -> None:
    write_files({path: content})


def write_files(contents: Mapping[Path, bytes | str]) -> None:
    """Write all files in full under other names, and only then move them into place."""
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            data = content.encode() if isinstance(content, str) else content
            if path.is_dir():
                raise WriteError(f"{path}: cannot write: it is a folder; name a file")
            if path.exists() and not path.is_file():
                path.write_bytes(data)  # A pipe or a device must not be replaced.
                continue
            path.parent.mkdir(parents=True, exist_ok=True)
            # A random name is unique even among hosts that share the file system.
            drafts[path] = path.with_name(f".{uuid.uuid4().hex}.tmp")
            with drafts[path].open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise WriteError(f"{path}: cannot write: {error.strerror or error}") from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def require_writable(paths: Iterable[Path]) -> None:
    """Fail before the work, where it is plain that its result could not be stored."""
    for path in paths:
        nearest = next(place for place in (path, *path.resolve().parents) if _exists(place))
        if nearest == path and path.is_dir():
            raise WriteError(f"{path}: cannot write: it is a folder; name a file")
        if nearest != path and not nearest.is_dir():
            raise WriteError(f"{path}: cannot write: {nearest.name} is a file, not a folder")
        if not os.access(nearest, os.W_OK):
            raise WriteError(f"{path}: cannot write: permission denied")


def protect_inputs(inputs: Iterable[Path], outputs: Iterable[Path]) -> None:
    """Refuse an output that is one of the inputs, under any of its names."""
    existing = [path for path in outputs if _exists(path)]
    for source in inputs:
        for target in existing:
            if _exists(source) and target.samefile(source):
                raise InputError(f"{target}: writing it would overwrite an input; choose another")


def _exists(path: Path) -> bool:
    """Unlike `Path.exists`, this does not raise for a name that is too long or out of reach."""
    return os.access(path, os.F_OK)
