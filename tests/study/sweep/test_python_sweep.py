"""`opp.sweep` in a program, a script and a notebook, and runs whose files were deleted."""

import logging
import re
import subprocess
import sys

import psutil
import pytest

import opp
from tests.support.sweeps import HEURISTIC, write, write_method

SCRIPT = """
import opp

runs = opp.sweep(["method=mine", "seed=0,1", "jobs=2"], out="x", config_dir="conf")
print("solved", len(runs))
"""


@pytest.fixture(autouse=True)
def method(here):
    write("mine.py", HEURISTIC)
    write_method("mine", "mine.in_order", "params: {reverse: false}")


def own_sweep(overrides, out="x"):
    return opp.sweep(f"method=mine {overrides}", out=out, config_dir="conf")


def test_it_returns_its_own_rows_and_leaves_the_program_as_it_was(here, monkeypatch):
    def state():
        helpers = [x for x in psutil.Process().children() if "tracker" not in str(x.cmdline())]
        return helpers, logging.root.handlers[:], logging.root.level, sys.path[:]

    first = own_sweep("seed=0,1 jobs=2", out="1.10")
    before = state()
    second = own_sweep("'seed=range(1, 4)' jobs=2", out=here / "1.10")
    assert state() == before and before[0] == []
    assert (list(first["seed"]), list(second["seed"])) == ([0, 1], [1, 2, 3])
    assert second.equals(opp.load_runs("1.10")[1:].reset_index(drop=True))


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_second_call_runs_the_method_as_it_is_by_then(jobs):
    forward = own_sweep(f"seed=0,1 jobs={jobs}")
    write("mine.py", HEURISTIC.replace("-1 if reverse else 1", "-1"))
    instances = [opp.generate(seed=seed) for seed in (0, 1)]
    backward = [opp.schedule_in_order(each, each.orders[::-1]).makespan for each in instances]
    assert list(own_sweep(f"seed=0,1 jobs={jobs}")["makespan"]) == backward
    assert list(forward["makespan"]) != backward


def test_a_failed_run_has_no_row_and_a_sweep_of_failures_raises(capsys):
    write("mine.py", HEURISTIC.replace("-1 if reverse else 1", "1 - reverse"))
    assert len(own_sweep("method.params.reverse=true,false jobs=1")) == 1
    assert "slice step cannot be zero" in capsys.readouterr().err
    with pytest.raises(opp.SolverError, match="slice step cannot be zero"):
        own_sweep("method.params.reverse=true jobs=1")


@pytest.mark.parametrize("overrides", [{"seed": 1}, ["--help"], [3], "seed='1", ["layout=L9"]])
def test_bad_overrides_raise_an_input_error(here, overrides):
    with pytest.raises(opp.InputError):
        opp.sweep(overrides, out="x")
    assert not (here / "x").exists()


def run_script(text):
    write("script.py", text)
    return subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)


def test_a_script_needs_no_guard():
    assert run_script(SCRIPT).stdout == "solved 2\n"


@pytest.mark.parametrize("section", ["method", "generator"])
def test_a_script_that_names_itself_is_told_to_guard_its_sweep(section):
    script = SCRIPT.replace('"jobs=2"', f'"{section}._target_=script.in_order"')
    last = run_script(HEURISTIC + script).stderr.splitlines()[-1]
    assert "InputError" in last and "script calls opp.sweep as it is imported" in last


def test_it_works_twice_in_a_notebook(here):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    cells = [nbformat.v4.new_code_cell(code) for code in (SCRIPT, SCRIPT.replace("0,1", "1,2,3"))]
    notebook = nbclient.execute(nbformat.v4.new_notebook(cells=cells), cwd=here)
    printed = [x.text for cell in notebook.cells for x in cell.outputs if x.name == "stdout"]
    assert "".join(printed) == "solved 2\nsolved 3\n"


def test_the_report_says_how_to_drop_runs_whose_files_were_deleted(here, cli, undrawn):
    runs = own_sweep("seed=0,1 jobs=1", out="my runs")
    (here / "my runs/runs" / f"{runs['key'][0]}.json").unlink()
    (command,) = re.findall(r"runs missing: 1.*`(.*)`", cli("report", "my runs")[2])
    subprocess.run(command, shell=True, check=True)
    status, _, messages = cli("report", "my runs")
    assert status == 0 and "missing" not in messages and len(opp.load_runs("my runs")) == 1
