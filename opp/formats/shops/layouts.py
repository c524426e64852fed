"""Read a job shop or a flexible job shop as an order-picking instance with no travel."""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import accumulate, groupby, product
from typing import NamedTuple

from opp.formats.shops.splitting import MACHINES_LABEL, TIMES_LABEL, Row, ShopText
from opp.problem.errors import InputError
from opp.problem.instance import Instance, Line, Order
from opp.problem.wording import counted

MAX_MACHINES = 1000
WHAT_IS_READ = (
    "opp reads its own JSON, job shops as text (OR-Library, Taillard) and flexible job shops "
    "as text (FJSPLIB)"
)
_CHOOSE = "choose with --format job-shop or --format flexible"
_END_OF_JOB = "-1"
_LARGEST_OPEN_SHOP = 20
_OTHER_DATA = re.compile(r"set-?up|\bs?sds?t?\b|\bdue\b|release|transport|travel", re.I)
_SIGNED_OR_FRACTION = re.compile(r"-\d+|-?\d+\.\d+")
# A solution gives at most a job, an index, a machine, a start, a time and an end.
_NUMBERS_PER_SOLVED_OPERATION = 6

Warn = Callable[[str], None]
# The number of a line, and a word on it.
_Word = tuple[int, str]


class _Operation(NamedTuple):
    """The machines that can run an operation, in ascending order, and the time on each."""

    line: int
    machines: tuple[int, ...]
    times: tuple[int, ...]


_Job = list[_Operation]


class UnsupportedShopError(InputError):
    """The file holds another scheduling problem, such as a flow shop."""


def unsupported(kind: str, remedy: str = "") -> UnsupportedShopError:
    """Return the error for a file that seems to be `kind`, such as "a flow shop"."""
    return UnsupportedShopError(f"it seems to be {kind}; {WHAT_IS_READ}{remedy}")


class _LayoutError(InputError):
    """The numbers do not fit a layout. `progress` is the line reached, and the words taken."""

    progress = (0, 0)


def read_shop(shop: ShopText, name: str, format: str | None, fjs: bool, warn: Warn) -> Instance:
    """Read one shop.

    Args:
        shop: Its lines.
        name: The name of the instance.
        format: "job-shop" or "flexible", to force that layout.
        fjs: Whether the file's name ends in `.fjs`, which decides where both layouts fit.
        warn: Is given each warning, such as that the file looks cut short.
    """
    parser = _Parser(shop)
    if parser.has_matrices:
        flexible, jobs = False, parser.matrices(format == "job-shop", warn)
    else:
        try:
            flexible, jobs = _jobs_before_solution(parser, format, fjs, warn)
        except _LayoutError:
            if parser.has_another_layout():
                size = f"{counted(parser.jobs, 'job')} on {counted(parser.machines, 'machine')}"
                raise unsupported(f"in another layout, as most lines fit none for {size}") from None
            raise
    if not flexible:
        _warn_if_cut_short(parser, jobs, warn)
    used = {machine for job in jobs for operation in job for machine in operation.machines}
    # If neither end is used, the choice only names an idle machine.
    first = int(parser.machines in used or (flexible and 0 not in used))
    return _instance(name, range(first, first + parser.machines), jobs)


def _jobs_before_solution(
    parser: "_Parser", format: str | None, fjs: bool, warn: Warn
) -> tuple[bool, list[_Job]]:
    """Read all rows as jobs or, failing that, one row per job with a solution below them."""
    try:
        return _kind_and_jobs(parser, format, fjs)
    except _LayoutError:
        is_flow_shop, rest = parser.is_flow_shop(), parser.rows[parser.jobs :]
        if not rest and not is_flow_shop:
            raise
        miscounted = parser.miscounted()
    del parser.rows[parser.jobs :]
    try:
        flexible, jobs = _kind_and_jobs(parser, format, fjs)
    except _LayoutError as error:
        if is_flow_shop:
            raise unsupported("a flow shop, with times and no machines") from None
        # If not even the first row is a job, then the file has not one job per line.
        raise (error if error.progress[0] > parser.rows[0][0][0] else miscounted) from None
    if parser.is_job(rest[0], flexible):
        raise miscounted
    _note_unused(rest, jobs, warn)
    return flexible, jobs


def _kind_and_jobs(parser: "_Parser", format: str | None, fjs: bool) -> tuple[bool, list[_Job]]:
    """Return whether the shop is flexible, and its jobs.

    Almost any even count of small numbers passes for a job shop whose jobs skip and repeat
    machines, whereas the counts in a flexible one rarely add up by chance.
    """
    if format == "flexible":
        return True, parser.flexible()
    if format == "job-shop":
        return False, parser.job_shop()
    if parser.ends_jobs and not fjs:  # Such jobs may well skip and repeat machines.
        with suppress(_LayoutError):
            return False, parser.job_shop()
    fits, errors = {}, {}
    for flexible in (fjs, not fjs):
        try:
            fits[flexible] = parser.flexible() if flexible else parser.job_shop()
        except _LayoutError as error:
            errors[flexible] = error
    if not fits:
        raise max(errors.values(), key=lambda error: error.progress)
    if False not in fits:
        return True, fits[True]
    routes = [[operation.machines for operation in job] for job in fits[False]]
    repeats = any(len(set(route)) < len(route) for route in routes)
    square = all(len(route) == parser.machines for route in routes)
    if True in fits:
        if fjs or (repeats and not square):
            return True, fits[True]
        raise InputError(f"it reads both as a job shop and as a flexible job shop; {_CHOOSE}")
    standard = square and not repeats and len(routes) > 1
    if not standard and (fjs or (repeats and parser.mostly_flexible())):
        raise InputError(f"{errors[True]}; if it is no flexible job shop, pass --format job-shop")
    return False, fits[False]


def _note_unused(rows: list[list[_Word]], jobs: list[_Job], warn: Warn) -> None:
    """Name the rows below the last job, or refuse them if they are part of the problem."""
    if not rows:
        return
    first, last = rows[0][0][0], rows[-1][0][0]
    place = f"line {first}" if first == last else f"lines {first} to {last}"
    words = [word for row in rows for _, word in row]
    most = _NUMBERS_PER_SOLVED_OPERATION * (sum(map(len, jobs)) + 2)
    if sum(map(str.isdigit, words)) > most or _OTHER_DATA.search(" ".join(words)):
        raise unsupported(f"a shop with more data in {place}, such as setup times")
    warn(f"{place}, after the last job, {'is' if first == last else 'are'} not used (a solution?)")


def _warn_if_cut_short(parser: "_Parser", jobs: list[_Job], warn: Warn) -> None:
    short = min(jobs, key=len)
    usual = max(map(len, jobs))
    others = sum(len(job) == usual for job in jobs)
    if parser.ends_jobs:
        if parser.last_job_is_open:
            warn(f"it looks cut short: job {len(jobs)} does not end in -1 -1, as the others do")
    elif others == len(jobs) - 1 and (others > 1 or usual == parser.machines):
        number = jobs.index(short) + 1
        warn(
            f"it looks cut short: job {number} (J{number}, line {short[-1].line}) has "
            f"{counted(len(short), 'operation')}, and every other job {usual}"
        )


def _job_shop_bound(jobs: list[_Job]) -> int:
    """Return the preemptive one-machine lower bound on a job shop's makespan."""
    on_machine: dict[int, list[tuple[int, int, int]]] = {}
    for job in jobs:
        ends = list(accumulate(operation.times[0] for operation in job))
        for (_, (machine,), (time,)), end in zip(job, ends, strict=True):
            on_machine.setdefault(machine, []).append((end - time, time, ends[-1] - end))
    bounds = [
        head + load + tail
        for operations in on_machine.values()
        for (head, _, _), (_, _, tail) in product(operations, repeat=2)
        if (load := sum(time for h, time, t in operations if h >= head and t >= tail))
    ]
    return max(bounds, default=0)


def _instance(name: str, machines: range, jobs: list[_Job]) -> Instance:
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
            Order(f"J{number}", tuple(_line(products[x.machines], x) for x in job))
            for number, job in enumerate(jobs, start=1)
        ],
    )


def _line(product: str, operation: _Operation) -> Line:
    shortest = min(operation.times)
    if shortest == max(operation.times):
        return Line(product, 1, shortest)
    times = {f"M{m}": time for m, time in zip(operation.machines, operation.times, strict=True)}
    return Line(product, 1, shortest, pick_times=times)


def _words(row: Row) -> list[_Word]:
    return [(row.number, word) for word in row.text.split()]


class _Parser:
    """The numbers of one shop, with a method for each layout.

    Machines count from 0 or from 1. A method uses up all of `rows`, or raises a `_LayoutError`.
    """

    def __init__(self, shop: ShopText) -> None:
        if not shop.rows:
            raise InputError("it ends before the numbers of jobs and machines; is it cut short?")
        size, *body = shop.rows
        while body and not body[-1].is_label and not re.search(r"\d", body[-1].text):
            body.pop()  # A rule, or "EOF".
        self._header, self._body = _words(size), body
        self._caption = shop.caption[-1].lower() if shop.caption else ""
        header = _Cursor(self._header)
        self.jobs = header.take("the number of jobs", 1)
        self.machines = header.take("the number of machines", 1)
        self.has_matrices = bool(body) and body[0].is_label
        has_seed = len(self._header) > 3 and len(self._header[2][1]) > 4
        self._has_seeds = has_seed or ("job" in self._caption and "machine" in self._caption)
        if len(self._header) > 3 and not (self.has_matrices or self._has_seeds):
            raise header.error("expected only the numbers of jobs and machines")
        if self.machines > MAX_MACHINES:
            raise header.error(f"{self.machines:,} machines are past the limit of {MAX_MACHINES:,}")
        self.rows = [_words(row) for row in body]
        self.ends_jobs = self.last_job_is_open = False
        if any(row.text.split()[-2:] == [_END_OF_JOB] * 2 for row in body if "-" in row.text):
            self._split_at_end_marks()

    def _split_at_end_marks(self) -> None:
        """Make a row of each job that ends in `-1 -1`, however the lines are broken."""
        words = [word for row in self.rows for word in row]
        runs = [(end, list(run)) for end, run in groupby(words, lambda x: x[1] == _END_OF_JOB)]
        parts = [run for end, run in runs if not end]
        ended = len(parts) - (not runs[-1][0])
        if ended == self.jobs or (ended, len(parts)) == (self.jobs - 1, self.jobs):
            self.rows, self.ends_jobs, self.last_job_is_open = parts, True, ended < self.jobs
        else:
            kept = ([word for word in row if word[1] != _END_OF_JOB] for row in self.rows)
            self.rows = list(filter(None, kept))

    def matrices(self, is_job_shop: bool, warn: Warn) -> list[_Job]:
        """Read Taillard's layout: a labelled matrix of times and one of machines."""
        size = self.jobs * self.machines
        times, machines = self._matrix(TIMES_LABEL), self._matrix(MACHINES_LABEL)
        has_one_seed = len(self._header) < 6
        if len(times) == size and has_one_seed and sum(row.is_label for row in self._body) == 1:
            raise unsupported("a flow shop, with times and no machines")
        for matrix, kind in ((times, "times"), (machines, "machines")):
            if len(matrix) != size:
                doubt = "; is it cut short?" if len(matrix) < size else ""
                raise _Cursor(matrix or self._header).error(
                    f"{self.jobs} jobs on {self.machines} machines need {size:,} numbers in the "
                    f"matrix of {kind}, but it has {len(matrix):,}{doubt}"
                )
        jobs = self._rectangular([w for pair in zip(machines, times, strict=True) for w in pair])
        for job in jobs:
            if len({operation.machines for operation in job}) < self.machines:
                raise InputError(f"line {job[0].line}: this job visits one machine twice")
        if not is_job_shop:
            self._rule_out_open_shop(jobs, warn)
        last = max(times[-1][0], machines[-1][0])
        _note_unused([row for row in self.rows if row[0][0] > last], jobs, warn)
        return jobs

    def _matrix(self, label: re.Pattern[str]) -> list[_Word]:
        """Return the words below the label, up to the next label or the matrix's last line."""
        words: list[_Word] = []
        rows = iter(self._body)
        next((row for row in rows if label.fullmatch(row.text)), None)
        for row in rows:
            if row.is_label:
                break
            words += _words(row)
            if len(words) >= self.jobs * self.machines:
                following = next(rows, None)
                if following and following.is_numeric and len(_words(following)) == self.machines:
                    words += _words(following)  # One row too many, and not a solution.
                break
        return words

    def _rule_out_open_shop(self, jobs: list[_Job], warn: Warn) -> None:
        """Refuse one of Taillard's open shops, which differ only in their label and bounds."""
        labelled = self._body[0].text.lower().startswith("processing") and len(self._header) == 6
        suspect = labelled and self.jobs == self.machines <= _LARGEST_OPEN_SHOP
        stated = self._header[4][1] if suspect else ""
        upper_bound = int(stated[:12]) if stated.isdecimal() else 0
        if re.search(r"open.?shop", self._caption) or 0 < upper_bound < _job_shop_bound(jobs):
            raise unsupported("an open shop", "; --format job-shop forces that")
        if suspect:
            warn("it is read as a job shop, though Taillard's open shops have these labels too")

    def is_flow_shop(self) -> bool:
        """Return whether the rows are one matrix, with a number for each job and machine."""
        shape = {len(self.rows), *map(len, self.rows)}
        size = sum(map(len, self.rows))
        fits = size == self.jobs * self.machines > 3 and shape == {self.jobs, self.machines}
        return fits and all(row.is_numeric for row in self._body)

    def is_job(self, row: list[_Word], flexible: bool) -> bool:
        """Return whether the row could be one more job."""
        with suppress(_LayoutError):
            self._whole(row, self._flexible_job if flexible else self._job)
            widths = set(map(len, self.rows))
            return flexible or len(widths) > 1 or len(row) in widths
        return False

    def job_shop(self) -> list[_Job]:
        """Read the file as a job shop, with a machine and a time for each operation."""
        if len(self._header) > 2 and not self._has_seeds:
            raise _LayoutError(f"line {self._header[0][0]}: a job shop begins with two numbers")
        if len(self.rows) == self.jobs:
            return self._one_per_line(self._job)
        words = [word for row in self.rows for word in row]
        half = len(words) // 2
        # Without a line per job, only a visit to each machine shows where a job ends.
        if len(words) == 2 * self.jobs * self.machines:
            # Taillard's layout gives all the times, and then all the machines.
            paired = [w for pair in zip(words[half:], words[:half], strict=True) for w in pair]
            fitting = []
            for layout in (words, paired):
                with suppress(_LayoutError):
                    jobs = self._rectangular(layout)
                    if all(len({x.machines for x in job}) == self.machines for job in jobs):
                        fitting.append(jobs)
            if len(fitting) == 1:
                return fitting[0]
        raise self.miscounted()

    def flexible(self) -> list[_Job]:
        """Read the file as FJSPLIB, where jobs count their operations and those their machines."""
        if len(self.rows) == self.jobs:
            return self._one_per_line(self._flexible_job)
        with suppress(_LayoutError):
            cursor = _Cursor([word for row in self.rows for word in row])
            jobs = self._consistently_numbered(
                [self._flexible_job(cursor) for _ in range(self.jobs)]
            )
            if not cursor:
                return jobs
        raise self.miscounted()

    def mostly_flexible(self) -> bool:
        return self._half_of_the_rows_fit(self._flexible_job)

    def has_another_layout(self) -> bool:
        """Return whether so few rows are jobs that no single number can be at fault."""
        if len(self.rows) < 2 or any(_SIGNED_OR_FRACTION.fullmatch(w) for _, w in self.rows[0]):
            return False
        may_be_job_shop = len(self._header) == 2 or self._has_seeds
        is_job_shop = may_be_job_shop and self._half_of_the_rows_fit(self._job)
        return not (is_job_shop or self.mostly_flexible())

    def _half_of_the_rows_fit(self, read: Callable[["_Cursor"], _Job]) -> bool:
        fitting = 0
        for row in self.rows:
            with suppress(_LayoutError):
                self._whole(row, read)
                fitting += 1
        return 2 * fitting >= len(self.rows)

    def _rectangular(self, words: list[_Word]) -> list[_Job]:
        """Read pairs of a machine and a time, as many for each job as there are machines."""
        width = 2 * self.machines
        parts = (words[at : at + width] for at in range(0, len(words), width))
        return self._consistently_numbered([self._job(_Cursor(part)) for part in parts])

    def _one_per_line(self, read: Callable[["_Cursor"], _Job]) -> list[_Job]:
        return self._consistently_numbered([self._whole(row, read) for row in self.rows])

    def _whole(self, row: list[_Word], read: Callable[["_Cursor"], _Job]) -> _Job:
        job = read(cursor := _Cursor(row))
        if cursor:
            raise cursor.error("numbers are left after the last operation")
        return job

    def _job(self, cursor: "_Cursor") -> _Job:
        job = []
        while cursor:
            machine = self._machine(cursor)
            job.append(_Operation(cursor.line, (machine,), (cursor.take("a time"),)))
        return job

    def _flexible_job(self, cursor: "_Cursor") -> _Job:
        job = []
        for _ in range(cursor.take("the number of operations", 1)):
            count = cursor.take("the number of machines", 1)
            # A machine that is listed twice keeps its shorter time.
            options = [(self._machine(cursor), cursor.take("a time")) for _ in range(count)]
            machines, times = zip(*sorted(dict(sorted(options)[::-1]).items()), strict=True)
            job.append(_Operation(cursor.line, machines, times))
        return job

    def _machine(self, cursor: "_Cursor") -> int:
        machine = cursor.take("a machine")
        if machine > self.machines:
            raise cursor.error(f"machine {machine} is not among the {self.machines} announced")
        return machine

    def _consistently_numbered(self, jobs: list[_Job]) -> list[_Job]:
        lines = {m: x.line for job in jobs[::-1] for x in job for m in x.machines}
        if 0 in lines and self.machines in lines:
            error = _LayoutError(
                f"line {lines[0]} has machine 0 and line {lines[self.machines]} machine "
                f"{self.machines}, but only {self.machines} are announced"
            )
            error.progress = (self.rows[-1][0][0] + 1, 0)
            raise error
        return jobs

    def miscounted(self) -> _LayoutError:
        cause = f"it announces {self.jobs} jobs, one per line, but {len(self.rows)} follow"
        return _Cursor(self._header).error(cause)


class _Cursor:
    """Reads words one by one, each as a whole number."""

    def __init__(self, words: list[_Word]) -> None:
        self._words, self._taken = words, 0
        self.line = words[0][0] if words else 0

    def __bool__(self) -> bool:
        return self._taken < len(self._words)

    def error(self, cause: str) -> _LayoutError:
        error = _LayoutError(f"line {self.line}: {cause}")
        error.progress = (self.line, self._taken)
        return error

    def take(self, what: str, minimum: int = 0) -> int:
        if not self:
            raise self.error(f"it ends where {what} should follow")
        self.line, word = self._words[self._taken]
        if not (word.isascii() and word.isdigit() and len(word) < 11 and int(word) >= minimum):
            raise self.error(f"expected {what}, a whole number from {minimum}, not {word[:20]!r}")
        self._taken += 1
        return int(word)
