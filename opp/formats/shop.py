"""Job-shop benchmark files, which are order-picking instances with no travel."""

from opp.formats.shop_readings import Job, MisfitError, Operation, ShopFile
from opp.problem.errors import InputError
from opp.problem.instance import Instance, Line, Order

_CHOOSE = "choose with --format job-shop or --format flexible"


def parse_shop(text: str, name: str, format: str | None = None, fjs: bool = False) -> Instance:
    """`format` forces a reading. `fjs`, that the file is named so, only settles a doubt."""
    file = ShopFile(text)
    if format is None:
        flexible, jobs = _by_content(file, fjs)
    else:
        flexible = format == "flexible"
        jobs = file.flexible() if flexible else file.job_shop()
    used = {machine for job in jobs for operation in job for machine in operation.machines}
    # If neither end is used, the choice only names an idle machine.
    first = int(file.machines in used or (flexible and 0 not in used))
    return _instance(name, range(first, first + file.machines), jobs)


def _by_content(file: ShopFile, fjs: bool) -> tuple[bool, list[Job]]:
    """Whether the shop is flexible, and its jobs.

    Almost any even count of small numbers passes for a job shop whose jobs skip and repeat
    machines, whereas the counts in a flexible one rarely add up by chance.
    """
    fits, misfits = {}, {}
    for flexible in (fjs, not fjs):
        try:
            fits[flexible] = file.flexible() if flexible else file.job_shop()
        except MisfitError as misfit:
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


def _instance(name: str, machines: range, jobs: list[Job]) -> Instance:
    """A machine is a picker with a buffer; a set of machines is a product that they all hold."""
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


def _time(operation: Operation, number: int) -> int:
    shortest, longest = min(operation.times), max(operation.times)
    if shortest < longest:
        raise InputError(
            f"line {operation.line}: operation {number} has machine-dependent times ({shortest} to "
            f"{longest}), but in order picking a line takes the same time whoever picks it"
        )
    return shortest
