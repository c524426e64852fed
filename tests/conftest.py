import gc
import os
import signal
import sys

import pytest
from hypothesis import HealthCheck, settings

from opp.cli.main import main
from opp.methods.common.engines import ENGINES
from opp.problem.errors import EngineUnavailableError

# Else each of the many child processes would spend most of its time compiling opp.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
# Idle BLAS threads spin, and take the cores from the other test processes.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# A shell starts a background job with SIGINT ignored, and some tests press Ctrl-C.
signal.signal(signal.SIGINT, signal.default_int_handler)
if hasattr(signal, "SIGHUP"):  # Likewise under nohup, and some tests hang up.
    signal.signal(signal.SIGHUP, signal.SIG_DFL)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Else each full collection of garbage walks through all the imported libraries."""
    gc.freeze()


def available(engine):
    try:
        ENGINES[engine].require()
    except EngineUnavailableError:
        pytest.skip(f"{engine} is not installed on this platform")
    return engine


@pytest.fixture(scope="session", params=ENGINES)
def engine(request):
    return available(request.param)


@pytest.fixture(scope="session")
def cpo():
    return available("cpo")


@pytest.fixture
def undrawn(monkeypatch):
    """Leave the figures blank, since drawing is most of a report's time."""
    from opp.report.render.pictures import Rendered

    monkeypatch.setattr(
        "opp.report.render.writer.render_all", lambda pictures: [Rendered(b"", b"")] * len(pictures)
    )


@pytest.fixture
def cli(capsys):
    """Runs `opp` in this process, and returns its exit status, output and messages."""

    def run(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
