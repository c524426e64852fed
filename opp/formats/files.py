"""Read instances and schedules from files, which may be packed and may hold many instances."""

import os
import posixpath
import warnings
from collections import defaultdict
from functools import lru_cache
from pathlib import Path, PurePath
from typing import NamedTuple

from opp.formats.archives import ZIP, stem_without_packing, unpacked_files
from opp.formats.file_kinds import TABLE, instance_texts, not_an_instance
from opp.formats.file_kinds import NotAnInstanceError as NotAnInstanceError
from opp.formats.instance_json import parse_instance
from opp.formats.schedule_json import ScheduleDocument, parse_schedule
from opp.formats.shops.layouts import UnsupportedShopError, Warn, read_shop
from opp.formats.shops.splitting import ShopText, shop_names
from opp.formats.text import MAX_BYTES, naming, read_bytes, read_text
from opp.problem.errors import InputError, unknown
from opp.problem.instance import Instance

FORMATS = ("json", "job-shop", "flexible")

_NAMES_SHOWN = 8


class _Entry(NamedTuple):
    """An instance that is found but not yet read: its JSON, its shop, or why it cannot be read."""

    name: str
    file: PurePath
    content: str | ShopText | InputError


def read_instance(
    path: Path, format: str | None = None, name: str | None = None, warn: Warn = warnings.warn
) -> Instance:
    """Read an instance.

    Args:
        path: The file, or `FILE:NAME` for one instance of many.
        format: One of `FORMATS`. Without it, the content tells.
        name: One of `instance_names(path)`.
        warn: Is given each warning, such as that the file looks cut short.
    """
    if format is not None and format not in FORMATS:
        raise InputError(unknown("format", format, FORMATS))
    if name is None:
        path, name = split_choice(path)
    with naming(path):
        entries = _entries(path, format)
        entry = _chosen(entries, name, path, format)
    place = f"{path}:{entry.name}" if len(entries) > 1 else path
    with naming(place):
        return _read(entry, format, lambda message: warn(f"{place}: {message}"))


def instance_names(path: Path) -> list[str]:
    """Return the names of the instances in a file of many, and none for a file of one.

    A file that cannot be read counts as one instance, and `read_instance` gives the cause.

    Raises:
        NotAnInstanceError: The file is something else, such as a README or a table.
    """
    try:
        with naming(path):
            entries = _entries(path, None)
    except NotAnInstanceError:
        raise
    except InputError:
        return []
    return [entry.name for entry in entries] if len(entries) > 1 else []


def instance_stem(path: PurePath) -> str:
    """Return the name of the one instance in a file: `la01` for `la01.txt` and `la01.txt.gz`."""
    return stem_without_packing(path)


def split_choice(path: Path) -> tuple[Path, str | None]:
    """Split `FILE:NAME` into the file and the name of one of its instances. Others stay whole."""
    text = str(path)
    if not os.path.lexists(text):
        for at in (at for at, letter in enumerate(text) if letter == ":"):
            if os.path.isfile(text[:at]):  # noqa: PTH113 (Path's raises for a long name)
                return Path(text[:at]), text[at + 1 :]
    return path, None


def read_schedule(path: Path) -> ScheduleDocument:
    with naming(path):
        return parse_schedule(read_text(path))


def _chosen(entries: list[_Entry], name: str | None, path: Path, format: str | None) -> _Entry:
    names = [entry.name for entry in entries]
    if name in names:
        return entries[names.index(name)]
    if name is not None:
        raise InputError(unknown("instance", name, names))
    if len(entries) == 1:
        return entries[0]
    if all(entry.file == entries[0].file for entry in entries):
        try:
            _read(entries[0], format, lambda _: None)
        except UnsupportedShopError:
            raise  # Choosing one of many flow shops would not help.
        except InputError:
            pass
    shown = ", ".join(names[:_NAMES_SHOWN]) + (", ..." if len(names) > _NAMES_SHOWN else "")
    raise InputError(
        f"it holds {len(names):,} instances ({shown}); choose one as {path}:{names[0]}, or solve "
        f"all with `opp-run instance={path}`"
    )


def _read(entry: _Entry, format: str | None, warn: Warn) -> Instance:
    if isinstance(entry.content, InputError):
        raise type(entry.content)(*entry.content.args)  # `naming` changes the one that it catches.
    if isinstance(entry.content, str):
        return parse_instance(entry.content)
    return read_shop(entry.content, entry.name, format, entry.file.suffix.lower() == ".fjs", warn)


def _entries(path: Path, format: str | None) -> list[_Entry]:
    """Return the file's instances, with distinct names. A single one is named after the file."""
    # A sweep comes back for each instance of many. JSON holds one, which is not worth the memory.
    find = _find_entries.__wrapped__ if path.suffix == ".json" else _find_entries
    return find(PurePath(path.name), read_bytes(path, may_be_empty=True), format)


@lru_cache(maxsize=1)
def _find_entries(path: PurePath, content: bytes, format: str | None) -> list[_Entry]:
    entries: list[_Entry] = []
    others = []
    for file, data in unpacked_files(path.name, content, MAX_BYTES):
        try:
            entries += _entries_of(file, data, format)
        except NotAnInstanceError as error:
            others.append(error)
        except InputError as error:
            entries.append(_Entry(instance_stem(file), file, error))
    if not entries:
        raise others[0] if len(others) == 1 else not_an_instance("an archive of other files")
    if len(entries) == 1:
        return [entries[0]._replace(name=instance_stem(path))]
    return _told_apart(entries)


def _entries_of(file: PurePath, data: bytes, format: str | None) -> list[_Entry]:
    if data.startswith(ZIP):  # Only a workbook is still packed.
        raise not_an_instance(TABLE)
    found, stem = instance_texts(data, file, format), instance_stem(file)
    if isinstance(found, str):
        return [_Entry(stem, file, found)]
    names = shop_names(found, stem) if len(found) > 1 else [stem]
    return [_Entry(name, file, shop) for name, shop in zip(names, found, strict=True)]


def _told_apart(entries: list[_Entry]) -> list[_Entry]:
    """Put their folders before the names that recur in an archive, and number any that remain."""
    folders = defaultdict(list)
    for entry in entries:
        folders[entry.name].append(f"/{entry.file.parent}")
    common = {name: posixpath.commonpath(found) for name, found in folders.items()}
    named: dict[str, _Entry] = {}
    for position, entry in enumerate(entries, start=1):
        name = posixpath.relpath(f"/{entry.file.parent}/{entry.name}", common[entry.name])
        name = name if len(folders[entry.name]) > 1 else entry.name
        while name in named:
            name += f"-{position}"
        named[name] = entry._replace(name=name)
    return list(named.values())
