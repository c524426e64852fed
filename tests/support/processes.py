"""Starts commands as real processes, and finds their children."""

import os
import select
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
    """In a session of its own, as under a terminal. Nothing of it outlives the block."""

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
        for member in members(process):
            with suppress(psutil.Error):
                member.kill()
        process.communicate(timeout=30)  # A child in another session may hold the pipes.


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


def wait_for_output(pipe, text):
    """Unlike `readline`, this gives up on a process that stays silent."""
    seen = bytearray()

    def has_come():
        if select.select([pipe], [], [], 0)[0]:
            seen.extend(more := os.read(pipe.fileno(), 4096))
            assert more, f"the output ended without {text!r}: {seen.decode()}"
        return text.encode() in seen

    wait_for(has_come)


def is_running(pid):
    with suppress(psutil.Error):
        return psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE
    return False


def members(process):
    """The live processes of its session."""
    found = []
    for pid in psutil.pids():
        with suppress(psutil.Error, OSError):
            if os.getsid(pid) == process.pid and is_running(pid):
                found.append(psutil.Process(pid))
    return found


def press_ctrl_c(process):
    os.killpg(process.pid, signal.SIGINT)
