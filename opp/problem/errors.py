"""Errors that a user can fix, which the commands print without a traceback."""

import difflib
from collections.abc import Iterable


class OppError(Exception):
    """The base class of every error that `opp` raises on purpose."""


class InputError(OppError, ValueError):
    """A file, config or argument is wrong. The message names the place and the cause."""


class EngineUnavailableError(OppError):
    """The chosen engine is not installed."""


class SolverError(OppError):
    """A solver crashed, or returned something that the checker rejects."""


def unknown(kind: str, name: str, known: Iterable[str], most: int = 1) -> str:
    """Word an unknown name, with up to `most` of the nearest known ones, or else the choices."""
    choices = list(known)
    nearest = difflib.get_close_matches(name, choices, n=most)
    if nearest:
        return f"unknown {kind} {name!r}; did you mean {' or '.join(map(repr, nearest))}?"
    shown = ", ".join(choices[:12]) + (", ..." if len(choices) > 12 else "")
    return f"unknown {kind} {name!r}; choose from {shown}"
