"""Many copies of the wave run side by side under the rule, and the promising ones multiply."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opp.methods.search.compiled import Ints, RandomState, hot, random_below
from opp.methods.search.floor.improve.budget import Budget
from opp.methods.search.floor.improve.rule import Rule, choose, forecast, set_prices
from opp.methods.search.floor.model.arrays import Conveyor
from opp.methods.search.floor.model.menu import Menu
from opp.methods.search.floor.policy.events import launch
from opp.methods.search.floor.policy.plans import at_start, run
from opp.methods.search.floor.policy.state import State, copy

_MAX_BYTES = 100_000_000
_CHOICE_COST = 3
_CONTAINERS_PER_STRIDE, _MAX_STRIDE = 8, 16
# A copy goes on from the best of this many, drawn at random.
_RIVALS = 8
# A narrower beam cannot weed out as many bad choices, and gets less noise.
_FULL_NOISE_WIDTH = 256


class _Beam(NamedTuple):
    """A level is `stride` launches. `blocks` and `values` hold this level and the one before."""

    stride: int
    blocks: Ints
    values: NDArray[np.float64]
    parent: NDArray[np.int32]
    launches: NDArray[np.int32]


def beam_search(
    conveyor: Conveyor, menu: Menu, rule: Rule, budget: Budget, rng: RandomState, widest: int
) -> Ints | None:
    """Return the routes to launch, from a beam as wide as the budget allows, or None if stopped."""
    orders = len(conveyor.orders)
    state = at_start(conveyor, menu, len(rule.first_of_kind) - 1)
    stride = min(max(conveyor.containers // _CONTAINERS_PER_STRIDE, 1), _MAX_STRIDE)
    levels = -(-orders // stride)
    fitting = _MAX_BYTES // (2 * state.block.nbytes + 4 * (orders + levels))
    # With its forecast, a level takes as long as this many plain launches.
    cost = _CHOICE_COST * stride + (conveyor.containers // 2 if min(widest, fitting) > 1 else 0)
    widest = max(1, min(widest, fitting, budget.launches_left() // (levels * cost)))
    cost = cost if widest > 1 else _CHOICE_COST * stride
    noise = rule.weights.noise * min(1.0, math.log(1 + widest, _FULL_NOISE_WIDTH))
    rule = rule._replace(weights=rule.weights._replace(noise=noise))
    beam = _Beam(
        stride=stride,
        blocks=np.empty((2, widest, len(state.block) if widest > 1 else 0), np.int64),
        values=np.zeros((2, widest)),
        parent=np.zeros((levels, widest), np.int32),
        launches=np.zeros((levels, widest, stride), np.int32),
    )
    beam.blocks[1, 0] = state.block[: beam.blocks.shape[2]]
    level, width = 0, 1
    while level < levels:
        if budget.stopped():
            return None
        parents, width = width, budget.launches_left() // ((levels - level) * cost)
        width = max(1, min(width, widest))
        end = min(levels, level + max(1, budget.SLICE // (width * cost)))
        _extend(conveyor, menu, rule, state, beam, level, end, parents, width, rng)
        budget.spend((end - level) * width * cost)
        level = end
    path = np.empty((levels, stride), np.int64)
    _trace_back(beam, int(beam.values[(levels - 1) % 2, :width].argmin()), path)
    return path.ravel()[:orders]


@hot
def _extend(
    conveyor: Conveyor,
    menu: Menu,
    rule: Rule,
    state: State,
    beam: _Beam,
    first: int,
    end: int,
    parents: int,
    width: int,
    rng: RandomState,
) -> None:
    """Run the levels from `first` up to `end`, each with `width` copies of the wave."""
    orders = len(conveyor.orders)
    for level in range(first, end):
        new, old = level % 2, 1 - level % 2
        for child in range(width):
            parent = random_below(rng, parents)
            for _ in range(_RIVALS - 1):
                rival = random_below(rng, parents)
                if beam.values[old, rival] < beam.values[old, parent]:
                    parent = rival
            beam.parent[level, child] = parent
            copy(beam.blocks[old, parent], state.block)
            set_prices(conveyor, rule, state)
            for index in range(min(beam.stride, orders - level * beam.stride)):
                route = choose(conveyor, menu, rule, state, rng)
                beam.launches[level, child, index] = route
                launch(conveyor, menu.steps, state, route)
            if level + 1 == len(beam.parent):
                undone, late, makespan = run(conveyor, menu.steps, state, state.pool[:0])
                beam.values[new, child] = (undone * 1e6 + late) * 1e6 + makespan
            elif beam.blocks.size:
                copy(state.block, beam.blocks[new, child])
                beam.values[new, child] = forecast(conveyor, menu, rule, state)
        parents = width


@hot
def _trace_back(beam: _Beam, child: int, path: Ints) -> None:
    for level in range(len(path) - 1, -1, -1):
        for index in range(beam.stride):
            path[level, index] = beam.launches[level, child, index]
        child = beam.parent[level, child]
