"""The values that a config may hold, and how JSON keeps those for which it has no notation.

YAML has infinite numbers, and keys that are numbers or Booleans. In JSON they are written as
`{"$float": "inf"}` and `{"$items": [[1, "one"], [2, "two"]]}`.
"""

import math
from typing import Any

from opp.problem.errors import InputError

_FLOAT, _ITEMS = "$float", "$items"


def require_plain(value: object, place: str = "") -> None:
    """Refuse a value that could not be part of a run's key, or come back from its record."""
    if isinstance(value, dict):
        others = [key for key in value if not isinstance(key, str)]
        if 0 < len(others) < len(value):
            spelt = " (as YAML reads on, off, yes and no)" if isinstance(others[0], bool) else ""
            raise InputError(
                f"{place or 'the top level'} has the key {others[0]!r}{spelt} among keys that are "
                "text; put it in quotes"
            )
        for key, inner in value.items():
            require_plain(key, f"a key of {place or 'the top level'}")
            require_plain(inner, f"{place}.{key}" if place else str(key))
    elif isinstance(value, list):
        for index, inner in enumerate(value):
            require_plain(inner, f"{place}[{index}]")
    elif isinstance(value, str):
        if value != value.encode(errors="replace").decode():
            raise InputError(f"{place} is {value!a}, which is not UTF-8 text")
    elif value is not None and not isinstance(value, int | float):
        kind = type(value).__name__
        raise InputError(f"{place} is a {kind}, which a record cannot hold; give text or a number")


def to_json(value: Any) -> Any:
    """Return `value` in what JSON holds exactly. Most values are equal to that."""
    if isinstance(value, dict):
        if all(isinstance(key, str) and key not in (_FLOAT, _ITEMS) for key in value):
            return {key: to_json(inner) for key, inner in value.items()}
        return {_ITEMS: [[to_json(key), to_json(inner)] for key, inner in value.items()]}
    if isinstance(value, list):
        return list(map(to_json, value))
    if isinstance(value, float) and not math.isfinite(value):
        return {_FLOAT: str(value)}
    return value


def from_json(value: Any) -> Any:
    """Undo `to_json`. Anything that it cannot have returned raises a TypeError or ValueError."""
    if isinstance(value, list):
        return list(map(from_json, value))
    if not isinstance(value, dict):
        return value
    if _FLOAT in value:
        return float(value[_FLOAT])
    items = value[_ITEMS] if _ITEMS in value else value.items()
    return {from_json(key): from_json(inner) for key, inner in items}
