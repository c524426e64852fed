import re

import pytest

from tests.support.instances import ROOT
from tests.support.tutorials import follow


def test_the_tutorial_runs_as_it_is_written(tmp_path, monkeypatch, cli, undrawn):
    monkeypatch.chdir(tmp_path)
    names = follow("layout-study.md", cli)
    page = (ROOT / "docs/layout-study.md").read_text("utf-8")
    promised = re.findall(r"^\| `(\S+)` \|", page, re.MULTILINE)
    assert promised and all((tmp_path / "study" / name).exists() for name in promised)
    assert "layout.travel_scale,1,10,4," in (tmp_path / "team/effects.csv").read_text()
    drawn = {line.get_label(): list(line.get_ydata()) for line in names["figure"].axes[0].lines}
    assert drawn == {name: pytest.approx(list(means)) for name, means in names["means"].items()}
