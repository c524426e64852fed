"""Validation of times and quantities, all of which are whole numbers."""

import math
from numbers import Real
from operator import index
from typing import Any

from opp.problem.errors import InputError

# Sums over a million lines then stay exact in every solver and in a double.
MAX_VALUE = 10**9
INTEGRALITY_TOLERANCE = 1e-6


def plain(value: Any) -> Any:
    """Return another library's integer, such as NumPy's, as an `int`, and all else as it is."""
    if type(value) is int or isinstance(value, bool):
        return value
    try:
        return index(value)
    except TypeError:
        return value


def whole(value: Any) -> Any:
    """Return as an `int` also a number that a MIP solver would call whole, such as 54.9999999."""
    value = plain(value)
    if isinstance(value, int) or not isinstance(value, Real) or not math.isfinite(value):
        return value
    nearest = round(float(value))
    return nearest if abs(float(value) - nearest) <= INTEGRALITY_TOLERANCE else value


def require_count(value: object, place: str, minimum: int = 0, maximum: int = MAX_VALUE) -> int:
    """Return `value` as an `int`, if it is a whole number from `minimum` to `maximum`."""
    count = plain(value)
    if type(count) is not int or not minimum <= count <= maximum:
        raise InputError(
            f"{place} is {count!r}; it must be a whole number from {minimum} to {maximum:,}"
        )
    return count
