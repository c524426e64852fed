"""The linear relaxation of `load_program.py`, on HiGHS.

It knows the stock and each picker's own pick times, which the flow of `load_flow.py` does not. Its
dual values give a lower bound, and its rounded solution gives modes to start from.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import optimize, sparse

from opp.methods.search.bounds.lagrangian import price_pickers
from opp.methods.search.bounds.load_program import load_program, offsets
from opp.methods.search.bounds.relaxations import HeadsAndTails, LoadLimits
from opp.methods.search.compiled import Ints
from opp.methods.search.flat import FlatInstance, stock_left
from opp.methods.search.incumbent import Incumbent
from opp.methods.search.params import PARAMS
from opp.methods.stock import ScarceProduct

_ROUNDING_ERROR = 1e-10


def solve_load_lp(
    flat: FlatInstance,
    load_limits: LoadLimits,
    scarce: Sequence[ScarceProduct],
    incumbent: Incumbent,
    least: HeadsAndTails | None = None,
) -> Ints | None:
    """Raise the bound, and return modes near the program's solution that the stock allows.

    It returns None if the time runs out or the program is too large. With pick times by picker,
    the Lagrangian relaxation then takes the place of a large one.
    """
    has_pick_times = flat.extra.any()
    params = PARAMS.loads
    limit = params.max_lp_variables_with_pick_times if has_pick_times else params.max_lp_variables
    if (program := load_program(flat, load_limits, incumbent.bound, least, limit)) is None:
        if not has_pick_times:
            return None
        mode = price_pickers(flat, load_limits, incumbent)
        return _within_stock(flat, scarce, mode, incumbent.plan.mode)
    (row, column, value), room, widths, totals, *_ = program
    size, group = int(widths.sum()), np.repeat(np.arange(len(widths)), widths)
    use = sparse.csr_array((value, (row, column)), (len(room), size))
    is_picker = np.where(np.arange(len(room)) < flat.pickers, 1.0, 0.0)
    solved = optimize.linprog(
        np.append(np.zeros(size), 1),  # The last variable is the makespan.
        A_ub=sparse.hstack([use, -is_picker[:, None]]),
        b_ub=room,
        A_eq=sparse.coo_array((np.ones(size), (group, np.arange(size))), (len(widths), size + 1)),
        b_eq=totals,
        method="highs-ipm",
        options={"time_limit": incumbent.clock.remaining() / 2},
    )
    if not solved.success:
        return None
    # Any multipliers give a valid Lagrangian bound, so it does not rest on the solver's tolerances.
    prices = np.maximum(-solved.ineqlin.marginals, 0)
    if (weight := prices @ is_picker) > 0:
        cost = totals @ np.minimum.reduceat(use.T @ prices, offsets(widths))
        error = _ROUNDING_ERROR * (abs(cost) + prices @ np.abs(room))
        incumbent.raise_bound(math.ceil((cost - error - prices @ room) / weight))
    return _within_stock(flat, scarce, program.rounded(solved.x), incumbent.plan.mode)


def _within_stock(
    flat: FlatInstance, scarce: Sequence[ScarceProduct], mode: Ints, fallback: Ints
) -> Ints:
    """Repair modes that overdraw a shelf. A product beyond repair takes its `fallback` modes."""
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
