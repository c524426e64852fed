"""Detects what a run leaves in its process that could change the next run there."""

import sys
import threading
import time
from collections import deque
from pathlib import Path
from types import ModuleType

import psutil

from opp.study.job.user_modules import is_users_file
from opp.study.run.usage import BYTES_PER_MB, own_descendants

# Allocators keep some of the memory that a run has freed.
_TOLERATED_MB = 16
_THREAD_EXIT_POLLS, _THREAD_EXIT_POLL_SECONDS = 200, 0.0005


def thread_count(process: psutil.Process, expected: int) -> int:
    """Count this process's threads. One that was just joined takes a moment to leave the count."""
    for _ in range(_THREAD_EXIT_POLLS):
        if (count := int(process.num_threads())) <= expected or threading.active_count() > expected:
            break
        time.sleep(_THREAD_EXIT_POLL_SECONDS)
    return count


def module_file(module: object) -> Path | None:
    """Return a module's file, without the attribute access that makes a lazy one load."""
    file = vars(module).get("__file__") if type(module) is ModuleType else None
    return Path(file) if isinstance(file, str) else None


def users_modules() -> list[ModuleType]:
    """Return the loaded modules that are not part of Python, of a library or of `opp`."""
    modules = list(sys.modules.values())
    return [module for module in modules if (file := module_file(module)) and is_users_file(file)]


class ProcessState:
    """A snapshot of this process: threads, children, open files, memory and module globals.

    `modules` are those whose globals are watched.
    """

    def __init__(self, modules: list[ModuleType]) -> None:
        self._process, self._modules = psutil.Process(), modules
        self._threads = self._process.num_threads()
        self._resources, self._private_mb = self._resources_now(), self._private_mb_now()

    def has_changed(self) -> bool:
        has_grown = self._private_mb_now() > self._private_mb + _TOLERATED_MB
        if has_grown or self._resources_now() != self._resources:
            return True
        return bool(thread_count(self._process, self._threads) > self._threads)

    def _resources_now(self) -> list[object]:
        process = self._process
        found: list[object] = [own_descendants()]
        found.append(process.num_handles() if sys.platform == "win32" else process.num_fds())
        if self._modules:
            found += [process.cwd(), process.nice(), len(sys.path)]
            found += [_summary(value) for module in self._modules for value in _globals(module)]
        return found

    def _private_mb_now(self) -> float:
        """Return the resident memory without mapped files, such as the code of libraries."""
        memory = self._process.memory_info()
        return float(memory.rss - getattr(memory, "shared", 0)) / BYTES_PER_MB


def _globals(module: ModuleType) -> list[object]:
    return [value for name, value in list(vars(module).items()) if not name.startswith("__")]


def _summary(value: object) -> object:
    """Return what changes when a name is bound anew, or when its collection grows."""
    if isinstance(value, list | dict | set | deque | bytearray):
        return id(value), len(value)
    return repr(value) if type(value) is float else id(value)
