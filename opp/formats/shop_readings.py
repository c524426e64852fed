"""The ways to read the numbers of a shop file. Each uses up all of them, or fails."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from opp.problem.errors import InputError

MAX_MACHINES = 1000

# A word of the file, after the number of its line.
_Word = tuple[int, str]


class Operation(NamedTuple):
    line: int
    machines: tuple[int, ...]
    times: tuple[int, ...]


Job = list[Operation]


class MisfitError(InputError):
    """`progress` is how far the reading came: its line, and the numbers taken from that."""

    progress = (0, 0)


class ShopFile:
    """The numbers of jobs and machines, and then the jobs, whose machines count from 0 or 1."""

    def __init__(self, text: str) -> None:
        lines = enumerate(text.split("\n"), start=1)
        rows = [[(at, word) for word in line.partition("#")[0].split()] for at, line in lines]
        if not any(rows):
            raise InputError("it has only comments")
        self._header, *self._rows = filter(None, rows)
        header = _Values(self._header)
        self.jobs = header.take("the number of jobs", 1)
        self.machines = header.take("the number of machines", 1)
        if len(self._header) > 3:
            raise header.error("expected only the numbers of jobs and machines")
        if self.machines > MAX_MACHINES:
            raise header.error(f"{self.machines:,} machines are past the limit of {MAX_MACHINES:,}")

    def job_shop(self) -> list[Job]:
        """A machine and a time for each operation."""
        if len(self._header) > 2:
            raise MisfitError(f"line {self._header[0][0]}: a job shop begins with two numbers")
        if len(self._rows) == self.jobs:
            return self._one_per_line(self._pairs)
        words = [word for row in self._rows for word in row]
        half, width = len(words) // 2, 2 * self.machines
        # Without a line per job, only a visit to each machine shows where a job ends.
        if len(words) == self.jobs * width:
            # Taillard's layout gives all the times, and then all the machines.
            paired = [w for pair in zip(words[half:], words[:half], strict=True) for w in pair]
            fitting = []
            for layout in (words, paired):
                with suppress(MisfitError):
                    parts = (layout[at : at + width] for at in range(0, len(words), width))
                    jobs = self._one_base([self._pairs(_Values(part)) for part in parts])
                    if all(len({x.machines for x in job}) == self.machines for job in jobs):
                        fitting.append(jobs)
            if len(fitting) == 1:
                return fitting[0]
        raise self._miscounted()

    def flexible(self) -> list[Job]:
        """FJSPLIB: each job counts its operations, and each operation its machines and times."""
        if len(self._rows) == self.jobs:
            return self._one_per_line(self._counted)
        with suppress(MisfitError):
            values = _Values([word for row in self._rows for word in row])
            jobs = self._one_base([self._counted(values) for _ in range(self.jobs)])
            if not values:
                return jobs
        raise self._miscounted()

    def mostly_flexible(self) -> bool:
        fitting = 0
        for row in self._rows:
            with suppress(MisfitError):
                self._whole(row, self._counted)
                fitting += 1
        return 2 * fitting >= len(self._rows)

    def _one_per_line(self, read: Callable[["_Values"], Job]) -> list[Job]:
        return self._one_base([self._whole(row, read) for row in self._rows])

    def _whole(self, row: list[_Word], read: Callable[["_Values"], Job]) -> Job:
        job = read(values := _Values(row))
        if values:
            raise values.error("numbers are left after the last operation")
        return job

    def _pairs(self, values: "_Values") -> Job:
        job = []
        while values:
            machine, time = self._option(values)
            job.append(Operation(values.line, (machine,), (time,)))
        return job

    def _counted(self, values: "_Values") -> Job:
        job = []
        for _ in range(values.take("the number of operations", 1)):
            count = values.take("the number of machines", 1)
            machines, times = zip(*[self._option(values) for _ in range(count)], strict=True)
            job.append(Operation(values.line, tuple(sorted(set(machines))), times))
        return job

    def _option(self, values: "_Values") -> tuple[int, int]:
        machine = values.take("a machine")
        if machine > self.machines:
            raise values.error(f"machine {machine} is not among the {self.machines} announced")
        return machine, values.take("a time")

    def _one_base(self, jobs: list[Job]) -> list[Job]:
        lines = {m: x.line for job in jobs[::-1] for x in job for m in x.machines}
        if 0 in lines and self.machines in lines:
            misfit = MisfitError(
                f"line {lines[0]} has machine 0 and line {lines[self.machines]} machine "
                f"{self.machines}, but only {self.machines} are announced"
            )
            misfit.progress = (self._rows[-1][0][0] + 1, 0)
            raise misfit
        return jobs

    def _miscounted(self) -> MisfitError:
        cause = f"it announces {self.jobs} jobs, one per line, but {len(self._rows)} follow"
        return _Values(self._header).error(cause)


class _Values:
    """Numbers, taken in turn."""

    def __init__(self, words: list[_Word]) -> None:
        self._words, self._taken = words, 0
        self.line = words[0][0] if words else 0

    def __bool__(self) -> bool:
        return self._taken < len(self._words)

    def error(self, cause: str) -> MisfitError:
        misfit = MisfitError(f"line {self.line}: {cause}")
        misfit.progress = (self.line, self._taken)
        return misfit

    def take(self, what: str, minimum: int = 0) -> int:
        if not self:
            raise self.error(f"it ends where {what} should follow")
        self.line, word = self._words[self._taken]
        if not (word.isascii() and word.isdigit() and len(word) < 11 and int(word) >= minimum):
            raise self.error(f"expected {what}, a whole number from {minimum}, not {word[:20]!r}")
        self._taken += 1
        return int(word)
