"""The picks as a CSV file, and as a workbook with a sheet per picker."""

import io
import re
from collections.abc import Iterable, Iterator

import xlsxwriter

from opp.formats.csv_text import encode_csv
from opp.planner.planned_wave import PlannedWave
from opp.planner.summary import Summary
from opp.problem.schedule import Pick

_MAX_SHEET_NAME = 31


def picks_csv(summary: Summary) -> bytes:
    picks = (pick for own in summary.lists.values() for pick in own)
    return encode_csv(_header(summary.wave), _rows(summary.wave, picks))


def picks_workbook(summary: Summary) -> bytes:
    out, header = io.BytesIO(), _header(summary.wave)
    unit = summary.wave.timescale.unit
    titles = [f"{name} ({unit})" if name in ("start", "end") else name for name in header]
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        for name, picks in zip(sheet_names(summary.lists), summary.lists.values(), strict=True):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, titles, bold)
            for row, cells in enumerate(_rows(summary.wave, picks), start=1):
                for column, cell in enumerate(cells):
                    # The generic `write` would turn some text into formulas and links.
                    write = sheet.write_string if isinstance(cell, str) else sheet.write_number
                    write(row, column, cell)
            sheet.set_column(0, len(header) - 1, 13)
            sheet.freeze_panes(1, 0)
            sheet.repeat_rows(0)
            sheet.fit_to_pages(1, 0)
    return out.getvalue()


def sheet_names(pickers: Iterable[str]) -> Iterator[str]:
    """Names that Excel accepts, distinct in any letter case."""
    taken = {"history"}
    for picker in pickers:
        plain = re.sub(r"[\[\]:*?/\\\x00-\x1f\U00010000-\U0010ffff]", "_", picker)
        name = stem = plain[:_MAX_SHEET_NAME].strip("' ") or "picker"
        copy = 1
        while name.casefold() in taken:
            copy += 1
            name = f"{stem[: _MAX_SHEET_NAME - 6]} ({copy})"
        taken.add(name.casefold())
        yield name


def _header(wave: PlannedWave) -> list[str]:
    clocks = [] if wave.timescale.start is None else ["start_clock", "end_clock"]
    what = ["order", "line", "product", "quantity", "picker", "buffer"]
    return [*what, "start", "end", *clocks, "source_row"]


def _rows(wave: PlannedWave, picks: Iterable[Pick]) -> Iterator[list[object]]:
    scale = wave.timescale
    for pick in picks:
        clocks = [] if scale.start is None else [scale.clock(pick.start), scale.clock(pick.end)]
        what = pick.order, pick.line, pick.product, pick.quantity, pick.picker, pick.buffer
        times = scale.amount(pick.start), scale.amount(pick.end)
        yield [*what, *times, *clocks, wave.lines[pick.order][pick.line - 1].row]
