"""A copy of the figures' font, cut down to the letters that they commonly use.

Every PDF embeds a subset of its font. Cutting that from the whole font takes longer than drawing
the figure, so the report cuts most of it away once.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from fontTools import subset  # type: ignore[import-untyped]
from matplotlib import get_data_path
from matplotlib.figure import Figure
from matplotlib.text import Text

_LETTERS = "".join(map(chr, range(32, 127))) + "−–…↑↓×"
_FACE = ["sans-serif"], "normal", "normal"


@contextmanager
def lean_font() -> Iterator[Path]:
    options = subset.Options(layout_features=["kern"], glyph_names=True, hinting=False)
    options.drop_tables += ["FFTM", "GSUB", "MATH"]
    cutter = subset.Subsetter(options)
    cutter.populate(text=_LETTERS)
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder) / "lean.ttf"
        with subset.load_font(Path(get_data_path(), "fonts/ttf/DejaVuSans.ttf"), options) as font:
            cutter.subset(font)
            font.save(path)
        yield path


def use_font(figure: Figure, path: Path) -> None:
    """A text in another face, or with other letters, stays as it is."""
    for axes in figure.axes:
        # Tick labels get their words only when they are asked for.
        axes.get_xticklabels()
        axes.get_yticklabels()
    for text in figure.findobj(Text):
        face = text.get_fontfamily(), text.get_fontstyle(), text.get_fontweight()
        if face == _FACE and set(text.get_text()) <= {*_LETTERS, "\n"}:
            text.get_fontproperties().set_file(path)
