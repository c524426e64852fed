"""An instance keeps read-only copies of what a caller passes in."""

from collections.abc import Mapping
from dataclasses import fields
from types import MappingProxyType
from typing import Any

from opp.problem.counts import plain


def frozen(value: Any) -> Any:
    """Return a copy with read-only mappings, tuples for lists and arrays, and plain integers."""
    if type(value) in (int, str):
        return value
    if isinstance(value, Mapping):
        return MappingProxyType({key: frozen(item) for key, item in value.items()})
    if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0:
        return tuple(map(frozen, value))
    return plain(value)


def thawed(value: Any) -> Any:
    """Return a copy whose read-only mappings are dicts again."""
    if isinstance(value, Mapping):
        return {key: thawed(item) for key, item in value.items()}
    return value


def pickled(item: Any) -> tuple[Any, ...]:
    """Return a dataclass's `__reduce__`, which pools need and read-only mappings lack."""
    return _rebuild, (type(item), {f.name: thawed(getattr(item, f.name)) for f in fields(item)})


def _rebuild(kind: type, arguments: dict[str, Any]) -> Any:
    return kind(**arguments)
