"""Reading a user's file as text: the size limit, the encoding and invisible characters."""

import codecs
import io
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from opp.problem.errors import InputError

LFS_POINTER = "it is a Git LFS pointer; fetch the file with `git lfs pull`"
MAX_BYTES = 200_000_000

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_FALLBACK = "cp1252"
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]")


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Prefix `place`, such as a file's path, to the message of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        error.args = (f"{place}: {error}",)  # The error keeps its class.
        raise error from None


def read_bytes(path: Path, may_be_empty: bool = False) -> bytes:
    """Return the file's content, unless it is unreadable, empty or over the limit."""
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > MAX_BYTES
            data = b"" if too_large else file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror or error}") from None
    if too_large or len(data) > MAX_BYTES:
        raise InputError(f"it is larger than the limit of {MAX_BYTES // 10**6} MB; split it")
    if not may_be_empty and (not data or data.isspace()):
        raise InputError("it is empty")
    if is_lfs_pointer(data):
        raise InputError(LFS_POINTER)
    return data


def is_lfs_pointer(data: bytes) -> bool:
    """Say whether `data` is the stub that Git LFS leaves in place of a file it has not fetched."""
    return data.startswith(b"version https://git-lfs.github.com/spec/")


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """Return the text with plain line ends, and the code page if one had to be assumed.

    A file that marks its encoding, or is valid UTF-8, is read so whatever `encoding` says.
    """
    assumed = None
    marked = _marked_encoding(data)
    if marked is None and (b"\0" in data or not _is_utf8(data)):
        if encoding is None and (repaired := _repaired_utf8(data)):
            return decode(repaired)[0], f"UTF-8 with some letters in {_FALLBACK}"
        marked = encoding or _FALLBACK
        assumed = None if encoding else _FALLBACK
    try:
        text = io.TextIOWrapper(io.BytesIO(data), _ordered(marked or "utf-8", data)).read()
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; try cp1250 or cp1252") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        remedy = "save the file as UTF-8" + (" or, for a plan, pass --encoding" if assumed else "")
        raise InputError(f"line {line} is not {marked} text; {remedy}") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"it is not a text file: line {line} has a NUL; save the file as UTF-8")
    # A second mark is left by tools that re-save a file; 0x1A is the DOS end of file.
    return text.lstrip("\ufeff").rstrip("\x1a"), assumed


def read_text(path: Path, encoding: str | None = None) -> str:
    """Return the file's text, as `decode` reads it."""
    return decode(read_bytes(path), encoding)[0]


def clean(cell: str) -> str:
    """Return the cell in Unicode NFC, without outer blanks and zero-width characters."""
    if type(cell) is not str:  # A workbook's number or date, which has none.
        return cell
    if "\r" in cell:
        cell = cell.replace("\r\n", "\n").replace("\r", "\n")
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).replace("\u200b", "").replace("\ufeff", "")
    return cell.strip()


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    if len(head) > 3 and not any(head[2::4] + head[3::4]):
        return "utf-32-le"
    if len(head) > 3 and not any(head[::4] + head[1::4]):
        return "utf-32-be"
    if head[1::2].count(0) > len(head) // 4:
        return "utf-16-le"
    if head[::2].count(0) > len(head) // 4:
        return "utf-16-be"
    return None


def _ordered(encoding: str, data: bytes) -> str:
    """Return the encoding with its byte order, which Python will not guess without a mark."""
    name = codecs.lookup(encoding).name
    if name not in ("utf-16", "utf-32") or data.startswith(tuple(mark for mark, _ in _MARKS)):
        return encoding
    # Separators and line ends are ASCII in any language, so their high bytes are zero.
    if b"\0" not in data:
        raise UnicodeError
    return f"{name}-be" if data[::2].count(0) > data[1::2].count(0) else f"{name}-le"


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _repaired_utf8(data: bytes) -> bytes | None:
    """Return the data as UTF-8 if it is that but for a few bytes, as files pasted together are."""
    text = data.decode(errors="surrogateescape")
    stray = len(_STRAY_BYTE.findall(text))
    wide = len(text) - len(text.encode("ascii", "ignore")) - stray
    if not 0 < 2 * stray <= wide:
        return None
    return _STRAY_BYTE.sub(
        lambda x: bytes([ord(x[0]) & 0xFF]).decode(_FALLBACK, "replace"), text
    ).encode()
