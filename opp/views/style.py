"""The style of all figures, and each built-in method's colour, marker and dashes."""

import io
import logging
import warnings
from collections.abc import Callable
from functools import cache, wraps
from typing import Any, NamedTuple, ParamSpec, TypeVar

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont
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
    """Make a function draw in this style. Of the user's `matplotlibrc`, only the fonts apply."""

    @wraps(function)
    def in_style(*args: P.args, **kwargs: P.kwargs) -> T:
        with matplotlib.style.context(["default", _STYLE, _fonts()]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|cmr10 font should")
            return function(*args, **kwargs)

    return in_style


def _fonts() -> dict[Any, Any]:
    """Return the font settings that the user has changed, and our sizes scaled to theirs."""
    current, default = matplotlib.rcParams, matplotlib.rcParamsDefault
    keys = [key for key in default if key.startswith(_FONT_KEYS) or key.endswith(_FONT_KEYS)]
    changed: dict[Any, Any] = {key: current[key] for key in keys if current[key] != default[key]}
    scale = changed.get("font.size", _FONT_SIZES["font.size"]) / _FONT_SIZES["font.size"]
    if any(key.startswith("font.") and isinstance(changed[key], list) for key in changed):
        # The user's font may lack some letters, as Computer Modern does.
        installed = filter(_is_installed, current["font.family"])
        changed["font.family"] = list(dict.fromkeys([*installed, _FALLBACK_FONT]))
    return {key: scale * size for key, size in _FONT_SIZES.items()} | changed


def _is_installed(family: str) -> bool:
    """Look for a font. Matplotlib itself would warn of a missing one for every label."""
    try:
        findfont(FontProperties(family=[family]), fallback_to_default=False)
    except ValueError:
        _warn_once(f"warning: the font {family} is not installed, so figures go without it")
        return False
    return True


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
