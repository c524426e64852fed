"""Simulated annealing changes the launches from some point on, and simulates each trial."""

from math import exp, log

import numpy as np

from opp.methods.search.compiled import Ints, RandomState, hot, inner, random_below
from opp.methods.search.floor.improve.budget import Budget
from opp.methods.search.floor.model.arrays import Conveyor
from opp.methods.search.floor.model.menu import Menu
from opp.methods.search.floor.policy.plans import FloorScore, at_start, run
from opp.methods.search.floor.policy.state import State, copy

_UNDONE_COST, _LATENESS_COST = 100.0, 4.0
_CURRENT, _TRIAL, _BEST = range(3)
# The first temperature, in mean visits.
_HEAT = 0.12
_NEAR, _DRAWS = 8, 2**30


def anneal(
    conveyor: Conveyor,
    menu: Menu,
    launches: Ints,
    first: int,
    bound: FloorScore,
    budget: Budget,
    rng: RandomState,
) -> Ints:
    """Return launches that are no worse, and the same before `first`."""
    visit, heat = menu.mean_visit(), _HEAT
    state = at_start(conveyor, menu)
    run(conveyor, menu.steps, state, launches[:first])
    saved, tails = state.block.copy(), np.tile(launches[first:], (3, 1))
    best = np.array(run(conveyor, menu.steps, state, tails[_BEST]))
    budget.spend(len(launches))
    # A trial also finishes the containers that are under way at its start.
    cost, begun = len(launches) - first + min(first, conveyor.containers) // 2, budget.spent
    while (left := budget.launches_left()) >= cost and tuple(best) > bound:
        trials = max(1, min(left, budget.SLICE, (budget.spent - begun + left) // 8) // cost)
        temperature = heat * visit * left / (budget.spent - begun + left)
        _try_moves(conveyor, menu, state, saved, tails, best, trials, visit, temperature, rng)
        budget.spend(trials * cost)
    return np.concatenate([launches[:first], tails[_BEST]])


@hot
def _try_moves(
    conveyor: Conveyor,
    menu: Menu,
    state: State,
    saved: Ints,
    tails: Ints,
    best: Ints,
    trials: int,
    visit: float,
    temperature: float,
    rng: RandomState,
) -> None:
    energy = np.inf
    for trial in range(trials + 1):
        copy(tails[_CURRENT], tails[_TRIAL])
        if trial:
            _move(menu, tails[_TRIAL], rng)
        copy(saved, state.block)
        undone, lateness, makespan = run(conveyor, menu.steps, state, tails[_TRIAL])
        if (undone, lateness, makespan) < (best[0], best[1], best[2]):
            best[0], best[1], best[2] = undone, lateness, makespan
            copy(tails[_TRIAL], tails[_BEST])
        new = _UNDONE_COST * undone + _LATENESS_COST * lateness + _soft_finish(state, visit / 2)
        if new <= energy - temperature * log((1 + random_below(rng, _DRAWS)) / _DRAWS):
            energy = new
            copy(tails[_TRIAL], tails[_CURRENT])


@inner
def _soft_finish(state: State, softness: float) -> float:
    """Return a smooth maximum of the pickers' ends, which also rewards the runners-up."""
    latest, total = 0, 0.0
    for picker in state.pickers:
        latest = max(latest, picker.until)
    for picker in state.pickers:
        total += exp((picker.until - latest) / softness)
    return latest + softness * log(total)


@inner
def _move(menu: Menu, launches: Ints, rng: RandomState) -> None:
    """Give a container another route, another place in the order, or both."""
    count = len(launches)
    one, kind = random_below(rng, count), random_below(rng, 6)
    choices = menu.choices[menu.steps[launches[one]].order]
    if choices > 1 and kind < 3:
        choice = (launches[one] // menu.lines + 1 + random_below(rng, choices - 1)) % choices
        launches[one] = launches[one] % menu.lines + choice * menu.lines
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
