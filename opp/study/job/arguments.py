"""The keyword arguments of a user's function, from a config that is written as for Hydra."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from opp.problem.errors import InputError
from opp.study.job.error_text import describe_error

# Hydra's own keys beside a `_target_`. A function is always called with plain dicts and lists.
HYDRAS_KEYS = ("_partial_", "_convert_", "_recursive_")


@dataclass(frozen=True)
class Arguments:
    """The `params` of a config's section, and the keys `beside` its `_target_` that `opp` lacks.

    One of the latter is an argument if the function names it or has `**kwargs`, and else a label.
    """

    params: dict[str, Any]
    beside: dict[str, Any] = field(default_factory=dict)

    def plain(self, function: Callable[..., Any]) -> dict[str, Any]:
        """Return the function's arguments as the config has them."""
        return {name: self.beside[name] for name in self.taken_beside(function)} | self.params

    def taken_beside(self, function: Callable[..., Any]) -> list[str]:
        """Return the keys beside `_target_` that the function takes after its two fixed ones."""
        if not self.beside:
            return []
        try:
            parameters = list(inspect.signature(function).parameters.values())
        except ValueError:  # A compiled function may not tell its arguments.
            return []
        fixed = [x.name for x in parameters[:2] if x.kind is x.POSITIONAL_OR_KEYWORD]
        names = [x.name for x in parameters[2:]]
        if any(x.kind is x.VAR_KEYWORD for x in parameters):
            names = [name for name in self.beside if name not in (*fixed, *HYDRAS_KEYS, "_args_")]
        return [name for name in names if name in self.beside and name not in self.params]

    def built(self, function: Callable[..., Any]) -> dict[str, Any]:
        """Return the function's arguments, with each nested `_target_` called by Hydra."""
        plain = self.plain(function)
        return {name: _built(value) for name, value in plain.items()} if self._is_built else plain

    def require_targets(self, function: Callable[..., Any]) -> None:
        """Raise an `InputError` if a nested `_target_` names nothing that can be called."""
        for target in _targets([*self.plain(function).values()] if self._is_built else []):
            try:
                _built({"_target_": target, "_partial_": True})
            except Exception as error:
                cause = " ".join(describe_error(error.__cause__ or error).split()[1:])
                raise InputError(f"the _target_ {target} cannot be loaded: {cause}") from None

    @property
    def _is_built(self) -> bool:
        return self.beside.get("_recursive_") is not False


def _built(value: Any) -> Any:
    if isinstance(value, dict) and "_target_" in value:
        from hydra.utils import instantiate

        return instantiate({"_convert_": "all", **value})
    if isinstance(value, dict):
        return {key: _built(inner) for key, inner in value.items()}
    return list(map(_built, value)) if isinstance(value, list) else value


def _targets(value: Any) -> Iterator[Any]:
    if isinstance(value, Mapping):
        if "_target_" in value:
            yield value["_target_"]
        value = list(value.values())
    for inner in value if isinstance(value, list) else ():
        yield from _targets(inner)
