"""A launch rule that watches the floor, and a forecast of how a wave under way will end."""

from math import exp, log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opp.methods.search.compiled import NEVER, Ints, RandomState, hot, inner, random_below
from opp.methods.search.floor.conveyor import Conveyor, Records
from opp.methods.search.floor.routes import DONE, Menu
from opp.methods.search.floor.shifts import worked_by
from opp.methods.search.floor.state import State
from opp.methods.search.floor.teams import Teams

Floats = NDArray[np.float64]

_TEAM = np.dtype([(name, np.float64) for name in ("work", "time", "stock", "share", "weight")])
_PRICE = np.dtype([(name, np.float64) for name in ("need", "strain")])
_NOISE_STEPS = 1024
_WAIT_COST = 3.0


class Weights(NamedTuple):
    """What the rule and the forecast attend to. The search fits them to each instance."""

    focus: float = 3.0  # How strongly the busiest teams are favoured with work in hand.
    later_visits: float = 0.5  # What a visit counts for, against the one before it.
    later_work: float = 0.4  # What work counts for that is not a container's next.
    draft: float = 0.3  # Keeping to the draft's order.
    urgency: float = 1.0  # Launching what is nearly due.
    detour: float = 0.1  # Avoiding a longer route.
    relief: float = 1.0  # Preferring a route that relieves the busiest teams.
    spread: float = 1.0  # How far behind the busiest team another still matters.
    noise: float = 0.2
    lead: float = 2.0  # These two shape the draft.
    haste: float = 0.3
    hunger: float = 1.0  # The idle time that is expected of a team with no work in hand.
    reserve: float = 1.5  # The work in hand, in visits, over which that fades.
    pressure: float = 3.0
    stride: float = 0.125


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
    conveyor: Conveyor,
    menu: Menu,
    teams: Teams,
    weights: Weights,
    makespan: int,
    kind: Ints,
    draft: Ints,
) -> Rule:
    rank = np.argsort(kind[draft], kind="stable")
    return Rule(
        weights=weights,
        makespan=makespan,
        visit=menu.mean_visit(),
        has_due_times=bool(conveyor.orders["due"].min() < NEVER),
        queued=draft[rank],
        rank=rank,
        first_of_kind=np.append(0, np.cumsum(np.bincount(kind))),
        teams=teams,
        outlook=np.zeros(len(teams.size), _TEAM),
        prices=np.zeros(len(conveyor.buffers), _PRICE),
    )


@hot
def forecast(conveyor: Conveyor, menu: Menu, rule: Rule, state: State) -> float:
    """A smooth maximum over the teams of when each will be done, plus the lateness in sight.

    It also leaves in `rule` how the work in hand should be shared, and what more work would cost.
    """
    weights, teams, outlook, now = rule.weights, rule.teams, rule.outlook, state.totals[0].now
    _count_stock(rule, state)
    horizon = max(rule.makespan, now + int(4 * rule.visit))
    for team in outlook:
        team.work = team.time = 0.0
    for pair in teams.buffers:
        outlook[pair.team].work += state.buffers[pair.member].work_left
    for pair in teams.pickers:
        free = max(now, state.pickers[pair.member].until)
        time = horizon - free
        if conveyor.has_shifts:
            time = worked_by(conveyor, pair.member, horizon) - worked_by(
                conveyor, pair.member, free
            )
        outlook[pair.team].time += time
    latest, busiest = -np.inf, 1e-9
    for index, team in enumerate(outlook):
        idle = weights.hunger * rule.visit * exp(-team.stock / (weights.reserve * rule.visit))
        team.weight = horizon + (team.work - team.time) / teams.size[index] + min(idle, team.work)
        team.share = team.work / max(team.time, rule.visit)
        latest, busiest = max(latest, team.weight), max(busiest, team.share)
    softness = weights.spread * 0.2 * (rule.visit * (horizon - now)) ** 0.5
    total = shares = 0.0
    for team in outlook:
        team.weight = exp((team.weight - latest) / softness)
        team.share = (team.share / busiest) ** weights.focus
        total, shares = total + team.weight, shares + team.share
    for team in outlook:
        team.share /= max(shares, 1e-9)
    for price in rule.prices:
        price.strain = 0.0
    for pair in teams.buffers:
        rule.prices[pair.member].strain += outlook[pair.team].weight / total / teams.size[pair.team]
    late = _lateness_in_sight(conveyor, menu, rule, state) if rule.has_due_times else 0.0
    return float(latest + softness * log(total) + late)


@inner
def _lateness_in_sight(conveyor: Conveyor, menu: Menu, rule: Rule, state: State) -> float:
    now, late = state.totals[0].now, float(state.totals[0].lateness)
    for container in state.containers:
        if container.step != DONE:
            step = menu.steps[container.step]
            late += max(now + step.rest - conveyor.orders[step.order].due, 0)
    for kind in range(len(state.taken)):
        place = rule.first_of_kind[kind] + state.taken[kind]
        if place < rule.first_of_kind[kind + 1]:
            order = conveyor.orders[rule.queued[place]]
            late += max(now + rule.weights.lead * menu.steps[order.first_line].rest - order.due, 0)
    return late


@inner
def _count_stock(rule: Rule, state: State) -> float:
    """Each team's work in hand, per picker. Returns their sum."""
    for team in rule.outlook:
        team.stock = 0.0
    for pair in rule.teams.buffers:
        buffer = state.buffers[pair.member]
        later = rule.weights.later_work * (buffer.work_launched - buffer.work_heading)
        rule.outlook[pair.team].stock += buffer.work_heading + later
    for pair in rule.teams.pickers:
        left = state.pickers[pair.member].until - state.totals[0].now
        rule.outlook[pair.team].stock += max(left, 0)
    total = 0.0
    for index, team in enumerate(rule.outlook):
        team.stock /= rule.teams.size[index]
        total += team.stock
    return total


@hot
def choose(conveyor: Conveyor, menu: Menu, rule: Rule, state: State, rng: RandomState) -> int:
    """The route to launch next, which counts as taken. `forecast` must have run lately."""
    weights, teams, kinds = rule.weights, rule.teams, len(state.taken)
    stock = _count_stock(rule, state)
    scale = stock / len(rule.outlook) + rule.visit
    for price in rule.prices:
        price.need = 0.0
    for pair in teams.buffers:
        team = rule.outlook[pair.team]
        lack = team.share * (stock + rule.visit) - team.stock
        rule.prices[pair.member].need += lack / (scale * teams.teams_of_buffer[pair.member])
    now, launched = state.totals[0].now, state.totals[0].launched
    pull = weights.draft / (kinds * (len(conveyor.orders) - launched)) ** 0.5 * 4
    best, best_kind, most = DONE, 0, -np.inf
    for kind in range(kinds):
        place = rule.first_of_kind[kind] + state.taken[kind]
        if place == rule.first_of_kind[kind + 1]:
            continue
        order = conveyor.orders[rule.queued[place]]
        usual = menu.steps[order.first_line]
        bonus = pull * (launched - rule.rank[place])
        bonus += weights.noise * random_below(rng, _NOISE_STEPS) / _NOISE_STEPS
        if order.release > now and conveyor.lap:
            bonus -= _WAIT_COST * (order.release - now) * len(conveyor.pickers) / rule.visit
        if order.due < NEVER:
            slack = (order.due - now) / (weights.lead * (usual.rest + scale))
            bonus += weights.urgency * min(max(2 - slack, 0.0), 1.0)
        usual_cost = 0.0
        for choice in range(menu.choices[usual.order]):
            route = order.first_line + choice * menu.lines
            gain, cost = _appraise(conveyor, menu.steps, rule, route)
            usual_cost = usual_cost if choice else cost
            value = bonus + (gain - cost + usual_cost) / rule.visit
            if value > most:
                best, best_kind, most = route, kind, value
    state.taken[best_kind] += 1
    return best


@inner
def _appraise(conveyor: Conveyor, steps: Records, rule: Rule, route: int) -> tuple[float, float]:
    """How well a route feeds the teams that need work now, and what it costs in the long run."""
    gain, strain, weight, step = 0.0, 0.0, 1.0, steps[route]
    length = conveyor.buffers[step.buffer].arrival + step.rest
    while True:
        gain += weight * step.span * rule.prices[step.buffer].need
        strain += step.span * rule.prices[step.buffer].strain
        if step.onward == DONE:
            break
        step, weight = steps[step.onward], weight * rule.weights.later_visits
    length += conveyor.buffers[step.buffer].exit
    return gain, rule.weights.relief * strain + rule.weights.detour * length
