"""Reads and writes a results folder.

Every file is written whole and then renamed, and its name follows from its inputs. So the folder
needs no lock: sweeps on any hosts may share it, and at worst two of them solve the same job.
"""

import hashlib
import os
import shlex
from codecs import BOM_UTF8
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import TypeVar, cast

import msgspec
from msgspec.json import decode

from opp.formats.atomic import WriteError, remove_file, retry, write_file
from opp.formats.instance_json import encode_instance, instance_hash, parse_instance
from opp.formats.strict_json import require_format
from opp.formats.text import LFS_POINTER, is_lfs_pointer, naming, read_text
from opp.problem.errors import InputError
from opp.problem.instance import Instance
from opp.problem.wording import counted
from opp.study.job.method_files import SOURCES
from opp.study.results.record import (
    NAME_FORMAT,
    NEWEST_VERSION,
    NO_INSTANCE,
    RUN_FORMAT,
    SWEEP_FORMAT,
    InstanceName,
    Record,
    Sweep,
)
from opp.study.results.validation import config_fault, fault

T = TypeVar("T")

# In a merge of folders, this and a number set apart the runs of one key on different instances.
KEY_SUFFIX = "~"
_NAMED_BY_HASH = "[0-9a-f]" * 16 + ".json"
_FILE_PATTERNS = {
    "runs": "[!.]*.json",
    "failed": "[!.]*.json",
    "sweeps": _NAMED_BY_HASH,
    "names": _NAMED_BY_HASH,
    "instances": _NAMED_BY_HASH,
}
_COMMANDS_HEADER = (
    "# The sweeps that made this folder. They run from its sources/, where that exists.\n"
)


class _Header(msgspec.Struct):
    format: str
    version: int


class DamagedFileError(InputError):
    """A file of the folder is truncated, garbled or absurd. Its job counts as not done."""


class _MisnamedError(DamagedFileError):
    """A record lies under another name than its `key`, as the copy that a sync tool leaves does."""

    def __init__(self, path: Path, key: str) -> None:
        super().__init__(f"{path}: its key is {key}")
        self.key = key


@dataclass
class Contents:
    """All that a folder holds, the keys that it lacks, and its files that cannot be believed."""

    runs: list[Record] = field(default_factory=list)
    failures: list[Record] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    damaged: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class ResultsFolder:
    """A results folder: the records of runs, with their instances, logs and sources."""

    folder: Path

    @property
    def sources(self) -> Path:
        return self.folder / SOURCES

    def run_path(self, key: str) -> Path:
        return self.folder / "runs" / f"{key.partition(KEY_SUFFIX)[0]}.json"

    def failure_path(self, key: str) -> Path:
        # Failures lie apart from the runs, so that one sweep's cannot replace another's success.
        return self.folder / "failed" / f"{key.partition(KEY_SUFFIX)[0]}.json"

    def instance_path(self, instance_hash: str) -> Path:
        return self.folder / "instances" / f"{instance_hash[:16]}.json"

    def log_path(self, key: str) -> Path:
        return self.folder / "logs" / f"{key.partition(KEY_SUFFIX)[0]}.log"

    def repeat_command(self, key: str) -> str:
        """Return the shell command that solves a finished run again, into another folder."""
        has_failed = self.failure_path(key).exists() and not self.run_path(key).exists()
        path = self.failure_path(key) if has_failed else self.run_path(key)
        return shlex.join(["opp-run", "--repeat", path.as_posix(), "out=repeated"])

    def rerun_command(self) -> str:
        """Return the shell command that solves the runs with a caveat again, one at a time."""
        folder = self.folder.as_posix()
        words = ["opp-run", "--repeat", folder, f"out={folder}", "rerun=caveats", "jobs=1"]
        return shlex.join(words)

    def drop_missing_command(self) -> str:
        """Return the shell command that forgets which runs were asked for. It keeps all records."""
        return f"rm {shlex.quote((self.folder / 'sweeps').as_posix())}/*.json"

    def run_keys(self) -> list[str]:
        return [path.stem for path in self._files("runs")]

    def failure_keys(self) -> list[str]:
        return [path.stem for path in self._files("failed")]

    def run(self, key: str) -> Record | None:
        """Return the finished run with this key, unless it is missing or damaged."""
        return _run_if_sound(self.run_path(key))

    def failure(self, key: str) -> Record | None:
        """Return the failed run with this key, unless it is missing or damaged."""
        return _run_if_sound(self.failure_path(key))

    def save(self, record: Record) -> None:
        path = self.failure_path if record.error else self.run_path
        write_file(path(record.key), record.encode())
        if not record.error:
            self.clear_failure(record.key)

    def clear_failure(self, key: str) -> None:
        remove_file(self.failure_path(key))

    def save_instance(self, instance: Instance) -> str:
        """Store the instance unless it is there already, and return its hash."""
        data = encode_instance(instance)
        found = hashlib.sha256(data).hexdigest()
        if not self.holds_instance(found):
            write_file(self.instance_path(found), data)
        return found

    def holds_instance(self, wanted: str) -> bool:
        """Say whether the copy of the instance with this hash is there, in whatever layout."""
        with suppress(OSError, InputError):
            data = retry(self.instance_path(wanted).read_bytes)
            is_as_written = hashlib.sha256(data).hexdigest() == wanted
            return is_as_written or instance_hash(self.instance(wanted)) == wanted
        return False

    def instance(self, instance_hash: str) -> Instance:
        path = self.instance_path(instance_hash)
        with naming(path):
            return parse_instance(read_text(path))

    def save_sweep(self, keys: Iterable[str]) -> None:
        data = msgspec.json.encode(Sweep(keys=sorted(keys))) + b"\n"
        name = hashlib.sha256(data).hexdigest()[:16]
        _write_unless_there(self.folder / "sweeps" / f"{name}.json", data)

    def save_command(self, command: str) -> None:
        """Add a line to the folder's script, unless it is there already."""
        path, line = self.folder / "sweeps" / "commands.sh", os.fsencode(f"{command}\n")
        try:
            # One short write at the end of the file loses no line of another sweep.
            with path.open("a+b", buffering=0) as file:
                file.seek(0)
                if b"\n" + line not in (script := file.read().replace(b"\r\n", b"\n")):
                    file.write(line if script else _COMMANDS_HEADER.encode() + line)
        except OSError as error:
            raise WriteError(f"{path}: cannot write: {error.strerror or error}") from None

    def names(self) -> list[InstanceName]:
        return self._read_all("names", NAME_FORMAT, InstanceName, [])

    def save_name(self, entry: InstanceName) -> None:
        name = hashlib.sha256(entry.name.encode()).hexdigest()[:16]
        data = msgspec.json.encode(entry) + b"\n"
        _write_unless_there(self.folder / "names" / f"{name}.json", data)

    def contents(self) -> Contents:
        """Read the whole folder. A run gives way to a failure only if that supersedes it."""
        found = Contents()
        runs = self._read_all("runs", RUN_FORMAT, Record, found.damaged)
        failures = {r.key: r for r in self._read_all("failed", RUN_FORMAT, Record, found.damaged)}
        found.runs = [r for r in runs if r.key not in failures or not failures[r.key].supersedes(r)]
        sweeps = self._read_all("sweeps", SWEEP_FORMAT, Sweep, found.damaged)
        done = {record.key for record in found.runs}
        found.failures = [record for record in failures.values() if record.key not in done]
        asked = {key for sweep in sweeps for key in sweep.keys}
        found.missing = sorted(asked - done - failures.keys())
        return found

    def unfetched(self) -> str | None:
        """Return a message about the files that Git LFS has yet to fetch, if there are any."""
        pointers = [x for kind in _FILE_PATTERNS for x in self._files(kind) if _is_lfs_pointer(x)]
        if not pointers:
            return None
        others = f" (likewise {counted(len(pointers) - 1, 'other file')})" if pointers[1:] else ""
        return f"{pointers[0]}: {LFS_POINTER}{others}"

    def require_fetched(self) -> None:
        """Refuse a folder whose runs would be solved again only for want of `git lfs pull`."""
        if message := self.unfetched():
            raise InputError(message)

    def _files(self, kind: str) -> list[Path]:
        return sorted((self.folder / kind).glob(_FILE_PATTERNS[kind]))

    def _read_all(self, kind: str, name: str, schema: type[T], damaged: list[str]) -> list[T]:
        items = []
        originals = cache(lambda: {*self.run_keys(), *self.failure_keys()})
        for path in self._files(kind):
            try:
                items.append(_read_sound(path, name, schema))
            except _MisnamedError as error:
                if error.key not in originals():
                    damaged.append(f"{kind}/{path.name}")
            except DamagedFileError:
                damaged.append(f"{kind}/{path.name}")
        return items


def read_record(path: Path) -> tuple[Record, Path]:
    """Return the record in a file, and the path of the copy of its instance.

    The stored runs come without such copies, so a folder that has none may lack a generated one.
    """
    if not path.is_file():
        raise InputError(f"{path}: no such file; name a record in the folder runs or failed")
    if _is_lfs_pointer(path):
        raise InputError(f"{path}: {LFS_POINTER}")
    record = _read(path, RUN_FORMAT, Record)
    if cause := config_fault(record):
        raise InputError(f"{path}: {cause}")
    if record.instance_hash == NO_INSTANCE:
        raise InputError(f"{path}: its instance could not be read: {record.error}")
    copy = ResultsFolder(path.resolve().parent.parent).instance_path(record.instance_hash)
    if not copy.is_file() and (copy.parent.is_dir() or "layout" not in record.config):
        raise InputError(f"{path}: its instance is missing, which should be {copy}")
    return record, copy


def _is_lfs_pointer(path: Path) -> bool:
    with suppress(OSError):
        return path.stat().st_size < 1024 and is_lfs_pointer(path.read_bytes())
    return False


def _write_unless_there(path: Path, data: bytes) -> None:
    with suppress(OSError, ValueError, RecursionError, msgspec.DecodeError):
        # Git may have changed its line ends, or a formatter its layout.
        if decode(retry(path.read_bytes)) == decode(data):
            return
    write_file(path, data)


def _run_if_sound(path: Path) -> Record | None:
    try:
        return _read_sound(path, RUN_FORMAT, Record)
    except DamagedFileError:
        return None


def _read_sound(path: Path, name: str, schema: type[T]) -> T:
    item = _read(path, name, schema)
    if isinstance(item, Record):
        if item.key != path.stem:
            raise _MisnamedError(path, item.key)
        is_misplaced = (item.error is None) != (path.parent.name == "runs")
        if cause := "it is in the wrong folder" if is_misplaced else fault(item):
            raise DamagedFileError(f"{path}: {cause}")
    return item


def _read(path: Path, name: str, schema: type[T]) -> T:
    try:
        data = retry(path.read_bytes).removeprefix(BOM_UTF8)
        header = decode(data, type=_Header)
        if header.format != name or not 1 <= header.version <= NEWEST_VERSION[name]:
            # A newer release's file is an error, not damage: it must never be overwritten.
            is_newer = header.format == name and header.version > 0
            try:
                require_format(msgspec.structs.asdict(header), name, NEWEST_VERSION[name])
            except InputError as error:
                raise (InputError if is_newer else DamagedFileError)(f"{path}: {error}") from None
        return cast(T, Record.decode(data) if schema is Record else decode(data, type=schema))
    except InputError:
        raise
    except (OSError, ValueError, TypeError, RecursionError, msgspec.DecodeError) as error:
        raise DamagedFileError(f"{path}: {error}") from None
