"""What a run used is measured over all its processes, and nothing of it reaches the next run."""

import signal
import sys
from contextlib import chdir, closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from opp.study.results.folder import ResultsFolder
from opp.study.run import client
from opp.study.run.runner import JobRunner
from opp.study.sweep.configs import compose_job
from tests.support.processes import is_running, wait_for
from tests.support.sweeps import write, write_method

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has a supervisor")

METHODS = """
import ctypes, os, random, subprocess, sys, threading, time
import opp

calls, kept, dice = 0, {"deep": []}, random.Random(0)
source, diary = open(__file__), open(f"{__name__}.diary", "a")

def solve(instance, options, how):
    said = globals()[how](instance, options)
    return opp.Result(schedule=opp.schedule_in_order(instance, instance.orders), message=str(said))

def looks(*_):
    found = threading.active_count(), len(os.listdir("/proc/self/fd")), calls, len(kept["deep"])
    drawn = random.random(), dice.random(), len(source.read())
    return *found, *drawn, os.getcwd(), os.environ.get("MARK")

def rolls(*_):
    dice.random(), random.random()

def draws_with_numpy(*_):
    import numpy
    return numpy.random.rand()

def orders_a_set(*_):
    return list(set("abcdefghijklmnop"))

def writes(*_):
    diary.write("at import\\n")
    kept["file"] = open(f"{__name__}.notes", "w")
    kept["file"].write("in the run")

def writes_and_raises(*_):
    writes()
    raise ValueError

def leaves_a_thread(*_):
    threading.Thread(target=time.sleep, args=(600,)).start()

def leaks_a_file(*_):
    os.open(os.devnull, os.O_RDONLY)

def leaks_memory(*_):
    kept["deep"].append(b"x" * 30_000_000)

def counts(*_):
    global calls
    calls += 1

def moves(*_):
    os.chdir("/")

def sets_a_variable(*_):
    os.environ["MARK"] = "set"

def leaves_an_orphan(*_):
    command = ["sh", "-c", "sleep 600 >/dev/null & echo $!"]
    found = subprocess.run(command, stdout=subprocess.PIPE, text=True, start_new_session=True)
    open("orphan", "w").write(found.stdout)

def leaves_shared_memory(*_):
    from multiprocessing import shared_memory
    kept["memory"] = shared_memory.SharedMemory(create=True, size=1)
    return kept["memory"].name

def crashes_beside_an_orphan(*_):
    leaves_an_orphan()
    os.kill(os.getpid(), 9)

def in_an_orphan(work):
    done, tell = os.pipe()
    if os.fork() == 0:
        if os.fork() == 0:
            held = work()
            os.write(tell, b".")
            time.sleep(600)
        os._exit(0)
    os.read(done, 1)

def computes_in_an_orphan(*_):
    in_an_orphan(lambda: any(time.process_time() > 0.1 for _ in iter(int, 1)))

def shares_memory(*_):
    held = b"x" * 60_000_000
    in_an_orphan(int), in_an_orphan(int)

def allocates_in_orphans(*_):
    for _ in range(3):
        in_an_orphan(lambda: b"x" * 40_000_000)
    time.sleep(600)

def spikes(*_):
    b"x" * 120_000_000

def interrupts_its_solver(*_):
    solver = subprocess.Popen(["sleep", "600"])
    solver.send_signal(2)
    return solver.wait()

def hangs(*_):
    ctypes.PyDLL(None).sleep(600)  # It holds the GIL.

def records_and_hangs(instance, options):
    options.record(opp.schedule_in_order(instance, instance.orders))
    hangs()

def starts_a_program(*_):
    subprocess.run(["true"])

def has_a_solver(*_):
    return "numba" in sys.modules or "ortools" in sys.modules

def imports(*_):
    was_loaded = "colorsys" in sys.modules
    import colorsys
    return was_loaded
"""
WITH_THREAD = f"{METHODS}\nthreading.Thread(target=time.sleep, args=(600,), daemon=True).start()"
AS_ON_WINDOWS = f"""{METHODS}
import types
from opp.study.run import fresh_start, usage

fresh_start.sys = usage.sys = types.SimpleNamespace(**vars(sys) | {{"platform": "win32"}})
"""
# It notes what would be loaded, since compiling takes long.
SOLVING = f"""{METHODS}
from functools import partial
from types import SimpleNamespace
from opp import solve as sub_solver
from opp.study.run import preload

loaded = []
preload.ENGINES = {{
    name: SimpleNamespace(load=partial(loaded.append, name)) for name in preload.ENGINES
}}
preload.preload = lambda names, instance, _: loaded.append(("solve" in names, *instance.features))

def preloaded(*_):
    return loaded
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    with chdir(tmp_path_factory.mktemp("methods")):
        write("forked.py", METHODS)
        write("threaded.py", WITH_THREAD)
        write("numeric.py", METHODS)
        write("solving.py", SOLVING)
        write("windows.py", AS_ON_WINDOWS)
        for name in ("forked", "threaded", "numeric", "solving", "windows"):
            write_method(name, f"{name}.solve", "params: {how: looks}")
        return Path.cwd()


@pytest.fixture(scope="module")
def run(folder):
    """Runs a function of `METHODS`. All tests share the processes, as the runs of a sweep do."""
    jobs = {}

    def run(how, method="forked", memory_limit=None, **options):
        if method not in jobs:
            with chdir(folder):
                jobs[method] = compose_job([f"method={method}"], Path("conf"))
        job = jobs[method]
        config = job.config | {"method": job.config["method"] | {"params": {"how": how}}}
        changes = {"memory_limit": memory_limit, "options": replace(job.options, **options)}
        return runner.run(replace(job, config=config, **changes), ResultsFolder(folder / "x"))

    with closing(JobRunner()) as runner:
        yield run


@pytest.mark.parametrize(
    "how",
    [
        "leaves_a_thread",
        "leaks_a_file",
        "leaks_memory",
        "counts",
        "rolls",
        "moves",
        "sets_a_variable",
    ],
)
def test_the_next_run_finds_nothing_of_this_one(run, how):
    before = run("looks").result.message
    assert run(how).error is None
    assert run("looks").result.message == before != run("looks", seed=1).result.message


def test_a_method_whose_import_starts_a_thread_gets_a_new_process_for_every_run(run):
    before = run("looks", "threaded").result.message
    assert before.startswith("(2,") and run("looks", "threaded").result.message == before


def test_a_run_draws_the_same_numbers_whether_or_not_it_is_the_first_in_its_process(run):
    expected = str(np.random.RandomState(0).rand())
    assert [run("draws_with_numpy", "numeric").result.message for _ in range(2)] == [expected] * 2
    assert run("orders_a_set", "numeric").result.message == run("orders_a_set").result.message


@pytest.mark.parametrize("method", ["forked", "threaded"])
def test_open_files_are_flushed_once_as_a_run_ends_or_fails(run, folder, method):
    assert run("writes", method).error is None and run("writes_and_raises", method).error
    assert (folder / f"{method}.diary").read_text() == "at import\n" * 2
    assert (folder / f"{method}.notes").read_text() == "in the run"


@pytest.mark.parametrize("how", ["leaves_an_orphan", "crashes_beside_an_orphan"])
def test_no_child_outlives_its_run(run, folder, how):
    assert ("crashed (Killed)" in str(run(how).error)) == how.startswith("crashes")
    wait_for(lambda: not is_running((folder / "orphan").read_text()))


def test_shared_memory_is_freed_after_its_run(run):
    block = Path("/dev/shm", run("leaves_shared_memory").result.message)
    assert block.name.startswith("psm_") and wait_for(lambda: not block.exists())


def test_cpu_time_counts_a_process_that_nobody_waits_for(run):
    assert run("computes_in_an_orphan").cpu_seconds > 0.06


def test_on_windows_a_run_that_starts_a_program_has_no_cpu_time_to_be_judged_by(run):
    unmeasured = run("starts_a_program", "windows")
    assert unmeasured.error is None and unmeasured.cpu_seconds is None
    looks = [run("looks", "windows") for _ in range(2)]
    assert looks[0].cpu_seconds > 0 and looks[0].result.message == looks[1].result.message


def test_memory_counts_all_processes_and_a_short_spike_but_a_shared_page_once(run):
    usual = run("looks").peak_mb
    assert run("spikes").peak_mb > usual + 100 > run("looks").peak_mb + 90
    for how in ("spikes", "allocates_in_orphans"):
        failed = run(how, memory_limit=usual + 90)
        assert "memory_limit" in failed.error and failed.peak_mb > usual + 90
    assert run("shares_memory", memory_limit=usual + 90).error is None


def test_a_method_can_interrupt_its_solver_even_if_the_sweep_ignores_sigint(run):
    run("crashes_beside_an_orphan")
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        assert run("interrupts_its_solver").result.message == str(-signal.SIGINT)
    finally:
        signal.signal(signal.SIGINT, handler)


def test_a_method_that_hangs_is_stopped(run, monkeypatch):
    monkeypatch.setattr(client, "GRACE_SECONDS", 0)
    assert "stopped" in run("hangs", time_limit=0.01).error


def test_a_method_that_is_stopped_keeps_what_it_recorded(run, monkeypatch):
    # Its time is up once its schedule has arrived, however long that takes.
    monkeypatch.setattr(client._Watch, "is_over_time", property(lambda watch: bool(watch.best)))
    kept = run("records_and_hangs")
    assert kept.error is None and "stopped" in kept.result.message
    assert kept.result.picks == run("looks").result.picks


def test_a_library_that_one_run_imported_is_loaded_before_the_next_starts(run):
    assert [run("imports").result.message for _ in range(2)] == ["False", "True"]


def test_the_solvers_are_loaded_beforehand_only_for_a_method_that_calls_them(run):
    loaded = run("preloaded", "solving").result.message
    assert loaded == str([(True,), "cpo", "cpsat", (True, "release")])
    assert run("has_a_solver").result.message == "False"
