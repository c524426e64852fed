"""A linear program balances the loads under scarce stock, for a bound and a better allocation."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, sparse

from opp.methods.search.bounds.relaxations import Margins
from opp.methods.search.compiled import Ints
from opp.methods.search.flat import PLENTY, FlatInstance, interchangeable, stock_left
from opp.methods.search.incumbent import Incumbent
from opp.methods.stock.scarcity import ScarceProduct

_MAX_VARIABLES = 100_000
_ROUNDING_ERROR = 1e-10


def price_stock(
    flat: FlatInstance, margins: Margins, scarce: Sequence[ScarceProduct], incumbent: Incumbent
) -> Ints | None:
    """Raise the bound, and return modes near the program's solution that the stock allows."""
    groups = interchangeable(flat)
    example, sizes = np.array([g[0] for g in groups]), np.array([len(g) for g in groups])
    widths = flat.end_mode[example] - flat.first_mode[example]
    if widths.sum() > _MAX_VARIABLES:
        return None
    # A variable is the number of lines of one group in one mode. The last is the makespan.
    group, firsts = np.repeat(np.arange(len(groups)), widths), np.cumsum(widths) - widths
    column, line = np.arange(len(group)), example[group]
    mode = flat.first_mode[line] + column - firsts[group]
    units = np.where(flat.shelf[mode] == PLENTY, 0, flat.quantity[line])
    use = sparse.vstack(
        [
            sparse.coo_array(
                (flat.duration[line], (flat.picker[mode], column)), (flat.pickers, len(mode))
            ),
            sparse.coo_array((units, (flat.shelf[mode], column)), (len(flat.held), len(mode))),
        ]
    ).tocsr()
    room = np.concatenate([-np.minimum(margins.lost, incumbent.bound), flat.held])
    is_picker = np.where(np.arange(len(room)) < flat.pickers, 1.0, 0.0)
    solved = optimize.linprog(
        np.append(np.zeros(len(mode)), 1),
        A_ub=sparse.hstack([use, -is_picker[:, None]]),
        b_ub=room,
        A_eq=sparse.coo_array((np.ones(len(mode)), (group, column)), (len(groups), len(mode) + 1)),
        b_eq=sizes,
        method="highs-ipm",
        options={"time_limit": incumbent.clock.remaining() / 2},
    )
    if not solved.success:
        return None
    # Any prices give a valid bound, so it does not rest on the solver's tolerances.
    prices = np.maximum(-solved.ineqlin.marginals, 0)
    if (weight := prices @ is_picker) > 0:
        cost = sizes @ np.minimum.reduceat(use.T @ prices, firsts)
        incumbent.raise_bound(math.ceil((cost * (1 - _ROUNDING_ERROR) - prices @ room) / weight))
    wanted = np.empty(flat.size, np.int64)
    wanted[np.concatenate(groups)] = _rounded(mode, solved.x[:-1], flat.size)
    return _within_stock(flat, scarce, wanted, incumbent.plan.mode)


def _rounded(mode: Ints, counts: NDArray[np.float64], lines: int) -> Ints:
    """Return a mode for each line. Rounding the running total keeps each group's size."""
    return mode[np.searchsorted(np.cumsum(np.maximum(counts, 0)), np.arange(lines) + 0.5)]


def _within_stock(
    flat: FlatInstance, scarce: Sequence[ScarceProduct], mode: Ints, fallback: Ints
) -> Ints:
    """Move lines off the shelves that rounding overdrew, or else take that product's fallback."""
    left = stock_left(flat, mode)
    for demand in scarce:
        lines = np.array(demand.lines)
        if left[flat.shelf[mode[lines]]].min() >= 0:
            continue
        for line in lines[np.argsort(flat.quantity[lines], kind="stable")]:
            shelf, quantity = flat.shelf[mode[line]], flat.quantity[line]
            if left[shelf] < 0:
                first = flat.first_mode[line]
                other = first + np.argmax(left[flat.shelf[first : flat.end_mode[line]]])
                if left[flat.shelf[other]] >= quantity:
                    left[flat.shelf[other]] -= quantity
                    left[shelf] += quantity
                    mode[line] = other
        if left[flat.shelf[mode[lines]]].min() < 0:
            mode[lines] = fallback[lines]
    return mode
