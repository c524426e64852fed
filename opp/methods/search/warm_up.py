"""Loading, or at first compiling, of the search's machine code before any clock starts."""

from functools import cache
from importlib import import_module

import numpy as np

from opp.methods.common.clock import Clock
from opp.methods.search.bounds.lagrangian import price_pickers
from opp.methods.search.bounds.relaxations import lower_bound
from opp.methods.search.compiled import new_random_state, one_line_instance
from opp.methods.search.construct.balance import ANY_BUFFER, balance
from opp.methods.search.construct.dispatch import dispatch
from opp.methods.search.flat import FlatInstance, flatten, with_fixed_sequences
from opp.methods.search.improve.annealing import Annealing
from opp.methods.search.improve.population import Population
from opp.methods.search.improve.tabu import TabuLimits, TabuSearch, keeping_fixed_sequences
from opp.methods.search.incumbent import Incumbent


@cache
def warm_up() -> None:
    """Load the code that every search needs."""
    _search(flatten(one_line_instance(), []))


@cache
def warm_up_pick_times() -> None:
    """Load what only pick times by picker need."""
    import_module("opp.methods.search.bounds.load_lp")
    flat = flatten(one_line_instance(has_pick_times=True), [])
    _search(flat)
    untimed = Incumbent(dispatch(flat, flat.first_mode), 0, Clock(0))
    price_pickers(flat, lower_bound(flat)[1], untimed)


@cache
def warm_up_fixed_sequences() -> None:
    """Load what only lines that keep their sequence need."""
    flat = with_fixed_sequences(flatten(one_line_instance(), []), [[0]])
    keeping_fixed_sequences(flat, np.arange(1))


def _search(flat: FlatInstance) -> None:
    random = np.random.default_rng(0)
    bound, load_limits = lower_bound(flat)
    mode, _ = balance(
        flat, load_limits.capacity(bound), np.full(1, ANY_BUFFER), new_random_state(random)
    )
    plan = dispatch(flat, mode)
    start = Population(flat, plan, random).recombine(plan, plan)
    TabuSearch(flat, new_random_state(random)).improve(*start, TabuLimits(0, 1, 1, 1, 1))
    Annealing(flat, plan, 1, new_random_state(random)).step()
