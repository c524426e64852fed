"""Spreading work over processes."""

import gc
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_POLL_SECONDS = 0.3
# A run makes many objects that live to its end, which the default would scan again and again.
_ALLOCATIONS_PER_COLLECTION = 200_000


def map_in_order(
    function: Callable[[Task], Answer], tasks: Sequence[Task], workers: int
) -> Iterator[Answer]:
    """Runs in this process if one worker is enough."""
    workers = min(workers, len(tasks), os.cpu_count() or 1)
    if workers == 1:
        yield from map(function, tasks)
        return
    # Unlike the standard library's, joblib's workers do not run the caller's script again.
    from joblib import Parallel, delayed

    pool = Parallel(
        workers,
        return_as="generator",
        batch_size=1,
        initializer=_prepare_worker,
        initargs=(os.getpid(),),
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*adjusting the input task iterator")
        yield from pool(map(delayed(function), tasks))


def _prepare_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_POLL_SECONDS)
        os._exit(1)

    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
