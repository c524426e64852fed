"""Which column holds which field."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from opp.formats.text import clean
from opp.problem.errors import InputError, unknown

# The positions of each field's columns. Most fields have one.
Columns = dict[str, tuple[int, ...]]

TIMES = ("release", "due")
_JOINABLE = ("order", "product", "buffer", *TIMES)
_UNIT = re.compile(r"\s*(?:[(\[]([^()\[\]]*)[)\]]|[_ ](s|sec|seconds|min|minutes|h|hours))$", re.I)


def _numbered(*nouns: str) -> set[str]:
    endings = ("", "id", "no", "nr", "num", "number", "code", "ref")
    return {noun + ending for noun in nouns for ending in endings}


def _timed(*nouns: str) -> set[str]:
    return {noun + ending for noun in nouns for ending in ("", "time", "at", "by", "datetime")}


_ORDER = _numbered("order", "invoice", "salesorder", "customerorder", "pickorder")
_PRODUCT = _numbered("product", "sku", "item", "article", "material", "part") | {"stockcode"}
_QUANTITY = {"quantity", "qty", "pcs", "pieces", "units", "count"}
_BUFFER = _numbered("buffer", "zone", "station", "pickzone")
_BIN = _numbered("bin", "location", "storagebin", "binlocation", "picklocation", "slot")
_ORDERED = {"orderqty", "orderquantity", "qtyordered", "quantityordered", "orderedqty", "pickqty"}
_HELD = {"stock", "onhand", "qtyonhand", "quantityonhand", "available", "stockqty", "instock"}


@dataclass(frozen=True)
class Fields:
    """The fields of one kind of sheet, with the spellings of their headers.

    `preferred` headers go before the spellings, and `fallbacks` after them. A `dispensable` field
    that fits several columns is left out.
    """

    spellings: Mapping[str, set[str]]
    fallbacks: Mapping[str, set[str]]
    required: tuple[str, ...]
    flag: str
    dispensable: tuple[str, ...] = ()
    preferred: Mapping[str, str] = field(default_factory=dict)

    def score(self, header: list[str], chosen: Mapping[str, str]) -> int:
        """How many fields the row names. Times and fallbacks are too common to mark a header."""
        keys, count = set(map(_key, header)), 0
        for name in self.spellings.keys() - TIMES:
            given = chosen.get(name) or self.preferred.get(name, "")
            wanted = {_key(part) for part in (given, *given.split("+"))} - {""}
            count += bool(keys & (wanted if chosen.get(name) else wanted | self.spellings[name]))
        return count

    def locate(
        self, header: list[str], chosen: Mapping[str, str], tell: Callable[[str], None]
    ) -> Columns:
        """The fields that the header has. `chosen` overrides the spellings."""
        for name in chosen:
            if name not in self.spellings:
                raise InputError(f"{self.flag}: {unknown('field', name, self.spellings)}")
        found = {name: self._named(header, name, given) for name, given in chosen.items() if given}
        if len(set(found.values())) < len(found):
            raise InputError(f"{self.flag} gives one column to two fields")
        for name in self.spellings:
            if name not in chosen:
                taken = {position for positions in found.values() for position in positions}
                try:
                    found[name] = self._recognised(header, name, taken)
                except InputError as doubt:
                    if name not in self.dispensable:
                        raise
                    if name in TIMES:
                        tell(f"warning: no {name} times are used: {doubt}")
        for name in self.required:
            if not found.get(name):
                shown = ", ".join(repr(str(cell[:40])) for cell in header[:30] if cell)
                raise InputError(
                    f"no column for {name} among {shown}; name it with {self.flag} {name}=HEADER"
                )
        return {name: found[name] for name in self.spellings if found.get(name)}

    def is_fallback(self, name: str, header: str) -> bool:
        return _key(header) in self.fallbacks[name]

    def _recognised(self, header: list[str], name: str, taken: set[int]) -> tuple[int, ...]:
        with suppress(InputError):
            if name in self.preferred:
                return self._named(header, name, self.preferred[name])
        keys = {at: _key(cell) for at, cell in enumerate(header) if at not in taken}
        usual = [at for at, key in keys.items() if key in self.spellings[name]]
        other = [at for at, key in keys.items() if key in self.fallbacks.get(name, ())]
        if len(other) == 1 and [keys[at] for at in usual] == [f"{name}time"]:
            return other[0], usual[0]  # The date, and the time on that date.
        return (self._only(header, name, usual or other),) if usual or other else ()

    def _named(self, header: list[str], name: str, given: str) -> tuple[int, ...]:
        if "+" in given and clean(given) not in header and name in _JOINABLE:
            return tuple(named_column(header, x, f"{self.flag} {name}") for x in given.split("+"))
        return (self._only(header, name, _fitting(header, given, f"{self.flag} {name}")),)

    def _only(self, header: list[str], name: str, fitting: list[int]) -> int:
        literal = [position for position in fitting if _key(header[position]) == _key(name)]
        if len(literal or fitting) > 1:
            names = [repr(header[position]) for position in literal or fitting]
            remedy = f"choose with {self.flag} {name}=HEADER"
            raise InputError(
                f"the columns {' and '.join(names)} could each be the {name}; "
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
        "release": _timed("release") - {"releaseby"},
        "due": _timed("due", "deadline", "cutoff"),
    },
    {"buffer": _BIN, "release": {"releasedate"}, "due": {"duedate"}},
    required=("order", "product", "quantity"),
    flag="--column",
    dispensable=TIMES,
)
STOCK_FIELDS = Fields(
    {"product": _PRODUCT, "buffer": _BUFFER, "quantity": _QUANTITY | _HELD},
    {"buffer": _BIN},
    required=("product", "buffer"),
    flag="--stock-column",
)


def named_column(header: list[str], name: str, flag: str) -> int:
    fitting = _fitting(header, name, flag)
    if len(fitting) > 1:
        raise InputError(f"{flag}: {len(fitting)} columns are headed {name!r}; rename one")
    return fitting[0]


def stated_unit(header: str) -> str:
    """The unit in a header such as `Pick time (s)` or `pick_time_min`, if any."""
    found = _UNIT.search(header)
    return (found[1] or found[2] or "").strip() if found else ""


def _fitting(header: list[str], name: str, flag: str) -> list[int]:
    fitting = [position for position, cell in enumerate(header) if cell == clean(name)]
    fitting = fitting or [at for at, cell in enumerate(header) if _key(cell) == _key(name) != ""]
    if not fitting:
        raise InputError(f"{flag}: {unknown('column', name, filter(None, header))}")
    return fitting


def _key(header: str) -> str:
    return re.sub(r"[\W_]", "", _UNIT.sub("", header[:200]).casefold())
