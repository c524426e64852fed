"""Making a report's figures and pages on all cores."""

import gc
import math
import multiprocessing
import os
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

from opp.problem.processes import exit_with_parent

T = TypeVar("T")
R = TypeVar("R")

_MAX_WORKERS = 8
# A worker gets this by fork, since it is a closure, which cannot be pickled.
_inherited: Callable[[int], Any]


def parallel_map(function: Callable[[T], R], items: Sequence[T], chunksize: int = 1) -> list[R]:
    """Return `function` of each item, in order. Only the results need to be picklable.

    A worker takes `chunksize` items at a time, and a single chunk is done in this process.
    """
    workers = min(math.ceil(len(items) / chunksize), _workers())
    if workers < 2:
        return list(map(function, items))
    fork = multiprocessing.get_context("fork")
    pool = ProcessPoolExecutor(workers, fork, _start, (lambda n: function(items[n]), os.getpid()))
    try:
        return list(pool.map(_call_inherited, range(len(items)), chunksize=chunksize))
    finally:
        pool.shutdown(cancel_futures=True)


def _workers() -> int:
    """Return how many processes may work. Only Linux forks safely, and a daemon may not."""
    if sys.platform != "linux" or multiprocessing.current_process().daemon:
        return 1
    return min(len(os.sched_getaffinity(0)), _MAX_WORKERS)


def _start(task: Callable[[int], Any], parent: int) -> None:
    global _inherited
    _inherited = task
    # Else every collection would walk through all the records, and so copy their pages.
    gc.freeze()
    exit_with_parent(parent)


def _call_inherited(number: int) -> Any:
    return _inherited(number)
