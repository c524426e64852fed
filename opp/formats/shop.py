"""Job-shop benchmark files, which are order-picking instances with no travel."""

from collections.abc import Iterator

from opp.problem.errors import InputError
from opp.problem.instance import Instance, Line, Order

MAX_MACHINES = 1000

# An operation: the machines that can do it, and its time.
_Operation = tuple[tuple[int, ...], int]
_Row = tuple[int, list[str]]


def parse_fjs(text: str, name: str) -> Instance:
    """FJSPLIB: machines count from 1, and the header's third number is ignored."""
    rows, machines = _jobs(text, header_sizes=(2, 3))
    numbers = range(1, machines + 1)
    return _instance(name, numbers, [list(_flexible_job(row, numbers)) for row in rows])


def parse_job_shop(text: str, name: str) -> Instance:
    """The standard form: a machine, counted from 0, and a time for each operation."""
    rows, machines = _jobs(text, header_sizes=(2,))
    jobs: list[list[_Operation]] = []
    for row in rows:
        values = _Values(row)
        jobs.append([])
        while values:
            jobs[-1].append(((values.machine(range(machines)),), values.take("a time")))
    return _instance(name, range(machines), jobs)


class _Values:
    """The numbers of one line of the file, taken in turn."""

    def __init__(self, row: _Row) -> None:
        self._line, self._left = row[0], row[1][::-1]

    def __bool__(self) -> bool:
        return bool(self._left)

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self._line}: {cause}")

    def take(self, what: str, minimum: int = 0) -> int:
        if not self._left:
            raise self.error(f"it ends where {what} should follow")
        word = self._left.pop()
        if not (word.isascii() and word.isdigit() and len(word) < 11 and int(word) >= minimum):
            raise self.error(f"expected {what}, a whole number from {minimum}, not {word[:20]!r}")
        return int(word)

    def machine(self, numbers: range) -> int:
        number = self.take("a machine")
        if number not in numbers:
            raise self.error(f"machine {number} is not among {numbers[0]} to {numbers[-1]}")
        return number


def _jobs(text: str, header_sizes: tuple[int, ...]) -> tuple[list[_Row], int]:
    lines = enumerate(text.split("\n"), start=1)
    rows = [(number, words) for number, line in lines if (words := line.partition("#")[0].split())]
    if not rows:
        raise InputError("it has only comments")
    header = _Values(rows[0])
    jobs, machines = header.take("the number of jobs", 1), header.take("the number of machines", 1)
    if len(rows[0][1]) not in header_sizes:
        raise header.error(
            "expected only the numbers of jobs and machines (FJSPLIB files end .fjs)"
        )
    if machines > MAX_MACHINES:
        raise header.error(f"{machines:,} machines are past the limit of {MAX_MACHINES:,}")
    if len(rows) - 1 != jobs:
        raise header.error(f"it announces {jobs} jobs, one per line, but {len(rows) - 1} follow")
    return rows[1:], machines


def _flexible_job(row: _Row, numbers: range) -> Iterator[_Operation]:
    values = _Values(row)
    for operation in range(1, values.take("the number of operations", 1) + 1):
        count = values.take("the number of machines", 1)
        options = [(values.machine(numbers), values.take("a time")) for _ in range(count)]
        times = sorted({time for _, time in options})
        if len(times) > 1:
            raise values.error(
                f"operation {operation} has machine-dependent times ({times[0]} to {times[-1]}), "
                "but in order picking a line takes the same time whoever picks it"
            )
        yield tuple(sorted({machine for machine, _ in options})), times[0]
    if values:
        raise values.error("numbers are left after the last operation")


def _instance(name: str, machines: range, jobs: list[list[_Operation]]) -> Instance:
    """A machine is a picker with a buffer; a set of machines is a product that they all hold."""
    buffers = [f"B{machine}" for machine in machines]
    products = {able: "+".join(f"M{m}" for m in able) for job in jobs for able, _ in job}
    enough = max(map(len, jobs))
    return Instance(
        name=name,
        time_unit="units",
        depot_travel=dict.fromkeys(buffers, 0),
        travel={origin: dict.fromkeys(buffers, 0) for origin in buffers},
        pickers={f"M{machine}": [f"B{machine}"] for machine in machines},
        stock={product: {f"B{m}": enough for m in able} for able, product in products.items()},
        orders=[
            Order(f"J{number}", tuple(Line(products[able], 1, time) for able, time in job))
            for number, job in enumerate(jobs, start=1)
        ],
    )
