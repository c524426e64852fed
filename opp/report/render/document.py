"""A report's content, apart from how a page shows it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from matplotlib.figure import Figure

_LONG_TABLE, _MAX_SHOWN = 40, 1200


@dataclass(frozen=True)
class Text:
    text: str
    kind: str = "text"


@dataclass(frozen=True)
class Items:
    items: Sequence[str]
    kind: str = "items"


@dataclass(frozen=True)
class Topic:
    """A heading, and paragraphs that each have a label."""

    title: str
    entries: Sequence[tuple[str, str]]
    kind: str = "topic"


@dataclass(frozen=True)
class Table:
    """`name` is that of its LaTeX file."""

    name: str
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    kind: str = "table"

    @property
    def is_long(self) -> bool:
        return len(self.rows) > _LONG_TABLE

    @property
    def shown(self) -> Sequence[Sequence[str]]:
        """The rows that a page can bear. The LaTeX file has them all."""
        return self.rows[:_MAX_SHOWN]

    @property
    def page_caption(self) -> str:
        rest = f" The first {_MAX_SHOWN:,} rows of {len(self.rows):,} are shown."
        return self.caption + rest * (len(self.rows) > _MAX_SHOWN)


@dataclass(frozen=True)
class Picture:
    """`name` is that of its PNG and PDF files."""

    name: str
    caption: str
    draw: Callable[[], Figure]
    kind: str = "picture"


Block = Text | Items | Topic | Table | Picture


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    """The page opens with the sentences of `answer`, and then the blocks of `opening`.

    The terminal shows the lines of `summary`, and then the answer.
    """

    answer: Sequence[str]
    sections: Sequence[Section] = ()
    opening: Sequence[Block] = ()
    summary: Sequence[str] = ()

    def blocks(self) -> list[Block]:
        return [*self.opening, *(block for section in self.sections for block in section.blocks)]


def number(value: float | None, pattern: str = ".2f") -> str:
    return "–" if value is None or math.isnan(value) else format(value + 0.0, pattern)
