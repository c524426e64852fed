"""A work queue in a folder, from which every task of a launch takes its next job.

A job's time cannot be told beforehand: under one limit it may take a millisecond or all of it.
Fixed batches would leave cores idle, so each task goes on taking jobs while there are any.
"""

import pickle
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from opp.formats.atomic import WriteError, remove_file, retry
from opp.study.job.job import Job


@dataclass(frozen=True)
class Backlog:
    """Jobs as numbered files, which move from `waiting` to `taken`, and are removed when done."""

    folder: Path

    def waiting(self) -> list[int]:
        return self._numbers("waiting")

    def taken(self) -> list[int]:
        return self._numbers("taken")

    def peek(self, number: int) -> Job | None:
        """Return the job, unless a task has taken it."""
        try:
            job: Job = pickle.loads(retry(self._path("waiting", number).read_bytes))
        except FileNotFoundError:
            return None
        return job

    def take(self, number: int) -> bool:
        """Claim the job, and say whether that worked. Of the tasks that try, one succeeds."""
        try:
            retry(partial(self._path("waiting", number).rename, self._path("taken", number)))
        except FileNotFoundError:
            return False
        return True

    def is_wanted(self, number: int) -> bool:
        """Say whether the sweep still waits for a job that was taken, or has been stopped."""
        return self._path("taken", number).exists()

    def finish(self, number: int) -> None:
        remove_file(self._path("taken", number))

    def fill(self, jobs: Sequence[Job]) -> None:
        for state in ("waiting", "taken"):
            (self.folder / state).mkdir()
        for number, job in enumerate(jobs):
            self._path("waiting", number).write_bytes(pickle.dumps(job))

    def close(self) -> None:
        """Remove the backlog, so that no task takes another job or stores another failure."""
        shutil.rmtree(self.folder / "waiting", ignore_errors=True)
        shutil.rmtree(self.folder, ignore_errors=True)

    def _path(self, state: str, number: int) -> Path:
        return self.folder / state / str(number)

    def _numbers(self, state: str) -> list[int]:
        try:
            names = [path.name for path in (self.folder / state).iterdir()]
        except FileNotFoundError:  # The launch is over.
            return []
        return sorted(int(name) for name in names if name.isdigit())


@contextmanager
def backlog_of(jobs: Sequence[Job], parent: Path | None) -> Iterator[Backlog]:
    """Yield a backlog in a private folder under `parent`, or among the temporary files."""
    folder = None
    try:
        try:
            folder = Path(tempfile.mkdtemp(prefix=".opp-backlog-", dir=parent))
            Backlog(folder).fill(jobs)
        except OSError as error:
            place = folder or parent or "the folder for temporary files"
            raise WriteError(f"{place}: cannot write: {error.strerror or error}") from None
        yield Backlog(folder)
    finally:
        if folder is not None:
            Backlog(folder).close()
