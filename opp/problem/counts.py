"""Whole numbers: every time and quantity is one."""

from opp.problem.errors import InputError

# Sums over a million lines then stay exact in every solver and in a double.
MAX_VALUE = 10**9


def require_count(value: object, place: str, minimum: int = 0) -> None:
    """Refuse anything but a whole number from `minimum` to `MAX_VALUE`."""
    if type(value) is not int or not minimum <= value <= MAX_VALUE:
        raise InputError(
            f"{place} is {value!r}; it must be a whole number from {minimum} to {MAX_VALUE:,}"
        )
