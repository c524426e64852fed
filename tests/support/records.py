"""Made-up run records, for tests of the report that need no solver."""

from itertools import product

import msgspec

from opp.formats.schedule_json import ScheduleDocument
from opp.problem.generator import instance_name
from opp.problem.result import Progress, Status, Step
from opp.report.evidence import gather
from opp.study.job import digest, file_safe
from opp.study.record import Provenance, Record
from opp.study.store import Store

GRID = list(product(("L1", "L2", "L3"), (5, 10, 15, 20), range(10)))


def record(layout, orders, seed, method, makespan, bound=None, seconds=1.0, cpu="A", **settings):
    ring = {"name": layout, "buffers": ["B1"], "pickers": {"P1": ["B1"]}, "segment_time": 1}
    config = {
        "layout": ring | settings.pop("ring", {}),
        "orders": orders,
        "seed": seed,
        "method": {"name": method},
        "engine": "cpo",
        "time_limit": 300,
        "generator": {},
        **settings,
    }
    status = Status.OPTIMAL if makespan == bound else Status.FEASIBLE
    two_steps = [
        Step(name, Status.OPTIMAL, makespan, seconds / 2) for name in ("assign", "schedule")
    ]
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
        result=ScheduleDocument(
            method=method,
            status=status if makespan else Status.UNKNOWN,
            makespan=makespan,
            lower_bound=bound,
            seconds=seconds,
            steps=tuple(two_steps) if bound is None else (),
            trace=(Progress(seconds / 2, makespan, bound),),
            picks=[],
        ),
    )


def stored(folder, records):
    store = Store(folder)
    (folder / "runs").mkdir(parents=True, exist_ok=True)
    for one in records:
        store.run_path(one.key).write_bytes(msgspec.json.encode(one))
    return folder


def evidence_of(folder, records, where=()):
    return gather([stored(folder, records)], where)
