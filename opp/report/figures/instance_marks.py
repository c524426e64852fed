"""Bars and points that stand for an instance, which a page names and links to that instance."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Transform

# The least width and height that one can point at, as a fraction of the figure's width.
_LEAST = 0.01


class Region(NamedTuple):
    """Where a run's mark lies, in fractions of the figure's size from its top left corner."""

    key: str
    note: str
    left: float
    top: float
    width: float
    height: float


class _Marks(Artist):
    """An invisible artist, so that the marks stay with their axes until the layout is final."""

    def __init__(self, keys: list[str], notes: list[str], corners: Any) -> None:
        super().__init__()
        self.keys, self.notes, self.corners = keys, notes, corners
        self.set(visible=False, in_layout=False)


def mark_instances(
    axes: Axes,
    keys: Iterable[str],
    x: Any,
    y: Any,
    notes: Iterable[str] | None = None,
    *,
    width: float = 0.0,
    bottom: Any = None,
    transform: Transform | None = None,
) -> None:
    """Say which instances the points at `x` and `y` stand for. Nothing is drawn.

    Args:
        axes: The panel that shows them.
        keys: For each, the key of its run. A mark for several runs on one instance takes any.
        x: Their centres.
        y: Their heights. A NaN has no mark.
        notes: For each, what follows the instance's name when it is pointed at: "Pickers: 12%".
        width: For bars, their width.
        bottom: For bars, where they begin.
        transform: The coordinates, unless they are the data's.
    """
    keys = list(keys)
    values = (np.asarray(v, float) for v in (x, y, y if bottom is None else bottom))
    x, y, bottom = (np.broadcast_to(v, len(keys)) for v in values)
    corners = np.stack([x - width / 2, bottom, x + width / 2, y], axis=1).reshape(-1, 2)
    marks = _Marks(keys, [""] * len(keys) if notes is None else list(notes), corners)
    marks.set_transform(transform or axes.transData)
    axes.add_artist(marks)


def regions(figure: Figure) -> list[Region]:
    """Return the marks of a figure that has been drawn. Smaller ones come later, to lie on top."""
    found = [region for axes in figure.axes for region in _regions_of(axes, figure)]
    return sorted(found, key=lambda region: -round(region.width * region.height, 6))


def _regions_of(axes: Axes, figure: Figure) -> Iterator[Region]:
    least = _LEAST * np.array([1, figure.get_figwidth() / figure.get_figheight()])
    # A mark may sit on the frame, or just beyond it.
    frame = axes.get_position().get_points() + np.array([-least, least])
    for marks in (artist for artist in axes.artists if isinstance(artist, _Marks)):
        to_figure = marks.get_transform() + figure.transFigure.inverted()
        corners = np.sort(to_figure.transform(marks.corners).reshape(-1, 2, 2), axis=1)
        is_shown = ((corners[:, 1] >= frame[0]) & (corners[:, 0] <= frame[1])).all(axis=1)
        corners = corners.clip(*frame)
        sizes = corners[:, 1] - corners[:, 0]
        # A bar keeps its width, or it would cover its neighbours.
        sizes = np.maximum(sizes, np.where(sizes[:, :1] > 0, [0, least[1]], least))
        middles = corners.mean(axis=1) * [1, -1] + [0, 1]
        boxes = np.hstack([middles - sizes / 2, sizes]).tolist()
        for at in np.flatnonzero(is_shown):
            yield Region(marks.keys[at], marks.notes[at], *boxes[at])
