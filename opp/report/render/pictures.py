"""Parallel rendering of figures, which is most of a report's time."""

import gc
import io
import multiprocessing
import os
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
from matplotlib import rcParams
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.backends.backend_pdf import Op, PdfFile, RendererPdf
from matplotlib.figure import Figure
from PIL import Image

from opp.problem.processes import exit_with_parent
from opp.report.figures.instance_marks import Region, regions
from opp.report.render.document import POINTS_PER_INCH, Picture
from opp.views.style import render, styled

_MAX_WORKERS = 8

POINT_COLUMNS = ("panel", "series", "x", "y")
Point = tuple[str, str, float, float]


class Rendered(NamedTuple):
    """The contents of a figure's two files, where it marks instances, and its `_points`."""

    png: bytes
    pdf: bytes
    regions: Sequence[Region] = ()
    points: Sequence[Point] = ()


# A worker gets these by fork, since a picture may hold a closure, which cannot be pickled.
_inherited: list[Picture] = []


# In style, so that what there is to say of the fonts is said once, and not by each worker.
@styled
def render_all(pictures: Sequence[Picture]) -> list[Rendered]:
    """Return the files of each picture, in the order given."""
    workers = min(len(pictures), _workers())
    if workers < 2:
        return list(map(_render, pictures))
    fork = multiprocessing.get_context("fork")
    pool = ProcessPoolExecutor(workers, fork, _start, (pictures, os.getpid()))
    try:
        return list(pool.map(_render_inherited, range(len(pictures))))
    finally:
        pool.shutdown(cancel_futures=True)


def _workers() -> int:
    """Return how many processes may draw. Only Linux forks safely, and a daemon may not."""
    if sys.platform != "linux" or multiprocessing.current_process().daemon:
        return 1
    return min(len(os.sched_getaffinity(0)), _MAX_WORKERS)


def _start(pictures: Sequence[Picture], parent: int) -> None:
    _inherited.extend(pictures)
    # Else every collection would walk through all the records, and so copy their pages.
    gc.freeze()
    exit_with_parent(parent)


def _render_inherited(number: int) -> Rendered:
    return _render(_inherited[number])


def _render(picture: Picture) -> Rendered:
    figure, png = picture.draw(), io.BytesIO()
    pixels = Image.open(io.BytesIO(render(figure, "tiff")))
    # With a palette, a chart's PNG takes a third of the space.
    image = pixels.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE)
    image.save(png, "png", dpi=pixels.info["dpi"])
    marked = regions(figure)
    points = list(_points(figure)) if picture.data is None else []
    scale = picture.max_width / POINTS_PER_INCH / figure.get_figwidth()
    pdf = render(figure, "pdf") if scale > 1 - 1e-6 else _scaled_pdf(figure, scale)
    return Rendered(png.getvalue(), pdf, marked, points)


def _points(figure: Figure) -> Iterator[Point]:
    """Yield the points of a figure's labelled lines, which are the data of a plot of curves."""
    for axes in figure.axes:
        panel = " ".join(f"{axes.get_title()} {axes.get_ylabel()}".split())
        for line in axes.lines:
            series = " ".join(str(line.get_label()).split())
            if str(line.get_label()).startswith("_") or line.get_transform() != axes.transData:
                continue
            points = np.array(line.get_xydata())
            for x, y in points[np.isfinite(points).all(axis=1)].tolist():
                yield panel, series, x, y


@styled
def _scaled_pdf(figure: Figure, scale: float) -> bytes:
    """Return the figure as a PDF that is shrunk as a whole, which `savefig` cannot do."""
    out, (width, height), dpi = io.BytesIO(), figure.get_size_inches(), rcParams["savefig.dpi"]
    file = PdfFile(out, metadata={"CreationDate": None})
    file.newPage(scale * width, scale * height)
    # The backend drops whatever lies beyond this size, in the figure's own coordinates.
    file.width, file.height = width, height
    file.output(scale, 0, 0, scale, 0, 0, Op.concat_matrix)
    figure.set_dpi(72)
    renderer = MixedModeRenderer(figure, width, height, dpi, RendererPdf(file, dpi, height, width))
    figure.draw(renderer)  # type: ignore[arg-type]
    renderer.finalize()
    file.finalize()
    file.close()
    return out.getvalue()
