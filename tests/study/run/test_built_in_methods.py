"""A built-in method that crashes or outgrows its memory fails one run, even with jobs=1."""

import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil

from tests.support.instances import ROOT
from tests.support.processes import wait_for
from tests.support.sweeps import failures, runs

HARD_THEN_EASY = "layout=L2", "orders=20,1", "method=pairwise", "log=true"


def holders(log):
    """The descendants of this process that have the log open, once the engine has written to it."""
    found = []
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            paths = [file.path for file in process.open_files() if file.position]
            found += [process for path in paths if path.startswith(str(log))]
    return found


def test_a_crashed_solver_fails_only_its_run(sweep, here, engine, cli, undrawn):
    def crash():
        (method,) = wait_for(lambda: holders(here / "x/logs"))
        (method.children() or [method])[0].kill()

    with ThreadPoolExecutor(1) as pool:
        crashing = pool.submit(crash)
        assert sweep(*HARD_THEN_EASY, f"engine={engine}") == (1, 0, 0, 1)
        crashing.result()
    (failure,) = failures("x")
    assert {"cpo": "cpoptimizer failed", "cpsat": "pairwise crashed"}[engine] in failure.error
    if engine == "cpo":
        assert cli("report", "x")[0] == 1
        assert failure.key in (here / "x/report.md").read_text()


def test_a_run_above_the_memory_limit_fails_and_is_retried_under_a_higher_one(sweep):
    assert sweep("method=pickers", "memory_limit=5") == (0, 0, 0, 1)
    assert "memory_limit of 5 MB" in failures("x")[0].error
    assert sweep("method=pickers", "memory_limit=5000") == (1, 0, 0, 0)
    assert 5 < runs("x")[0].peak_mb < 5000 and failures("x") == []


CACHES = shutil.ignore_patterns("__pycache__")
KEPT = """
import pathlib
from opp.study.results.folder import ResultsFolder
from opp.study.sweep.execute import run_sweep

def messages():
    run_sweep(["engine=cpsat", "jobs=1", "out=x"])
    return [run.result.message for run in ResultsFolder(pathlib.Path("x")).contents().runs]

print(messages())
with open("opp/methods/registry.py", "a") as file:
    file.write("_checked = lambda _, result, __: replace(result, message='edited')")
print(messages())
"""


def test_a_process_that_was_kept_is_replaced_after_an_edit_to_opp(here):
    for folder in ("opp", "conf"):
        shutil.copytree(ROOT / folder, here / folder, ignore=CACHES, dirs_exist_ok=True)
    ended = subprocess.run([sys.executable, "-c", KEPT], capture_output=True, text=True)
    assert ended.stdout.split() == ["['']", "['edited']"], ended.stderr
