"""This module runs a researcher's own method in a process of its own.

There the method can crash, hang or change whatever it reaches, and only its run is lost. The
process serves one run after another, since starting Python takes far longer than many a heuristic.
It reads pickled requests from its standard input, and answers each with one line of JSON.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import IO, Any, Self, cast

import msgspec

from opp.formats.schedule_json import ScheduleDocument
from opp.methods.common.options import Options
from opp.methods.registry import require_settings, solve_checked
from opp.problem.checker import check
from opp.problem.errors import InputError, SolverError, unknown
from opp.problem.instance import Instance
from opp.problem.lifeline import follow_parent, kill_descendants
from opp.study.store.fingerprint import find_module
from opp.study.store.provenance import cpu_seconds, describe_error

# A method is stopped when it has run for this long past its time limit.
GRACE_SECONDS = 30
_IMPORT_SECONDS = 120
_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class MethodTarget:
    """This names an own method: the function `target`, in a module on `search_path`."""

    target: str
    search_path: tuple[str, ...]

    @classmethod
    def named(cls, target: str) -> Self:
        """Return the method as it is found from here: in the working folder or the environment."""
        if "." not in target or not all(part.isidentifier() for part in target.split(".")):
            raise InputError(f"method._target_ is {target!r}; write it as module.function")
        return cls(target, (str(Path.cwd()), *sys.path))

    def module(self) -> str:
        """Return the name of the module that holds the function, without importing it."""
        name = self.target
        while name := name.rpartition(".")[0]:
            if find_module(name, self.search_path):
                return name
        raise InputError(
            f"method._target_ is {self.target}, but there is no module "
            f"{self.target.partition('.')[0]} in the working folder or in the environment"
        )


class Answer(msgspec.Struct):
    """An answer holds a result or an error. `is_refusal` says that the config is at fault."""

    result: ScheduleDocument | None = None
    cpu_seconds: float | None = None
    error: str | None = None
    is_refusal: bool = False


class MethodProcess:
    """This class is the harness's end of the process that runs one own method."""

    def __init__(self, method: MethodTarget) -> None:
        self._method = method
        serve = f"from {__name__} import serve; serve({os.getpid()})"
        self._process = subprocess.Popen(
            # With -P, a researcher's random.py cannot hide the module that opp needs.
            [sys.executable, "-P", "-u", "-X", "faulthandler", "-c", serve],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=method.search_path[0],
        )
        self._lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._is_loaded = False
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def require(self, options: Options, params: dict[str, Any]) -> None:
        """Raise `InputError` if the function is missing, or does not take these settings.

        A module that fails as it is imported raises `SolverError`, as it will in its runs.
        """
        self._load(log=None)
        _raise_any_error(self._ask(_IMPORT_SECONDS, _require, options, params))

    def solve(
        self, instance: Instance, name: str, options: Options, params: dict[str, Any], log: Path
    ) -> Answer:
        """Return the method's checked result. The traceback of an exception goes to `log`."""
        self._load(log)
        seconds = options.time_limit + GRACE_SECONDS
        answer = self._ask(seconds, _solve, instance, name, options, params, log=log)
        _raise_any_error(answer)
        # The method could have changed the instance and the checker in its process, but not here.
        result = answer.result
        if result and result.picks and (faults := check(instance, result.schedule())):
            raise SolverError(f"{name} has a bug, so its invalid result is withheld: {faults[0]}")
        return answer

    def close(self) -> None:
        """End the process, and all that it has started."""
        if self.is_alive:
            kill_descendants(self._process.pid)
            self._process.kill()
        self._process.wait()
        with suppress(OSError):
            cast(IO[bytes], self._process.stdin).close()

    def _load(self, log: Path | None) -> None:
        if not self._is_loaded:
            _raise_any_error(self._ask(_IMPORT_SECONDS, _load, self._method, log=log))
            self._is_loaded = True

    def _ask(
        self, seconds: float, action: Callable[..., Answer], *given: Any, log: Path | None = None
    ) -> Answer:
        requests = cast(IO[bytes], self._process.stdin)
        with suppress(OSError):  # The process has died, which the wait below finds out.
            requests.write(pickle.dumps((action, given, log)))
            requests.flush()
        deadline = time.monotonic() + seconds
        # A child of the method may keep the pipe open, so only the process itself shows a crash.
        while self.is_alive and time.monotonic() < deadline:
            with suppress(queue.Empty):
                return msgspec.json.decode(self._lines.get(timeout=_POLL_SECONDS), type=Answer)
        status = self._process.poll()
        self.close()
        if status is not None:
            raise SolverError(f"{self._method.target} crashed ({_ending(status)})")
        if action is _solve:
            raise SolverError(f"{self._method.target} was stopped {GRACE_SECONDS} s past its limit")
        raise SolverError(f"{self._method.target} took more than {seconds} s to import")

    def _listen(self) -> None:
        with cast(IO[bytes], self._process.stdout) as answers:
            for line in answers:
                if line.startswith(b"{") and line.endswith(b"\n"):
                    self._lines.put(line)


def _raise_any_error(answer: Answer) -> None:
    if answer.error is not None:
        raise (InputError if answer.is_refusal else SolverError)(answer.error)


def _ending(status: int) -> str:
    if status < 0:
        return signal.strsignal(-status) or f"signal {-status}"
    return f"exit status {status}"


# What follows runs in the method's process.


@dataclass
class _Loaded:
    """The process keeps the method's function between requests, and the file that defines it."""

    function: Any = None
    file: str | None = None


def serve(parent: int) -> None:
    """Answer the requests of the process `parent`, until that closes the pipe or ends."""
    follow_parent(parent)
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What the method reads and prints must not mix with the requests and the answers.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    # A cached file is dated to the second, so it could hide an edit that the hash has seen.
    sys.dont_write_bytecode = True
    loaded = _Loaded()
    while requests.peek(1):
        action, given, log = pickle.load(requests)
        try:
            line = msgspec.json.encode(action(loaded, *given))
        except BaseException as error:  # Even SystemExit and KeyboardInterrupt are the method's.
            line = msgspec.json.encode(Answer(error=_failure(error, loaded.file, log)))
        answers.write(b"\n" + line + b"\n")
        answers.flush()


def _load(loaded: _Loaded, method: MethodTarget) -> Answer:
    sys.path[:] = method.search_path
    name = method.module()
    spec = find_module(name, method.search_path)
    loaded.file = spec.origin if spec else None
    module, path = import_module(name), method.target.removeprefix(f"{name}.").split(".")
    loaded.function = module
    for part in path:
        loaded.function = getattr(loaded.function, part, None)
    if callable(loaded.function):
        return Answer()
    choices = [key for key, value in vars(module).items() if callable(value)] or ["none"]
    return Answer(error=f"{name}: {unknown('function', '.'.join(path), choices)}", is_refusal=True)


def _require(loaded: _Loaded, options: Options, params: dict[str, Any]) -> Answer:
    try:
        require_settings(loaded.function, options, params)
    except InputError as error:
        return Answer(error=str(error), is_refusal=True)
    return Answer()


def _solve(
    loaded: _Loaded, instance: Instance, name: str, options: Options, params: dict[str, Any]
) -> Answer:
    before = cpu_seconds()
    with _output_in(options.log):
        result = solve_checked(instance, loaded.function, options, params, name=name)
    return Answer(ScheduleDocument.of(result), round(cpu_seconds() - before, 4))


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


def _failure(error: BaseException, source: str | None, log: Path | None) -> str:
    """Return the error with its last line in the file `source`, and log its traceback."""
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == source]
    if frames and log is not None:
        with suppress(OSError):
            log.parent.mkdir(parents=True, exist_ok=True)
            with log.open("a", encoding="utf-8", errors="backslashreplace") as file:
                traceback.print_exception(error, file=file)
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return describe_error(error) + place
