"""The CPU time and the memory of a process together with all of its descendants."""

import os
import sys
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

_BYTES_PER_MB = 2**20
# The audit events that Python raises as it starts a program.
_STARTS = {"subprocess.Popen", "_winapi.CreateProcess", "os.system", "os.spawn"}


def process_tree(pid: int) -> list[psutil.Process]:
    """Return the process and its descendants, or nothing if it has ended."""
    try:
        root = psutil.Process(pid)
        return [root, *root.children(recursive=True)]
    except psutil.Error:
        return []


def own_descendants() -> list[psutil.Process]:
    """Return this process's descendants. Having none is found without a scan of all processes."""
    if sys.platform == "linux":
        try:
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        except ChildProcessError:
            return []
    return process_tree(os.getpid())[1:]


def cpu_seconds(processes: list[psutil.Process]) -> float:
    """Return the CPU time of these processes, and of the children that they have waited for."""
    total = 0.0
    for process in processes:
        with suppress(psutil.Error):
            times = process.cpu_times()
            total += times.user + times.system + times.children_user + times.children_system
    return total


def own_cpu_seconds(descendants: list[psutil.Process]) -> float:
    """Return the CPU time of this process, its ended children and its live `descendants`."""
    if sys.platform == "win32":
        return time.process_time() + cpu_seconds(descendants)
    import resource

    ended = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + ended.ru_utime + ended.ru_stime + cpu_seconds(descendants)


def uncounted_programs() -> int:
    """Return how many programs this process has started whose CPU time is lost when they end.

    Only Windows loses it. There the count begins with the first call.
    """
    return len(_started_programs()) if sys.platform == "win32" else 0


@cache
def _started_programs() -> list[str]:
    started: list[str] = []
    sys.addaudithook(lambda event, _: started.append(event) if event in _STARTS else None)
    return started


def memory_mb(processes: list[psutil.Process]) -> float:
    """Return the resident memory of these processes. On Linux a page they share counts once."""
    largest = total = 0
    for process in processes:
        with suppress(psutil.Error):
            resident = process.memory_info().rss
            largest = max(largest, resident)
            is_shared = len(processes) > 1 and sys.platform == "linux"
            total += process.memory_full_info().pss if is_shared else resident
    return max(largest, total) / _BYTES_PER_MB


def own_private_mb() -> float:
    """Return this process's resident memory without mapped files, such as libraries' code."""
    memory = psutil.Process().memory_info()
    return float(memory.rss - getattr(memory, "shared", 0)) / _BYTES_PER_MB


class PeakMemory:
    """The kernel's high-water marks from now on, which see a spike that sampling would miss.

    They cover this process and each child that it waits for, one by one. Only Linux keeps a mark
    that can be reset.
    """

    def __init__(self) -> None:
        self._before = 0, 0
        if sys.platform == "linux":
            with suppress(OSError):
                Path("/proc/self/clear_refs").write_bytes(b"5")
            self._before = 0, _high_water_kb()[1]

    def megabytes(self, descendants: list[psutil.Process]) -> float:
        """Return the highest mark, or what this process holds now with its `descendants`."""
        marks = zip(_high_water_kb(), self._before, strict=True)
        peak = max((now for now, before in marks if now > before), default=0) / 1024
        if peak and not descendants:
            return peak
        return max(peak, memory_mb([psutil.Process(), *descendants]))


def _high_water_kb() -> tuple[int, int]:
    """Return the peak memory of this process, and of the largest child that has ended."""
    if sys.platform != "linux":
        return 0, 0
    from resource import RUSAGE_CHILDREN, RUSAGE_SELF, getrusage

    return getrusage(RUSAGE_SELF).ru_maxrss, getrusage(RUSAGE_CHILDREN).ru_maxrss
