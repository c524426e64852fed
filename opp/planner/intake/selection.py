"""Step 3: keep the rows that belong to the wave, and warn of those that may not."""

import re
import shlex
from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import date
from itertools import chain

from opp.formats.moments import date_part, parse_date_time, proven_order
from opp.formats.tables.cells import UnsavedFormula, column_letters, stored
from opp.formats.tables.grid import put
from opp.planner.intake.quantities import leave_out_finished_lines, warn_of_cancelled_lines
from opp.planner.intake.read_options import ReadOptions
from opp.planner.intake.rejections import describe_cells, describe_rows
from opp.planner.intake.special_rows import is_total_word
from opp.planner.intake.table import Table
from opp.planner.intake.values import cell_at, require_real_products
from opp.problem.errors import InputError, unknown
from opp.problem.wording import counted

UNWANTED, HIDDEN = "--where", "--hidden-rows skip"

_WAVE = re.compile(
    r"(pick(ing)?[\W_]*)?(wave|welle|vague|ola|onda|golf|fala)[\W_]*(id|no|nr|number)?\W*", re.I
)
_NOT_THE_DAY = re.compile(r"expir|best.?before|use.?by|bbd|mhd|birth|manufact|lot\b|batch", re.I)
# A column that tells the steps of one line apart, such as take and place, has few values.
_MOST_STEPS = 4


def select_rows(table: Table, options: ReadOptions) -> None:
    """Leave the table only the rows that the flags select."""
    _leave_out_rows_without_content(table)
    if not table.rows:
        raise InputError("it has no rows below the header")
    if options.fill_down:
        _fill_down(table)
    # This goes before any rows are left out, which would leave gaps in the counting.
    if "order" in table.columns and "product" not in options.columns:
        products = table.cells_of("product")
        require_real_products(table.cells_of("order"), products, table.header_of("product"))
    if table.where:
        _apply_where(table, options.date_order)
    _settle_hidden_rows(table, options.hidden_rows)
    if "order" in table.columns:
        leave_out_finished_lines(table)
        _warn_of_repeated_lines(table)
        warn_of_cancelled_lines(table)


def warn_of_several_waves(table: Table) -> None:
    """Name the first unused column that shows the rows to be of several waves or days."""
    names = {at: cell_at(table.header, at) for at in table.other_positions()}
    for at, values in table.where.items():
        if _WAVE.fullmatch(table.header[at]) or _rows_by_day(dict.fromkeys(values, 1)):
            return
    for position, name in sorted(names.items(), key=lambda pair: not _WAVE.fullmatch(pair[1])):
        if not name or _NOT_THE_DAY.search(name):
            continue
        kind = "waves" if _WAVE.fullmatch(name) else "dates"
        counts = Counter(filter(None, table.cells_at(position)))
        counts = counts if kind == "waves" else _rows_by_day(counts)
        if len(counts) > 1:
            example = shlex.quote(f"{name}={counts.most_common(1)[0][0]}")
            table.tell(
                f"warning: the column {name!r} holds {len(counts):,} {kind}, which are planned as "
                f"one wave; choose one with --where {example}"
            )
            return


def _leave_out_rows_without_content(table: Table) -> None:
    """Leave out the rest of a line that is merged over several rows, and stray formulas."""
    used = set(chain(*table.columns.values()))
    empty = [
        number
        for number, cells in table.rows.items()
        if ((merged := table.merged.get(number, ())) or isinstance(cells[-1], UnsavedFormula))
        and not any(cell_at(cells, at) for at in used if at not in merged)
    ]
    table.leave_out(empty, "nothing of its own in the columns that are used")


def _fill_down(table: Table) -> None:
    """Give a row without an order that of the row above; in the stock, without a product.

    The columns of `--where` are filled with it. A row with only the order heads its group.
    """
    group = table.columns.get("order") or table.columns["product"]
    line = chain(*(table.columns.get(name, ()) for name in ("product", "quantity", "buffer")))
    own = set(line) - set(group)
    above: list[str] = []
    heading, headings = None, set()
    for number, cells in table.rows.items():
        if cell_at(cells, group[0]):
            heading = None if any(cell_at(cells, at) for at in own) else number
        elif above:
            table.rows[number] = cells = list(cells)
            for at in (*group, *table.where):
                put(cells, at, cell_at(cells, at) or cell_at(above, at))
            if heading:
                headings.add(heading)
        if cell_at(cells, group[0]):
            above = cells
    table.leave_out(headings, "the heading of a group")


def _apply_where(table: Table, date_order: str | None) -> None:
    """Keep the rows that have one of the values given for each column."""
    orders, unwanted, remarks = _order_of_each_row(table), set(), []
    for position, values in table.where.items():
        name, own = table.header[position], table.cells_at(position)
        cells = _spread_over_orders(own, orders)
        accepted = _accepted(cells, name, values, date_order)
        rows = list(zip(table.rows, orders, cells, strict=True))
        unwanted |= {number for number, _, cell in rows if cell not in accepted}
        kept = {order for _, order, cell in rows if order and cell in accepted}
        if cells != own:
            remarks.append(f"; {name!r} holds for the whole order")
        elif "" not in accepted and (cut := [n for n, x, cell in rows if x in kept and not cell]):
            table.tell(
                f"warning: --where leaves out {describe_rows(cut)} for an empty {name!r}, but "
                f"not the rest of each order; a further --where {shlex.quote(name + '=')} keeps "
                "the empty rows"
            )
    count = len(table.rows)
    table.leave_out(unwanted, UNWANTED)
    if not table.rows:
        raise InputError("no row meets every --where")
    table.tell(f"--where keeps {len(table.rows):,} of {count:,} rows{''.join(remarks)}")


def _order_of_each_row(table: Table) -> list[str]:
    """Return each row's order. A line with a blank one inherits it, and a total has none."""
    orders, above = [], ""
    for order, product in zip(table.cells_of("order"), table.cells_of("product"), strict=True):
        above = order or above
        orders.append(above if order or (product and not is_total_word(product)) else "")
    return orders


def _spread_over_orders(cells: list[str], orders: list[str]) -> list[str]:
    """Return the column with its blanks filled from the order's first row, if it describes orders.

    It does if no later row differs from the first, and either no later row is filled at all or
    every first row is.
    """
    firsts: dict[str, str] = {}
    repeated = False
    for order, cell in zip(orders, cells, strict=True):
        if order and order in firsts and cell:
            if cell != firsts[order]:
                return cells
            repeated = True
        elif order:
            firsts.setdefault(order, cell)
    if repeated and not all(firsts.values()):
        return cells
    return [cell or firsts.get(order, "") for order, cell in zip(orders, cells, strict=True)]


def _accepted(column: list[str], name: str, values: list[str], date_order: str | None) -> set[str]:
    """Return the column's cells that match one of the values. A date stands for its whole day."""
    cells = list(dict.fromkeys(column))
    order = date_order or proven_order(cells)
    accepted = set()
    for value in values:
        fitting = {cell for cell in cells if _matches(cell, value, order)}
        if not fitting:
            known = dict.fromkeys(date_part(cell) for cell in cells if cell)
            raise InputError(f"--where {name}: {unknown('value', value, list(known)[:1000])}")
        accepted |= fitting
    return accepted


def _settle_hidden_rows(table: Table, choice: str | None) -> None:
    hidden = table.hidden & table.rows.keys()
    if not hidden:
        return
    count = "1 row is" if len(hidden) == 1 else f"{len(hidden):,} rows are"
    fate = {
        "keep": "kept",
        "skip": "left out",
        None: "kept all the same; choose with --hidden-rows keep or --hidden-rows skip",
    }[choice]
    warning = "" if choice else "warning: "
    table.tell(f"{warning}{count} hidden or filtered out ({describe_rows(hidden)}), and {fate}")
    if choice == "skip":
        table.leave_out(hidden, HIDDEN)
    if not table.rows:
        raise InputError("all its rows are hidden")


def _warn_of_repeated_lines(table: Table) -> None:
    """Point out rows that are one line but for a column, such as that of take and place.

    If most lines are repeated so, planning them would double the work, and the table is refused.
    """
    numbers, repeats = list(table.rows), _repeated_lines(table)

    def most(lines: list[list[int]]) -> bool:
        return len(lines) > 1 and 2 * sum(map(len, lines)) > len(numbers)

    at, repeats = _column_of_steps(table, repeats)
    rows = list(chain(*repeats))
    which = (
        f"{counted(len(repeats), 'line')} repeated in {describe_rows([numbers[x] for x in rows])}"
    )
    if at is None:
        if most(repeats):
            table.tell(f"warning: {which}; each row is picked, unless --where leaves it out")
        return
    name, cells = cell_at(table.header, at), table.cells_at(at)
    values = list(dict.fromkeys(cells[row] for row in rows))
    flags = " or ".join(f"--where {shlex.quote(f'{name}={value}')}" for value in values)
    remedy = f"Choose the rows to pick with {flags}; given together, they keep all"
    message = (
        f"{which}, with another value in the column {repr(name) if name else column_letters(at)} "
        f"({describe_cells(values)}), so each would be picked again. "
        f"{remedy if name else 'Give the column a header, and choose the rows with --where'}"
    )
    if most(repeats):
        raise InputError(message)
    table.tell(f"warning: {message}")


def _column_of_steps(table: Table, repeats: list[list[int]]) -> tuple[int | None, list[list[int]]]:
    """Return the unused column in which the most repeated lines differ, and those lines.

    Without such a column, return None and all repeated lines.
    """
    ranked = []
    for at in table.other_positions() if repeats else ():
        cells = table.cells_at(at)
        values = set(cells) - {""}
        if at not in table.where and 1 < len(values) <= _MOST_STEPS:
            split = [rows for rows in repeats if len({cells[row] for row in rows} - {""}) > 1]
            # Words say more than the number of a line does.
            words = not all(value.isdecimal() for value in values)
            ranked += [((len(split), words, -len(values), -at), at, split)] if split else []
    return max(ranked)[1:] if ranked else (None, repeats)


def _repeated_lines(table: Table) -> list[list[int]]:
    """Return the positions of the rows of each line whose order, product and quantity recur."""
    quantities = (cell.strip("-") for cell in table.cells_of("quantity"))
    lines = list(zip(table.cells_of("order"), table.cells_of("product"), quantities, strict=True))
    counts, rows = Counter(lines), defaultdict(list)
    for position, line in enumerate(lines) if len(counts) < len(lines) else ():
        if counts[line] > 1 and all(line):
            rows[line].append(position)
    return list(rows.values())


def _matches(cell: str, value: str, order: str | None) -> bool:
    if value in (cell, stored(cell)):
        return True
    day = parse_date_time(value, order or "dmy")
    if day is None or day.day is None or day.seconds is not None:
        return False
    if date_part(cell) == value:
        return True
    if order is None and _is_ambiguous(value) and _is_ambiguous(cell):
        order = "dmy"  # The user writes it as the file does, whichever way that is.
    try:
        when = parse_date_time(cell, order)
        return when is not None and when.day == (parse_date_time(value, order) or day).day
    except InputError as error:
        if _is_ambiguous(value) and not isinstance(stored(cell), str):
            return False  # It names such a date by the text that is shown.
        raise InputError(f"--where: {value if _is_ambiguous(value) else cell!r} {error}") from None


def _is_ambiguous(text: str) -> bool:
    return parse_date_time(text, "dmy") != parse_date_time(text, "mdy")


def _rows_by_day(column: Mapping[str, int]) -> Counter[str]:
    """Return the number of rows of each day as it is written, or nothing if these are no dates."""
    spellings: dict[date, str] = {}
    counts: Counter[str] = Counter()
    others = 0
    for cell, rows in column.items():
        when = parse_date_time(cell, "dmy")
        if when and when.day:
            if when.day not in spellings:
                spellings[when.day] = date_part(cell)
            counts[spellings[when.day]] += rows
        elif (others := others + 1) > 2 + len(counts):
            return Counter()
    return counts if len(counts) > others else Counter()
