"""Unpack ZIP and gzip data without letting a small file stand for a huge amount of work."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePath, PurePosixPath
from typing import IO

from opp.problem.errors import InputError

ZIP, GZIP = b"PK\x03\x04", b"\x1f\x8b"
# 7z, RAR, xz, bzip2 and Zstandard.
OTHER_ARCHIVES = (b"7z\xbc\xaf", b"Rar!\x1a", b"\xfd7zXZ", b"BZh9", b"\x28\xb5\x2f\xfd")
MAX_MEMBERS = 20_000
_MAX_NESTING = 2
# Real sheets and instances have up to 1.5 values per packed byte.
_VALUES_PER_BYTE, _VALUES_OF_ANY_FILE = 4, 500_000
# Unpacking and scanning so many bytes costs about as much as reading one value.
_BYTES_PER_VALUE = 50
_WORD_SHAPES = bytes(ord(" " if byte <= 32 or byte in b",{[" else "x") for byte in range(256))
_CHUNK_BYTES = 2**20
_WORKBOOK_PARTS = re.compile(rb"\[content_types\]\.xml|xl/workbook\.|content\.xml", re.I)
_ENCRYPTED = 0x1
_TOO_MANY = f"it holds more than the limit of {MAX_MEMBERS:,} files; unpack it"


class WorkLimit:
    """The values that a packed file of `size` bytes may hold, over all of its parts.

    A reader's time and memory follow the number of values, which may be as short as `{}` or `<c/>`.
    They are counted here, hundreds of times faster than any reader would parse them.
    """

    def __init__(self, size: int) -> None:
        self._limit = self._left = max(_VALUES_PER_BYTE * size, _VALUES_OF_ANY_FILE)

    def chunks(
        self, content: IO[bytes] | gzip.GzipFile, name: str, is_xml: bool
    ) -> Iterator[bytes]:
        """Yield the content in chunks, and refuse it once its words or elements are too many."""
        while chunk := content.read(_CHUNK_BYTES):
            if is_xml:
                values = chunk.count(b"<") - chunk.count(b"</")
            else:
                values = chunk.translate(_WORD_SHAPES).count(b" x")
            self._left -= max(values, len(chunk) // _BYTES_PER_VALUE)
            if self._left < 0:
                raise InputError(
                    f"its part {name[:60]!r} takes it past the limit of {self._limit:,} values for "
                    "its packed size; if it is genuine, unpack an archive first, or save a "
                    "workbook as CSV"
                )
            yield chunk


def open_zip(data: bytes, max_bytes: int) -> zipfile.ZipFile:
    """Return the archive, unless it unpacks to more than `max_bytes`.

    Read its members with a size, as in `read(member.file_size)`. Only then does `zipfile` stop at
    the size that a member states.
    """
    if data.count(b"PK\x01\x02") > MAX_MEMBERS:  # Opening builds an object for each.
        raise InputError(_TOO_MANY)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > max_bytes:
        raise _too_large(max_bytes)
    for member in archive.infolist():
        if member.flag_bits & _ENCRYPTED:
            raise InputError("it is protected by a password; save it without one")
        # `zipfile` cannot bound the output of the other methods.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError("it is packed by another method than Deflate; unpack it")
    return archive


def unpacked_files(name: str, data: bytes, max_bytes: int) -> list[tuple[PurePath, bytes]]:
    """Return the path and content of each file in an archive, and in the archives in that.

    A workbook, and any file that is no archive, is returned as it is. `max_bytes` bounds the sum.
    """
    files: list[tuple[PurePath, bytes]] = [(PurePosixPath(name), data)]
    limit = WorkLimit(len(data))
    for _ in range(_MAX_NESTING):
        outer, files = files, []
        for path, content in outer:
            if not _is_archive(path, content):
                files.append((path, content))
                continue
            with _unpacking():
                members = _members(path, content, max_bytes, limit)
            max_bytes -= sum(map(len, members.values()))
            files += [(path.parent / name, members[name]) for name in members]
            if len(files) > MAX_MEMBERS:
                raise InputError(_TOO_MANY)
    if any(_is_archive(*file) for file in files):
        raise InputError("its archives are nested too deeply; unpack it")
    return files


def stem_without_packing(path: PurePath) -> str:
    """Return the file's name without its suffix, or without both in `la01.txt.gz`."""
    inner, is_packed = PurePath(path.stem), path.suffix.lower() in (".gz", ".zip")
    return inner.stem if is_packed and inner.suffix[1:].isalpha() else path.stem


def _is_archive(path: PurePath, data: bytes) -> bool:
    if not data.startswith(ZIP) or path.suffix.lower() == ".zip":
        return data.startswith((ZIP, GZIP))
    # The list of members is at the end.
    return zipfile.is_zipfile(io.BytesIO(data)) and not _WORKBOOK_PARTS.search(data[-_CHUNK_BYTES:])


def _members(path: PurePath, data: bytes, max_bytes: int, limit: WorkLimit) -> dict[str, bytes]:
    """Return the visible files by their paths. A single one takes the name of the archive."""
    if data.startswith(GZIP):
        name = path.stem if path.suffix.lower() == ".gz" else path.name
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            return {name: _joined(limit.chunks(file, name, is_xml=False), max_bytes)}
    members = {}
    with open_zip(data, max_bytes) as archive:
        for member in archive.infolist():
            name = member.filename.replace("\\", "/").lstrip("/")
            parts = PurePosixPath(name).parts
            is_hidden = any(part.startswith((".", "__MACOSX")) for part in parts)
            if parts and not name.endswith("/") and not is_hidden:
                with archive.open(member) as content:
                    members[name] = _joined(limit.chunks(content, name, is_xml=False), max_bytes)
    if len(members) == 1:
        name, only = members.popitem()
        return {stem_without_packing(path) + PurePosixPath(name).suffix: only}
    return members


def _joined(chunks: Iterator[bytes], max_bytes: int) -> bytes:
    content = io.BytesIO()
    for chunk in chunks:
        content.write(chunk)
        if content.tell() > max_bytes:
            raise _too_large(max_bytes)
    return content.getvalue()


@contextmanager
def _unpacking() -> Iterator[None]:
    """Turn the many errors of a damaged archive into an `InputError`."""
    try:
        yield
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError, RuntimeError) as error:
        cause = str(error)[:100] or "it ends early"
        raise InputError(f"it is a damaged archive ({cause}); download it again") from None


def _too_large(max_bytes: int) -> InputError:
    return InputError(f"it unpacks to more than the limit of {max_bytes / 1e6:.0f} MB; split it")
