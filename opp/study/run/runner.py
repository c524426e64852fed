"""Solves one job after another, each in its method's child process, and builds their records."""

import atexit
import sys
import time
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from opp.formats.atomic import remove_file, write_file
from opp.formats.text import naming
from opp.methods.catalog import METHODS
from opp.methods.common.engines import ENGINES
from opp.methods.registry import require_settings
from opp.problem.errors import InputError, SolverError
from opp.problem.result import Status
from opp.study.identity.fingerprint import Fingerprint, fingerprint
from opp.study.job.error_text import describe_error
from opp.study.job.instances import GeneratedInstance
from opp.study.job.job import Job, digest
from opp.study.results.folder import ResultsFolder
from opp.study.results.record import NO_INSTANCE, Record, new_record
from opp.study.run.client import MethodProcess
from opp.study.run.messages import Answer

_MAX_OWN_PROCESSES = 8
_AT_ONCE_SECONDS = 0.05
# Importing an engine takes a second, so its process is kept for the next batch, trial or sweep.
_idle_built_in: dict[Hashable, MethodProcess] = {}


class JobRunner:
    """Runs jobs, and keeps the process of each method until it is closed."""

    def __init__(self) -> None:
        self._own: dict[Hashable, MethodProcess] = {}
        self._built_in: dict[Hashable, MethodProcess] = {}
        self._last_run: tuple[Hashable, float, Fingerprint] | None = None

    def require_runnable(self, jobs: list[Job], may_import: bool) -> None:
        """Raise an error if an engine or a function is missing, or a setting would be refused.

        Own methods are checked only with `may_import`, since an import may write files.
        """
        for engine in {job.options.engine for job in jobs if job.own is None}:
            ENGINES[engine].require(lambda message: print(f"warning: {message}", file=sys.stderr))
        for job in {_settings_key(job): job for job in jobs}.values():
            if job.own is None:
                with naming(f"method {job.method}"):
                    require_settings(job.method, job.options, job.params)
            elif may_import:
                self.taken_beside(job)
        generated = [job.source for job in jobs if isinstance(job.source, GeneratedInstance)]
        largest_first = sorted(generated, key=lambda source: -source.orders)
        for smallest in {source.recipe_key: source for source in largest_first}.values():
            smallest.instance()

    def taken_beside(self, job: Job) -> list[str]:
        """Validate an own method's job, and return the keys beside `_target_` that it takes."""
        try:
            with naming(f"method {job.method}"):
                return self._process(job).validate(job, fingerprint(job))
        except SolverError:  # A method that is broken fails its own runs, and no others.
            return list(job.arguments.beside)

    def run(self, job: Job, results: ResultsFolder) -> Record:
        """Return the record of the job's result or of its failure. Ctrl-C passes through.

        The job's instance and its log are in `results` by then, but the record is not.
        """
        try:
            instance = job.instance()
        except InputError as error:
            return new_record(job, NO_INSTANCE, fingerprint(job), error=describe_error(error))
        instance_hash = results.save_instance(instance)
        log = results.log_path(job.key)
        options = job.options
        if job.log:
            write_file(log, b"")
            options = replace(options, log=log)
        else:
            remove_file(log)
        process, code = self._process(job), self._code_before(job)
        try:
            answer = process.solve(job, code, instance, options, log)
        except Exception as error:
            answer = Answer(error=describe_error(error))
        after, fields = fingerprint(job), _record_fields(job, answer)
        self._last_run = job.code_key, time.monotonic(), after
        return new_record(job, instance_hash, code, process.imported, after, **fields)

    def close(self) -> None:
        while self._own:
            self._own.popitem()[1].close()
        while self._built_in:
            key, process = self._built_in.popitem()
            if _idle_built_in.setdefault(key, process) is not process:
                process.close()

    def _code_before(self, job: Job) -> Fingerprint:
        """Return the method's fingerprint. That of a run's end serves a run that follows at once.

        It takes as long as a tiny run, and an edit in between still shows at the next end.
        """
        if self._last_run is not None:
            code_key, ended, code = self._last_run
            if code_key == job.code_key and time.monotonic() - ended < _AT_ONCE_SECONDS:
                return code
        return fingerprint(job)

    def _process(self, job: Job) -> MethodProcess:
        return self._built_in_process(job) if job.own is None else self._own_process(job)

    def _own_process(self, job: Job) -> MethodProcess:
        process = self._own.pop(job.code_key, None) or MethodProcess(job.own)
        if len(self._own) >= _MAX_OWN_PROCESSES:
            self._own.pop(next(iter(self._own))).close()  # The least recently used.
        self._own[job.code_key] = process
        return process

    def _built_in_process(self, job: Job) -> MethodProcess:
        """Return a process with only this method's libraries, as they count toward its memory."""
        key = job.options.engine, job.method if METHODS[job.method].is_compiled else None
        if key not in self._built_in:
            self._built_in[key] = _idle_built_in.pop(key, MethodProcess(None))
        return self._built_in[key]


@atexit.register
def close_idle_processes() -> None:
    """End the processes of built-in methods that were kept for a later sweep."""
    while _idle_built_in:
        _idle_built_in.popitem()[1].close()


def _record_fields(job: Job, answer: Answer) -> dict[str, Any]:
    result, error = answer.result, answer.error
    if result is not None and result.status is Status.SIZE_LIMIT and job.own is None:
        error = result.message
    return {
        "result": result,
        "violations": () if result is None else result.violations,
        "error": error,
        "cpu_seconds": None if answer.cpu_seconds is None else round(answer.cpu_seconds, 4),
        "peak_mb": None if answer.peak_mb is None else round(answer.peak_mb, 1),
    }


def _settings_key(job: Job) -> str:
    return digest([job.config["method"], job.options.engine, job.config.get("solver_params")])
