"""An ordered parallel map over worker processes."""

import gc
import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

Task = TypeVar("Task")
Answer = TypeVar("Answer")

# A run makes many objects that live to its end, which the default would scan again and again.
_ALLOCATIONS_PER_COLLECTION = 200_000


def map_in_order(
    function: Callable[[Task], Answer], tasks: Sequence[Task], workers: int
) -> Iterator[Answer]:
    """Yield the tasks' results in order. With one worker, no process is started."""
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
    from opp.problem.processes import exit_with_parent

    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    exit_with_parent(parent)
