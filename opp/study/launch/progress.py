"""One progress bar for a sweep. It watches the backlog, so it works under every launcher."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from opp.study.launch.backlog import Backlog

_POLL_SECONDS = 0.5
_LOG_SECONDS = 30
_JOBS_PER_POLL = 5000


class Progress:
    def __init__(self, total: int) -> None:
        # smoothing=0 takes the ETA from the mean of all jobs, whose times differ a thousandfold.
        self._bar = tqdm(total=total, desc="Solving", unit="run", smoothing=0, miniters=0)
        if not self._bar.fp.isatty():
            self._bar.mininterval = _LOG_SECONDS

    def close(self) -> None:
        self._bar.close()

    @contextmanager
    def following(self, backlog: Backlog, size: int) -> Iterator[None]:
        before, finished = self._bar.n, threading.Event()

        def advance() -> None:
            unfinished = {*backlog.waiting(), *backlog.taken()}
            self._bar.update(before + size - len(unfinished) - self._bar.n)

        def watch() -> None:
            while not finished.wait(_POLL_SECONDS * (1 + size / _JOBS_PER_POLL)):
                advance()

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            finished.set()
            watcher.join()
            advance()
