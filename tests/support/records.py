"""Made-up run records, for tests of the report that need no solver."""

from itertools import product

from opp.formats.schedule_json import ScheduleDocument
from opp.problem.generator import instance_name
from opp.problem.result import Progress, Status, Step
from opp.report.paper.reported import paper_wins
from opp.report.runs.results import load_results
from opp.study.identity.provenance import Provenance
from opp.study.job.job import digest, file_safe
from opp.study.results.folder import ResultsFolder
from opp.study.results.record import Record

GRID = list(product(("L1", "L2", "L3"), (5, 10, 15, 20), range(10)))


def record(layout, orders, seed, method, makespan, bound=None, seconds=1.0, cpu="A", **settings):
    ring = {"name": layout, "buffers": ["B1"], "pickers": {"P1": ["B1"]}, "segment_time": 1}
    config = {
        "layout": ring | settings.get("ring", {}),
        "orders": orders,
        "seed": seed,
        "method": {"name": method},
        "engine": "cpo",
        "time_limit": 300,
        "generator": {},
        **{key: value for key, value in settings.items() if key != "ring"},
    }
    name = instance_name(layout, orders, seed)
    return Record(
        key=f"{file_safe(name)}-{method}-{digest(config)}",
        config=config,
        instance=name,
        instance_hash=digest(name),
        method_hash="same",
        audit=method.startswith("printed"),
        finished="2026-01-01T00:00:00+00:00",
        provenance=Provenance(packages={}, python="3", system="any", commit=None, cpu=cpu, cores=2),
        result=_result(method, makespan, bound, seconds),
    )


def _result(method, makespan, bound, seconds):
    """For a printed model, `makespan` and `bound` are those of its own objective."""
    status = Status.OPTIMAL if makespan == bound else Status.FEASIBLE
    status = status if makespan else Status.UNKNOWN
    steps = [Step(name, Status.OPTIMAL, makespan, seconds / 2) for name in ("assign", "schedule")]
    common = {"method": method, "seconds": seconds, "picks": []}
    if not method.startswith("printed"):
        return ScheduleDocument(
            status=status,
            makespan=makespan,
            lower_bound=bound,
            steps=tuple(steps) if bound is None else (),
            trace=(Progress(seconds / 2, makespan, bound),),
            **common,
        )
    return ScheduleDocument(
        version=2,
        reading="printed",
        status=Status.FEASIBLE if makespan else Status.UNKNOWN,
        # The chosen copies of the printed Full model may end before the others.
        makespan=makespan and (makespan if bound is None else makespan - 1),
        objective=makespan,
        objective_bound=bound,
        steps=tuple(steps) if bound is None else (Step("printed", status, makespan, seconds),),
        **common,
    )


def with_the_papers_wins(prefix="printed_", grid=GRID, **settings):
    """In each group, as many wins as in the paper and by as much. The other instances tie."""
    for layout, orders, seed in grid:
        count, lead = paper_wins().loc[layout, orders]
        full = round(1000 / (1 - lead / 100)) if seed < count else 1000
        yield record(layout, orders, seed, f"{prefix}full", full, full, **settings)
        for method in ("pickers", "buffers"):
            yield record(layout, orders, seed, prefix + method, 1000, **settings)


def with_no_wins(prefix="", grid=GRID, **settings):
    for instance in grid:
        yield record(*instance, f"{prefix}full", 800, 800, **settings)
        for method in ("pickers", "buffers"):
            yield record(*instance, prefix + method, 1000, **settings)


def text_of(blocks):
    """All the words of a section's blocks."""
    values = (value for block in blocks for value in vars(block).values())
    return " ".join(str(value) for value in values if isinstance(value, str | list | tuple))


def stored(folder, records):
    store = ResultsFolder(folder)
    (folder / "runs").mkdir(parents=True, exist_ok=True)
    for one in records:
        store.run_path(one.key).write_bytes(one.encode())
    return folder


def results_of(folder, records, where=()):
    return load_results([stored(folder, records)], where)
