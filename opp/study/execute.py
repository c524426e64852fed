"""Running one job to its record, in whichever process the launcher chose."""

import os
import re
import time
from datetime import UTC, datetime
from typing import Any

from opp.formats.schedule_json import ScheduleDocument
from opp.methods.common.engines import load_engine
from opp.methods.registry import load_method, solve_checked
from opp.problem.errors import OppError
from opp.problem.instance import Instance
from opp.problem.result import Status
from opp.study.job import Job
from opp.study.store.fingerprint import method_hash
from opp.study.store.folder import Store
from opp.study.store.provenance import provenance
from opp.study.store.record import Record

_FOLDERS = re.compile(r"(?:[A-Za-z]:)?(?:[\\/][^\s\\/'\"]+)+[\\/]")


def execute(job: Job, store: Store) -> None:
    """Store the job's result or its failure. Ctrl-C passes through, and stores nothing."""
    instance = job.instance()
    instance_hash = store.save_instance(instance)
    try:
        outcome = _solve(job, instance)
    except Exception as error:
        outcome = {"error": describe(error)}
    store.save(new_record(job, instance_hash, **outcome))


def new_record(job: Job, instance_hash: str, **outcome: Any) -> Record:
    return Record(
        key=job.key,
        config=job.config,
        instance=job.instance_name,
        instance_hash=instance_hash,
        method_hash=code_hash(job),
        audit=load_method(job.method).READING == "printed",
        finished=datetime.now(UTC).isoformat(timespec="seconds"),
        provenance=provenance(),
        **outcome,
    )


def code_hash(job: Job) -> str:
    return method_hash(load_method(job.method).__name__, job.options.engine)


def describe(error: BaseException) -> str:
    """One line without this machine's folders, since records are published."""
    kind = "" if isinstance(error, OppError) else f"{type(error).__name__}: "
    return _FOLDERS.sub("", kind + " ".join(str(error).split()))[:500]


def _solve(job: Job, instance: Instance) -> dict[str, Any]:
    # Else a worker's first run of auto would be charged with importing CP-SAT.
    load_engine(job.options.engine)
    cpu_before = _cpu_seconds()
    result = solve_checked(instance, job.method, job.options)
    return {
        "cpu_seconds": round(_cpu_seconds() - cpu_before, 4),
        "result": ScheduleDocument.of(result),
        "violations": result.violations,
        "error": result.message if result.status is Status.SIZE_LIMIT else None,
    }


def _cpu_seconds() -> float:
    """Return the processor time of this process and its ended children, such as `cpoptimizer`."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system
