"""A Lagrangian relaxation of the loads, for pick times too varied for the linear program.

Each picker's time has a price, and each line takes its cheapest mode. The price-weighted mean load
is then a lower bound. Raising the busy pickers' prices brings it close to the linear program's.
"""

import math

import numpy as np

from opp.methods.search.bounds.relaxations import LoadLimits
from opp.methods.search.compiled import Floats, Ints, hot
from opp.methods.search.flat import FlatInstance, duration_in
from opp.methods.search.incumbent import Incumbent
from opp.methods.search.params import PARAMS

_ROUNDING_ERROR = 1e-9


def price_pickers(flat: FlatInstance, load_limits: LoadLimits, incumbent: Incumbent) -> Ints:
    """Raise the bound by subgradient ascent, and return the best balanced modes, ignoring stock."""
    lost = np.minimum(load_limits.lost, incumbent.bound)
    params = PARAMS.loads
    price, step = np.full(flat.pickers, 1 / flat.pickers), params.first_step
    mode, best_mode = flat.first_mode.copy(), flat.first_mode
    last_bound, least_load = 0.0, math.inf
    for _ in range(params.subgradient_iterations):
        load = lost.copy()
        _assign_cheapest(flat, price, mode, load)
        bound = float(price @ load)
        incumbent.raise_bound(math.ceil(bound * (1 - _ROUNDING_ERROR)))
        if load.max() < least_load:
            best_mode, least_load = mode.copy(), load.max()
        if incumbent.settled():
            break
        step, last_bound = step * (params.step_decay if bound < last_bound else 1), bound
        price *= np.exp(step * np.clip(load / max(bound, 1) - 1, -1, 1))
        price /= price.sum()
    return best_mode


@hot
def _assign_cheapest(flat: FlatInstance, price: Floats, mode: Ints, load: Ints) -> None:
    for line in range(flat.size):
        least = math.inf
        for other in range(flat.first_mode[line], flat.end_mode[line]):
            cost = price[flat.picker[other]] * duration_in(flat, line, other)
            if cost < least:
                mode[line], least = other, cost
        load[flat.picker[mode[line]]] += duration_in(flat, line, mode[line])
