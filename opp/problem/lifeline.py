"""This module ties a worker process to the process that started it, on every platform."""

import os
import signal
import threading
import time
from contextlib import suppress
from functools import cache

import psutil

_POLL_SECONDS = 0.3


def follow_parent(parent: int) -> None:
    """Make this worker leave Ctrl-C to the process `parent`, and end soon after that one does.

    The worker's own children end with it, even if `parent` was killed. A second call does
    nothing, and so does a call in `parent` itself.
    """
    if parent != os.getpid():
        _follow(parent, os.getpid())


def kill_descendants(pid: int) -> None:
    """Kill every process that descends from the process `pid`, but not that one."""
    with suppress(psutil.NoSuchProcess):
        for descendant in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                descendant.kill()


@cache  # Once for each worker: a forked one inherits the cache, but not the thread.
def _follow(parent: int, worker: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_after, args=(parent, worker), daemon=True).start()


def _end_after(parent: int, worker: int) -> None:
    # The process itself is watched, since on Windows an orphan keeps its parent's ID.
    with suppress(psutil.NoSuchProcess):
        watched = psutil.Process(parent)
        while watched.is_running() and watched.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_POLL_SECONDS)
    kill_descendants(worker)
    os._exit(1)
