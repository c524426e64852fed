"""Rendering figures to PNG and PDF, which is most of a report's time."""

import io
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import rcParams
from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.backends.backend_pdf import Op, PdfFile, RendererPdf
from matplotlib.figure import Figure
from PIL import Image

from opp.report.figures.instance_marks import Region, regions
from opp.report.render.document import POINTS_PER_INCH, Picture
from opp.report.render.parallel import parallel_map
from opp.views.style import render, styled

POINT_COLUMNS = ("panel", "series", "x", "y")
Point = tuple[str, str, float, float]


class Rendered(NamedTuple):
    """The contents of a figure's two files, where it marks instances, and its `_points`."""

    png: bytes
    pdf: bytes
    regions: Sequence[Region] = ()
    points: Sequence[Point] = ()


# In style, so that what there is to say of the fonts is said once, and not by each worker.
@styled
def render_all(pictures: Sequence[Picture]) -> list[Rendered]:
    """Return the files of each picture, in the order given."""
    return parallel_map(_render, pictures)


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
