"""Simulated annealing on a stretch of the launch order. Each neighbour is simulated in full."""

from math import exp, log
from typing import NamedTuple

import numpy as np

from opp.methods.search.compiled import NEVER, Ints, RandomState, hot, inner, random_below
from opp.methods.search.constrained.arrays import ConveyorArrays
from opp.methods.search.constrained.improve.budget import Budget
from opp.methods.search.constrained.params import PARAMS
from opp.methods.search.constrained.policy.events import advance
from opp.methods.search.constrained.policy.plans import Score, initial_state, run
from opp.methods.search.constrained.policy.state import State, copy
from opp.methods.search.constrained.routes import RoutePool

_UNFINISHED_COST = PARAMS.annealing.unfinished_cost
_LATENESS_COST = PARAMS.annealing.lateness_cost
_CURRENT, _TRIAL, _BEST = range(3)
_NEAR = PARAMS.annealing.near
_DRAWS = 2**30
_UNREACHABLE = Score(-1, 0, 0)


class _Cooling(NamedTuple):
    """The `first` and `last` temperature in mean visit times, and the makespan's weight."""

    first: float
    last: float
    finish_cost: float = 1.0


def anneal(
    conveyor: ConveyorArrays,
    pool: RoutePool,
    launches: Ints,
    first: int,
    bound: Score,
    budget: Budget,
    rng: RandomState,
) -> Ints:
    """Anneal the launches from index `first` on, and return a sequence that is no worse."""
    annealer = _Annealer(conveyor, pool, budget, rng)
    annealer.launch(launches[:first])
    cooling = _Cooling(*PARAMS.annealing.temperature)
    sequences = annealer.cool(launches[first:], cooling, bound, share=1.0)
    return np.concatenate([launches[:first], sequences[_BEST]])


def anneal_rolling(
    conveyor: ConveyorArrays, pool: RoutePool, launches: Ints, budget: Budget, rng: RandomState
) -> Ints:
    """Anneal the launches with a rolling horizon: in overlapping windows, from first to last.

    A change shifts everything after it, so lateness has to be reduced from the front.
    """
    params = PARAMS.rolling
    size = int(params.window_per_container * conveyor.containers)
    size = min(max(size, params.shortest_window), params.longest_window)
    stride, launches = size // params.strides_per_window, launches.copy()
    annealer = _Annealer(conveyor, pool, budget, rng)
    cooling = _Cooling(params.temperature, 0.0, params.finish_cost)
    firsts = range(0, max(len(launches) - size + stride, 1), stride)
    for index, first in enumerate(firsts):
        if budget.stopped():
            break
        window, share = launches[first : first + size], 1 / (len(firsts) - index)
        window[:] = annealer.cool(window, cooling, _UNREACHABLE, share)[_CURRENT]
        annealer.launch(window[:stride])
    return launches


class _Annealer:
    """Anneals the next launches, from the state that the committed launches leave."""

    def __init__(
        self, conveyor: ConveyorArrays, pool: RoutePool, budget: Budget, rng: RandomState
    ) -> None:
        self._conveyor, self._pool, self._budget, self._rng = conveyor, pool, budget, rng
        self._state, self._visit, self._committed = (
            initial_state(conveyor, pool),
            pool.mean_visit(),
            0,
        )

    def launch(self, launches: Ints) -> None:
        run(self._conveyor, self._pool.steps, self._state, launches)
        self._committed += len(launches)
        self._budget.spend(len(launches))

    def cool(self, launches: Ints, cooling: _Cooling, bound: Score, share: float) -> Ints:
        """Anneal `launches` with a share of the budget. Return the current, trial and best rows."""
        conveyor, pool, state, budget = self._conveyor, self._pool, self._state, self._budget
        saved, sequences = state.block.copy(), np.tile(launches, (3, 1))
        best = np.array(run(conveyor, pool.steps, state, sequences[_BEST]))
        budget.spend(len(launches))
        # A trial also finishes the containers that are under way at its start.
        cost, begun = len(launches) + min(self._committed, conveyor.containers) // 2, budget.spent
        softness = PARAMS.annealing.softness
        while tuple(best) > bound:
            spent = budget.spent - begun
            whole = int(share * (spent + budget.launches_left()))
            if (left := whole - spent) < cost:
                break
            trials = max(1, min(left, budget.SLICE, whole // 8) // cost)
            temperature = cooling.last + (cooling.first - cooling.last) * left / whole
            weights = self._visit * temperature, cooling.finish_cost, self._visit * softness
            _try_moves(conveyor, pool, state, saved, sequences, best, trials, *weights, self._rng)
            budget.spend(trials * cost)
        state.block[:] = saved
        return sequences


@hot
def _try_moves(
    conveyor: ConveyorArrays,
    pool: RoutePool,
    state: State,
    saved: Ints,
    sequences: Ints,
    best: Ints,
    trials: int,
    temperature: float,
    finish_cost: float,
    softness: float,
    rng: RandomState,
) -> None:
    energy = np.inf
    for trial in range(trials + 1):
        copy(sequences[_CURRENT], sequences[_TRIAL])
        if trial:
            _move(pool, sequences[_TRIAL], rng)
        copy(saved, state.block)
        run(conveyor, pool.steps, state, sequences[_TRIAL])
        # A window runs to its end as if no order came after it.
        advance(conveyor, pool.steps, state, int(np.int64(NEVER - 1)))
        unfinished, lateness, makespan = run(conveyor, pool.steps, state, sequences[_TRIAL, :0])
        if (unfinished, lateness, makespan) < (best[0], best[1], best[2]):
            best[0], best[1], best[2] = unfinished, lateness, makespan
            copy(sequences[_TRIAL], sequences[_BEST])
        new = _UNFINISHED_COST * unfinished + _LATENESS_COST * lateness
        new += finish_cost * _soft_finish(state, softness)
        if new <= energy - temperature * log((1 + random_below(rng, _DRAWS)) / _DRAWS):
            energy = new
            copy(sequences[_TRIAL], sequences[_CURRENT])


@inner
def _soft_finish(state: State, softness: float) -> float:
    """Return the log-sum-exp of the pickers' ends: a makespan that also rewards the runners-up."""
    latest, total = 0, 0.0
    for picker in state.pickers:
        latest = max(latest, picker.until)
    for picker in state.pickers:
        total += exp((picker.until - latest) / softness)
    return latest + softness * log(total)


@inner
def _move(pool: RoutePool, launches: Ints, rng: RandomState) -> None:
    """Apply a random move: reroute an order, swap or reinsert it, or both."""
    count = len(launches)
    one, kind = random_below(rng, count), random_below(rng, 6)
    choices = pool.choices[pool.steps[launches[one]].order]
    if choices > 1 and kind < 3:
        choice = (launches[one] // pool.lines + 1 + random_below(rng, choices - 1)) % choices
        launches[one] = launches[one] % pool.lines + choice * pool.lines
        if kind:
            return
    other = random_below(rng, count)
    if random_below(rng, 2):
        other = min(max(one - _NEAR + random_below(rng, 2 * _NEAR + 1), 0), count - 1)
    if random_below(rng, 2):
        launches[one], launches[other] = launches[other], launches[one]
        return
    direction = 1 if other > one else -1
    for place in range(one, other, direction):
        launches[place], launches[place + direction] = launches[place + direction], launches[place]
