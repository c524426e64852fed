import pytest
from omegaconf import OmegaConf

from opp.study.hydra.configs import compose_job
from opp.study.launch.resources import Resources
from opp.study.store.folder import Store
from tests.support.processes import finished


def requests(target, overrides, given=()):
    launcher = {"_target_": target, "timeout_min": 60}
    config = OmegaConf.create(
        {"jobs": None, "hydra": {"launcher": launcher, "overrides": {"hydra": list(given)}}}
    )
    return config.hydra.launcher, Resources(config, [compose_job(overrides)] * 5)


@pytest.fixture
def slurm(monkeypatch):
    monkeypatch.setattr("shutil.which", lambda name: name)
    return "submitit.SlurmLauncher"


def test_slurm_requests_follow_from_the_limit_and_the_workers(slurm):
    launcher, resources = requests(slurm, ["time_limit=600", "workers=4"])
    assert (launcher.timeout_min, launcher.cpus_per_task) == (16, 4)
    assert resources.batch_seconds == 13 * 60
    launcher, resources = requests(slurm, [], ["hydra.launcher.timeout_min=60"])
    assert (launcher.timeout_min, resources.batch_seconds) == (60, 57 * 60)


def test_slurm_gets_few_tasks_for_short_jobs_and_one_for_each_long_job(slurm):
    _, resources = requests(slurm, [])
    assert (resources.tasks(3, None), resources.tasks(10_000, None)) == (1, 32)
    assert (resources.tasks(10_000, 2500), resources.tasks(600, 1)) == (4, 600)
    assert resources.tasks(10_000, 1) == 1000


def test_jobs_times_workers_stay_within_the_cores(monkeypatch):
    monkeypatch.setattr("opp.study.launch.resources.available_cores", lambda: 9)
    assert requests("joblib.Launcher", ["workers=4"])[0].n_jobs == 2


def test_a_sweep_runs_through_submitit_in_batches(tmp_path):
    pytest.importorskip("submitit")
    overrides = "hydra/launcher=submitit_local", "seed=range(6)", "engine=cpsat", "jobs=2"
    assert finished("opp-run", "-m", *overrides, f"out={tmp_path}")[0] == 0
    assert [record.result.status for record in Store(tmp_path).contents().runs] == ["optimal"] * 6
    assert len(list(tmp_path.glob(".submitit/*/*_result.pkl"))) == 2
