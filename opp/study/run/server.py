"""The child process that runs a method for the sweep, one request after another.

On Linux it is three processes, each a fork of the one before:

- The supervisor runs none of the method's code, so it can always act. It kills all below it when
  the sweep or the loader dies.
- The loader imports the method and the compiled code that it needs, once.
- The runner calls the method. When a run leaves something behind, the loader forks a new one.

Elsewhere one process does all three, and the sweep starts it anew in that case. So it does where
the method's import starts threads or processes, which a fork would lose.
"""

import gc
import mmap
import os
import pickle
import random
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import IO, Any, NoReturn

import msgspec
import psutil

from opp.formats.schedule_json import ScheduleDocument
from opp.methods.own.recorder import Improvement
from opp.methods.registry import require_settings, solve_checked
from opp.problem.errors import InputError, unknown
from opp.problem.processes import adopt_orphans, exit_with_parent, kill_descendants
from opp.problem.result import Result
from opp.problem.schedule import Schedule
from opp.study.job.error_text import describe_error
from opp.study.job.user_modules import (
    find_module,
    import_user_module,
    imported_files,
    is_users_file,
    watch_imports,
)
from opp.study.run import usage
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
from opp.study.run.preload import preload_built_in, preload_for_own, used_functions
from opp.study.run.residue import ProcessState, module_file, thread_count, users_modules

IS_SUPERVISED = sys.platform == "linux"
# After an own method's run of this length, a new runner costs too little to do without.
_SHORT_RUN_SECONDS = 0.2


def serve(parent: int) -> None:
    """Answer the requests of the process `parent`, until that closes the pipe or ends."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What the method reads and prints must not mix with the requests and the replies.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    if not IS_SUPERVISED:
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
        self._users_modules: list[Any] = []
        self._can_fork = IS_SUPERVISED
        # The runner sets this byte, which it shares with the loader, before it exits on purpose.
        self._has_retired = mmap.mmap(-1, 1)
        self._is_runner = False
        self._before_any_run: ProcessState | None = None
        self._loaded_modules: set[str] = set()
        self._reported_modules = 0

    def handle(self, request: Request) -> None:
        try:
            if isinstance(request, Import):
                answer = self._import(request)
            elif isinstance(request, Validate):
                answer = self._validate(request)
            elif (solved := self._prepare_and_solve(request)) is None:
                return
            else:
                answer = solved
        except BaseException as error:  # Even SystemExit and KeyboardInterrupt are the method's.
            cause = self._describe(error, getattr(request, "log", None))
            answer = Answer(error=cause, needs_restart=isinstance(request, Solve))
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
        self._function, self._users_modules = function, [module, *users_modules()]
        self._used_functions = used_functions(request.search_path, self._users_modules)
        return Answer()

    def _validate(self, request: Validate) -> Answer:
        try:
            require_settings(self._function, request.options, request.params)
        except InputError as error:
            return Answer(error=str(error), is_input_error=True)
        return Answer()

    def _prepare_and_solve(self, request: Solve) -> Answer | None:
        """Return the run's answer, or None in the loader once its runner has retired."""
        self._preload(request)
        if self._before_any_run is None:
            if self._fork_runner():
                return None
            adopt_orphans()
            self._before_any_run = ProcessState(self._users_modules)
        return self._solve(request, self._before_any_run)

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
        if len(self._loaded_modules) != len(sys.modules):
            self._loaded_modules = set(sys.modules)

    def _fork_runner(self) -> bool:
        """In the loader, wait until the runner retires and return True. Else return False."""
        self._can_fork = self._can_fork and _survives_fork()
        if not self._can_fork:
            return False
        gc.freeze()  # Else a collection in the runner would copy every page that holds an object.
        self._has_retired[0] = False
        if (runner := os.fork()) == 0:
            self._is_runner, self._reported_modules = True, 0
            return False
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        status = os.waitpid(runner, 0)[1]
        if not self._has_retired[0]:
            _report_crash(status, self._replies)
        signal.signal(signal.SIGINT, handler)
        return True

    def _solve(self, request: Solve, before_any_run: ProcessState) -> Answer:
        is_own = self._function is not None
        if is_own:
            _seed_global_generators(request.options.seed)
        self._report_imports()
        environment = dict(os.environ) if is_own else None
        peak, cpu_before = usage.PeakMemory(), usage.own_cpu_seconds(usage.own_descendants())
        _send(Started(os.getpid(), cpu_before), self._replies)
        started, pid = time.perf_counter(), os.getpid()
        try:
            with _output_in(request.options.log if is_own else None):
                result = solve_checked(
                    request.instance,
                    self._function or request.name,
                    request.options,
                    request.params,
                    name=request.name,
                    on_record=self._send_incumbent,
                )
        except Exception as error:
            return Answer(error=self._describe(error, request.log), needs_restart=True)
        finally:
            if os.getpid() != pid:  # A fork of the method's has returned into the harness.
                os._exit(0)
            if sets_variables := is_own and environment != dict(os.environ):
                # It may set OMP_NUM_THREADS before an import, which preloading would defeat.
                self._loaded_modules = set(sys.modules)
        seconds, descendants = time.perf_counter() - started, usage.own_descendants()
        cpu = usage.own_cpu_seconds(descendants) - cpu_before
        # The checker's share of the time is not the method's.
        cpu -= max(0.0, seconds - result.seconds) * min(1.0, cpu / seconds)
        megabytes = max(peak.megabytes(), usage.memory_mb([psutil.Process(), *descendants]))
        answer = Answer(ScheduleDocument.of(result), cpu, megabytes, has_threads=not self._can_fork)
        del result
        is_long = is_own and seconds > _SHORT_RUN_SECONDS
        is_spent = request.has_memory_limit or (is_long and self._is_runner) or sets_variables
        answer.needs_restart = is_spent or before_any_run.has_changed()
        return answer

    def _send_incumbent(self, point: Improvement, schedule: Schedule) -> None:
        self._report_imports()
        document = msgspec.json.encode(ScheduleDocument.of(Result(schedule=schedule)))
        _send(Incumbent(*point, msgspec.Raw(document)), self._replies)

    def _report_imports(self) -> None:
        if self._reported_modules == len(sys.modules):
            return
        self._reported_modules = len(sys.modules)
        known = self._loaded_modules or sys.modules
        new = {name: module_file(m) for name, m in list(sys.modules.items()) if name not in known}
        libraries = [name for name, file in new.items() if file and not is_users_file(file)]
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


def _survives_fork() -> bool:
    """Say whether a fork would be a whole copy of this process: it has no threads or children."""
    if threading.active_count() > 1 or usage.own_descendants():
        return False
    process = psutil.Process()
    if process.num_threads() > 1:
        # Libraries that allow for a fork, as NumPy's OpenBLAS does, end their threads at one.
        if (probe := os.fork()) == 0:
            os._exit(0)
        os.waitpid(probe, 0)
    return thread_count(process, expected=1) == 1


def _seed_global_generators(seed: int) -> None:
    """Make `random.random()` and `numpy.random.rand()` independent of the runs before."""
    random.seed(seed)
    if "numpy.random" in sys.modules:
        sys.modules["numpy.random"].seed(seed % 2**32)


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
