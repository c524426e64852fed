"""Writing a report into a folder, as pages, tables and figures."""

import base64
import json
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from pathlib import Path
from urllib.parse import quote

import pandas as pd

from opp.formats.atomic import write_files
from opp.formats.csv_text import encode_csv
from opp.report.render.document import Document, Link, TextTable
from opp.report.render.latex import to_latex
from opp.report.render.pictures import POINT_COLUMNS, render_all
from opp.views.pages import fill

_TEMPLATES = Path(__file__).parent / "templates"
# The files of the last report, so that the next one can remove those that it no longer has.
_MANIFEST = ".report-files.json"
_OWN_FILES = (
    *("figures/*", "tables/*", "pages/*", "comparison.csv", "groups.csv", "effects.csv"),
    *("analysis.html", "analysis.md"),
)
# As text, such a number would be quoted for its commas, or taken for a formula for its sign.
_ODD_NUMBER = re.compile(r"[+-]\d+(\.\d+)?|[+-]?\d{1,3}(,\d{3})+(\.\d+)?")

_Files = dict[str, bytes | str]


def write_document(
    document: Document, warnings: Sequence[str], out: Path, precise: Collection[str] = ()
) -> None:
    """Write all of a document's files into `out`, and remove those of the last report alone.

    CSV files have 6 decimals, but 12 significant digits in the columns that `precise` names.
    """
    pictures = [replace(x, max_width=document.width) for x in document.pictures().values()]
    files = _table_files(document)
    images, regions = {}, {}
    for picture, drawn in zip(pictures, render_all(pictures), strict=True):
        stem = f"figures/{picture.name}"
        files |= {f"{stem}.png": drawn.png, f"{stem}.pdf": drawn.pdf}
        if picture.data is not None:
            files[f"{stem}.csv"] = _csv(picture.data, precise)
        elif drawn.points:
            files[f"{stem}.csv"] = _csv(pd.DataFrame(drawn.points, columns=POINT_COLUMNS))
        regions[picture.name] = drawn.regions
        images[picture.name] = base64.b64encode(drawn.png).decode()
    pages = document.pages()
    sections = [section for page in pages.values() for section in page.sections]
    for own in (*(section.files for section in sections), document.files):
        for name, content in own.items():
            files[name] = content if isinstance(content, bytes) else _csv(content, precise)
    for stem, page in pages.items():
        for suffix in (".html", ".md"):
            files[stem + suffix] = fill(
                _TEMPLATES / f"report{suffix}",
                document=page,
                warnings=[*warnings, *document.warnings],
                other_pages={f"{x}{suffix}": pages[x].title for x in pages if x != stem},
                url_of=partial(_url_of, pages, files, suffix),
                anchor=partial(_anchor, suffix),
                images=images,
                regions=regions,
                instances=document.instances,
                files=files,
                root="",
            )
    removable = [name for name in files if any(map(Path(name).match, _OWN_FILES))]
    files[_MANIFEST] = json.dumps(sorted(removable))
    outdated = [path for path in _last_report(out) if path.relative_to(out).as_posix() not in files]
    write_files({out / name: content for name, content in files.items()})
    for path in outdated:
        path.unlink(missing_ok=True)


def _url_of(pages: Mapping[str, Document], files: _Files, suffix: str, link: Link) -> str | None:
    """Return where a link leads from a page with this suffix, or None if its target is absent."""
    if link.target not in pages:
        return quote(link.target) if link.target in files else None
    if not link.section:
        return link.target + suffix
    titles = [section.title for section in pages[link.target].sections if section.blocks]
    url = f"{link.target}{suffix}#{_anchor(suffix, link.section)}"
    return url if link.section in titles else None


def _table_files(document: Document) -> _Files:
    files: _Files = {}
    for table in (block for block in document.blocks() if isinstance(block, TextTable)):
        caption = f"{document.caveat} {table.caption}".strip()
        files[f"tables/{table.name}.tex"] = to_latex(table, document.width, caption)
        rows = (list(map(_value, row)) for row in table.rows)
        files[f"tables/{table.name}.csv"] = encode_csv(table.header, rows)
        if table.is_long:
            files[f"tables/{table.name}.md"] = fill(
                _TEMPLATES / "table.md", block=table, root="../"
            )
    return files


def _value(cell: str) -> str | Decimal:
    """Return a table's cell for a CSV file: a dash as empty, and a number as programs read it."""
    if _ODD_NUMBER.fullmatch(cell):
        return Decimal(cell.replace(",", ""))
    return "" if cell == "–" else cell


def _anchor(suffix: str, title: str) -> str:
    """Return a heading's identifier: in Markdown, the one that git hosts give it."""
    words = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
    return words if suffix == ".md" else f"section-{words}"


def _csv(table: pd.DataFrame, precise: Collection[str] = ()) -> bytes:
    plain = table.round(6).astype(object)
    for at, (name, values) in enumerate(table.items()):
        if name in precise and values.dtype.kind == "f":
            plain.iloc[:, at] = [float(f"{value:.12g}") for value in values]
    return encode_csv(list(table.columns), plain.where(table.notna(), "").itertuples(index=False))


def _last_report(out: Path) -> list[Path]:
    try:
        names = json.loads((out / _MANIFEST).read_text())
    except (OSError, ValueError):
        return []
    if not isinstance(names, list):
        return []
    # Only a report's kinds of file can go, whatever a stranger's list names.
    present = [path for pattern in _OWN_FILES for path in out.glob(pattern) if path.is_file()]
    inside = [path for path in present if path.resolve().is_relative_to(out.resolve())]
    return [path for path in inside if path.relative_to(out).as_posix() in names]
