"""Replace the output files of an earlier run, and no others.

Each command leaves a hidden manifest in its folder, with the checksum of every file that it wrote.
A file is deleted only if its checksum is still that one, so a user's own or edited files stay.
"""

import hashlib
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from opp.formats.atomic import write_files


class OutputFiles(NamedTuple):
    """The `names` of all the files that a command may write into a folder."""

    command: str
    names: Collection[str]

    def write(self, folder: Path, files: Mapping[str, bytes | str]) -> list[Path]:
        """Write all of these files or none, and delete the command's other, earlier ones.

        Returns those that were kept because their checksum is not in the manifest.
        """
        earlier = self._read_manifest(folder)
        contents = {
            name: content.encode(errors="backslashreplace") if isinstance(content, str) else content
            for name, content in files.items()
        }
        manifest = "".join(f"{_entry(name, content)}\n" for name, content in contents.items())
        paths = {folder / name: content for name, content in contents.items()}
        write_files({self._manifest(folder): manifest, **paths})
        return _delete(folder, [name for name in self.names if name not in files], earlier)

    def amend(self, folder: Path, name: str, change: Callable[[bytes], bytes]) -> None:
        """Change one of the command's files, unless it is gone or someone else has changed it."""
        manifest = self._read_manifest(folder)
        with suppress(OSError):
            if (entry := _entry(name, content := (folder / name).read_bytes())) in manifest:
                manifest[manifest.index(entry)] = _entry(name, content := change(content))
                lines = "".join(f"{line}\n" for line in manifest)
                write_files({self._manifest(folder): lines, folder / name: content})

    def remove(self, folder: Path) -> list[Path]:
        """Delete what the command wrote into a folder, and return the files left alone."""
        left = _delete(folder, self.names, self._read_manifest(folder))
        with suppress(OSError):
            self._manifest(folder).unlink()
        return left

    def _manifest(self, folder: Path) -> Path:
        return folder / f".opp-{self.command}.sha256"

    def _read_manifest(self, folder: Path) -> list[str]:
        try:
            return self._manifest(folder).read_text("utf-8", errors="replace").splitlines()
        except OSError:
            return []


def notes_on_kept_files(paths: Collection[Path]) -> list[str]:
    """Return a note for each file that looks like a result, and is not of the latest run."""
    cause = "left alone, as opp has no record of writing it as it is"
    return [f"{path}: not from this run; {cause}" for path in paths]


def _entry(name: str, content: bytes) -> str:
    return f"{hashlib.sha256(content).hexdigest()}  {name}"


def _delete(folder: Path, names: Collection[str], manifest: list[str]) -> list[Path]:
    left = []
    for name in names:
        path = folder / name
        with suppress(OSError):
            if path.is_file():
                left.append(path)
                if _entry(name, path.read_bytes()) in manifest:
                    path.unlink()
                    left.pop()
    return left
