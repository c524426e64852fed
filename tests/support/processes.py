"""Real processes for the tests of faults."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

BIN = Path(sys.executable).parent


@contextmanager
def started(command, *arguments, before=None, **options):
    """In a process group of its own, as under a terminal. Nothing of it outlives the block."""

    def prepare():
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        if before:
            before()

    process = subprocess.Popen(
        [BIN / command, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=prepare,
        **options,
    )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


def finished(command, *arguments, **options):
    with started(command, *arguments, **options) as process:
        _, messages = process.communicate(timeout=300)
    return process.returncode, messages


def wait_for(condition, seconds=120):
    """The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return found


def members(process, name=""):
    """The live processes of its group."""
    found = []
    for other in psutil.process_iter():
        with suppress(psutil.Error, ProcessLookupError):
            alive = os.getpgid(other.pid) == process.pid and other.status() != psutil.STATUS_ZOMBIE
            if alive and name in other.name():
                found.append(other)
    return found


def busy(process, name, seconds):
    """Those of its group that have computed for `seconds`."""
    found = []
    for other in members(process, name):
        with suppress(psutil.Error):
            if other.cpu_times().user >= seconds:
                found.append(other)
    return found


def press_ctrl_c(process):
    os.killpg(process.pid, signal.SIGINT)
