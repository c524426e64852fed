"""Made-up records of a researcher's own methods on instances from files."""

import pandas as pd

from opp.formats.schedule_json import ScheduleDocument
from opp.problem.result import Status
from opp.study.identity.provenance import Provenance
from opp.study.job.job import digest, file_safe
from opp.study.results.folder import ResultsFolder
from opp.study.results.record import Record

FAILS = "fails"


def own_run(instance, method, makespan, bound=None, *, params=None, result=(), **settings):
    """Return a run that has a makespan, or None for no schedule, or FAILS for an error."""
    version = settings.pop("version", "")
    measured = {k: settings.pop(k) for k in ("file", "cpu_seconds", "peak_mb") if k in settings}
    config = {
        "instance": instance,
        "method": {"name": method, "_target_": f"absent.{method}", "params": params or {}},
        "engine": "none",
        "time_limit": 10,
        "solver_seed": 0,
        **settings,
    }
    outcome = {"error": "ValueError: no"}
    if makespan != FAILS:
        status = Status.OPTIMAL if makespan == bound else Status.FEASIBLE
        fields = {"status": status if makespan else Status.UNKNOWN, "seconds": 0.5, **dict(result)}
        document = ScheduleDocument(makespan=makespan, lower_bound=bound, picks=[], **fields)
        outcome = {"result": document}
    return Record(
        key=f"{file_safe(instance)}-{file_safe(method)}-{digest(config)}@10s",
        config=config,
        instance=instance,
        instance_hash=digest(instance + version),
        method_hash="same",
        finished="2026-01-01T00:00:00+00:00",
        provenance=Provenance(packages={}, python="3", system="any", commit=None, cpu="A", cores=2),
        **measured,
        **outcome,
    )


def saved(folder, records):
    """Write the records as a sweep would, but without waiting for the disk."""
    store = ResultsFolder(folder)
    for record in records:
        path = (store.failure_path if record.error else store.run_path)(record.key)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(record.encode())
    return folder


def rows_of(path, *columns):
    """Return some columns of a CSV file, row by row, with None for an empty cell."""
    table = pd.read_csv(path)[list(columns)]
    return [tuple(row) for row in table.astype(object).where(table.notna(), None).to_numpy()]
