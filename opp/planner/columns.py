"""Which column holds which field."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from opp.problem.errors import InputError, unknown

_UNIT = re.compile(r"\s*(?:[(\[]([^()\[\]]*)[)\]]|[_ ](s|sec|seconds|min|minutes|h|hours))$", re.I)


def _numbered(*nouns: str) -> set[str]:
    endings = ("", "id", "no", "nr", "num", "number", "code", "ref")
    return {noun + ending for noun in nouns for ending in endings}


_ORDER = _numbered("order", "invoice", "salesorder", "customerorder", "pickorder")
_PRODUCT = _numbered("product", "sku", "item", "article", "material", "part") | {"stockcode"}
_QUANTITY = {"quantity", "qty", "pcs", "pieces", "units", "count"}
_BUFFER = _numbered("buffer", "zone", "station", "pickzone")
_ORDERED = {"orderqty", "orderquantity", "qtyordered", "quantityordered", "orderedqty", "pickqty"}
_HELD = {"stock", "onhand", "qtyonhand", "quantityonhand", "available", "stockqty", "instock"}


@dataclass(frozen=True)
class Fields:
    """The fields of one kind of sheet, with the spellings of their headers."""

    spellings: Mapping[str, set[str]]
    required: tuple[str, ...]
    flag: str

    def score(self, header: list[str], chosen: Mapping[str, str]) -> int:
        names = {_key(cell) for cell in header}
        return sum(
            bool(names & ({_key(chosen[field])} if chosen.get(field) else spellings))
            for field, spellings in self.spellings.items()
        )

    def locate(self, header: list[str], chosen: Mapping[str, str]) -> dict[str, int]:
        """The position of each field that the header has. `chosen` overrides the spellings."""
        for field in chosen:
            if field not in self.spellings:
                raise InputError(f"{self.flag}: {unknown('field', field, self.spellings)}")
        found = {field: self._named(header, field, name) for field, name in chosen.items() if name}
        if len(set(found.values())) < len(found):
            raise InputError(f"{self.flag} gives one column to two fields")
        for field in self.spellings:
            fitting = [
                position
                for position, cell in enumerate(header)
                if _key(cell) in self.spellings[field] and position not in found.values()
            ]
            if fitting and field not in chosen:
                found[field] = self._only(header, field, fitting)
        for field in self.required:
            if field not in found:
                shown = ", ".join(repr(cell[:40]) for cell in header[:30] if cell)
                raise InputError(
                    f"no column for {field} among {shown}; name it with {self.flag} {field}=HEADER"
                )
        return {field: found[field] for field in self.spellings if field in found}

    def _named(self, header: list[str], field: str, name: str) -> int:
        fitting = [position for position, cell in enumerate(header) if cell == name]
        fitting = fitting or [at for at, cell in enumerate(header) if _key(cell) == _key(name)]
        if not fitting:
            raise InputError(f"{self.flag} {field}: {unknown('column', name, header)}")
        return self._only(header, field, fitting)

    def _only(self, header: list[str], field: str, fitting: list[int]) -> int:
        literal = [position for position in fitting if _key(header[position]) == _key(field)]
        if len(literal or fitting) > 1:
            names = [repr(header[position]) for position in literal or fitting]
            remedy = f"choose with {self.flag} {field}=HEADER"
            raise InputError(
                f"the columns {' and '.join(names)} could each be the {field}; "
                f"{remedy if len(set(names)) > 1 else 'rename one'}"
            )
        return (literal or fitting)[0]


ORDER_FIELDS = Fields(
    {
        "order": _ORDER,
        "product": _PRODUCT,
        "quantity": _QUANTITY | _ORDERED,
        "pick_time": {"picktime", "pickingtime", "pickduration", "duration"},
        "sequence": _numbered("sequence", "seq", "picksequence") | {"lineno", "linenumber"},
        "buffer": _BUFFER,
    },
    required=("order", "product", "quantity"),
    flag="--column",
)
STOCK_FIELDS = Fields(
    {"product": _PRODUCT, "buffer": _BUFFER, "quantity": _QUANTITY | _HELD},
    required=("product", "buffer"),
    flag="--stock-column",
)


def stated_unit(header: str) -> str:
    """The unit in a header such as `Pick time (s)` or `pick_time_min`, if any."""
    found = _UNIT.search(header)
    return (found[1] or found[2] or "").strip() if found else ""


def _key(header: str) -> str:
    return re.sub(r"[\W_]", "", _UNIT.sub("", header[:200]).casefold())
