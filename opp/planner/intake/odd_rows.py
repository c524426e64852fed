"""Rows of a table that are no lines: its totals, and the units below its header."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from opp.planner.intake.rejections import BadRowError

_TOTAL = (
    r"(?:grand |sub-?|sous-)?totals?|totaal|totale|totalt|sum|summ[ae]|somme|suma|razem|celkem"
    r"|(?:gesamt|zwischen)?(?:summe|ergebnis)|gesamt|összesen|toplam|yhteensä|i alt|итого|всего"
    r"|[合总総小][计計]"
)
_ONLY_TOTAL = re.compile(rf"(?:{_TOTAL}) ?:?|\*+", re.I)
_SAYS_TOTAL = re.compile(rf"\b(?:{_TOTAL})\b|^\*+$", re.I)
_UNIT = re.compile(
    r"[(\[](\D+)[)\]]|(?:in )?(pcs?|pieces?|ea|each|units?|items?|stk?|stück|szt|ks|шт|#"
    r"|s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|hh:mm(?::ss)?)\.?",
    re.I,
)
_REMEDY = "Delete it, or pass --skip-invalid to leave it out"


@lru_cache(maxsize=2**14)
def is_total_word(cell: str) -> bool:
    return bool(_ONLY_TOTAL.fullmatch(cell))


def says_total(cells: Sequence[str]) -> bool:
    """Only asked of a row that lacks a name: `Total Care` is a product."""
    return any(_SAYS_TOTAL.search(cell[:200]) for cell in cells)


def units_in(cells: Mapping[str, str]) -> dict[str, str] | None:
    """The unit of each field that has one, or None if this is no row of units."""
    amounts = "".join(cells.get(name, "") for name in ("quantity", "pick_time"))
    names = (cells.get(name, "").strip("-–/") for name in ("order", "product"))
    if not amounts or re.search(r"\d", amounts) or not all(_UNIT.fullmatch(x) for x in names if x):
        return None
    found = {name: _UNIT.fullmatch(cell) for name, cell in cells.items()}
    return {name: (unit[1] or unit[2]).strip() for name, unit in found.items() if unit}


def odd_row(kind: str, cells: Sequence[str]) -> BadRowError:
    shown = ", ".join(repr(str(cell[:40])) for cell in [cell for cell in cells if cell][:5])
    return BadRowError(f"it is a {kind} row, not a line", shown, _REMEDY)
