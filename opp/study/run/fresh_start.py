"""What makes a run independent of the runs before it: a fork, its files, and its random numbers."""

import gc
import io
import os
import random
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any
from weakref import WeakSet

import psutil

from opp.problem.processes import c_library
from opp.study.run.usage import own_descendants

_THREAD_EXIT_POLLS, _THREAD_EXIT_POLL_SECONDS = 200, 0.0005
# The base of every file object. A test for the abstract `io.IOBase` would be many times slower.
_FILE = io.IOBase.__bases__[0]
# The collector no longer lists an object once it is frozen, so files are remembered here.
_files: WeakSet[io.IOBase] = WeakSet()


def can_fork() -> bool:
    """Say whether a fork would be a whole copy of this process: it has no threads or children."""
    if sys.platform != "linux" or threading.active_count() > 1 or own_descendants():
        return False
    if _thread_count() == 1:
        return True
    # Libraries that allow for a fork, as NumPy's OpenBLAS does, end their threads at one.
    if (probe := os.fork()) == 0:
        os._exit(0)
    os.waitpid(probe, 0)
    for _ in range(_THREAD_EXIT_POLLS):  # A thread that was just joined still counts for a moment.
        if _thread_count() == 1:
            return True
        time.sleep(_THREAD_EXIT_POLL_SECONDS)
    return False


def _thread_count() -> int:
    return len(os.listdir("/proc/self/task"))  # noqa: PTH208 (it is called for every run)


def read_positions() -> dict[int, int]:
    """Return the position of each file that is open for reading, by its descriptor."""
    files = psutil.Process().open_files() if sys.platform == "linux" else []
    return {file.fd: file.position for file in files if file.mode == "r"}


def fork(positions: dict[int, int]) -> int:
    """Fork as `os.fork` does, with these `read_positions` and with no buffered output.

    A child shares the positions of its parent's files, and would write its buffers a second time.
    """
    for descriptor, position in positions.items():
        with suppress(OSError):  # It has been closed since.
            os.lseek(descriptor, position, os.SEEK_SET)
    flush_files()
    gc.freeze()  # Else a collection in the child would copy every page that holds an object.
    return os.fork()


def flush_files() -> None:
    """Write what the open files of this process have buffered, which `os._exit` would lose."""
    _files.update(item for item in gc.get_objects() if issubclass(type(item), _FILE))
    for file in list(_files):
        with suppress(Exception):  # It is closed, or its reader has gone.
            file.flush()
    if sys.platform != "win32":
        c_library().fflush(None)  # The files of compiled extensions.


def seed_global_generators(seed: int) -> None:
    """Seed `random` and `numpy.random`. If the latter is not loaded, it is seeded when it is."""
    random.seed(seed)
    if "numpy.random" in sys.modules:
        sys.modules["numpy.random"].seed(seed % 2**32)
    else:
        sys.meta_path.insert(0, _SeedingFinder(seed % 2**32))


class _SeedingFinder:
    """Seeds `numpy.random` as it is imported, which NumPy puts off until its first use."""

    def __init__(self, seed: int) -> None:
        self._seed = seed

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name != "numpy.random" or (spec := PathFinder.find_spec(name, path)) is None:
            return None
        loader: Any = spec.loader
        execute = loader.exec_module
        loader.exec_module = lambda module: (execute(module), module.seed(self._seed))
        return spec
