"""Which rows of a table belong to the wave."""

import re
import shlex
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date

from opp.formats.moments import date_part, parse_when, proven_order
from opp.formats.tables import Table
from opp.formats.tables.cells import Unsaved, stored
from opp.formats.tables.grid import put
from opp.formats.text import clean
from opp.planner.intake.columns import named_column
from opp.planner.intake.rejections import describe_rows
from opp.planner.intake.rows import cell_at, column_at
from opp.problem.errors import InputError, unknown

Rows = dict[int, list[str]]

_WAVE = re.compile(r"(pick(ing)?[\W_]*)?wave[\W_]*(id|no|nr|number)?\W*", re.I)
_NOT_THE_DAY = re.compile(r"expir|best.?before|use.?by|bbd|mhd|birth|manufact|lot\b|batch", re.I)


def with_content(table: Table, used: Collection[int]) -> Rows:
    """Not the rest of a line that is merged over several rows, nor stray unsaved formulas."""
    return {
        number: cells
        for number, cells in table.rows.items()
        if not ((merged := table.merged.get(number, ())) or isinstance(cells[-1], Unsaved))
        or any(cell_at(cells, at) for at in used if at not in merged)
    }


def filled_down(
    rows: Rows, group: Sequence[int], also: Sequence[int], own: Collection[int]
) -> Rows:
    """A row without the `group` columns takes them, and blanks in `also`, from the row above.

    A row with none of the `own` columns of a line is only the heading of its group.
    """
    filled: Rows = {}
    above: list[str] = []
    heading = None
    for number, cells in rows.items():
        if cell_at(cells, group[0]):
            heading = None if any(cell_at(cells, at) for at in own) else number
        elif above:
            cells = list(cells)
            for at in (*group, *also):
                put(cells, at, cell_at(cells, at) or cell_at(above, at))
            if heading:
                del filled[heading]
                heading = None
        filled[number] = cells
        above = cells if cell_at(cells, group[0]) else above
    return filled


def without_hidden(
    rows: Rows, table: Table, choice: str | None, tell: Callable[[str], None]
) -> Rows:
    hidden = table.hidden & rows.keys()
    if not hidden:
        return rows
    count = "1 row is" if len(hidden) == 1 else f"{len(hidden):,} rows are"
    fate = {
        "keep": "kept",
        "skip": "left out",
        None: "kept all the same; choose with --hidden-rows keep or --hidden-rows skip",
    }[choice]
    warning = "" if choice else "warning: "
    tell(f"{warning}{count} hidden or filtered out ({describe_rows(hidden)}), and {fate}")
    return {n: cells for n, cells in rows.items() if n not in hidden} if choice == "skip" else rows


def matching(
    rows: Rows, header: list[str], where: Sequence[tuple[str, str]], date_order: str | None
) -> Rows:
    """Rows that have one of the values given for each column. A date stands for its whole day."""
    wanted = defaultdict(list)
    for name, value in where:
        wanted[named_column(header, name, "--where")].append(clean(value))
    kept = rows
    for position, values in wanted.items():
        cells = list(dict.fromkeys(column_at(rows.values(), position)))
        order = date_order or proven_order(cells)
        accepted = set()
        for value in values:
            fitting = {cell for cell in cells if _matches(cell, value, order)}
            if not fitting:
                known = dict.fromkeys(date_part(cell) for cell in cells if cell)
                choices = unknown("value", value, list(known)[:1000])
                raise InputError(f"--where {header[position]}: {choices}")
            accepted |= fitting
        kept = {n: cells for n, cells in kept.items() if cell_at(cells, position) in accepted}
    if not kept:
        raise InputError("no row meets every --where")
    return kept


def picks_a_wave(where: Sequence[tuple[str, str]]) -> bool:
    return any(_WAVE.fullmatch(name) or _dates({value: 1}) for name, value in where)


def several_waves(rows: Rows, header: list[str], ignored: Collection[int]) -> str | None:
    """A word about the first column that shows the rows to be of several waves or days."""
    for position, name in sorted(enumerate(header), key=lambda x: not _WAVE.fullmatch(x[1])):
        if position in ignored or not name or _NOT_THE_DAY.search(name):
            continue
        kind = "waves" if _WAVE.fullmatch(name) else "dates"
        counts = Counter(filter(None, column_at(rows.values(), position)))
        counts = counts if kind == "waves" else _dates(counts)
        if len(counts) > 1:
            example = shlex.quote(f"{name}={counts.most_common(1)[0][0]}")
            return (
                f"warning: the column {name!r} holds {len(counts):,} {kind}, which are planned as "
                f"one wave; choose one with --where {example}"
            )
    return None


def _matches(cell: str, value: str, order: str | None) -> bool:
    if value in (cell, stored(cell)):
        return True
    day = parse_when(value, order or "dmy")
    if day is None or day.day is None or day.seconds is not None:
        return False
    if date_part(cell) == value:
        return True
    if order is None and _is_ambiguous(value) and _is_ambiguous(cell):
        order = "dmy"  # The user writes it as the file does, whichever way that is.
    try:
        when = parse_when(cell, order)
        return when is not None and when.day == (parse_when(value, order) or day).day
    except InputError as error:
        if _is_ambiguous(value) and not isinstance(stored(cell), str):
            return False  # It names such a date by the text that is shown.
        raise InputError(f"--where: {value if _is_ambiguous(value) else cell!r} {error}") from None


def _is_ambiguous(text: str) -> bool:
    return parse_when(text, "dmy") != parse_when(text, "mdy")


def _dates(column: Mapping[str, int]) -> Counter[str]:
    """The rows of each day, by how it is written. Nothing if the column is not one of dates."""
    spellings: dict[date, str] = {}
    counts: Counter[str] = Counter()
    others = 0
    for cell, rows in column.items():
        when = parse_when(cell, "dmy")
        if when and when.day:
            counts[spellings.get(when.day) or spellings.setdefault(when.day, date_part(cell))] += (
                rows
            )
        elif (others := others + 1) > 2 + len(counts):
            return Counter()
    return counts if len(counts) > others else Counter()
