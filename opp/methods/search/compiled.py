"""Decorators, array types, random numbers and a warm-up instance for code that Numba compiles."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numpy as np
from numba.core import event
from numpy.typing import NDArray

from opp.methods.search.numba_internals import compile_function, compile_inline
from opp.problem.floor import Floor
from opp.problem.instance import Instance, Line, Order

F = TypeVar("F", bound=Callable[..., Any])
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
# Unsigned, so that Numba leaves out its test for a negative index.
Indices = NDArray[np.uint32]
RandomState = NDArray[np.uint64]

# Stands for an infinite time, and leaves room to add real times to it.
NEVER = 2**62
_CACHE_LINE = 16


def kernel(function: F) -> F:
    """Compile a function that Python calls and that may allocate arrays."""
    return cast(F, compile_function(function, allocates=True))


def hot(function: F) -> F:
    """Compile a function that Python calls, without reference counts: it may not allocate."""
    return cast(F, compile_function(function, allocates=False))


def inner(function: F) -> F:
    """Compile a function that allocates nothing, to be inlined into its compiled callers."""
    return cast(F, compile_inline(function))


@contextmanager
def announcing_compiles(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` when the block first compiles something. Loading from the cache is silent."""
    with event.install_listener("numba:compile", _FirstCompile(announce)):
        yield


class _FirstCompile(event.Listener):  # type: ignore[misc]
    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce, self._announced = announce, False

    def on_start(self, _: object) -> None:
        if not self._announced:
            self._announced = True
            self._announce()

    def on_end(self, _: object) -> None:
        pass


def one_line_instance(
    has_floor: bool = False, has_shifts: bool = False, has_pick_times: bool = False
) -> Instance:
    """Return the smallest instance whose solving loads all compiled code for these features."""
    line = Line("item", 1, 1, pick_times={"P2": 2} if has_pick_times else {})
    return Instance(
        name="warm-up",
        depot_travel={"B": 0},
        travel={"B": {"B": 0}},
        pickers={"P1": ["B"], "P2": ["B"]},
        stock={"item": {"B": 1}},
        orders=[Order("O", (line,))],
        floor=Floor(1, {"B": 0}) if has_floor else None,
        shifts={"P1": [(0, 1)]} if has_shifts else {},
    )


def padded_zeros(size: int) -> Ints:
    """Return zeros padded by a cache line on each side, to avoid false sharing between threads."""
    return np.zeros(size + 2 * _CACHE_LINE, np.int64)[_CACHE_LINE:-_CACHE_LINE]


def new_random_state(random: np.random.Generator) -> RandomState:
    """Return the state for `random_below`, seeded from `random`."""
    state = padded_zeros(1).view(np.uint64)
    state[:] = random.integers(2**63, size=1, dtype=np.uint64)
    return state


@inner
def random_below(rng: RandomState, limit: int) -> int:
    """Return a random integer from 0 to `limit` - 1, for a limit of at most 2**32.

    It uses the high bits of Knuth's linear congruential generator.
    """
    rng[0] = rng[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.int64(rng[0] >> np.uint64(33)) * limit) >> 31
