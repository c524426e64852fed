"""The sweep's handle on a method's process, which also enforces the limits on time and memory."""

import math
import os
import queue
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, cast

import msgspec

from opp.formats.schedule_json import ScheduleDocument
from opp.methods.common.options import Options
from opp.methods.own.recorder import Improvement
from opp.methods.registry import stopped_result
from opp.problem.checker import check
from opp.problem.errors import InputError, SolverError
from opp.problem.instance import Instance
from opp.problem.processes import halt_if_exiting, kill_descendants
from opp.study.identity.fingerprint import FileStatus, Fingerprint
from opp.study.job.job import Job, MethodTarget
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
    write_request,
)

# An own method is stopped when it has run for this long past its time limit.
GRACE_SECONDS = 30
_IMPORT_SECONDS, _EXIT_SECONDS = 120, 1
_POLL_SECONDS = 0.1
# Measuring memory takes no more than this share of a core, or one sample a second.
_SAMPLING_SHARE, _SAMPLING_SHARE_UNDER_LIMIT = 0.005, 0.03
_REPLIES = msgspec.json.Decoder(Reply)
_PACKAGE_PARENT = str(Path(__file__).parents[3])
# With -P, a user's random.py cannot hide the module that opp needs. A resource tracker would warn
# each time that it cleans up after the workers of a run.
_PYTHON_FLAGS = "-P", "-u", "-Xfaulthandler", "-Wignore:resource_tracker"
_SERVE = """
import sys
if {root!r} not in sys.path:
    sys.path.insert(0, {root!r})
from opp.study.run.server import serve
serve({parent})
"""


@dataclass
class _Watch:
    """The limits of one request, and what has been seen of it so far.

    `pid` is the process whose tree is measured. `seconds` count from `began`.
    """

    seconds: float
    memory_limit: float | None = None
    pid: int | None = None
    began: float = math.inf
    cpu_before: float = 0.0
    peak_mb: float = 0.0
    next_sample: float = 0.0
    improvements: list[Improvement] = field(default_factory=list)
    best: msgspec.Raw | None = None

    @property
    def is_over_time(self) -> bool:
        return time.monotonic() - self.began > self.seconds

    @property
    def is_over_memory(self) -> bool:
        return self.peak_mb > (self.memory_limit or math.inf)

    def start(self, pid: int, cpu_before: float = 0.0) -> None:
        self.pid, self.cpu_before, self.began = pid, cpu_before, time.monotonic()
        self.next_sample = self.began + _POLL_SECONDS

    def sample_memory(self) -> None:
        if self.pid is None or time.monotonic() < self.next_sample:
            return
        before = time.thread_time()
        self.peak_mb = max(self.peak_mb, usage.memory_mb(usage.process_tree(self.pid)))
        share = _SAMPLING_SHARE_UNDER_LIMIT if self.memory_limit else _SAMPLING_SHARE
        pause = min(1.0, (time.thread_time() - before) / share)
        self.next_sample = time.monotonic() + max(pause, _POLL_SECONDS / 2)


class MethodProcess:
    """A process that runs the own method `target`, or built-in methods if that is None.

    It starts on first use, and again after a crash or a change to the method's code. `imported`
    has the user's files that it has loaded, with their hashes.
    """

    def __init__(self, target: MethodTarget | None) -> None:
        self.imported: dict[str, str] = {}
        self._target = target
        self._process: subprocess.Popen[bytes] | None = None
        self._lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._libraries: dict[str, None] = {}
        self._is_imported = self._is_idle = False
        # When the process began, and the files and versions of the methods that it has served.
        self._spawned = 0
        self._stamp: dict[Path, FileStatus | None] = {}
        self._versions: dict[str, str] = {}

    def validate(self, job: Job, code: Fingerprint) -> list[str]:
        """Return the keys beside `_target_` that the own function takes.

        Raises `InputError` if the function is missing, or does not take the job's settings. A
        module that fails as it is imported raises `SolverError`, as it will in its runs.
        """
        self._start(job, code, log=None)
        answer = self._ask(job, Validate(job.options, job.arguments), _Watch(math.inf))
        _raise_any_error(answer)
        return answer.taken_beside

    def solve(
        self, job: Job, code: Fingerprint, instance: Instance, options: Options, log: Path
    ) -> Answer:
        """Return the checked result, or the cause of the failure. A traceback goes to `log`."""
        self._start(job, code, log)
        is_own = self._target is not None
        request = Solve(
            instance,
            job.method,
            options,
            job.arguments,
            log,
            has_memory_limit=job.memory_limit is not None,
            libraries=list(self._libraries),
            environment=None if is_own else (Path.cwd(), dict(os.environ)),
        )
        seconds = options.time_limit + GRACE_SECONDS if is_own else math.inf
        answer = self._ask(job, request, _Watch(seconds, job.memory_limit))
        # The method could have changed the instance and the checker in its process, but not here.
        result = answer.result if is_own else None
        if result and result.picks and (faults := check(instance, result.schedule())):
            raise SolverError(
                f"{job.method} has a bug, so its invalid result is withheld: {faults[0]}"
            )
        return answer

    def close(self) -> None:
        """End the process, and all that it has started."""
        is_idle = self._is_idle and sys.platform == "linux"
        process, self._process = self._process, None
        if process is None:
            return
        with suppress(OSError):
            cast(IO[bytes], process.stdin).close()
        if is_idle:  # It then exits by itself, and its CPU time reaches tools such as `time`.
            with suppress(subprocess.TimeoutExpired):
                process.wait(_EXIT_SECONDS)
        if (status := process.poll()) is None:
            kill_descendants(process.pid)
        # Where no supervisor has adopted them, orphans are found only by their process group.
        if sys.platform != "win32" and (sys.platform != "linux" or (status or 0) < 0):
            with suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.wait()

    def _start(self, job: Job, code: Fingerprint, log: Path | None) -> None:
        """Make sure of a process that has imported the method as `code` describes it."""
        if not self._is_current(code):
            self.close()
            self._spawn()
        self._stamp |= code.stamp
        self._versions |= code.versions
        if (target := self._target) is None or self._is_imported:
            return
        assert self._process is not None
        watch = _Watch(_IMPORT_SECONDS, job.memory_limit)
        watch.start(self._process.pid)
        request = Import(target.target, target.module(), target.search_path, log)
        _raise_any_error(self._ask(job, request, watch))
        self._is_imported = True

    def _is_current(self, code: Fingerprint) -> bool:
        """Say whether the process is alive, and `code` has not changed since it began."""
        if self._process is None or self._process.poll() is not None:
            return False
        return all(
            self._stamp[path] == status
            if path in self._stamp
            else status is None or max(status.modified, status.changed) < self._spawned
            for path, status in code.stamp.items()
        ) and all(self._versions.get(name, now) == now for name, now in code.versions.items())

    def _spawn(self) -> None:
        self._stamp, self._versions, self._spawned = {}, {}, time.time_ns()
        target, self.imported, self._is_imported = self._target, {}, False
        serve = _SERVE.format(root=_PACKAGE_PARENT, parent=os.getpid())
        self._process = subprocess.Popen(
            [sys.executable, *_PYTHON_FLAGS, "-c", serve],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=target.search_path[0] if target else None,
            # Else the order of a set of strings would differ from one process to the next.
            env={"PYTHONHASHSEED": "0", **os.environ},
            process_group=None if sys.platform == "win32" else 0,
        )
        self._lines = queue.SimpleQueue()
        threading.Thread(
            target=_forward_lines, args=(self._process.stdout, self._lines), daemon=True
        ).start()

    def _ask(self, job: Job, request: Request, watch: _Watch) -> Answer:
        self._is_idle = False
        try:
            self._send(request)
            reply = self._wait(watch)
        except BaseException:  # After Ctrl-C, a late reply must not pass for the next request's.
            self.close()
            raise
        halt_if_exiting()
        name = self._target.target if self._target else job.method
        if isinstance(reply, Answer):
            watch.peak_mb = max(watch.peak_mb, reply.peak_mb or 0)
        if isinstance(reply, Answer) and not watch.is_over_memory:
            self._is_idle = True
            if reply.needs_restart:
                self.close()
            reply.peak_mb = watch.peak_mb or None
            return reply
        cpu = usage.cpu_seconds(usage.process_tree(watch.pid)) if watch.pid else 0.0
        seconds = time.monotonic() - watch.began
        self.close()
        answer = Answer(peak_mb=watch.peak_mb or None)
        if watch.is_over_memory:
            answer.error = f"{name} used more than its memory_limit of {watch.memory_limit:g} MB"
        elif isinstance(reply, Crashed):
            answer.error = f"{name} crashed ({_exit_cause(reply.status)})"
        elif isinstance(request, Solve):
            if sys.platform != "win32":  # There the time of a child that has ended is lost.
                answer.cpu_seconds = max(0.0, cpu - watch.cpu_before)
            stopped = f"{name} was stopped {GRACE_SECONDS} s past its limit"
            answer.result = _recorded_result(request, watch, seconds, stopped)
            answer.error = None if answer.result else stopped
        else:
            answer.error = f"{name} took more than {_IMPORT_SECONDS} s to import"
        return answer

    def _send(self, request: Request) -> None:
        assert self._process is not None and self._process.stdin is not None
        with suppress(OSError):  # The process has died, which the wait finds out.
            write_request(request, self._process.stdin)

    def _wait(self, watch: _Watch) -> Answer | Crashed | None:
        """Return the last reply to a request, or None if the request has passed a limit."""
        assert self._process is not None
        while True:
            # A child of the method may keep the pipe open, so its closing shows no crash.
            status = self._process.poll()
            match self._next_reply():
                case Answer() | Crashed() as reply:
                    return reply
                case Started(pid, cpu_seconds):
                    watch.start(pid, cpu_seconds)
                case Imported(files, libraries):
                    self.imported = files
                    self._libraries |= dict.fromkeys(libraries)
                case Incumbent(seconds, makespan, lateness, schedule):
                    watch.improvements.append(Improvement(seconds, makespan, lateness))
                    watch.best = schedule
                case None if status is not None:
                    return Crashed(status)
                case None if watch.is_over_time:
                    return None
            watch.sample_memory()
            if watch.is_over_memory:
                return None

    def _next_reply(self) -> Reply | None:
        try:
            reply: Reply = _REPLIES.decode(self._lines.get(timeout=_POLL_SECONDS))
        except queue.Empty:
            return None
        except msgspec.ValidationError as error:
            return Answer(error=f"its result cannot be stored: {error}", needs_restart=True)
        except msgspec.DecodeError:  # A crash has cut the line short.
            return None
        return reply


def _recorded_result(
    request: Solve, watch: _Watch, seconds: float, message: str
) -> ScheduleDocument | None:
    """Return the best schedule that a stopped method gave to `options.record`, if any."""
    if watch.best is None:
        return None
    schedule = msgspec.json.decode(watch.best, type=ScheduleDocument).schedule()
    run = request.instance, request.name, request.options
    message += "; this is the best schedule that it recorded within the limit"
    return ScheduleDocument.of(stopped_result(*run, watch.improvements, schedule, seconds, message))


def _forward_lines(pipe: IO[bytes], lines: "queue.SimpleQueue[bytes]") -> None:
    with pipe:
        for line in pipe:
            if line.startswith(b"{"):
                lines.put(line)


def _raise_any_error(answer: Answer) -> None:
    if answer.error is not None:
        raise (InputError if answer.is_input_error else SolverError)(answer.error)


def _exit_cause(status: int) -> str:
    if status < 0:
        return signal.strsignal(-status) or f"signal {-status}"
    return f"exit status {status}"
