"""Tying a worker process to the sweep that started it."""

import os
import signal
import threading
import time
from contextlib import suppress
from functools import cache

import psutil

_POLL_SECONDS = 0.3


@cache
def follow_sweep(pid: int) -> None:
    """In a worker: leave Ctrl-C to the sweep, and end with it even if it is killed."""
    if pid != os.getpid():
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        threading.Thread(target=_end_with, args=(pid,), daemon=True).start()


def _end_with(pid: int) -> None:
    # The process itself is watched, since on Windows an orphan keeps its parent's ID.
    with suppress(psutil.NoSuchProcess):
        sweep = psutil.Process(pid)
        while sweep.is_running() and sweep.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_POLL_SECONDS)
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.kill()
    os._exit(1)
