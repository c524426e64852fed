"""Sequencing of long orders by the alternating direction method of multipliers (ADMM).

There are two copies of the lines' times, and both end by the lower bound. One obeys only the
precedences within orders, the other only the pickers' capacity. Each iteration projects one copy
onto the constraints of the other, and the multipliers accumulate their difference. This suits
orders with little slack, where one wrong choice of a dispatching rule delays the end.
"""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import isotonic_regression

from opp.methods.search.compiled import NEVER, Floats, Ints
from opp.methods.search.flat import FlatInstance
from opp.methods.search.improve.tabu import TabuSearch
from opp.methods.search.incumbent import Incumbent
from opp.methods.search.job_shop import job_shop_of
from opp.methods.search.params import PARAMS


def squeeze(flat: FlatInstance, incumbent: Incumbent, tabu: TabuSearch) -> None:
    """Run ADMM until it stalls, and offer each of its timetables to the incumbent."""
    mode, shortest, idle = incumbent.plan.mode, NEVER, 0
    params = PARAMS.admm
    for sequence in admm_sequences(flat, mode, incumbent.bound):
        plan = tabu.timed(mode, sequence)
        incumbent.offer(plan)
        shortest, idle = min(shortest, plan.makespan), 0 if plan.makespan < shortest else idle + 1
        patience = (
            params.patience_while_best if shortest == incumbent.plan.makespan else params.patience
        )
        if idle >= patience or incumbent.settled():
            return


def admm_sequences(flat: FlatInstance, mode: Ints, bound: int) -> Iterator[Ints]:
    """Yield an endless series of sequences of the lines, each in a topological order."""
    shop = job_shop_of(flat, mode)
    duration, lag, picker = shop.duration[:-1], shop.lag_in[:-1], shop.picker.astype(np.int64)
    weight = (duration + 1).astype(np.float64)
    in_order, order_length = _running_totals(duration + lag, flat.order)
    horizon = max(bound, order_length.max(), np.bincount(picker, duration).max(), 1)
    in_order -= duration / 2

    # Times are midpoints. At first, each order spreads its slack evenly.
    by_orders = in_order * horizon / np.maximum(order_length, 1)
    by_pickers, multipliers = np.empty(flat.size), np.zeros(flat.size)
    params = PARAMS.admm
    while True:
        for decay in params.multiplier_decay:
            for _ in range(params.iterations_per_sequence):
                wanted = by_orders - multipliers
                lines = np.argsort(wanted + picker * (np.ptp(wanted) + 1))
                in_queue, load = _running_totals(duration[lines], picker[lines])
                in_queue -= duration[lines] / 2
                by_pickers[lines] = _project(
                    wanted[lines], in_queue, horizon - load, weight[lines], picker[lines]
                )
                wanted = by_pickers + multipliers
                by_orders = _project(wanted, in_order, horizon - order_length, weight, flat.order)
                multipliers = decay * multipliers + by_pickers - by_orders
            yield _sequence_by(flat, by_orders)


def _sequence_by(flat: FlatInstance, times: Floats) -> Ints:
    """Return the lines sorted by `times`, with any precedence that rounding broke restored."""
    sequence = np.empty(flat.size, np.int64)
    sequence[np.argsort(flat.order[np.argsort(times)], kind="stable")] = np.arange(flat.size)
    return sequence


def _running_totals(time: Ints, chain: Ints) -> tuple[Floats, Floats]:
    """Return the cumulative `time` within each run of equal `chain`, and each run's total."""
    totals = np.bincount(chain, time).astype(np.float64)
    return np.cumsum(time) - (np.cumsum(totals) - totals)[chain], totals[chain]


def _project(
    wanted: Floats, earliest: Floats, slack: Floats, weight: Floats, chain: Ints
) -> Floats:
    """Return the times nearest to `wanted` at which no two lines of a chain overlap.

    The delays past the `earliest` times must not fall along a chain, so this is an isotonic
    regression.
    """
    delay = wanted - earliest
    apart = chain * (np.ptp(delay) + 1)
    rising: Floats = isotonic_regression(delay + apart, weights=weight).x - apart
    return earliest + np.clip(rising, 0, slack)
