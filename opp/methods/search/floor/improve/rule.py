"""A launch rule that watches the floor, and sends what the buffers are short of."""

from typing import NamedTuple

import numpy as np

from opp.methods.search.compiled import NEVER, Ints, RandomState, hot, inner, random_below
from opp.methods.search.floor.construct.draft import alike_together
from opp.methods.search.floor.construct.weights import Weights
from opp.methods.search.floor.model.arrays import Conveyor, Records
from opp.methods.search.floor.model.menu import DONE, Menu
from opp.methods.search.floor.model.teams import Teams
from opp.methods.search.floor.policy.state import State
from opp.methods.search.floor.problem import FloorProblem

_KINDS = 48
_TEAM = np.dtype([(name, np.float64) for name in ("work", "time", "end", "earlier", "expected")])
# A buffer's due `share` of the work in hand, its `need` of more, and what more would cost.
_PRICE = np.dtype([(name, np.float64) for name in ("share", "need", "strain")])
_NOISE_STEPS = 1024
_WAIT_COST = 3.0


class Rule(NamedTuple):
    """Like orders form a kind, and the rule chooses among the next one of each kind.

    `queued` lists each kind's orders from `first_of_kind` on, and `rank` is their place in the
    draft. `visit` is the mean length of one. `outlook` and `prices` are working space.
    """

    weights: Weights
    makespan: int
    visit: float
    has_due_times: bool
    queued: Ints
    rank: Ints
    first_of_kind: Ints
    teams: Teams
    outlook: Records
    prices: Records


def new_rule(
    problem: FloorProblem, menu: Menu, weights: Weights, makespan: int, drafted: Ints
) -> Rule:
    conveyor, orders = problem.conveyor, len(drafted)
    kind = np.empty(orders, np.int64)
    kind[alike_together(conveyor, menu)] = np.arange(orders) * min(_KINDS, orders) // orders
    rank = np.argsort(kind[drafted], kind="stable")
    return Rule(
        weights=weights,
        makespan=makespan,
        visit=menu.mean_visit(),
        has_due_times=bool(conveyor.orders["due"].min() < NEVER),
        queued=drafted[rank],
        rank=rank,
        first_of_kind=np.append(0, np.cumsum(np.bincount(kind))),
        teams=problem.teams,
        outlook=np.zeros(len(problem.teams.size), _TEAM),
        prices=np.zeros(len(conveyor.buffers), _PRICE),
    )


@hot
def choose(conveyor: Conveyor, menu: Menu, rule: Rule, state: State, rng: RandomState) -> int:
    """The route to launch next, which counts as taken. The prices must have been set lately."""
    weights, kinds, totals = rule.weights, len(state.taken), state.totals[0]
    in_hand = _price_needs(rule, state)
    pull = weights.draft / (kinds * (len(conveyor.orders) - totals.launched)) ** 0.5
    per_visit = 1 / rule.visit
    best, best_kind, most = DONE, 0, -np.inf
    for kind in range(kinds):
        place = rule.first_of_kind[kind] + state.taken[kind]
        if place == rule.first_of_kind[kind + 1]:
            continue
        order = conveyor.orders[rule.queued[place]]
        bonus = pull * (totals.launched - rule.rank[place])
        bonus += weights.noise / _NOISE_STEPS * random_below(rng, _NOISE_STEPS)
        if order.release > totals.now and conveyor.lap:
            bonus -= _WAIT_COST * (order.release - totals.now) * len(state.pickers) * per_visit
        lead = weights.lead * (menu.steps[order.first_line].rest + in_hand)
        slack = min(order.due, rule.makespan) - totals.now
        if slack < 2 * lead:
            bonus += weights.urgency * (2 - max(slack, 0) / lead)
        usual_cost = 0.0
        for choice in range(menu.choices[rule.queued[place]]):
            route = order.first_line + choice * menu.lines
            gain, cost = _appraise(menu.steps, rule, route)
            usual_cost = usual_cost if choice else cost
            value = bonus + (gain - cost + usual_cost) * per_visit
            if value > most:
                best, best_kind, most = route, kind, value
    state.taken[best_kind] += 1
    usual_ride = menu.steps[best % menu.lines].ride
    totals.rides_done += usual_ride - (menu.steps[best].ride - usual_ride)
    return best


@inner
def _price_needs(rule: Rule, state: State) -> float:
    """How far each buffer is below its share of the work in hand. Returns that work per picker."""
    for index, buffer in enumerate(state.buffers):
        later = rule.weights.later_work * (buffer.work_launched - buffer.work_heading)
        rule.prices[index].need = buffer.work_heading + later
    for picker in state.pickers:
        if picker.busy:
            rule.prices[picker.buffer].need += picker.until - state.totals[0].now
    total = rule.visit
    for price in rule.prices:
        total += price.need
    in_hand = total / len(state.pickers) + rule.visit
    for price in rule.prices:
        price.need = (price.share * total - price.need) / in_hand
    return float(in_hand)


@inner
def _appraise(steps: Records, rule: Rule, route: int) -> tuple[float, float]:
    """How well a route feeds the buffers that need work now, and what it costs in the long run."""
    gain, strain, weight, ride = 0.0, 0.0, 1.0, steps[route].ride
    while route != DONE:
        step = steps[route]
        gain += weight * step.span * rule.prices[step.buffer].need
        strain += step.span * rule.prices[step.buffer].strain
        route, weight = step.onward, weight * rule.weights.later_visits
    return gain, rule.weights.relief * strain + rule.weights.detour * ride
