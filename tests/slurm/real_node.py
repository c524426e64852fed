"""Sweeps on a real Slurm without accounting. Only `make test-slurm` collects this file."""

import os
import signal
import socket
from pathlib import Path

import pytest

from tests.support.processes import wait_for
from tests.support.slurm import MAX_ARRAY_SIZE, NODE, one_node
from tests.support.sweeps import HEURISTIC, failures, runs, write, write_method, write_shops

SLURM = "hydra/launcher=slurm"
# Jobs that no engine finishes soon. Their log shows when the engine is at work.
ENDLESS = SLURM, "layout=L2", "orders=20", "method=pairwise", "log=true"
ROGUES = """
import os, socket

def crashes(instance, options):
    os.abort()

def raises(instance, options):
    raise OSError(f"{socket.gethostname()} ({os.environ['SLURMD_NODENAME']}) {os.environ['WHY']}")
"""


@pytest.fixture(scope="module")
def cluster():
    with one_node() as node:
        yield node


@pytest.fixture
def node(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "conf").mkdir()
    yield cluster
    cluster.output("scancel", "--me")
    wait_for(lambda: not cluster.queue())
    for record in Path("x").glob("*/*.json"):
        assert NODE not in record.read_text() and socket.gethostname() not in record.read_text()


def ended(sweep):
    messages = sweep.communicate(timeout=300)[1]
    assert "Traceback" not in messages
    return sweep.returncode, messages


def wait_for_the_engine():
    wait_for(lambda: any(log.stat().st_size for log in Path("x/logs").glob("*.log")))


def test_an_experiment_chooses_slurm_and_runs_own_methods_on_own_instances(node):
    write_shops()
    write("mine.py", HEURISTIC)
    write("rogues.py", ROGUES)
    for name, module in (("in_order", "mine"), ("crashes", "rogues"), ("raises", "rogues")):
        write_method(name, f"{module}.{name}")
    write(
        "conf/experiment/mine.yaml",
        "# @package _global_\ndefaults:\n  - override /hydra/launcher: slurm\nhydra:\n"
        "  launcher: {partition: short, timeout_min: 60, cpus_per_task: 2, name: kept}\n"
        "  job: {env_set: {WHY: is full}}",
    )
    command = "experiment=mine", "instance=shops", "engine=cpsat"
    with node.sweep(*command, "method=in_order,crashes,raises,full") as sweep:
        status, messages = ended(sweep)
    assert status == 1 and "4 solved" in messages and "4 failed" in messages
    assert node.queue("%j %P %l %C", "COMPLETED").count("kept short 1:00:00 2") == 1
    assert {record.error for record in failures("x")} == {
        "rogues.crashes crashed (Aborted)",
        "OSError: HOST (HOST) is full (rogues.py, line 8)",
    }
    with node.sweep(*command, "method=in_order,full") as sweep:
        assert "4 already done" in ended(sweep)[1]


def test_a_sweep_that_wants_more_tasks_than_an_array_may_have_is_solved(node):
    jobs = 10 * MAX_ARRAY_SIZE + 1
    with node.sweep(SLURM, f"seed=range({jobs})", "orders=2", "engine=cpsat") as sweep:
        assert ended(sweep)[0] == 0
    assert len(runs("x")) == jobs


def test_a_job_that_slurm_refuses_gets_slurms_reason_and_no_record(node):
    with node.sweep(SLURM, "hydra.launcher.partition=nowhere") as sweep:
        status, messages = ended(sweep)
    assert status == 2 and "Slurm refused the job: invalid partition" in messages
    assert failures("x") == []


@pytest.mark.parametrize("partition", ["main", "closed"])
def test_scancel_ends_the_sweep_whether_its_tasks_run_or_wait(node, partition):
    where = f"hydra.launcher.partition={partition}"
    with node.sweep(*ENDLESS, "seed=range(12)", "jobs=1", "engine=cpsat", where) as sweep:
        wait_for_the_engine() if partition == "main" else wait_for(node.queue)
        node.output("scancel", "--me")
        status, messages = ended(sweep)
    assert status == 1 and "cancelled in Slurm" in messages
    assert (len(failures("x")), runs("x"), node.queue()) == (12, [], [])


@pytest.mark.parametrize(
    ("stop", "engine"),
    [(signal.SIGINT, "cpo"), (signal.SIGHUP, "cpsat"), (signal.SIGTERM, "cpo")],
    ids=["ctrl-c", "closed terminal", "kill"],
)
def test_a_stopped_sweep_cancels_its_array_and_stores_no_failure(node, stop, engine):
    def under_a_terminal():
        signal.signal(signal.SIGHUP, signal.SIG_DFL)

    jobs = *ENDLESS, "seed=range(12)", "jobs=1", f"engine={engine}"
    with node.sweep(*jobs, before=under_a_terminal) as sweep:
        wait_for_the_engine()
        os.killpg(sweep.pid, stop)
        assert ended(sweep)[0] == 130
    wait_for(lambda: not node.queue(), 25)  # Slurm itself would kill a task after 30 s.
    assert failures("x") == runs("x") == [] and not list(Path("x").glob(".opp-backlog-*"))


def test_cpsat_stops_at_slurms_warning_and_the_record_says_why(node):
    # Slurm warns up to a minute early, so this task is warned long before its limit.
    limits = "hydra.launcher.timeout_min=5", "hydra.launcher.signal_delay_s=240"
    with node.sweep(*ENDLESS, "engine=cpsat", "time_limit=900", *limits) as sweep:
        wait_for_the_engine()
        assert ended(sweep)[0] == 1
    assert node.queue(states="TIMEOUT") == []
    (failure,) = failures("x")
    assert "raise hydra.launcher.timeout_min" in failure.error
