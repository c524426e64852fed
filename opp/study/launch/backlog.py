"""The jobs of one launch, in a folder from which every task takes its next.

A job's time cannot be told beforehand: under one limit it may take a millisecond or all of it.
Fixed batches would leave cores idle, so each task goes on taking jobs while there are any.
"""

import pickle
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from opp.formats.atomic import WriteError
from opp.study.job import Job


@dataclass(frozen=True)
class Backlog:
    """A job is a numbered file. It moves from `waiting` to `taken`, and goes once it is stored."""

    folder: Path

    def waiting(self) -> list[int]:
        return self._numbers("waiting")

    def taken(self) -> list[int]:
        return self._numbers("taken")

    def peek(self, number: int) -> Job | None:
        """The job, unless a task has taken it."""
        try:
            job: Job = pickle.loads(self._path("waiting", number).read_bytes())
        except FileNotFoundError:
            return None
        return job

    def take(self, number: int) -> bool:
        """Of the tasks that try, one succeeds, on any host."""
        try:
            self._path("waiting", number).rename(self._path("taken", number))
        except FileNotFoundError:
            return False
        return True

    def finish(self, number: int) -> None:
        self._path("taken", number).unlink(missing_ok=True)

    def fill(self, jobs: Sequence[Job]) -> None:
        for state in ("waiting", "taken"):
            (self.folder / state).mkdir()
        for number, job in enumerate(jobs):
            self._path("waiting", number).write_bytes(pickle.dumps(job))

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
    """In a private folder under `parent`, or among the temporary files. It goes with the block."""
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
            shutil.rmtree(folder, ignore_errors=True)
