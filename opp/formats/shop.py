"""A job-shop or flexible job-shop file is read as an order-picking instance with no travel."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from opp.problem.errors import InputError
from opp.problem.instance import Instance, Line, Order

MAX_MACHINES = 1000
_CHOOSE = "choose with --format job-shop or --format flexible"

# A word of the file, after the number of its line.
_Word = tuple[int, str]


class _Operation(NamedTuple):
    line: int
    machines: tuple[int, ...]
    times: tuple[int, ...]


_ShopJob = list[_Operation]


class _MisfitError(InputError):
    """A reading does not fit. `progress` is the line it reached, and the numbers taken from it."""

    progress = (0, 0)


def parse_shop(text: str, name: str, format: str | None = None, fjs: bool = False) -> Instance:
    """Read a shop. `format` forces a reading, while a name in `.fjs` only settles a doubt."""
    file = _ShopFile(text)
    if format is None:
        flexible, jobs = _by_content(file, fjs)
    else:
        flexible = format == "flexible"
        jobs = file.flexible() if flexible else file.job_shop()
    used = {machine for job in jobs for operation in job for machine in operation.machines}
    # If neither end is used, the choice only names an idle machine.
    first = int(file.machines in used or (flexible and 0 not in used))
    return _instance(name, range(first, first + file.machines), jobs)


def _by_content(file: "_ShopFile", fjs: bool) -> tuple[bool, list[_ShopJob]]:
    """Return whether the shop is flexible, and its jobs.

    Almost any even count of small numbers passes for a job shop whose jobs skip and repeat
    machines, whereas the counts in a flexible one rarely add up by chance.
    """
    fits, misfits = {}, {}
    for flexible in (fjs, not fjs):
        try:
            fits[flexible] = file.flexible() if flexible else file.job_shop()
        except _MisfitError as misfit:
            misfits[flexible] = misfit
    if not fits:
        raise max(misfits.values(), key=lambda misfit: misfit.progress)
    if False not in fits:
        return True, fits[True]
    routes = [[operation.machines for operation in job] for job in fits[False]]
    repeats = any(len(set(route)) < len(route) for route in routes)
    square = all(len(route) == file.machines for route in routes)
    if True in fits:
        if fjs or (repeats and not square):
            return True, fits[True]
        raise InputError(f"it reads both as a job shop and as a flexible job shop; {_CHOOSE}")
    standard = square and not repeats and len(routes) > 1
    if not standard and (fjs or (repeats and file.mostly_flexible())):
        raise InputError(f"{misfits[True]}; if it is no flexible job shop, pass --format job-shop")
    return False, fits[False]


def _instance(name: str, machines: range, jobs: list[_ShopJob]) -> Instance:
    """Make each machine a picker with a buffer, and each set of machines a product they hold."""
    buffers = [f"B{machine}" for machine in machines]
    products = {x.machines: "+".join(f"M{m}" for m in x.machines) for job in jobs for x in job}
    enough = max(map(len, jobs))
    return Instance(
        name=name,
        time_unit="units",
        depot_travel=dict.fromkeys(buffers, 0),
        travel={origin: dict.fromkeys(buffers, 0) for origin in buffers},
        pickers={f"M{machine}": [f"B{machine}"] for machine in machines},
        stock={product: {f"B{m}": enough for m in able} for able, product in products.items()},
        orders=[
            Order(
                f"J{number}",
                tuple(Line(products[x.machines], 1, _time(x, at)) for at, x in enumerate(job, 1)),
            )
            for number, job in enumerate(jobs, start=1)
        ],
    )


def _time(operation: _Operation, number: int) -> int:
    shortest, longest = min(operation.times), max(operation.times)
    if shortest < longest:
        raise InputError(
            f"line {operation.line}: operation {number} has machine-dependent times ({shortest} to "
            f"{longest}), but in order picking a line takes the same time whoever picks it"
        )
    return shortest


class _ShopFile:
    """A shop file has the numbers of jobs and machines, and then the jobs.

    Its machines count from 0 or 1. Each way to read it uses up all of its numbers, or fails.
    """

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

    def job_shop(self) -> list[_ShopJob]:
        """Read the file as a job shop, with a machine and a time for each operation."""
        if len(self._header) > 2:
            raise _MisfitError(f"line {self._header[0][0]}: a job shop begins with two numbers")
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
                with suppress(_MisfitError):
                    parts = (layout[at : at + width] for at in range(0, len(words), width))
                    jobs = self._one_base([self._pairs(_Values(part)) for part in parts])
                    if all(len({x.machines for x in job}) == self.machines for job in jobs):
                        fitting.append(jobs)
            if len(fitting) == 1:
                return fitting[0]
        raise self._miscounted()

    def flexible(self) -> list[_ShopJob]:
        """Read the file as FJSPLIB, where jobs count their operations and those their machines."""
        if len(self._rows) == self.jobs:
            return self._one_per_line(self._counted)
        with suppress(_MisfitError):
            values = _Values([word for row in self._rows for word in row])
            jobs = self._one_base([self._counted(values) for _ in range(self.jobs)])
            if not values:
                return jobs
        raise self._miscounted()

    def mostly_flexible(self) -> bool:
        fitting = 0
        for row in self._rows:
            with suppress(_MisfitError):
                self._whole(row, self._counted)
                fitting += 1
        return 2 * fitting >= len(self._rows)

    def _one_per_line(self, read: Callable[["_Values"], _ShopJob]) -> list[_ShopJob]:
        return self._one_base([self._whole(row, read) for row in self._rows])

    def _whole(self, row: list[_Word], read: Callable[["_Values"], _ShopJob]) -> _ShopJob:
        job = read(values := _Values(row))
        if values:
            raise values.error("numbers are left after the last operation")
        return job

    def _pairs(self, values: "_Values") -> _ShopJob:
        job = []
        while values:
            machine, time = self._option(values)
            job.append(_Operation(values.line, (machine,), (time,)))
        return job

    def _counted(self, values: "_Values") -> _ShopJob:
        job = []
        for _ in range(values.take("the number of operations", 1)):
            count = values.take("the number of machines", 1)
            machines, times = zip(*[self._option(values) for _ in range(count)], strict=True)
            job.append(_Operation(values.line, tuple(sorted(set(machines))), times))
        return job

    def _option(self, values: "_Values") -> tuple[int, int]:
        machine = values.take("a machine")
        if machine > self.machines:
            raise values.error(f"machine {machine} is not among the {self.machines} announced")
        return machine, values.take("a time")

    def _one_base(self, jobs: list[_ShopJob]) -> list[_ShopJob]:
        lines = {m: x.line for job in jobs[::-1] for x in job for m in x.machines}
        if 0 in lines and self.machines in lines:
            misfit = _MisfitError(
                f"line {lines[0]} has machine 0 and line {lines[self.machines]} machine "
                f"{self.machines}, but only {self.machines} are announced"
            )
            misfit.progress = (self._rows[-1][0][0] + 1, 0)
            raise misfit
        return jobs

    def _miscounted(self) -> _MisfitError:
        cause = f"it announces {self.jobs} jobs, one per line, but {len(self._rows)} follow"
        return _Values(self._header).error(cause)


class _Values:
    """These words of the file are taken in turn, each as a number."""

    def __init__(self, words: list[_Word]) -> None:
        self._words, self._taken = words, 0
        self.line = words[0][0] if words else 0

    def __bool__(self) -> bool:
        return self._taken < len(self._words)

    def error(self, cause: str) -> _MisfitError:
        misfit = _MisfitError(f"line {self.line}: {cause}")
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
