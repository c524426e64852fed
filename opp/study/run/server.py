"""The child process that runs a method for the sweep, one request after another.

On Linux it is three processes, each a fork of the one before:

- The supervisor runs none of the method's code, so it can always act. It kills all below it when
  the sweep or the loader dies.
- The loader imports the method and the compiled code that it needs, once.
- The runner calls the method. The loader forks a new one for every run of an own method.

Elsewhere one process does all three, and so it does where the method's import starts threads or
processes, which a fork would lose. The sweep then starts a new process in place of a new runner.

A built-in method keeps no state, so its runner goes on to the next run. The page faults of a new
fork would double the time that is measured for a small instance.
"""

import mmap
import os
import pickle
import signal
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import IO, Any, NoReturn

import msgspec

from opp.formats.schedule_json import ScheduleDocument
from opp.methods.own.recorder import Improvement
from opp.methods.registry import require_settings, solve_checked
from opp.problem.errors import InputError, unknown
from opp.problem.processes import adopt_orphans, exit_with_parent, kill_descendants
from opp.problem.result import Result
from opp.problem.schedule import Schedule
from opp.study.job.error_text import describe_error
from opp.study.job.user_modules import (
    SweepAtImportError,
    find_module,
    import_user_module,
    imported_files,
    watch_imports,
)
from opp.study.run import fresh_start, usage
from opp.study.run.messages import (
    Answer,
    Crashed,
    Import,
    Imported,
    Incumbent,
    Reply,
    Request,
    Solve,
    Started,
    Validate,
)
from opp.study.run.preload import (
    libraries_beyond,
    preload_built_in,
    preload_for_own,
    used_functions,
)

# Allocators keep some of the memory that a run has freed. More would inflate the next run's peak.
_KEPT_MB = 16


def serve(parent: int) -> None:
    """Answer the requests of the process `parent`, until that closes the pipe or ends."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What the method reads and prints must not mix with the requests and the replies.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    if sys.platform != "linux":
        exit_with_parent(parent)
    else:
        adopt_orphans()
        if loader := os.fork():
            _supervise(loader, parent, replies)
    # Ctrl-C reaches only the sweep, so SIGINT is the method's to use, even under `nohup`.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    server = _Server(replies)
    while requests.peek(1):
        try:
            request = pickle.load(requests)
        except (EOFError, pickle.UnpicklingError):
            _exit_as_orphan()
        server.handle(request)
    os._exit(0)


def _supervise(loader: int, parent: int, replies: IO[bytes]) -> NoReturn:
    exit_with_parent(parent)
    while (ended := os.wait())[0] != loader:
        pass
    kill_descendants(os.getpid())
    _report_crash(ended[1], replies)


def _report_crash(wait_status: int, replies: IO[bytes]) -> NoReturn:
    _send(Crashed(os.waitstatus_to_exitcode(wait_status)), replies)
    os._exit(1)


def _send(reply: Reply, replies: IO[bytes]) -> None:
    try:
        # The first newline ends any line that a crash has cut short.
        replies.write(b"\n" + msgspec.json.encode(reply) + b"\n")
        replies.flush()
    except OSError:
        _exit_as_orphan()


def _exit_as_orphan() -> NoReturn:
    """End quietly once a pipe shows that the sweep has stopped, before the watchdog notices."""
    kill_descendants(os.getpid())
    os._exit(1)


class _Server:
    def __init__(self, replies: IO[bytes]) -> None:
        self._replies = replies
        self._function: Any = None
        self._source_file: str | None = None
        self._stop_watching: Callable[[], None] | None = None
        self._used_functions: set[str] = set()
        self._read_positions: dict[int, int] = {}
        self._is_runner = False
        # The runner sets this byte, which it shares with the loader, before it exits on purpose.
        self._has_retired = mmap.mmap(-1, 1)
        self._mb_before_any_run: float | None = None
        self._preloaded: set[str] = set()
        self._environment: dict[str, str] = {}
        self._reported_modules = 0

    def handle(self, request: Request) -> None:
        try:
            if isinstance(request, Import):
                answer = self._import(request)
            elif isinstance(request, Validate):
                answer = self._validate(request)
            else:
                self._preload(request)
                if not self._is_runner and fresh_start.can_fork() and self._fork_runner():
                    return
                answer = self._solve(request)
        except BaseException as error:  # Even SystemExit and KeyboardInterrupt are the method's.
            cause = self._describe(error, getattr(request, "log", None))
            answer = Answer(error=cause, needs_restart=isinstance(request, Solve))
            answer.is_input_error = isinstance(error, SweepAtImportError)
        self._report_imports()
        retires = self._is_runner and answer.needs_restart
        if retires:
            answer.needs_restart = False
            if usage.own_descendants():
                kill_descendants(os.getpid())
        _send(answer, self._replies)
        if retires:
            self._has_retired[0] = True
            os._exit(0)

    def _import(self, request: Import) -> Answer:
        sys.path[:] = request.search_path
        sys.dont_write_bytecode = True
        spec = find_module(request.module, request.search_path)
        self._source_file = spec.origin if spec else None
        if self._stop_watching is None:
            self._stop_watching = watch_imports()
        function = module = import_user_module(request.module)
        name = request.target.removeprefix(f"{request.module}.")
        for part in name.split("."):
            function = getattr(function, part, None)  # type: ignore[assignment]
        if not callable(function):
            choices = [key for key, value in vars(module).items() if callable(value)] or ["none"]
            error = f"{request.module}: {unknown('function', name, choices)}"
            return Answer(error=error, is_input_error=True)
        self._function, self._read_positions = function, fresh_start.read_positions()
        self._used_functions = used_functions(request.module, request.search_path)
        return Answer()

    def _validate(self, request: Validate) -> Answer:
        function, arguments = self._function, request.arguments
        try:
            require_settings(function, request.options, arguments.plain(function))
            arguments.require_targets(function)
        except InputError as error:
            return Answer(error=str(error), is_input_error=True)
        return Answer(taken_beside=arguments.taken_beside(function))

    def _preload(self, request: Solve) -> None:
        if request.environment is not None:
            folder, variables = request.environment
            os.chdir(folder)
            if variables != dict(os.environ):
                os.environ.clear()
                os.environ.update(variables)
        if self._function is None:
            preload_built_in(request.name, request.instance, request.options)
        else:
            preload_for_own(self._used_functions, request.instance)
        for name in request.libraries:
            if name not in sys.modules:
                with suppress(Exception):  # The run will import it again, and fail there.
                    import_module(name)
        if len(self._preloaded) != len(sys.modules):
            self._preloaded, self._environment = set(sys.modules), dict(os.environ)

    def _fork_runner(self) -> bool:
        """In the loader, wait until the runner retires and return True. Else return False."""
        self._has_retired[0] = False
        if (runner := fresh_start.fork(self._read_positions)) == 0:
            self._is_runner, self._reported_modules = True, 0
            return False
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        status = os.waitpid(runner, 0)[1]
        if not self._has_retired[0]:
            _report_crash(status, self._replies)
        signal.signal(signal.SIGINT, handler)
        return True

    def _solve(self, request: Solve) -> Answer:
        """Call the method, and return its result with what it used."""
        adopt_orphans()
        is_last = self._function is not None or request.has_memory_limit
        if self._function is not None:
            fresh_start.seed_global_generators(request.options.seed)
        elif self._mb_before_any_run is None:
            self._mb_before_any_run = usage.own_private_mb()
        self._report_imports()
        peak, cpu_before = usage.PeakMemory(), usage.own_cpu_seconds(usage.own_descendants())
        programs_before = usage.uncounted_programs()
        _send(Started(os.getpid(), cpu_before), self._replies)
        started = time.perf_counter()
        result = self._call(request)
        seconds, descendants = time.perf_counter() - started, usage.own_descendants()
        cpu = usage.own_cpu_seconds(descendants) - cpu_before
        # The time of the checker, and of building the arguments, is not the method's.
        cpu -= max(0.0, seconds - result.seconds) * min(1.0, cpu / seconds)
        known_cpu = cpu if usage.uncounted_programs() == programs_before else None
        answer = Answer(ScheduleDocument.of(result), known_cpu, peak.megabytes(descendants))
        del result
        answer.needs_restart = is_last or bool(descendants) or self._has_grown()
        return answer

    def _has_grown(self) -> bool:
        return usage.own_private_mb() > (self._mb_before_any_run or 0) + _KEPT_MB

    def _call(self, request: Solve) -> Result:
        instance, name, options = request.instance, request.name, request.options
        if self._function is None:
            return solve_checked(instance, name, options, request.arguments.params)
        pid = os.getpid()
        with _output_in(options.log):
            try:
                return solve_checked(
                    instance,
                    self._function,
                    options,
                    request.arguments.built(self._function),
                    name=name,
                    on_record=self._send_incumbent,
                )
            finally:
                if os.getpid() != pid:  # A fork of the method's has returned into the harness.
                    os._exit(0)
                fresh_start.flush_files()

    def _send_incumbent(self, point: Improvement, schedule: Schedule) -> None:
        self._report_imports()
        document = msgspec.json.encode(ScheduleDocument.of(Result(schedule=schedule)))
        _send(Incumbent(*point, msgspec.Raw(document)), self._replies)

    def _report_imports(self) -> None:
        if self._reported_modules == len(sys.modules):
            return
        self._reported_modules = len(sys.modules)
        has_loaded = 0 < len(self._preloaded) != len(sys.modules)
        # A run may set OMP_NUM_THREADS before an import, which preloading would defeat.
        can_preload = has_loaded and self._environment == dict(os.environ)
        libraries = libraries_beyond(self._preloaded) if can_preload else []
        _send(Imported(imported_files(), libraries), self._replies)

    def _describe(self, error: BaseException, log: Path | None) -> str:
        """Return the error with its last line in the method's file, and log its traceback."""
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if frame.filename == self._source_file]
        if not own:
            return describe_error(error)
        if log is not None:
            with suppress(OSError):
                log.parent.mkdir(parents=True, exist_ok=True)
                with log.open("a", encoding="utf-8", errors="backslashreplace") as file:
                    traceback.print_exception(error, file=file)
        return f"{describe_error(error)} ({Path(own[-1].filename).name}, line {own[-1].lineno})"


@contextmanager
def _output_in(log: Path | None) -> Iterator[None]:
    """Send all that this process and its children print to `log`, if there is one."""
    if log is None:
        yield
        return
    terminal = os.dup(2)
    try:
        with log.open("ab") as file:
            os.dup2(file.fileno(), 1)
            os.dup2(file.fileno(), 2)
        yield
    finally:
        os.dup2(terminal, 1)
        os.dup2(terminal, 2)
        os.close(terminal)
