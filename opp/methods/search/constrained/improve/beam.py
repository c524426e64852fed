"""Stochastic beam search over launch orders, with the launch rule as its branching heuristic."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opp.methods.search.compiled import Ints, RandomState, hot, inner, random_below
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
    """The beam's storage. A level is `stride` launches, and each state that it keeps has a slot.

    Attributes:
        stride: The launches of a level.
        size: The number of states that each level has kept.
        blocks: The states of the current and the previous level, by slot. A greedy run has none.
        values: Their forecasts, in rising order.
        slots: The slot of each forecast. The first beyond a level's size is free for a new state.
        parent: For each level and slot, the slot on the level before that it came from.
        launches: For each level and slot, the routes that were launched.
    """

    stride: int
    size: Ints
    blocks: Ints
    values: NDArray[np.float64]
    slots: Ints
    parent: NDArray[np.int32]
    launches: NDArray[np.int32]


def beam_search(
    conveyor: ConveyorArrays,
    pool: RoutePool,
    rule: LaunchRule,
    budget: Budget,
    rng: RandomState,
    greedy: bool = False,
) -> Ints | None:
    """Return the routes to launch, from a beam as wide as the budget allows, or None if stopped.

    Each level samples children of the last level's states, and keeps the best distinct ones. If
    `greedy`, or if the budget is too small for more, there is one child and no forecast.
    """
    params, orders = PARAMS.beam, len(conveyor.orders)
    state = initial_state(conveyor, pool, len(rule.first_of_kind) - 1)
    stride = _stride(conveyor, rule, budget)
    levels = -(-orders // stride)
    cost = _cost_of_child(conveyor, stride)
    slots_in_memory = params.max_bytes // (2 * state.block.nbytes + 4 * (orders + levels))
    most = budget.launches_left() // (levels * cost)
    if greedy := greedy or min(most, slots_in_memory) < 2:
        most, cost = 1, params.choice_cost * stride
    slots = max(2, min(_width(rule, most) + 1, slots_in_memory))
    noise = rule.weights.noise * min(1.0, math.log(1 + most, params.many_children))
    rule = rule._replace(weights=rule.weights._replace(noise=noise))
    beam = _empty_beam(levels, stride, slots, state.block[: 0 if greedy else None])
    level = made = 0
    while level < levels:
        if budget.stopped():
            return None
        children = max(1, min((budget.launches_left() // cost + made) // (levels - level), most))
        # A slice of the budget is either several whole levels, or a part of one.
        count = max(1, min(children - made, budget.SLICE // cost))
        end = min(levels, level + (1 if made else max(1, budget.SLICE // (children * cost))))
        width = min(_width(rule, children), slots - 1)
        _expand(conveyor, pool, rule, state, beam, level, end, count, width, rng)
        budget.spend((end - level) * count * cost)
        level, made = (end, 0) if made + count >= children else (level, made + count)
    path = np.empty((levels, stride), np.int64)
    _trace_back(beam, path)
    return path.ravel()[:orders]


def _stride(conveyor: ConveyorArrays, rule: LaunchRule, budget: Budget) -> int:
    """Return the launches of a level. A crowded floor judges each alone, if the budget allows."""
    params = PARAMS.beam
    children = budget.launches_left() // (len(conveyor.orders) * _cost_of_child(conveyor, 1))
    if rule.crowding and children >= params.many_children:
        return 1
    return min(max(conveyor.containers // params.containers_per_stride, 1), params.max_stride)


def _cost_of_child(conveyor: ConveyorArrays, stride: int) -> int:
    """Return how many plain launches take as long as one child with its forecast."""
    return PARAMS.beam.choice_cost * stride + conveyor.containers // 2


def _width(rule: LaunchRule, children: int) -> int:
    """Return how many of a level's children are kept."""
    params = PARAMS.beam
    return math.ceil(
        children / (params.branching_if_crowded if rule.crowding else params.branching)
    )


def _empty_beam(levels: int, stride: int, slots: int, root: Ints) -> _Beam:
    beam = _Beam(
        stride=stride,
        size=np.zeros(levels, np.int64),
        blocks=np.empty((2, slots, len(root)), np.int64),
        values=np.zeros((2, slots)),
        slots=np.tile(np.arange(slots), (2, 1)),
        parent=np.zeros((levels, slots), np.int32),
        launches=np.zeros((levels, slots, stride), np.int32),
    )
    beam.blocks[1, 0] = root
    return beam


@hot
def _expand(
    conveyor: ConveyorArrays,
    pool: RoutePool,
    rule: LaunchRule,
    state: State,
    beam: _Beam,
    first: int,
    end: int,
    children: int,
    width: int,
    rng: RandomState,
) -> None:
    """Give each level from `first` up to `end` more `children`, and keep its best `width`."""
    orders = len(conveyor.orders)
    for level in range(first, end):
        new, old = level % 2, 1 - level % 2
        parents = beam.size[level - 1] if level else 1
        for _ in range(children):
            rank = parents
            for _ in range(_TOURNAMENT_SIZE):
                rank = min(rank, random_below(rng, parents))
            parent, slot = beam.slots[old, rank], beam.slots[new, beam.size[level]]
            beam.parent[level, slot] = parent
            copy(beam.blocks[old, parent], state.block)
            set_prices(conveyor, rule, state)
            for index in range(min(beam.stride, orders - level * beam.stride)):
                route = choose(conveyor, pool, rule, state, rng)
                beam.launches[level, slot, index] = route
                launch(conveyor, pool.steps, state, route)
            value = 0.0
            if level + 1 == len(beam.parent):
                unfinished, late, makespan = run(conveyor, pool.steps, state, state.slots[:0])
                value = (unfinished * 1e6 + late) * 1e6 + makespan
            elif beam.blocks.size:
                copy(state.block, beam.blocks[new, slot])
                value = forecast(conveyor, pool, rule, state)
            _keep_if_good(beam, level, value, width)


@inner
def _keep_if_good(beam: _Beam, level: int, value: float, width: int) -> None:
    """Rank the state in the free slot, unless `width` others are better or one has its value.

    An equal forecast nearly always means the same state, whose copies would crowd out the others.
    """
    values, slots, size = beam.values[level % 2], beam.slots[level % 2], beam.size[level]
    rank = size
    while rank and value < values[rank - 1]:
        rank -= 1
    if rank >= width or (rank and value == values[rank - 1]):
        return
    slot = slots[size]
    for place in range(size, rank, -1):
        values[place], slots[place] = values[place - 1], slots[place - 1]
    values[rank], slots[rank] = value, slot
    beam.size[level] += size < width


@hot
def _trace_back(beam: _Beam, path: Ints) -> None:
    """Write the launches that lead to the best state of the last level."""
    slot = beam.slots[(len(path) - 1) % 2, 0]
    for level in range(len(path) - 1, -1, -1):
        for index in range(beam.stride):
            path[level, index] = beam.launches[level, slot, index]
        slot = beam.parent[level, slot]
