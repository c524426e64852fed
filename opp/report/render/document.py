"""The content of a report, independent of its output format."""

import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import pandas as pd

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The text width of LaTeX's `article` class, in points of 1/72.27 inch.
ARTICLE_WIDTH, POINTS_PER_INCH = 345.0, 72.27
_LONG_TABLE = 40
# A page shows a table whole up to so many rows, and of a longer one only the start.
_MAX_SHOWN, _START = 3000, 1200
_NUMBER = re.compile(
    r"(–|[+-]?\d[\d,.]*(e[+-]\d+)?%?)( ± [\d.]+| to [+-]?[\d.]+)?( \(\d+ of \d+\))?†?"
)


@dataclass(frozen=True)
class Text:
    """One paragraph."""

    text: str
    kind: ClassVar[str] = "text"


@dataclass(frozen=True)
class Items:
    """A bulleted list."""

    items: Sequence[str]
    kind: ClassVar[str] = "items"


@dataclass(frozen=True)
class Topic:
    """A subheading with a description list of (label, paragraph) entries."""

    title: str
    entries: Sequence[tuple[str, str]]
    kind: ClassVar[str] = "topic"


@dataclass(frozen=True)
class Link:
    """A link to a file of the report, or to its page "report" or "analysis".

    On a page, `section` is the title of the section to open. A `note` follows the link.
    """

    text: str
    target: str
    section: str = ""
    note: str = ""


@dataclass(frozen=True)
class Links:
    """A list of links. One whose target the report lacks is left out."""

    links: Sequence[Link]
    kind: ClassVar[str] = "links"


class InstanceLink(NamedTuple):
    """The `name` of a run's instance, and the `url` of its page if the report has one."""

    name: str
    url: str | None


@dataclass(frozen=True)
class RunLinks:
    """Links from a table's row to its run.

    `record` and `log` are URLs relative to the report's folder. `command` gives the shell command
    that repeats the run.
    """

    record: str
    log: str | None
    command: Callable[[], str]


@dataclass(frozen=True)
class TextTable:
    """A table of formatted cells, shown on the pages and written as `tables/NAME.tex` and `.csv`.

    If it is `apart` or has over 40 rows, the Markdown page only links to it, as `tables/NAME.md`.
    `bold` holds the (row, column) of the bold cells, and `links` is keyed by row. The first
    `key_columns` identify a row. In a narrow LaTeX table, all but the last become subheadings.
    `run_keys` has by row the key of a run on its instance, to whose page the first cell links.
    """

    name: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    apart: bool = False
    bold: Collection[tuple[int, int]] = ()
    links: Mapping[int, RunLinks] = field(default_factory=dict)
    key_columns: int = 1
    run_keys: Mapping[int, str] = field(default_factory=dict)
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
        """The rows that the HTML page shows. The table's own files have them all."""
        return self.rows if len(self.rows) <= _MAX_SHOWN else self.rows[:_START]

    @property
    def page_caption(self) -> str:
        if len(self.rows) <= _MAX_SHOWN:
            return self.caption
        return f"{self.caption} The first {_START:,} rows of {len(self.rows):,} are shown."


@dataclass(frozen=True)
class Picture:
    """A figure, written as `figures/NAME.png` and `.pdf`, with its `data` as `.csv`.

    Without `data`, the CSV file has the points of its labelled lines, if it has any.
    The PDF is scaled down to `max_width` points, which the writer sets to the document's width.
    """

    name: str
    caption: str
    draw: Callable[[], "Figure"]
    data: pd.DataFrame | None = field(default=None, compare=False)
    max_width: float = ARTICLE_WIDTH
    kind: ClassVar[str] = "picture"


Block = Text | Items | Links | Topic | TextTable | Picture


@dataclass(frozen=True)
class Section:
    """A titled part of a report, left out if it has no blocks. `files` are as in `Document`."""

    title: str
    blocks: Sequence[Block]
    files: Mapping[str, pd.DataFrame | bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class Document:
    """A whole report.

    Its page opens with `title`, `byline`, `warnings` and the sentences of `answer`. The blocks of
    `opening` follow. The terminal shows the lines of `summary`, and then
    the answer. `files` are written into the report's folder, a DataFrame as CSV without its index.
    LaTeX tables and PDF figures are at most `width` points wide. A `caveat` opens the caption of
    every LaTeX table, which is read apart from the page and its warnings.

    `analysis` is a second page, of which only the title, byline, answer and blocks are used. The
    two pages link to each other. `runs` is the table of runs, if the report draws on stored ones
    too, and `names` has the text under which its figures show a variant. `instances` has by key
    the instance of every run that a figure marks or a table's row stands for.
    """

    answer: Sequence[str]
    sections: Sequence[Section] = ()
    opening: Sequence[Block] = ()
    summary: Sequence[str] = ()
    files: Mapping[str, pd.DataFrame | bytes] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    title: str = "Order picking on a one-way conveyor: results"
    byline: str = "Everything here is computed from the run records."
    width: float = ARTICLE_WIDTH
    caveat: str = ""
    analysis: "Document | None" = None
    runs: pd.DataFrame | None = field(default=None, compare=False)
    names: Mapping[str, str] = field(default_factory=dict)
    instances: Mapping[str, InstanceLink] = field(default_factory=dict)

    def pages(self) -> dict[str, "Document"]:
        """Return its one or two pages, by the stem of their files."""
        return {"report": self} | ({"analysis": self.analysis} if self.analysis else {})

    def blocks(self) -> list[Block]:
        """Return the blocks of all its pages."""
        own = [*self.opening, *(block for section in self.sections for block in section.blocks)]
        return own + (self.analysis.blocks() if self.analysis else [])

    def pictures(self) -> dict[str, Picture]:
        """Return the figures of all its pages, by name."""
        return {block.name: block for block in self.blocks() if isinstance(block, Picture)}

    def ending_with(self, *sections: Section) -> "Document":
        """Return it with more sections at the end of its last page."""
        if self.analysis:
            return replace(self, analysis=self.analysis.ending_with(*sections))
        return replace(self, sections=[*self.sections, *sections])


def number(value: float | None, pattern: str = ".2f") -> str:
    """Format a number for a table's cell. A missing one is a dash."""
    return "–" if value is None or math.isnan(value) else format(value + 0.0, pattern)
