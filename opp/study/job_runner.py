"""This module solves one job after another, in whichever process the launcher chose."""

from contextlib import closing, suppress
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any

from opp.formats.atomic import remove_file, write_file
from opp.formats.schedule_json import ScheduleDocument
from opp.formats.text import naming
from opp.methods.common.engines import load_engine
from opp.methods.common.options import Options
from opp.methods.registry import load_method, require_settings, solve_checked
from opp.problem.errors import InputError, SolverError
from opp.problem.instance import Instance
from opp.problem.result import Status
from opp.study.job import Job, digest
from opp.study.method_process import MethodProcess, MethodTarget
from opp.study.sources import GeneratedInstance
from opp.study.store.folder import Store
from opp.study.store.ledger import Ledger, method_hash
from opp.study.store.provenance import cpu_seconds, describe_error, provenance
from opp.study.store.record import NO_INSTANCE, Record


def solve_here(jobs: list[Job], store: Store) -> dict[str, str]:
    """Solve those jobs that `store` lacks, in this process. Return by key why any failed."""
    ledger, failed = Ledger(store), {}
    pending = [job for job in jobs if not (ledger.is_done(job) or ledger.reuse(job))]
    with closing(JobRunner()) as runner:
        require_runnable(pending, runner)
        for job in pending:
            store.save(record := runner.run(job, store))
            if record.error:
                failed[job.key] = record.error
    return failed


def require_runnable(jobs: list[Job], runner: "JobRunner") -> None:
    """Fail before any run if an engine or a function is missing, or a setting would be refused."""
    # CP-SAT is always there, and takes half a second to import.
    for engine in {job.options.engine for job in jobs if job.own is None} - {"cpsat"}:
        load_engine(engine).require()
    for job in {_settings_key(job): job for job in jobs}.values():
        with naming(f"method {job.method}"):
            runner.require(job)
    generated = [job.source for job in jobs if isinstance(job.source, GeneratedInstance)]
    largest_first = sorted(generated, key=lambda source: -source.orders)
    for smallest in {source.recipe_key: source for source in largest_first}.values():
        smallest.instance()


class JobRunner:
    """A runner keeps the process of each own method, with its hash, until it is closed."""

    def __init__(self) -> None:
        self._processes: dict[MethodTarget, MethodProcess] = {}
        self._hashes: dict[MethodTarget, str] = {}

    def require(self, job: Job) -> None:
        """Raise `InputError` if the job's method does not take its settings."""
        if job.own is None:
            require_settings(job.method, job.options, job.params)
            return
        with suppress(SolverError):  # A method that is broken fails its own runs, and no others.
            self._process(job, job.own).require(job.options, job.params)

    def run(self, job: Job, store: Store) -> Record:
        """Return the record of the job's result or of its failure. Ctrl-C passes through.

        The job's instance and its log are in `store` by then, but the record is not.
        """
        try:
            instance = job.instance()
        except InputError as error:
            return new_record(job, NO_INSTANCE, method_hash(job), error=describe_error(error))
        instance_hash = store.save_instance(instance)
        log = store.log_path(job.key)
        options = job.options
        if job.log:
            write_file(log, b"")
            options = replace(options, log=log)
        else:
            remove_file(log)
        try:
            outcome = self._solve(job, instance, options, store)
        except Exception as error:
            outcome = {"error": describe_error(error)}
        code = self._hashes[job.own] if job.own in self._hashes else method_hash(job)
        return new_record(job, instance_hash, code, **outcome)

    def close(self) -> None:
        for process in self._processes.values():
            process.close()

    def _solve(
        self, job: Job, instance: Instance, options: Options, store: Store
    ) -> dict[str, Any]:
        if job.own is not None:
            process, log = self._process(job, job.own), store.log_path(job.key)
            answer = process.solve(instance, job.method, options, job.params, log)
            return {"cpu_seconds": answer.cpu_seconds, "result": answer.result}
        # Else a worker's first run of auto would be charged with importing CP-SAT.
        load_engine(options.engine)
        before = cpu_seconds()
        result = solve_checked(instance, job.method, options, job.params)
        return {
            "cpu_seconds": round(cpu_seconds() - before, 4),
            "result": ScheduleDocument.of(result),
            "violations": result.violations,
            "error": result.message if result.status is Status.SIZE_LIMIT else None,
        }

    def _process(self, job: Job, method: MethodTarget) -> MethodProcess:
        if method not in self._processes or not self._processes[method].is_alive:
            # The hash is taken as the code is loaded, since it may be edited during the sweep.
            self._hashes[method] = method_hash(job)
            self._processes[method] = MethodProcess(method)
        return self._processes[method]


def new_record(job: Job, instance_hash: str, code_hash: str, **outcome: Any) -> Record:
    """Return the record of a job that has just ended, with the fields of its `outcome`."""
    return Record(
        key=job.key,
        config=job.config,
        instance=job.source.name,
        instance_hash=instance_hash,
        method_hash=code_hash,
        audit=job.own is None and load_method(job.method).READING == "printed",
        finished=datetime.now(UTC).isoformat(timespec="seconds"),
        provenance=provenance(),
        **outcome,
    )


def _settings_key(job: Job) -> str:
    return digest([job.config["method"], job.options.engine, job.config.get("solver_params")])
