"""Every use of Numba's private API, with tests that fail if that API changes.

Numba has no public way to turn off reference counting, which dominates small inner loops, or to
recover from a damaged cache.
"""

import hashlib
import pickle
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize
from numba.core.runtime import rtsys

_IMPORT = re.compile(rb"^from opp\.methods\.search\.([\w.]+) import", re.MULTILINE)


def compile_function(function: Callable[..., Any], *, allocates: bool) -> Any:
    """Return the function compiled to release the GIL, and cached on disk."""
    # Numba's cache does not tell code with bounds checks from code without.
    checks = "_checked" if numba.config.BOUNDSCHECK else ""
    function.__qualname__ += f"_{source_hash(Path(function.__code__.co_filename))}{checks}"
    compiled: Any = numba.njit(nogil=True, error_model="numpy", _nrt=allocates)(function)
    with suppress(RuntimeError, OSError):  # No folder is writable, so each process compiles.
        compiled._cache = _FaultTolerantCache(function)
    return compiled


def compile_inline(function: Callable[..., Any]) -> Any:
    """Return the function compiled only as a part of its compiled callers."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return numba.njit(_nrt=False, error_model="numpy", **options)(function)


@cache
def source_hash(source: Path) -> str:
    """Return a hash of a file and of all that it imports from the search.

    Numba notices a change to a function's own file, but not to the files of those that it calls.
    """
    text = source.read_bytes()
    names = (name.decode().replace(".", "/") for name in _IMPORT.findall(text))
    imported = (Path(__file__).parent / f"{name}.py" for name in names)
    hashes = "".join(source_hash(path) for path in imported if path.is_file())
    return hashlib.sha256(text + hashes.encode()).hexdigest()[:8]


class _VerifiedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """A function's cache files, each of which holds its own key and a checksum.

    Damaged machine code may unpickle and then crash. And Numba numbers the files without a lock, so
    two processes that compile at once can leave one's key on the other's code, which may be for
    another kind of CPU or for other types.
    """

    def save(self, key: Any, data: Any) -> None:
        entry = serialize.dumps((key, data))
        super().save(key, (hashlib.sha256(entry).digest(), entry))

    def load(self, key: Any) -> Any:
        if (stored := super().load(key)) is None:
            return None
        digest, entry = stored
        if hashlib.sha256(entry).digest() != digest:
            return None
        own_key, data = pickle.loads(entry)
        return data if own_key == key else None


class _FaultTolerantCache(caching.FunctionCache):  # type: ignore[misc]
    """A cache that recompiles what it cannot read, and ignores errors in writing."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _VerifiedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            # Numba would import its whole compiler here. Stored code needs only the runtime.
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except Exception:  # Unpickling damaged bytes can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # Saving reads the index too, which may be beyond repair.
            super().save_overload(sig, data)
