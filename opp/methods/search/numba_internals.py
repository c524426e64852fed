"""A cache of compiled code that can cost a compile, but never a solve."""

import hashlib
import pickle
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching, serialize
from numba.core.runtime import rtsys

_IMPORT = re.compile(rb"^from opp\.methods\.search\.([\w.]+) import", re.MULTILINE)


@cache
def edition(source: Path) -> str:
    """A hash of a file and all that it imports from the search.

    Numba notices a change to a function's own file, but not to those that it calls.
    """
    text = source.read_bytes()
    names = (name.decode().replace(".", "/") for name in _IMPORT.findall(text))
    imported = (Path(__file__).parent / f"{name}.py" for name in names)
    editions = "".join(edition(path) for path in imported if path.is_file())
    return hashlib.sha256(text + editions.encode()).hexdigest()[:8]


class _Checksummed(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Damaged machine code may still unpickle, and would then crash or compute nonsense."""

    def reduce(self, cres: Any) -> tuple[bytes, bytes]:
        code = serialize.dumps(super().reduce(cres))
        return hashlib.sha256(code).digest(), code

    def rebuild(self, target_context: Any, payload: tuple[bytes, bytes]) -> Any:
        digest, code = payload
        if hashlib.sha256(code).digest() != digest:
            return None
        return super().rebuild(target_context, pickle.loads(code))


class ForgivingCache(caching.FunctionCache):  # type: ignore[misc]
    """What cannot be read is compiled and replaced, and what cannot be written is not kept."""

    _impl_class = _Checksummed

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
