import signal
import time

import pytest

from opp.problem.processes import stopped_like_ctrl_c
from tests.support.processes import members, started, wait_for, wait_for_output

WORKER = """
import os, subprocess, sys, time
from opp.problem.processes import exit_with_parent

parent = os.getppid()
os.getppid = lambda: parent  # As on Windows, where an orphan keeps its parent's ID.
exit_with_parent(parent)
subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
print("ready", flush=True)
time.sleep(600)
"""
PARENT = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {WORKER!r}])"


@pytest.mark.parametrize("is_reaped", [True, False])
def test_a_worker_and_its_child_end_with_a_killed_parent(is_reaped):
    with started("python", "-c", PARENT) as parent:
        wait_for_output(parent.stdout, "ready")
        assert len(members(parent)) == 3
        parent.kill()
        if is_reaped:
            parent.wait(60)
        wait_for(lambda: not members(parent))


def test_a_second_stop_signal_is_ignored_only_for_a_while(monkeypatch):
    def stops(now):
        monkeypatch.setattr(time, "monotonic", lambda: now)
        try:
            signal.raise_signal(signal.SIGTERM)
        except KeyboardInterrupt:
            return True
        return False

    start = time.monotonic() + 1000
    with stopped_like_ctrl_c():
        assert [stops(start + seconds) for seconds in (0, 1, 60)] == [True, False, True]
