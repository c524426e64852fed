"""Tying a worker process to the sweep that started it."""

import multiprocessing
import os
import signal
import threading
import time
from contextlib import suppress
from functools import cache

import psutil

_POLL_SECONDS = 0.3


@cache
def follow_sweep() -> None:
    """In a joblib worker: leave Ctrl-C to the sweep, and end with it even if it is killed."""
    if multiprocessing.current_process().name == "MainProcess":
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_when_orphaned, args=(os.getppid(),), daemon=True).start()


def _end_when_orphaned(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(_POLL_SECONDS)
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.kill()
    os._exit(1)
