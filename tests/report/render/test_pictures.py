import io
import re
import zlib

import pytest
from matplotlib.figure import Figure
from PIL import Image

from opp.report.render import parallel
from opp.report.render import pictures as rendering
from opp.report.render.document import Picture


def picture(words):
    def draw():
        figure = Figure(figsize=(2, 1))
        figure.text(0.1, 0.5, words)
        return figure

    return Picture("name", "caption", draw)


def test_workers_give_the_same_files_in_the_same_order(monkeypatch):
    pictures = [picture(words) for words in ("one", "two", "three")]
    monkeypatch.setattr(parallel, "_workers", lambda: 1)
    alone = rendering.render_all(pictures)
    monkeypatch.undo()
    assert rendering.render_all(pictures) == alone
    assert len({one.png for one in alone}) == 3
    assert Image.open(io.BytesIO(alone[0].png)).size == (400, 200)
    assert alone[0].pdf.startswith(b"%PDF")


def test_a_fault_in_a_figure_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        rendering.render_all([picture("fine"), Picture("name", "caption", lambda: 1 / 0)])


def test_a_wide_figures_pdf_is_scaled_down_to_the_width_and_loses_no_marker():
    figure = Figure(figsize=(2, 1))
    figure.add_axes((0, 0, 1, 1), xticks=[], yticks=[]).plot(range(20), "o")
    pdf = rendering.render_all([Picture("name", "", lambda: figure, max_width=72.27)])[0].pdf
    assert re.search(rb"/MediaBox \[ 0 0 72 36 \]", pdf)
    page = zlib.decompressobj().decompress(pdf.partition(b"stream\n")[2])
    assert len(re.findall(rb"\sDo\b", page)) == 20
