"""This module holds the look that all figures share."""

import io
import warnings
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.text import Text

P = ParamSpec("P")
T = TypeVar("T")

WIDTH = 7.2  # Inches: two columns of a journal.
GREY = "#666666"

# From Okabe and Ito's palette, which the colour-blind can tell apart.
_COLOURS = {
    "full": "#0072B2",
    "pairwise": "#CC79A7",
    "pickers": "#E69F00",
    "buffers": "#009E73",
    "auto": "#000000",
    "pyjobshop": "#D55E00",
    "release": "#999999",
}
_SPARE_COLOURS = ("#56B4E9", GREY)
_MARKERS = {"full": "s", "pairwise": "v", "pickers": "o", "buffers": "^", "auto": "D"}
_DASHES: dict[str, Any] = {"pairwise": (0, (5, 2)), "buffers": (0, (3, 1.5)), "auto": (0, (1, 1.5))}
_STYLE: dict[Any, Any] = {
    "figure.constrained_layout.use": True,
    "font.size": 8,
    "axes.titlesize": 9,
    "figure.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.limits": (-7, 10),
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "lines.linewidth": 1.4,
    "lines.markersize": 3.5,
    "hatch.linewidth": 0.6,
    "pdf.fonttype": 42,
    "savefig.dpi": 200,
    # Without a salt, an SVG file's identifiers are random.
    "svg.hashsalt": "opp",
    # Users' names may hold dollar signs.
    "text.parse_math": False,
}
# Without dates, the same figure gives the same file.
_METADATA: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def styled(function: Callable[P, T]) -> Callable[P, T]:
    """Make a function draw in this style, whatever the user's `matplotlibrc` says."""

    @wraps(function)
    def in_style(*args: P.args, **kwargs: P.kwargs) -> T:
        with matplotlib.style.context(["default", _STYLE]):
            return function(*args, **kwargs)

    return in_style


@styled
def render(figure: Figure, kind: str) -> bytes:
    """Return a figure as a file of this kind, such as "png"."""
    out = io.BytesIO()
    # A ligature makes a PDF embed its font a second time. Matplotlib sets them from 3.11.
    if hasattr(Text, "set_fontfeatures"):
        for text in figure.findobj(Text):
            text.set_fontfeatures(["-liga"])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(out, format=kind, metadata=_METADATA.get(kind))
    # The layout is settled, and working it out is most of the cost of the next format.
    with matplotlib.rc_context({"figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
    return out.getvalue()


def colour_of(method: str) -> str:
    """Return a method's colour, which its printed model shares."""
    method = method.removeprefix("printed_")
    return _COLOURS.get(method, _SPARE_COLOURS[sum(method.encode()) % len(_SPARE_COLOURS)])


def marker_of(method: str) -> str:
    """Return a method's marker, which its printed model shares."""
    return _MARKERS.get(method.removeprefix("printed_"), "P")


def line_of(method: str) -> dict[str, Any]:
    """Return a method's colour and dashes, which keep a curve visible where it lies on another."""
    return {"color": colour_of(method), "linestyle": _DASHES.get(method, "-")}


def shortened(name: str, length: int = 24) -> str:
    """Return a name as one printable line of at most `length` characters."""
    plain = "".join(character if character.isprintable() else " " for character in name)
    return plain if len(plain) <= length else f"{plain[: length - 1]}…"
