"""How a wave under way will end, judged by the work that is left to each team of pickers."""

from math import exp, log

import numpy as np

from opp.methods.search.compiled import hot, inner
from opp.methods.search.floor.improve.rule import Rule
from opp.methods.search.floor.model.arrays import Conveyor
from opp.methods.search.floor.model.menu import DONE, Menu
from opp.methods.search.floor.model.windows import worked_by
from opp.methods.search.floor.policy.events import advance
from opp.methods.search.floor.policy.state import State

_LOOKS = 6


@hot
def set_prices(conveyor: Conveyor, rule: Rule, state: State) -> None:
    """For each buffer, its due share of the work in hand, and what more work there would cost."""
    now, outlook = state.totals[0].now, rule.outlook
    _estimate_ends(conveyor, rule, state, now)
    for team in outlook:
        team.expected = team.end
    end, softness = _soft_end(rule, now)
    for price in rule.prices:
        price.share = price.strain = 0.0
    busiest = 1e-9
    for pair in rule.teams.buffers:
        team, price = outlook[pair.team], rule.prices[pair.member]
        price.strain += exp((team.end - end) / softness) / rule.teams.size[pair.team]
        price.share = max(price.share, team.work / max(team.time, rule.visit))
        busiest = max(busiest, price.share)
    total = 1e-9
    for index, price in enumerate(rule.prices):
        favour = (price.share / busiest) ** rule.weights.focus
        favour *= 1 + rule.weights.boost * price.strain
        price.share = state.buffers[index].work_left * favour
        total += price.share
    for price in rule.prices:
        price.share /= total


@hot
def forecast(conveyor: Conveyor, menu: Menu, rule: Rule, state: State) -> float:
    """The makespan and lateness to expect. It runs `state` on, with no more launches.

    Idle time is certain until a new container could reach the team, and counts ever less after.
    """
    now, outlook = state.totals[0].now, rule.outlook
    late = _lateness_to_launch(conveyor, menu, rule, state) if rule.has_due_times else 0.0
    _estimate_ends(conveyor, rule, state, now)
    for team in outlook:
        team.expected = 0.0
    fading, farthest = rule.weights.fading * rule.visit, 0
    for arrival in rule.teams.arrival:
        farthest = max(farthest, arrival)
    interval = 1 + int((farthest + 2.5 * fading) / _LOOKS)
    for look in range(_LOOKS + 1):
        if look:
            advance(conveyor, menu.steps, state, now + look * interval)
            _estimate_ends(conveyor, rule, state, now + look * interval)
        for index, team in enumerate(outlook):
            beyond = (look - 0.5) * interval - rule.teams.arrival[index]
            chance = exp(-max(beyond, 0.0) / fading) if look else 1.0
            team.expected += chance * (team.end - (team.earlier if look else 0.0))
            team.earlier = team.end
    end, _ = _soft_end(rule, now)
    late += state.totals[0].lateness
    for container in state.containers:
        if container.step != DONE:
            step = menu.steps[container.step]
            finish = now + _LOOKS * interval + step.rest - step.span
            late += max(finish - conveyor.orders[step.order].due, 0)
            end = max(end, finish)
    return float(
        end + late - rule.weights.thrift * state.totals[0].rides_done / conveyor.containers
    )


@inner
def _lateness_to_launch(conveyor: Conveyor, menu: Menu, rule: Rule, state: State) -> float:
    late = 0.0
    for kind in range(len(state.taken)):
        place = rule.first_of_kind[kind] + state.taken[kind]
        if place < rule.first_of_kind[kind + 1]:
            order = conveyor.orders[rule.queued[place]]
            length = rule.weights.lead * menu.steps[order.first_line].rest
            late += max(state.totals[0].now + length - order.due, 0)
    return late


@hot
def _estimate_ends(conveyor: Conveyor, rule: Rule, state: State, now: int) -> None:
    """When each team would be done, if from `now` on it did its own work and was never idle."""
    horizon = max(rule.makespan, now + int(4 * rule.visit))
    for team in rule.outlook:
        team.work = team.time = 0.0
    for pair in rule.teams.buffers:
        rule.outlook[pair.team].work += state.buffers[pair.member].work_left
    for pair in rule.teams.pickers:
        picker = pair.member
        free = max(now, state.pickers[picker].until)
        time = horizon - free
        if conveyor.has_shifts:
            time = worked_by(conveyor, picker, horizon) - worked_by(conveyor, picker, free)
        rule.outlook[pair.team].time += time
    for index, team in enumerate(rule.outlook):
        team.end = horizon + (team.work - team.time) / rule.teams.size[index]


@inner
def _soft_end(rule: Rule, now: int) -> tuple[float, float]:
    """A smooth maximum of the expected ends, and how smooth: more so while the end is far off."""
    softness = rule.weights.spread * (rule.visit * max(rule.makespan - now, rule.visit)) ** 0.5
    latest, total = -np.inf, 0.0
    for team in rule.outlook:
        latest = max(latest, team.expected)
    for team in rule.outlook:
        total += exp((team.expected - latest) / softness)
    return latest + softness * log(total), softness
