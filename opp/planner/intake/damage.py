"""Signs that cells are not what they were before a spreadsheet or an export got at them."""

import re
from collections import defaultdict
from collections.abc import Iterable

from opp.formats.numbers import Typed
from opp.formats.tables.cells import Unsaved, stored
from opp.planner.intake.rejections import BadRowError
from opp.problem.errors import InputError

# Most error values end in ! or ? in every language. Those that do not are listed.
_ERROR = re.compile(
    r"#[¡¿]?[^\W\d_a-z][^\sa-z]*(?: [^\sa-z]+)?[!?]|#{3,}|(?:Err|Fehler|Błąd|Erreur) ?:\d{3}"
    r"|#(?i:N/?A|N/?V|N/?D|N\.D\.?|N/B|I/T|Н/Д|Δ/Υ|YOK|HIÁNYZIK|NEDOSTUPNÝ|NENÍ_K_DISPOZICI"  # noqa: RUF001
    r"|GETTING_DATA|ERROR|REF|VALUE|DIV/0)"
)
_EXPONENT = re.compile(r"\d(?:[.,](\d+))?[eE](\+?)(\d{2,3})")
_AS_TEXT = "Export the file again, and open it with this column as text, or not at all"

# A spreadsheet stores 15 digits, and writes 6 of a number that has 12 or more.
_STORED_DIGITS, _WRITTEN_DIGITS, _LONG = 15, 6, 12

# The first number and the step by which systems count an order's lines.
_COUNTINGS = ((1, 1), (0, 1), (10, 10), (10_000, 10_000))
_FIRST_COUNTS = {str(first).lstrip("0") for first, _ in _COUNTINGS}


def require_intact(cell: str, field: str) -> None:
    if isinstance(cell, Unsaved):
        raise BadRowError(
            f"the {field} is a formula without a saved value",
            f"cell {cell}",
            "Open the file in a spreadsheet, recalculate it and save it",
        )
    if ("#" in cell or ":" in cell) and _ERROR.fullmatch(cell):
        raise BadRowError(
            f"the {field} is a spreadsheet's error value",
            repr(str(cell[:60])),
            "Mend the formula or its lookup table, or widen the column, and export again",
        )


def require_unrounded(cell: str, field: str, rounded: set[str]) -> None:
    found = _EXPONENT.fullmatch(cell) if "E" in cell or "e" in cell else None
    # 1E10 may be a name, and 5.901234123457E12 has all its digits.
    cut = found and (found[1] or found[2]) and len(found[1] or "") < int(found[3])
    if cut or cell in rounded:
        raise BadRowError(
            f"the {field} is a rounded ID, whose last digits are lost", repr(str(cell)), _AS_TEXT
        )


def rounded_numbers(column: Iterable[str]) -> set[str]:
    """The long IDs, if every one of them ends in the zeros that rounding leaves."""
    long = {cell for cell in column if len(cell) >= _LONG and cell.isdigit() and cell[0] != "0"}
    kept = [len(cell.rstrip("0")) for cell in long]
    if kept and _WRITTEN_DIGITS - 1 <= max(kept) <= _WRITTEN_DIGITS:
        return long
    numbers = {x for x in long if len(x) > _STORED_DIGITS and isinstance(stored(x), Typed)}
    return numbers if all(len(x.rstrip("0")) <= _STORED_DIGITS for x in numbers) else set()


def require_real_products(orders: Iterable[str], products: list[str], header: str) -> None:
    if _only_counts(orders, products, header):
        first = sorted(set(filter(None, products)), key=int)[:3]
        raise InputError(
            f"the column {header!r} looks like a line number, not a product: in all rows it only "
            f"counts {', '.join(first)} within each order; name the right one with --column "
            "product=HEADER, even if it is this one"
        )


def _only_counts(orders: Iterable[str], products: list[str], header: str) -> bool:
    """Whether the products are 1, 2, 3 or 10, 20, 30 within every order."""
    if _FIRST_COUNTS.isdisjoint(product.lstrip("0") for product in set(products) if product):
        return False
    counts = defaultdict(list)
    for order, product in zip(orders, products, strict=True):
        if order and product:
            if not (product.isascii() and product.isdigit() and len(product) < 10):
                return False
            counts[order].append(int(product))
    lengths = [len(numbers) for numbers in counts.values()]
    # Little evidence will do under a header that often means the line's number.
    doubtful = "item" in header.casefold() and sum(lengths) > 1
    if not (doubtful or (len(lengths) > 1 and max(lengths) > 1)):
        return False
    return any(
        all(
            sorted(own) == list(range(first, first + step * len(own), step))
            for own in counts.values()
        )
        for first, step in _COUNTINGS
    )
