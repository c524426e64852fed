"""How the inner loops are compiled, and the random numbers that they use."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from opp.methods.search.numba_internals import ForgivingCache, edition

F = TypeVar("F", bound=Callable[..., Any])
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
# Unsigned, so that Numba leaves out its test for a negative index.
Indices = NDArray[np.uint32]
RandomState = NDArray[np.uint64]

NEVER = 2**62
_CACHE_LINE = 16


def _compile(function: F, **options: Any) -> F:
    function.__qualname__ += f"_{edition(Path(function.__code__.co_filename))}"
    compiled: Any = numba.njit(nogil=True, error_model="numpy", **options)(function)
    with suppress(RuntimeError, OSError):  # No folder is writable, so each process compiles.
        compiled._cache = ForgivingCache(function)
    return cast(F, compiled)


def kernel(function: F) -> F:
    """Compile a function that allocates."""
    return _compile(function)


def hot(function: F) -> F:
    """Compile a function that allocates nothing, and so need not count references to arrays."""
    return _compile(function, _nrt=False)


def inner(function: F) -> F:
    """As `hot`, for a function that only compiled code calls."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return cast(F, numba.njit(_nrt=False, error_model="numpy", **options)(function))


def unshared(size: int) -> Ints:
    """Zeros with room around them. Threads that write to one cache line slow each other down."""
    return np.zeros(size + 2 * _CACHE_LINE, np.int64)[_CACHE_LINE:-_CACHE_LINE]


def new_random_state(random: np.random.Generator) -> RandomState:
    state = unshared(1).view(np.uint64)
    state[:] = random.integers(2**63, size=1, dtype=np.uint64)
    return state


@inner
def random_below(rng: RandomState, limit: int) -> int:
    """A number below `limit`, from the high bits of Knuth's linear congruential generator."""
    rng[0] = rng[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.int64(rng[0] >> np.uint64(33)) * limit) >> 31
