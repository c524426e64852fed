"""Slurm with a stand-in for its commands. `make test-slurm` tests the rest on a real one."""

import os
import signal
import subprocess
from types import SimpleNamespace

import pytest

import opp
from opp.study.launch import slurm as slurm_module
from opp.study.launch.slurm import SlurmExecutor
from opp.study.results.folder import ResultsFolder
from opp.study.sweep.app import read_command
from opp.study.sweep.configs import compose_job
from opp.study.sweep.execute import open_sweep, solve_jobs
from tests.support.processes import started, wait_for_output
from tests.support.sweeps import HEURISTIC, failures, write, write_method

SLURM = "hydra/launcher=slurm"
WARNING = int(signal.SIGUSR2)


def requests(*overrides):
    with read_command(["--config-dir", "conf", *overrides]) as request:
        return request.config.hydra.launcher, SlurmExecutor(request.launch_settings, request.jobs())


def test_what_is_asked_of_slurm_follows_from_the_jobs(slurm):
    limits = "time_limit=600", "workers=4", "jobs=3", "memory_limit=3000"
    launcher, executor = requests(SLURM, *limits)
    assert (launcher.timeout_min, launcher.cpus_per_task, launcher.array_parallelism) == (16, 4, 3)
    assert (launcher.mem_gb, executor.batch_seconds) == (4, 13 * 60)
    # Short jobs get few tasks, and long ones a task each.
    assert (executor.task_count(3, None), executor.task_count(10_000, None)) == (1, 32)
    assert (executor.task_count(10_000, 2500), executor.task_count(600, 1)) == (4, 600)
    assert executor.task_count(10_000, 1) == 1000


@pytest.mark.parametrize(
    "how",
    [
        "experiment=mine",
        "hydra/launcher=mine",
        "hydra/launcher=slurm hydra.launcher.timeout_min=60 hydra.launcher.cpus_per_task=2",
        "hydra/launcher=slurm hydra.launcher={timeout_min:60,cpus_per_task:2}",
    ],
)
def test_a_file_can_choose_slurm_and_a_users_keys_are_kept_even_at_their_default(slurm, how):
    keys = "timeout_min: 60, cpus_per_task: 2"
    write("conf/hydra/launcher/mine.yaml", f"{{defaults: [slurm], {keys}}}")
    choice = "defaults:\n  - override /hydra/launcher: slurm"
    write(
        "conf/experiment/mine.yaml",
        f"# @package _global_\n{choice}\nhydra: {{launcher: {{{keys}}}}}",
    )
    launcher, executor = requests(*how.split())
    assert launcher._target_.endswith("SlurmLauncher") and launcher.mem_gb is None
    assert (launcher.timeout_min, launcher.cpus_per_task) == (60, 2)
    assert executor.batch_seconds == 57 * 60


@pytest.mark.parametrize(
    ("exit_code", "is_out_of_time"),
    [
        *((code, False) for code in ("", "0", "256", "0:0", "1:0", "0:9", "N/A", "-2")),
        *((code, True) for code in (f"{128 + WARNING}:0", f"0:{WARNING}", (128 + WARNING) << 8)),
    ],
)
def test_the_exit_code_of_every_slurm_is_understood(slurm, monkeypatch, exit_code, is_out_of_time):
    monkeypatch.setenv("SQUEUE_PARTITION", "another")
    write("slurm/7_0.task", f"FAILED {exit_code}\n")
    cause = slurm_module._cause(slurm_module._queue([])["7_0"])
    assert ("timeout_min" in cause) == is_out_of_time


def test_a_task_that_slurm_has_forgotten_is_judged_by_its_files(here, monkeypatch, capsys):
    answers = iter([(1, ""), (1, ""), (0, "7_0 RUNNING\n"), (0, "")])
    monkeypatch.setattr(
        slurm_module, "_slurm", lambda *_: subprocess.CompletedProcess("", *next(answers), "busy")
    )
    monkeypatch.setattr(slurm_module, "_SHORTEST_POLL_SECONDS", 0)
    files = [
        SimpleNamespace(result_pickle=here / f"{n}.pkl", stdout=here / f"{n}.out") for n in "012"
    ]
    write("0.pkl", ""), write("1.out", "")
    tasks = [SimpleNamespace(job_id=f"7_{n}", paths=paths) for n, paths in enumerate(files)]
    states, last = slurm_module._wait_for(tasks, [])
    assert [states[task.job_id].name for task in tasks] == ["COMPLETED", "FAILED", "CANCELLED"]
    assert last == ["7_0"] and capsys.readouterr().err.count("busy") == 1


FURTHER = "+hydra.launcher.additional_parameters."


@pytest.mark.parametrize(
    "how", ["hydra.launcher.mem_per_cpu=2G", f"{FURTHER}mem_per_cpu=2G", f"{FURTHER}mem-per-gpu=2G"]
)
def test_memory_is_asked_for_in_one_way_only(slurm, how):
    assert requests(SLURM, "memory_limit=3000", how)[0].mem_gb is None
    with pytest.raises(opp.InputError, match="--mem and --mem-per-"):
        requests(SLURM, "hydra.launcher.mem_gb=4", how)


def test_jobs_to_be_run_here_do_not_wait_in_the_queue(slurm, here, capsys):
    small = ["orders=1", "method=auto", "engine=cpsat"]
    with open_sweep([SLURM, *small, "out=x"]) as sweep:
        more = [compose_job([*small, "seed=1"])]
        assert solve_jobs(more, ResultsFolder(here / "y"), sweep.launch_here).solved == 1
    assert capsys.readouterr().err.count("Slurm job") == 1


def test_a_sweep_on_another_cluster_is_watched_there(slurm, sweep):
    write("mine.py", HEURISTIC)
    write_method("mine", "mine.in_order")
    memory = "memory_limit=3000", "hydra.launcher.mem_per_cpu=4G"
    assert sweep(SLURM, f"{FURTHER}clusters=far", *memory, "method=mine") == (1, 0, 0, 0)
    assert not (slurm / "cancelled").exists()
    with pytest.raises(opp.InputError, match="can watch only one"):
        requests(SLURM, f"{FURTHER}clusters='far,near'")


@pytest.mark.parametrize(
    ("stop", "how", "variables"),
    [
        (signal.SIGTERM, [f"{FURTHER}cluster=far"], {}),
        (signal.SIGHUP, [], {"SBATCH_CLUSTERS": "far"}),
    ],
)
def test_a_stopped_sweep_cancels_its_job_on_its_cluster(slurm, here, stop, how, variables):
    environment = os.environ | variables | {"QUEUE_IS_HELD": "1"}
    with started("opp-run", SLURM, *how, "engine=cpsat", "out=x", env=environment) as sweep:
        wait_for_output(sweep.stderr, "Slurm job")
        sweep.send_signal(stop)
        assert sweep.wait(60) == 130
    assert (slurm / "cancelled").read_text() == "--clusters=far 100\n"
    assert failures("x") == [] and list(here.glob("x/.opp-backlog*")) == []
