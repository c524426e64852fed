"""Pictures to files, on all cores. Drawing is most of a report's time."""

import gc
import io
import multiprocessing
import os
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PIL import Image

from opp.problem.lifeline import follow_parent
from opp.report.render.document import Picture
from opp.report.render.typeface import lean_font, use_font
from opp.views.style import render

_MAX_WORKERS = 8


class Rendered(NamedTuple):
    png: bytes
    pdf: bytes


_Task = Callable[[], Rendered]
# A worker's copy. It comes by fork, since a picture may hold a closure, which cannot be pickled.
_inherited: list[_Task] = []


def render_all(pictures: Sequence[Picture]) -> list[Rendered]:
    if not pictures:
        return []
    with lean_font() as font:
        return _in_parallel([partial(_render, picture, font) for picture in pictures])


def _in_parallel(tasks: list[_Task]) -> list[Rendered]:
    workers = min(len(tasks), _workers())
    if workers < 2:
        return [task() for task in tasks]
    fork = multiprocessing.get_context("fork")
    pool = ProcessPoolExecutor(workers, fork, _start, (tasks, os.getpid()))
    try:
        return list(pool.map(_run_inherited, range(len(tasks))))
    finally:
        pool.shutdown(cancel_futures=True)


def _workers() -> int:
    """Only Linux forks safely, and a daemon may have no children."""
    if sys.platform != "linux" or multiprocessing.current_process().daemon:
        return 1
    return min(len(os.sched_getaffinity(0)), _MAX_WORKERS)


def _start(tasks: list[_Task], parent: int) -> None:
    _inherited.extend(tasks)
    # Else every collection would walk through all the records, and so copy their pages.
    gc.freeze()
    follow_parent(parent)


def _run_inherited(number: int) -> Rendered:
    return _inherited[number]()


def _render(picture: Picture, font: Path) -> Rendered:
    """With a palette, a chart's PNG takes a third of the space."""
    figure, png = picture.draw(), io.BytesIO()
    use_font(figure, font)
    pixels = Image.open(io.BytesIO(render(figure, "tiff")))
    image = pixels.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE)
    image.save(png, "png", dpi=pixels.info["dpi"])
    return Rendered(png.getvalue(), render(figure, "pdf"))
