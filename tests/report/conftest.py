import pytest

from opp.report.render import writer


@pytest.fixture
def undrawn(monkeypatch):
    """Leave the figures blank, since drawing is most of a report's time."""
    monkeypatch.setattr(writer, "render_all", lambda pictures: [(b"", b"")] * len(pictures))
