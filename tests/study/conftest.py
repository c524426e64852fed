import pytest

from opp.study.sweep.execute import run_sweep
from tests.support import slurm_stand_in


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working folder, apart from a folder for configs."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "conf").mkdir()
    return tmp_path


@pytest.fixture
def sweep(here):
    """Sweeps into `x` from this process. Returns the runs solved, done, reused and failed."""

    def run(*overrides):
        own = "--config-dir", "conf", "out=x", "jobs=1", "engine=cpsat"
        summary = run_sweep([*own, *overrides])
        return summary.solved, summary.done_before, summary.reused, len(summary.failed)

    return run


@pytest.fixture
def slurm(here, monkeypatch):
    """The folder of a stand-in for Slurm."""
    pytest.importorskip("submitit")
    monkeypatch.setattr("opp.study.launch.slurm._SHORTEST_POLL_SECONDS", 0.02)
    folder = slurm_stand_in.install(here / "slurm", monkeypatch)
    yield folder
    assert not (folder / "errors").exists()
