import pytest

from opp.study.execute import run_sweep


@pytest.fixture
def here(tmp_path, monkeypatch):
    """An empty working folder, apart from a folder for configs."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "conf").mkdir()
    return tmp_path


@pytest.fixture
def sweep(here):
    """Sweeps into `x` in this process. Returns the runs solved, done, reused and failed."""

    def run(*overrides):
        own = "--config-dir", "conf", "out=x", "jobs=1", "engine=cpsat"
        summary = run_sweep([*own, *overrides])
        return summary.solved, summary.done_before, summary.reused, len(summary.failed)

    return run
