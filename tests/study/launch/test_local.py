import multiprocessing
import os
from io import StringIO

import pytest
from joblib.externals.loky.backend import context as loky_context

import opp
from opp.study.launch.local import LocalExecutor
from opp.study.results.folder import ResultsFolder
from opp.study.run import runner
from opp.study.sweep.app import read_command
from opp.study.sweep.configs import compose_job
from opp.study.sweep.execute import open_sweep, solve_jobs
from tests.support.sweeps import HEURISTIC, write, write_method


def test_jobs_times_workers_stay_within_the_cores(monkeypatch):
    monkeypatch.setattr("opp.study.launch.local.available_cores", lambda: 9)
    with read_command(["workers=4", "seed=range(5)"]) as request:
        LocalExecutor(request.launch_settings, request.jobs())
        assert request.config.hydra.launcher.n_jobs == 2


def test_a_sweep_runs_through_submitit_in_batches(sweep, here):
    pytest.importorskip("submitit")
    write("mine.py", HEURISTIC)
    write_method("mine", "mine.in_order")
    assert sweep("hydra/launcher=submitit_local", "method=mine", "seed=range(3)") == (3, 0, 0, 0)
    assert len(list(here.glob("x/.submitit/*/*_result.pkl"))) == 1


def test_a_containers_quota_limits_the_jobs(monkeypatch):
    """The host has 64 cores, and the container may use the time of two."""
    quota, is_there = "/sys/fs/cgroup/cpu.max", os.path.exists
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(64)), raising=False)
    monkeypatch.setattr(os.path, "exists", lambda path: path == quota or is_there(path))
    monkeypatch.setattr(loky_context, "open", lambda _: StringIO("200000 100000"), raising=False)
    with read_command(["seed=range(5)"]) as request:
        assert LocalExecutor(request.launch_settings, request.jobs()).at_once == 2


def test_an_open_sweep_runs_more_jobs_on_its_workers_and_then_ends_them(here):
    def workers():
        return {x.pid for x in multiprocessing.active_children() if x.name.startswith("Loky")}

    small = ["orders=1", "method=auto", "engine=cpsat"]
    more = [compose_job([*small, f"seed={seed}"]) for seed in (2, 3)]
    with open_sweep([*small, "seed=0,1", "out=x", "jobs=2"]) as sweep:
        before = workers()
        runner.close_idle_processes()
        assert solve_jobs(more, ResultsFolder(here / "y"), sweep.launch_here).solved == 2
        assert workers() == before and len(before) == 2
        assert not runner._idle_built_in  # This process solved none.
    assert not workers()
    assert len(opp.load_runs("x")) == len(opp.load_runs("y")) == 2
