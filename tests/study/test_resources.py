import pytest
from omegaconf import OmegaConf

from opp.study.configs import compose_job
from opp.study.resources import Resources
from opp.study.store import Store
from tests.support.processes import finished


def requests(target, overrides, given=()):
    launcher = {"_target_": target, "timeout_min": 60}
    config = OmegaConf.create(
        {"jobs": None, "hydra": {"launcher": launcher, "overrides": {"hydra": list(given)}}}
    )
    Resources(config, [compose_job(overrides)])
    return config.hydra.launcher


def test_slurm_requests_follow_from_the_limit_and_the_workers(monkeypatch):
    monkeypatch.setattr("shutil.which", lambda name: name)
    launcher = requests("submitit.SlurmLauncher", ["time_limit=600", "workers=4"])
    assert (launcher.timeout_min, launcher.cpus_per_task) == (14, 4)
    assert (
        requests("submitit.SlurmLauncher", [], ["hydra.launcher.timeout_min=60"]).timeout_min == 60
    )


def test_jobs_times_workers_stay_within_the_cores(monkeypatch):
    monkeypatch.setattr("opp.study.resources.available_cores", lambda: 9)
    assert requests("joblib.Launcher", ["workers=4"]).n_jobs == 2


def test_a_sweep_runs_through_submitit(tmp_path):
    pytest.importorskip("submitit")
    overrides = "hydra/launcher=submitit_local", "seed=0,1", "engine=cpsat", f"out={tmp_path}"
    assert finished("opp-run", "-m", *overrides)[0] == 0
    assert [record.result.status for record in Store(tmp_path).contents().runs] == ["optimal"] * 2
