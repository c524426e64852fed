"""Stochastic beam search over launch orders, with the launch rule as its branching heuristic."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opp.methods.search.compiled import Ints, RandomState, hot, random_below
from opp.methods.search.constrained.arrays import ConveyorArrays
from opp.methods.search.constrained.improve.budget import Budget
from opp.methods.search.constrained.improve.launch_rule import (
    LaunchRule,
    choose,
    forecast,
    set_prices,
)
from opp.methods.search.constrained.params import PARAMS
from opp.methods.search.constrained.policy.events import launch
from opp.methods.search.constrained.policy.plans import initial_state, run
from opp.methods.search.constrained.policy.state import State, copy
from opp.methods.search.constrained.routes import RoutePool

_TOURNAMENT_SIZE = PARAMS.beam.tournament_size


class _Beam(NamedTuple):
    """The beam's storage. One level is `stride` launches.

    `blocks` and `values` hold the states and forecasts of the current and the previous level.
    `parent` and `launches` are kept for all levels, to trace back the best path.
    """

    stride: int
    blocks: Ints
    values: NDArray[np.float64]
    parent: NDArray[np.int32]
    launches: NDArray[np.int32]


def beam_search(
    conveyor: ConveyorArrays,
    pool: RoutePool,
    rule: LaunchRule,
    budget: Budget,
    rng: RandomState,
    max_width: int,
) -> Ints | None:
    """Return the routes to launch, from a beam as wide as the budget allows, or None if stopped."""
    orders = len(conveyor.orders)
    state = initial_state(conveyor, pool, len(rule.first_of_kind) - 1)
    params = PARAMS.beam
    stride = min(max(conveyor.containers // params.containers_per_stride, 1), params.max_stride)
    levels = -(-orders // stride)
    width_in_memory = params.max_bytes // (2 * state.block.nbytes + 4 * (orders + levels))
    # With its forecast, a level takes as long as this many plain launches.
    cost = params.choice_cost * stride + (
        conveyor.containers // 2 if min(max_width, width_in_memory) > 1 else 0
    )
    max_width = max(1, min(max_width, width_in_memory, budget.launches_left() // (levels * cost)))
    cost = cost if max_width > 1 else params.choice_cost * stride
    noise = rule.weights.noise * min(1.0, math.log(1 + max_width, params.full_noise_width))
    rule = rule._replace(weights=rule.weights._replace(noise=noise))
    beam = _Beam(
        stride=stride,
        blocks=np.empty((2, max_width, len(state.block) if max_width > 1 else 0), np.int64),
        values=np.zeros((2, max_width)),
        parent=np.zeros((levels, max_width), np.int32),
        launches=np.zeros((levels, max_width, stride), np.int32),
    )
    beam.blocks[1, 0] = state.block[: beam.blocks.shape[2]]
    level, width = 0, 1
    while level < levels:
        if budget.stopped():
            return None
        parents, width = width, budget.launches_left() // ((levels - level) * cost)
        width = max(1, min(width, max_width))
        end = min(levels, level + max(1, budget.SLICE // (width * cost)))
        _extend(conveyor, pool, rule, state, beam, level, end, parents, width, rng)
        budget.spend((end - level) * width * cost)
        level = end
    path = np.empty((levels, stride), np.int64)
    _trace_back(beam, int(beam.values[(levels - 1) % 2, :width].argmin()), path)
    return path.ravel()[:orders]


@hot
def _extend(
    conveyor: ConveyorArrays,
    pool: RoutePool,
    rule: LaunchRule,
    state: State,
    beam: _Beam,
    first: int,
    end: int,
    parents: int,
    width: int,
    rng: RandomState,
) -> None:
    """Expand the levels from `first` up to `end`, each into `width` children."""
    orders = len(conveyor.orders)
    for level in range(first, end):
        new, old = level % 2, 1 - level % 2
        for child in range(width):
            parent = random_below(rng, parents)
            for _ in range(_TOURNAMENT_SIZE - 1):
                rival = random_below(rng, parents)
                if beam.values[old, rival] < beam.values[old, parent]:
                    parent = rival
            beam.parent[level, child] = parent
            copy(beam.blocks[old, parent], state.block)
            set_prices(conveyor, rule, state)
            for index in range(min(beam.stride, orders - level * beam.stride)):
                route = choose(conveyor, pool, rule, state, rng)
                beam.launches[level, child, index] = route
                launch(conveyor, pool.steps, state, route)
            if level + 1 == len(beam.parent):
                unfinished, late, makespan = run(conveyor, pool.steps, state, state.slots[:0])
                beam.values[new, child] = (unfinished * 1e6 + late) * 1e6 + makespan
            elif beam.blocks.size:
                copy(state.block, beam.blocks[new, child])
                beam.values[new, child] = forecast(conveyor, pool, rule, state)
        parents = width


@hot
def _trace_back(beam: _Beam, child: int, path: Ints) -> None:
    for level in range(len(path) - 1, -1, -1):
        for index in range(beam.stride):
            path[level, index] = beam.launches[level, child, index]
        child = beam.parent[level, child]
