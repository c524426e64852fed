"""One progress bar for a sweep. It watches the store, so it works under every launcher."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from opp.study.store import Store

_POLL_SECONDS = 0.5
_LOG_SECONDS = 30


@contextmanager
def progress_bar(store: Store, keys: list[str]) -> Iterator[None]:
    waiting = {key: _stamp(store, key) for key in keys}
    finished = threading.Event()
    # smoothing=0 takes the ETA from the mean of all jobs, whose times differ a thousandfold.
    bar = tqdm(total=len(keys), desc="Solving", unit="run", smoothing=0, miniters=0)
    if not bar.fp.isatty():
        bar.mininterval = _LOG_SECONDS

    def advance() -> None:
        changed = [key for key, stamp in waiting.items() if _stamp(store, key) != stamp]
        for key in changed:
            del waiting[key]
        bar.update(len(changed))

    def watch() -> None:
        while not finished.wait(_POLL_SECONDS * (1 + len(waiting) / 500)):
            advance()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()
        advance()
        bar.close()


def _stamp(store: Store, key: str) -> list[int | None]:
    stamps: list[int | None] = []
    for path in (store.run_path(key), store.failure_path(key)):
        try:
            stamps.append(path.stat().st_mtime_ns)
        except OSError:
            stamps.append(None)
    return stamps
