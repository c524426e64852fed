"""After each fault, the same command ends with the results of an undisturbed sweep."""

import errno
import os
import resource
import signal
from pathlib import Path

import psutil
import pytest

import opp
from opp.cli.run import main
from opp.study.results.folder import ResultsFolder
from tests.support.processes import (
    finished,
    is_running,
    members,
    press_ctrl_c,
    started,
    wait_for,
)
from tests.support.sweeps import HEURISTIC, failures, runs, write, write_method

SWEEP = "--config-dir", "conf", "method=held", "seed=0,1,2,3", "out=x"
# While the file `hold` exists, the third instance starts a solver and hangs with the GIL.
HELD = f"""{HEURISTIC}
import ctypes, os, pathlib, subprocess

def held(instance, options):
    if instance.name == "I3" and os.path.exists("hold"):
        solver = subprocess.Popen(["sleep", "600"], start_new_session=True)
        pathlib.Path("solver").write_text(f"{{solver.pid}} {{os.getpid()}}")
        ctypes.PyDLL(None).sleep(600)
    return opp.Result(schedule=in_order(instance, options), message="A large record. " * 600)
"""
# Each process pauses after it has killed another, as it may on a busy machine.
SLOW_KILL = """
import psutil, time

kill = psutil.Process.kill
psutil.Process.kill = lambda self: (kill(self), time.sleep(0.4))
"""
# No engine finishes this soon. The log shows when the engine is at work.
ENDLESS = "layout=L2", "orders=20", "method=pairwise", "log=true", "out=x", "jobs=1"


@pytest.fixture(autouse=True)
def method(here):
    write("mine.py", HELD)
    write_method("held", "mine.held")


@pytest.fixture(scope="module")
def instances():
    return [opp.generate("L1", 5, seed) for seed in range(4)]


@pytest.fixture(scope="module")
def undisturbed(instances):
    return {each.name: opp.schedule_in_order(each, each.orders) for each in instances}


def results():
    contents = ResultsFolder(Path("x")).contents()
    assert contents.failures == contents.missing == contents.damaged == []
    return {record.instance: record.result.schedule() for record in contents.runs}


def stored():
    return {path: path.read_bytes() for path in Path("x/runs").glob("*.json")}


def resume():
    kept = stored()
    Path("hold").unlink(missing_ok=True)
    assert main([*SWEEP, "jobs=1"]) == 0
    assert kept.items() <= stored().items()
    return results()


def held_processes():
    """Wait for the run that hangs, and return the IDs of its solver and of its own process."""
    return wait_for(lambda: Path("solver").exists() and Path("solver").read_text().split())


def wait_for_the_engine():
    wait_for(lambda: any(log.stat().st_size for log in Path("x/logs").glob("*.log")))


@pytest.mark.parametrize(
    ("stop", "send", "jobs"),
    [
        (signal.SIGINT, os.killpg, 2),
        (signal.SIGTERM, os.kill, 1),
        (signal.SIGHUP, os.killpg, 2),
        (signal.SIGKILL, os.kill, 1),
        (signal.SIGKILL, os.kill, 2),
    ],
)
def test_a_stopped_sweep_leaves_no_process_and_resumes(undisturbed, here, stop, send, jobs):
    write("hold", "")
    (temporary := here / "temporary").mkdir()
    environment = os.environ | {"TMPDIR": str(temporary)}
    with started("opp-run", *SWEEP, f"jobs={jobs}", env=environment) as sweep:
        solver, _ = held_processes()
        wait_for(stored)
        send(sweep.pid, stop)
        messages = sweep.communicate(timeout=60)[1]
        wait_for(lambda: not members(sweep) and not is_running(solver))
    if stop != signal.SIGKILL:
        assert sweep.returncode == 130 and "resumes" in messages and "Traceback" not in messages
        assert list(temporary.iterdir()) == []
    assert 0 < len(stored()) < 4 and failures("x") == []
    assert resume() == undisturbed


def test_the_worker_of_a_killed_sweep_stores_nothing_of_the_run_that_it_ends():
    write("hold", "")
    write("site/sitecustomize.py", SLOW_KILL)
    environment = os.environ | {"PYTHONPATH": str(Path("site").resolve())}
    with started("opp-run", *SWEEP, "jobs=2", env=environment) as sweep:
        held_processes()
        sweep.kill()
        wait_for(lambda: not members(sweep))
    assert failures("x") == []


@pytest.mark.parametrize("fault", ["ctrl-c", "kill"])
def test_a_sweep_that_is_stopped_while_it_imports_the_method_resumes(undisturbed, fault):
    write("hold", "")
    write("mine.py", f"{HELD}\nif os.path.exists('hold'): held(type('I', (), {{'name': 'I3'}}), 0)")
    with started("opp-run", *SWEEP) as sweep:
        solver, _ = held_processes()
        press_ctrl_c(sweep) if fault == "ctrl-c" else sweep.kill()
        wait_for(lambda: not members(sweep) and not is_running(solver))
    assert resume() == undisturbed


def test_ctrl_c_stops_an_engine_and_stores_no_unfinished_solve(engine):
    with started("opp-run", *ENDLESS, f"engine={engine}") as sweep:
        wait_for_the_engine()
        press_ctrl_c(sweep)
        messages = sweep.communicate(timeout=60)[1]
        wait_for(lambda: not members(sweep), 60)
    assert sweep.returncode == 130 and "Traceback" not in messages
    contents = ResultsFolder(Path("x")).contents()
    assert (contents.runs, contents.failures, len(contents.missing)) == ([], [], 1)


def test_a_killed_worker_loses_no_job(undisturbed):
    write("hold", "")
    with started("opp-run", *SWEEP, "jobs=2") as sweep:
        solver, method = held_processes()
        Path("hold").unlink()
        parents = psutil.Process(int(method)).parents()
        next(p for p in parents if "LokyProcess" in " ".join(p.cmdline())).kill()
        assert sweep.wait(300) == 0
        wait_for(lambda: not is_running(solver))
    assert results() == undisturbed


def test_a_full_disk_leaves_no_partial_file(instances, undisturbed):
    def fail_large_writes():
        resource.setrlimit(resource.RLIMIT_FSIZE, (8000, 8000))

    for instance in instances:
        ResultsFolder(Path("x")).save_instance(instance)
    status, messages = finished("opp-run", *SWEEP, "jobs=1", before=fail_large_writes)
    assert status == 1 and "cannot write" in messages and "Traceback" not in messages
    assert list(Path("x/runs").iterdir()) == []
    assert resume() == undisturbed


def test_two_sweeps_share_a_folder_and_truncated_files_are_redone(undisturbed, capsys):
    write("hold", "")
    # A disabled progress bar lacks most of its attributes.
    with started("opp-run", *SWEEP, "jobs=1", env=os.environ | {"TQDM_DISABLE": "1"}) as other:
        _, method = held_processes()
        assert resume() == undisturbed
        psutil.Process(int(method)).kill()
        messages = other.communicate(timeout=60)[1]
    assert "3 solved" in messages and "crashed" in messages and "Solving" not in messages
    assert results() == undisturbed

    for kind in ("runs", "instances", "sweeps"):
        path = min(Path("x", kind).iterdir())
        path.write_bytes(path.read_bytes()[:100])
    capsys.readouterr()
    assert main([*SWEEP, "jobs=1"]) == 0 and "1 solved, 3 already" in capsys.readouterr().err
    assert results() == undisturbed and len(runs("x")) == 4
    assert all(opp.read(path).orders for path in Path("x/instances").iterdir())


def test_a_finished_sweep_succeeds_in_a_read_only_folder(monkeypatch, capsys):
    assert main([*SWEEP, "jobs=1"]) == 0
    # Permissions would not hold for root, so each way of writing is refused instead.
    open_path = Path.open

    def read_only(path, mode="r", *arguments, **keywords):
        if "x" in path.parts and mode not in ("r", "rb"):
            raise OSError(errno.EROFS, "Read-only file system")
        return open_path(path, mode, *arguments, **keywords)

    monkeypatch.setattr(Path, "open", read_only)
    for fewer in ([], ["seed=1,2"]):
        assert main([*SWEEP, "jobs=1", *fewer]) == 0
    assert main([*SWEEP, "jobs=1", "seed=4"]) == 2
    assert "Read-only file system" in capsys.readouterr().err
