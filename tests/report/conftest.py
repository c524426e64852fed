import pytest

from opp.report.render.pictures import Rendered


@pytest.fixture
def unrendered(monkeypatch):
    """Build every figure, but leave its files blank, since rendering is most of the time."""
    monkeypatch.setattr(
        "opp.report.render.writer.render_all",
        lambda pictures: [Rendered(b"", b"") for picture in pictures if picture.draw()],
    )
