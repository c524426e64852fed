"""Read-only copies of what a caller passes in."""

from collections.abc import Mapping
from dataclasses import fields
from types import MappingProxyType
from typing import Any

from opp.problem.counts import plain


def frozen(value: Any) -> Any:
    """Mappings become read-only, lists and arrays become tuples, and integers become `int`."""
    if type(value) in (int, str):
        return value
    if isinstance(value, Mapping):
        return MappingProxyType({key: frozen(item) for key, item in value.items()})
    if isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0:
        return tuple(map(frozen, value))
    return plain(value)


def thawed(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: thawed(item) for key, item in value.items()}
    return value


def pickled(item: Any) -> tuple[Any, ...]:
    """A dataclass's `__reduce__`. Process pools need one, and read-only mappings have none."""
    return _rebuild, (type(item), {f.name: thawed(getattr(item, f.name)) for f in fields(item)})


def _rebuild(kind: type, arguments: dict[str, Any]) -> Any:
    return kind(**arguments)
