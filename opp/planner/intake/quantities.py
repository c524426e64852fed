"""Checks that the quantities are what is to be picked, or what may be taken.

An export may also say what is left to pick, what is reserved, what is cancelled, and in which
unit it counts. A file in which none of that would change the plan gets no message.
"""

import re
import shlex
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from functools import cache
from itertools import combinations, islice

from opp.formats.tables.cells import stored
from opp.planner.intake import quantity_words as words
from opp.planner.intake.quantity_words import squeezed
from opp.planner.intake.rejections import BadRowError, describe_cells, describe_rows, first_few
from opp.planner.intake.table import Table
from opp.planner.intake.values import cell_at, number_in
from opp.problem.errors import InputError
from opp.problem.wording import listed

# For each product, its units as the file spells them, by a key that is the same for synonyms.
Units = dict[str, dict[str, str]]

_ZERO = re.compile(r"[+-]?0+(?:[.,]0*)?")
# A column with more values than this is no status, unless its header says so.
_MAX_STATUSES = 20
_SHOWN_FLAGS = 6
_MAX_COMPARED_COLUMNS = 200


def leave_out_finished_lines(orders: Table) -> None:
    """Leave out the lines with 0 left to pick. Where 0 were ordered, the row is bad instead."""
    if "quantity" in orders.kind.chosen or words.OPEN.fullmatch(_quantity_header(orders)):
        rows = zip(orders.rows, orders.cells_of("quantity"), strict=True)
        finished = [number for number, cell in rows if _ZERO.fullmatch(str(stored(cell)))]
        orders.leave_out(finished, "nothing left to pick")
        if not orders.rows:
            raise InputError(f"nothing is left to pick: {orders.header_of('quantity')!r} is all 0")


def check_quantity_column(table: Table, mark: str | None) -> None:
    """Refuse a quantity of which another column leaves less, and warn where one suggests so."""
    is_stock = table.kind.name == "stock"
    net, deducted = (words.AVAILABLE, words.RESERVED) if is_stock else (words.OPEN, words.DONE)
    if "quantity" not in table.columns or "quantity" in table.kind.chosen:
        return
    if net.fullmatch(_quantity_header(table)):
        return
    used, flag = table.header_of("quantity"), table.kind.column_flag
    meaning = "available" if is_stock else "left to pick"
    keep = f"{flag} {shlex.quote(f'quantity={used}')}"
    smaller, doubts = {}, []
    for header, pairs in _amounts_beside_quantity(table, net, mark):
        if rows := [number for number, (own, other) in pairs.items() if own != other]:
            if all(other <= own for own, other in pairs.values()):
                smaller[header] = rows
            elif words.NAMES_A_QUANTITY.search(squeezed(header)):
                use = f"{flag} {shlex.quote(f'quantity={header}')}"
                doubts.append(
                    f"{used!r} is the quantity, but {header!r} differs in {describe_rows(rows)}; "
                    f"choose with {use} or {keep}"
                )
    if smaller:
        uses = " or ".join(f"{flag} {shlex.quote(f'quantity={header}')}" for header in smaller)
        raise InputError(
            f"the columns {listed(map(repr, [used, *smaller]))} could each be the quantity, and "
            f"differ in {describe_rows(set().union(*smaller.values()))}; take what is {meaning} "
            f"with {uses}, or all with {keep}"
        )
    if parts := _parts_of_quantity(table, mark):
        # The numbers cannot tell which part is the rest. It usually stands last.
        taken, rest = sorted(parts, key=lambda header: not deducted.fullmatch(squeezed(header)))
        doubts.append(
            f"{rest!r} is {used!r} less {taken!r} in every row; if that is what is {meaning}, use "
            f"{flag} {shlex.quote(f'quantity={rest}')}, or else name {taken!r} there, or confirm "
            f"with {keep}"
        )
    for header, pairs in _amounts_beside_quantity(table, deducted, mark):
        is_flag = words.CANCELLED_HEADER.fullmatch(squeezed(header))
        if not is_flag and (rows := [number for number, (_, other) in pairs.items() if other]):
            doubts.append(
                f"{header!r} is not taken off {used!r}, in {describe_rows(rows)}; name a column "
                f"of what is {meaning} with {flag} quantity=HEADER, or confirm with {keep}"
            )
    if doubts:
        table.tell(f"warning: {doubts[0]}")


def warn_of_cancelled_lines(orders: Table) -> None:
    """Point out the rows that a column calls cancelled, unless `--where` selects by it."""
    for position, header in _other_columns(orders).items():
        cells = orders.cells_at(position)
        values = dict.fromkeys(cells)
        if position in orders.where or not (cancelled := _cancelled_values(header, values)):
            continue
        rows = [n for n, cell in zip(orders.rows, cells, strict=True) if cell in cancelled]
        flags = [f"--where {shlex.quote(f'{header}={x}')}" for x in values if x not in cancelled]
        more = " and so on" if len(flags) > _SHOWN_FLAGS else ""
        remedy = f"keep only the others with {' '.join(flags[:_SHOWN_FLAGS])}{more}"
        if not flags:
            remedy = f"confirm with --where {shlex.quote(f'{header}={cells[0]}')}"
        found = describe_cells([value for value in values if value in cancelled])
        orders.tell(
            f"warning: the column {header!r} has {found} in {describe_rows(rows)}, but cancelled "
            f"lines are picked like any other; {remedy}"
        )
        return


def check_order_units(orders: Table) -> Units:
    """Warn of products that are ordered in several units, and return the units of all.

    The unit then goes on the pick lists, so that a picker can tell 2 boxes from 2 pieces.
    """
    for position, units in _units_by_column(orders):
        if mixed := {product: own for product, own in units.items() if len(own) > 1}:
            header, product = orders.header[position], orders.header_of("product")
            orders.carried += [] if position in orders.carried else [position]
            orders.tell(
                f"warning: {_describe_units(mixed)} in the column {header!r}. The lists show the "
                "unit, but stock and pick times count them alike; name a column in one unit with "
                "--column quantity=HEADER, or make each unit a product with --column "
                f"{shlex.quote(f'product={product}+{header}')}"
            )
            return units
    return next((units for _, units in _units_by_column(orders)), {})


def check_stock_units(stock: Table, products: set[str], ordered: Units) -> None:
    """Warn of ordered products that the stock counts in another unit, or in several."""
    for position, held in _units_by_column(stock) if "quantity" in stock.columns else ():
        both = {name: ordered.get(name, {}) | held[name] for name in held if name in products}
        mixed = {
            name: own for name, own in both.items() if len(own) > max(len(ordered.get(name, ())), 1)
        }
        if mixed:
            stock.tell(
                f"warning: {_describe_units(mixed)} in the orders and the column "
                f"{stock.header[position]!r}, and these are counted alike; name columns in one "
                "unit with --column quantity=HEADER and --stock-column quantity=HEADER"
            )
            return


def _quantity_header(table: Table) -> str:
    return squeezed(table.header_of("quantity"))


def _other_columns(table: Table) -> dict[int, str]:
    """Return the headers that no field uses, by position."""
    used = {position for positions in table.columns.values() for position in positions}
    return {at: str(header) for at, header in enumerate(table.header) if header and at not in used}


def _amounts_beside_quantity(
    table: Table, pattern: re.Pattern[str], mark: str | None
) -> Iterator[tuple[str, dict[int, tuple[Decimal, Decimal]]]]:
    """Yield each unused column of numbers whose header fits, with both amounts by row."""
    for position, header in _other_columns(table).items():
        if pattern.fullmatch(squeezed(header)):
            quantities, cells = table.cells_of("quantity"), table.cells_at(position)
            numbers = _numbers([*quantities, *cells], mark)
            filled = [stored(cell) for cell in cells if cell]
            if 2 * sum(cell in numbers for cell in filled) > len(filled):
                rows = zip(table.rows, map(stored, quantities), map(stored, cells), strict=True)
                # Some systems leave a zero blank.
                pairs = {
                    number: (numbers[own], numbers.get(other, Decimal(0)))
                    for number, own, other in rows
                    if own in numbers and (other in numbers or not other)
                }
                yield header, pairs


def _parts_of_quantity(table: Table, mark: str | None) -> tuple[str, str] | None:
    """Return the headers of two unused columns that add up to the quantity in every row."""
    amount = cache(lambda cell: _signed_number(cell, mark))
    quantities = zip(table.cells_of("quantity"), table.rows.values(), strict=True)

    def rows() -> Iterator[tuple[Decimal, list[str]]]:
        return ((total, cells) for cell, cells in filled if (total := amount(cell)) is not None)

    def is_part(at: int) -> bool:
        return any(amount(cell_at(cells, at)) for _, cells in rows())

    def add_up(total: Decimal, cells: list[str], pair: tuple[int, int]) -> bool:
        first, second = (amount(cell_at(cells, at)) for at in pair)
        return first is not None and second is not None and first + second == total

    filled, headers = [row for row in quantities if row[0]], _other_columns(table)
    for pair in combinations(islice(headers, _MAX_COMPARED_COLUMNS), 2):
        if all(add_up(total, cells, pair) for total, cells in rows()) and all(map(is_part, pair)):
            return headers[pair[0]], headers[pair[1]]
    return None


def _signed_number(cell: str, mark: str | None) -> Decimal | None:
    """Return the cell's number, if it has one. Some systems leave a zero blank."""
    with suppress(BadRowError):
        return number_in(cell, "quantity", mark or ".") if cell else Decimal(0)
    return None


def _numbers(cells: Iterable[str], mark: str | None) -> dict[object, Decimal]:
    """Return the number in each cell that has one, by the cell's stored value."""
    numbers: dict[object, Decimal] = {}
    for value, cell in {stored(cell): cell for cell in cells}.items():
        with suppress(BadRowError):
            numbers[value] = number_in(cell, "quantity", mark or ".")
    return numbers


def _cancelled_values(header: str, values: Mapping[str, None]) -> set[str]:
    key = squeezed(header)
    if words.CANCELLED_HEADER.fullmatch(key):
        return {value for value in values if not words.NO.fullmatch(squeezed(value))}
    if words.STATUS_HEADER.search(key):
        return {value for value in values if words.SAYS_CANCELLED.search(squeezed(value))}
    if len(values) <= _MAX_STATUSES:
        return {value for value in values if words.CANCELLED.fullmatch(squeezed(value))}
    return set()


def _units_by_column(table: Table) -> Iterator[tuple[int, Units]]:
    """Yield the position of each column of units, with what it says of each product."""
    if words.IN_BASE_UNITS.search(_quantity_header(table)):
        return
    for position, header in _other_columns(table).items():
        if words.UNIT_HEADER.fullmatch(squeezed(header)):
            units: Units = defaultdict(dict)
            for product, cells in zip(table.cells_of("product"), table.rows.values(), strict=True):
                unit = cell_at(cells, position)
                if product and (key := _unit_key(unit)):
                    units[product].setdefault(key, str(unit))
            yield position, dict(units)


def _unit_key(unit: str) -> str:
    """Return the same text for `Box` and `BOXES`, and for `pcs` and `EA`. A number is no unit."""
    key = squeezed(unit)
    if words.PIECES.fullmatch(key):
        return "piece"
    return "" if key.isdecimal() else re.sub(r"(?<=\w\w)(?:e?s|e)$", "", key)


def _describe_units(mixed: Units) -> str:
    described = [
        f"{str(product[:60])!r} comes in {listed(repr(unit[:20]) for unit in [*own.values()][:5])}"
        for product, own in mixed.items()
    ]
    return first_few(described, 3, "; ")
