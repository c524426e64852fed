"""Ends worker processes with their parent, so that none outlives a command."""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import psutil

_POLL_SECONDS = 0.3
_CLEAN_UP_SECONDS = 5
_PR_SET_CHILD_SUBREAPER = 36
_exiting = threading.Lock()


def exit_with_parent(parent: int) -> None:
    """Make this worker leave Ctrl-C to the process `parent`, and end soon after that one does.

    The worker's own children end with it, even if `parent` was killed. A second call does
    nothing, and so does a call in `parent` itself.
    """
    if parent != os.getpid():
        _start_watchdog(parent, os.getpid())


@contextmanager
def stopped_like_ctrl_c() -> Iterator[None]:
    """Make Ctrl-C, `kill` and a closed terminal raise `KeyboardInterrupt`.

    For a few seconds after one, the others do nothing, so that they do not cut the clean-up short.
    A signal that is ignored, as under `nohup`, or that the calling program handles, is left alone.
    """
    ignored_until = time.monotonic()

    def stop(*_: object) -> None:
        nonlocal ignored_until
        if (now := time.monotonic()) >= ignored_until:
            ignored_until = now + _CLEAN_UP_SECONDS
            raise KeyboardInterrupt

    before: dict[int, Any] = {}
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
            if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                before[number] = signal.signal(number, stop)
    try:
        yield
    finally:
        for replaced, handler in before.items():
            signal.signal(replaced, handler)


def halt_if_exiting() -> None:
    """Never return if this worker is ending its children because its parent has gone.

    What a child reports by then may be the effect of that, and must not be taken for its result.
    """
    with _exiting:
        pass


def adopt_orphans() -> None:
    """On Linux, become the parent of any descendant whose own parent dies (a subreaper).

    Such a process would otherwise go to `init`, where nothing shows who started it.
    """
    if sys.platform == "linux":
        c_library().prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


@cache
def c_library() -> Any:
    """Return the C library of this process, on any system but Windows."""
    import ctypes

    return ctypes.CDLL(None)


def kill_descendants(pid: int) -> None:
    """Kill every process that descends from the process `pid`, but not that one.

    The resource trackers of `multiprocessing` and joblib are spared. They free the semaphores and
    the shared memory of the killed processes, and then exit.
    """
    killed: set[psutil.Process] = set()
    with suppress(psutil.NoSuchProcess):
        # One of them may start another before it dies.
        while found := set(psutil.Process(pid).children(recursive=True)) - killed:
            killed |= found
            for descendant in found:
                with suppress(psutil.Error):
                    if "resource_tracker import main" not in " ".join(descendant.cmdline()):
                        descendant.kill()


@cache  # Once for each worker: a forked one inherits the cache, but not the thread.
def _start_watchdog(parent: int, worker: int) -> None:
    # Unlike SIG_IGN, a handler is not inherited by the programs that the worker starts.
    signal.signal(signal.SIGINT, lambda *_: None)
    threading.Thread(target=_exit_after, args=(parent, worker), daemon=True).start()


def _exit_after(parent: int, worker: int) -> None:
    # The process itself is watched, since on Windows an orphan keeps its parent's ID.
    with suppress(psutil.NoSuchProcess):
        watched = psutil.Process(parent)
        while watched.is_running() and watched.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_POLL_SECONDS)
    with _exiting:
        kill_descendants(worker)
        os._exit(1)
