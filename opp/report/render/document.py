"""These classes hold a report's content, apart from how a page shows it."""

import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

import pandas as pd
from matplotlib.figure import Figure

_LONG_TABLE, _MAX_SHOWN = 40, 1200
_NUMBER = re.compile(r"(–|[+-]?\d[\d,.]*(e[+-]\d+)?%?)( ± [\d.]+)?( \(\d+ of \d+\))?")


@dataclass(frozen=True)
class Text:
    """A text is one paragraph."""

    text: str
    kind: ClassVar[str] = "text"


@dataclass(frozen=True)
class Items:
    """Items are shown as a list with bullets."""

    items: Sequence[str]
    kind: ClassVar[str] = "items"


@dataclass(frozen=True)
class Topic:
    """A topic is a heading, and paragraphs that each have a label."""

    title: str
    entries: Sequence[tuple[str, str]]
    kind: ClassVar[str] = "topic"


@dataclass(frozen=True)
class RunLinks:
    """These lead from a table's row to its run.

    `record` and `log` are URLs relative to the report's folder. `command` repeats the run.
    """

    record: str
    log: str | None
    command: str


@dataclass(frozen=True)
class TextTable:
    """A table of worded cells is shown on the pages, and written as `tables/NAME.tex`.

    One that is `apart`, or has over 40 rows, leaves the Markdown page for `tables/NAME.md`.
    `bold` holds the (row, column) of the cells to stress, and `links` is by row.
    """

    name: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    apart: bool = False
    bold: Collection[tuple[int, int]] = ()
    links: Mapping[int, RunLinks] = field(default_factory=dict)
    kind: ClassVar[str] = "table"

    @property
    def is_long(self) -> bool:
        return self.apart or len(self.rows) > _LONG_TABLE

    @cached_property
    def numeric_columns(self) -> set[int]:
        """Return the columns that hold only numbers, which line up on the right."""
        columns = enumerate(zip(*self.rows, strict=True))
        return {at for at, cells in columns if at and all(map(_NUMBER.fullmatch, set(cells)))}

    @property
    def shown(self) -> Sequence[Sequence[str]]:
        """Return the rows that the HTML page can bear. The table's own files have them all."""
        return self.rows[:_MAX_SHOWN]

    @property
    def page_caption(self) -> str:
        if len(self.rows) <= _MAX_SHOWN:
            return self.caption
        return f"{self.caption} The first {_MAX_SHOWN:,} rows of {len(self.rows):,} are shown."


@dataclass(frozen=True)
class Picture:
    """A picture is written as `figures/NAME.png` and `.pdf`, and its `data` as `.csv`."""

    name: str
    caption: str
    draw: Callable[[], Figure]
    data: pd.DataFrame | None = field(default=None, compare=False)
    kind: ClassVar[str] = "picture"


Block = Text | Items | Topic | TextTable | Picture


@dataclass(frozen=True)
class Section:
    """A section without blocks is left out. Its `files` are written like a document's."""

    title: str
    blocks: Sequence[Block]
    files: Mapping[str, pd.DataFrame | bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class Document:
    """A document is a whole report.

    Its page opens with `title`, `byline`, `warnings`, the sentences of `answer` and the blocks of
    `opening`. The terminal shows the lines of `summary`, and then the answer. `files` are written
    into the report's folder under their names, a DataFrame as CSV without its index.
    """

    answer: Sequence[str]
    sections: Sequence[Section] = ()
    opening: Sequence[Block] = ()
    summary: Sequence[str] = ()
    files: Mapping[str, pd.DataFrame | bytes] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    title: str = "Order picking on a one-way conveyor: results"
    byline: str = "Everything here is computed from the run records."

    def blocks(self) -> list[Block]:
        return [*self.opening, *(block for section in self.sections for block in section.blocks)]


def number(value: float | None, pattern: str = ".2f") -> str:
    """Return a value as a table's cell, with a dash where there is none."""
    return "–" if value is None or math.isnan(value) else format(value + 0.0, pattern)
