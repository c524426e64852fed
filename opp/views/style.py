"""The style of all figures, and each built-in method's colour, marker and dashes."""

import io
import logging
import warnings
from collections.abc import Callable
from contextvars import ContextVar
from functools import cache, wraps
from pathlib import Path
from typing import Any, NamedTuple, ParamSpec, TypeVar

import matplotlib.style
import numpy as np
from matplotlib.collections import Collection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

P = ParamSpec("P")
T = TypeVar("T")

WIDTH = 7.2  # Inches: two columns of a journal.
GREY = "#666666"


class MethodStyle(NamedTuple):
    """How a method is drawn. Marker and dashes tell it apart in grey print too."""

    colour: str
    marker: str
    dashes: Any = "-"


# The colours are from Okabe and Ito's palette and Tol's, which suit colour-blind readers.
METHOD_STYLES = {
    "full": MethodStyle("#0072B2", "s"),
    "pairwise": MethodStyle("#56B4E9", "P", (0, (5, 2))),
    "pickers": MethodStyle("#E69F00", "o"),
    "buffers": MethodStyle("#009E73", "^", (0, (3, 1.5))),
    "auto": MethodStyle("#000000", "*", (0, (1, 1.5))),
    "printed_full": MethodStyle("#332288", "D"),
    "printed_pairwise": MethodStyle("#AA3377", "v"),
    "printed_tied": MethodStyle("#CC79A7", "d"),
    "printed_pickers": MethodStyle("#B35900", ">"),
    "printed_buffers": MethodStyle("#005A40", "<", (0, (3, 1.5))),
    "pyjobshop": MethodStyle("#D55E00", "X"),
    "release": MethodStyle("#999999", "p"),
}
_OTHER_METHOD = MethodStyle(GREY, "h")
_FONT_SIZES = {
    "font.size": 8,
    "axes.titlesize": 9,
    "figure.titlesize": 9.5,
    "legend.fontsize": 7.5,
}
_FONT_KEYS = ("font.", "mathtext.", "labelsize", "titlesize", "fontsize")
# Not even a caller changes these: where the figure is shown, its layout, and that names are text.
_KEPT_KEYS = (
    *("backend", "interactive", "figure.autolayout", "figure.constrained_layout.use"),
    "text.parse_math",
)
_callers_settings: ContextVar[dict[Any, Any]] = ContextVar("callers_settings")
_FALLBACK_FONT = "DejaVu Sans"
_STYLE: dict[Any, Any] = {
    "figure.constrained_layout.use": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.limits": (-7, 10),
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 3.5,
    "hatch.linewidth": 0.6,
    # TrueType. Publishers refuse the default, Type 3.
    "pdf.fonttype": 42,
    "savefig.dpi": 200,
    # Without a salt, an SVG file's identifiers are random.
    "svg.hashsalt": "opp",
    # Users' names may hold dollar signs.
    "text.parse_math": False,
}
# Without dates, the same figure gives the same file.
_METADATA: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
# Embedding Matplotlib's own Computer Modern would log a complaint about its date.
logging.getLogger("fontTools.ttLib.tables._h_e_a_d").setLevel(logging.ERROR)


def styled(function: Callable[P, T]) -> Callable[P, T]:
    """Make a function draw in this style. Of the user's `matplotlibrc`, only the fonts apply.

    The function lays its figure out for our font size. For a larger font, the figure grows.
    """
    return _in_style(function, grows=True)


def styled_at_width(function: Callable[P, T]) -> Callable[P, T]:
    """Like `styled`, for a function that itself fits its figure to the font and to a width."""
    return _in_style(function, grows=False)


def with_callers_settings(draw: Callable[[], Figure]) -> Figure:
    """Call a `styled` function, with all of the `rcParams` that the caller has changed."""
    token = _callers_settings.set(_changed())
    try:
        return draw()
    finally:
        _callers_settings.reset(token)


def _in_style(function: Callable[P, T], grows: bool) -> Callable[P, T]:
    @wraps(function)
    def in_style(*args: P.args, **kwargs: P.kwargs) -> T:
        settings = _STYLE | _callers_settings.get({}) | _fonts()
        with (
            matplotlib.style.context("default"),
            matplotlib.rc_context(settings),
            warnings.catch_warnings(),
        ):
            warnings.filterwarnings("ignore", "Glyph .* missing|cmr10 font should")
            made = function(*args, **kwargs)
            if isinstance(made, Figure):
                # Ticks are made on first use, and must not take the settings of a later moment.
                made.findobj()
                if grows and scaled(1) > 1:
                    _enlarge(made, scaled(1))
            return made

    return in_style


def _enlarge(figure: Figure, factor: float) -> None:
    """Make a figure larger, with its lines and markers. Its text has its size already."""
    figure.set_size_inches(factor * figure.get_size_inches())
    for artist in set(figure.findobj()):
        if isinstance(artist, Line2D | Patch | Collection):
            artist.set(linewidth=np.multiply(factor, artist.get_linewidth()))
        # Ticks are markers too, and longer ones would run into their labels.
        if isinstance(artist, Line2D) and artist.get_marker() not in range(4):
            artist.set_markersize(factor * artist.get_markersize())
            artist.set_markeredgewidth(factor * artist.get_markeredgewidth())


def _changed() -> dict[Any, Any]:
    """Return the `rcParams` that differ from matplotlib's defaults, but for `_KEPT_KEYS`."""
    current, default = matplotlib.rcParams, matplotlib.rcParamsDefault
    keys = (key for key in default if not key.startswith(_KEPT_KEYS))
    return {key: current[key] for key in keys if current[key] != default[key]}


def _fonts() -> dict[Any, Any]:
    """Return the font settings that the user has changed, and our sizes scaled to theirs."""
    changed = {
        key: value
        for key, value in _changed().items()
        if key.startswith(_FONT_KEYS) or key.endswith(_FONT_KEYS)
    }
    scale = changed.get("font.size", _FONT_SIZES["font.size"]) / _FONT_SIZES["font.size"]
    if any(key.startswith("font.") and isinstance(changed[key], list) for key in changed):
        # The user's font may lack some letters, as Computer Modern does.
        files = {family: _file_of(family) for family in matplotlib.rcParams["font.family"]}
        installed = {family: file for family, file in files.items() if file}
        changed["font.family"] = list(dict.fromkeys([*installed, _FALLBACK_FONT]))
        if not all(map(_is_truetype, installed.values())):
            changed["pdf.fonttype"] = 3
    return {key: scale * size for key, size in _FONT_SIZES.items()} | changed


def _file_of(family: str) -> str | None:
    """Look for a font. Matplotlib itself would warn of a missing one for every label."""
    try:
        return str(findfont(FontProperties(family=[family]), fallback_to_default=False))
    except ValueError:
        _warn_once(f"warning: the font {family} is not installed, so figures go without it")
        return None


@cache
def _is_truetype(file: str) -> bool:
    """Tell whether a font has TrueType outlines. Matplotlib would embed any other as if it had."""
    # In the OpenType format, this table has version 1 for TrueType outlines and 0.5 for CFF.
    table = get_font(file).get_sfnt_table("maxp")
    if not (is_truetype := table is not None and table["version"][0] == 1):
        _warn_once(f"note: {Path(file).name} is no TrueType font, so PDFs embed it as Type 3")
    return is_truetype


@cache
def _warn_once(message: str) -> None:
    logging.getLogger(__name__).warning(message)


@styled
def render(figure: Figure, kind: str) -> bytes:
    """Return a figure as the content of a file of this kind, such as "png"."""
    out = io.BytesIO()
    # A ligature makes a PDF embed its font a second time. Matplotlib sets them from 3.11.
    if hasattr(Text, "set_fontfeatures"):
        for text in figure.findobj(Text):
            text.set_fontfeatures(["-liga"])
    figure.savefig(out, format=kind, metadata=_METADATA.get(kind))
    # Keep this layout for the next format, since working it out is most of the cost.
    with matplotlib.rc_context({"figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
    return out.getvalue()


def scaled(points: float) -> float:
    """Return a size that suits our font size, scaled to the one in use."""
    return float(points * matplotlib.rcParams["font.size"] / _FONT_SIZES["font.size"])


def colour_of(method: str) -> str:
    return METHOD_STYLES.get(method, _OTHER_METHOD).colour


def marker_of(method: str) -> str:
    return METHOD_STYLES.get(method, _OTHER_METHOD).marker


def line_of(method: str) -> dict[str, Any]:
    """Return a method's colour and dashes, as keyword arguments of `Axes.plot`."""
    style = METHOD_STYLES.get(method, _OTHER_METHOD)
    return {"color": style.colour, "linestyle": style.dashes}


def shortened(name: str, length: int = 24) -> str:
    """Return a name as one printable line of at most `length` characters."""
    plain = "".join(character if character.isprintable() else " " for character in name)
    return plain if len(plain) <= length else f"{plain[: length - 1]}…"
