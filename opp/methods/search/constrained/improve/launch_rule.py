"""A dispatching rule for launches: send the order that feeds the buffers which are short of work.

`forecast` is the beam search's evaluation function. It estimates the objective of a partly launched
wave from the work that each team has left and, where containers are scarce, from the time for which
they are still needed.
"""

from math import exp, log
from typing import NamedTuple

import numpy as np

from opp.methods.search.compiled import NEVER, Ints, RandomState, hot, inner, random_below
from opp.methods.search.constrained.arrays import ConveyorArrays, Records, Teams, record, worked_by
from opp.methods.search.constrained.construct import busiest_team_load, sorted_by_route
from opp.methods.search.constrained.params import PARAMS, LaunchWeights
from opp.methods.search.constrained.policy.events import advance
from opp.methods.search.constrained.policy.state import State
from opp.methods.search.constrained.problem import ConstrainedProblem
from opp.methods.search.constrained.routes import DONE, RoutePool

_TEAM = np.dtype([(name, np.float64) for name in ("work", "time", "end", "earlier", "expected")])
# A buffer's target `share` of the work in progress, its `shortfall` from that, and the price of
# sending it more.
_PRICE = np.dtype([(name, np.float64) for name in ("share", "shortfall", "congestion")])
# An order's `place` in `LaunchRule.queued`, and its least times from launch to exit and last pick.
_TRIP = record("place kind trip length")
_NOISE_STEPS = 1024
_WAIT_COST = PARAMS.rule.wait_cost
_FORECAST_STEPS = PARAMS.rule.forecast_steps


class LaunchRule(NamedTuple):
    """The rule's data. It groups similar orders into kinds, and compares the next one of each.

    `queued` lists the orders of kind k from `first_of_kind[k]` on, and `rank` is their position in
    the initial order. `visit` is the mean duration of a visit. `trip_time` is each order's least
    time from launch to exit, and `crowding` says from 0 to 1 how far the cap on containers limits
    the wave. `longest_first` lists the orders of a short wave, and is otherwise empty.
    `team_estimates` and `prices` are scratch space.
    """

    weights: LaunchWeights
    makespan: int
    visit: float
    has_due_times: bool
    crowding: float
    trip_time: Ints
    total_trip_time: int
    longest_first: Records
    queued: Ints
    rank: Ints
    first_of_kind: Ints
    teams: Teams
    team_estimates: Records
    prices: Records


def new_rule(
    problem: ConstrainedProblem,
    pool: RoutePool,
    weights: LaunchWeights,
    makespan: int,
    initial: Ints,
) -> LaunchRule:
    """Return a rule that aims at `makespan`, and takes each kind's orders in `initial` order."""
    conveyor, orders = problem.conveyor, len(initial)
    kind = np.empty(orders, np.int64)
    kinds = min(PARAMS.rule.kinds, orders)
    kind[sorted_by_route(conveyor, pool)] = np.arange(orders) * kinds // orders
    rank = np.argsort(kind[initial], kind="stable")
    queued, trip_time = initial[rank], pool.shortest_trips(conveyor)
    crowding = _crowding(problem, pool, int(trip_time.sum()), max(makespan, 1))
    longest_first = np.zeros(0, _TRIP)
    if orders <= PARAMS.rule.short_wave * conveyor.containers:
        weights = weights._replace(noise=weights.noise + crowding * PARAMS.rule.short_wave_noise)
        longest_first = _by_length(kind[queued], trip_time[queued], problem.earliest.length[queued])
    return LaunchRule(
        weights=weights,
        makespan=makespan,
        visit=pool.mean_visit(),
        has_due_times=bool(conveyor.orders["due"].min() < NEVER),
        crowding=crowding,
        trip_time=trip_time,
        total_trip_time=int(trip_time.sum()),
        longest_first=longest_first,
        queued=queued,
        rank=rank,
        first_of_kind=np.append(0, np.cumsum(np.bincount(kind))),
        teams=problem.teams,
        team_estimates=np.zeros(len(problem.teams.size), _TEAM),
        prices=np.zeros(len(conveyor.buffers), _PRICE),
    )


def _by_length(kind: Ints, trip_time: Ints, length: Ints) -> Records:
    """Return a `_TRIP` row for each of the queued orders, the longest first."""
    rows = np.zeros(len(kind), _TRIP)
    rows["place"], rows["kind"] = np.arange(len(kind)), kind
    rows["trip"], rows["length"] = trip_time, length
    return rows[np.argsort(-length, kind="stable")]


def _crowding(problem: ConstrainedProblem, pool: RoutePool, trip_time: int, makespan: int) -> float:
    """Return from 0 to 1 how far the containers limit the wave, rather than the pickers."""
    params, containers = PARAMS.rule, problem.conveyor.containers
    if containers == len(problem.conveyor.orders):
        return 0.0
    container_use = trip_time / (containers * makespan)
    team_use = busiest_team_load(problem, pool) / makespan
    crowding = np.interp(container_use, params.crowded_use, (0, 1))
    return float(crowding * np.interp(team_use, params.busy_use, (1, params.crowding_if_busy)))


@hot
def choose(
    conveyor: ConveyorArrays, pool: RoutePool, rule: LaunchRule, state: State, rng: RandomState
) -> int:
    """Return the route to launch next, and count it as taken. Call `set_prices` first."""
    weights, kinds, totals = rule.weights, len(state.taken), state.totals[0]
    in_progress = _update_needs(rule, state)
    adherence = weights.adherence / (kinds * (len(conveyor.orders) - totals.launched)) ** 0.5
    per_visit = 1 / rule.visit
    best, best_kind, most = DONE, 0, -np.inf
    for kind in range(kinds):
        place = rule.first_of_kind[kind] + state.taken[kind]
        if place == rule.first_of_kind[kind + 1]:
            continue
        order = conveyor.orders[rule.queued[place]]
        bonus = adherence * (totals.launched - rule.rank[place])
        bonus += weights.noise / _NOISE_STEPS * random_below(rng, _NOISE_STEPS)
        if order.release > totals.now and conveyor.lap:
            bonus -= _WAIT_COST * (order.release - totals.now) * len(state.pickers) * per_visit
        allowance = weights.allowance * (pool.steps[order.first_line].remaining + in_progress)
        slack = min(order.due, rule.makespan) - totals.now
        if slack < 2 * allowance:
            bonus += weights.urgency * (2 - max(slack, 0) / allowance)
        usual_cost = 0.0
        for choice in range(pool.choices[rule.queued[place]]):
            route = order.first_line + choice * pool.lines
            gain, cost = _route_gain_and_cost(pool.steps, rule, route)
            usual_cost = usual_cost if choice else cost
            value = bonus + (gain - cost + usual_cost) * per_visit
            if rule.crowding:
                draw = random_below(rng, _NOISE_STEPS) / _NOISE_STEPS - 0.5
                value += rule.crowding * weights.route_noise * draw
            if value > most or best == DONE:  # Even a value that is NaN must give a route.
                best, best_kind, most = route, kind, value
    state.taken[best_kind] += 1
    totals.launched_trip_time += rule.trip_time[pool.steps[best].order]
    usual_ride = pool.steps[best % pool.lines].ride
    totals.ride_progress += usual_ride - (pool.steps[best].ride - usual_ride)
    return best


@inner
def _update_needs(rule: LaunchRule, state: State) -> float:
    """Update each buffer's shortfall of work in progress. Return that work per picker."""
    for index, buffer in enumerate(state.buffers):
        later = rule.weights.later_work * (buffer.work_launched - buffer.work_inbound)
        rule.prices[index].shortfall = buffer.work_inbound + later
    for picker in state.pickers:
        if picker.busy:
            rule.prices[picker.buffer].shortfall += picker.until - state.totals[0].now
    total = rule.visit
    for price in rule.prices:
        total += price.shortfall
    in_progress = total / len(state.pickers) + rule.visit
    for price in rule.prices:
        price.shortfall = (price.share * total - price.shortfall) / in_progress
    return float(in_progress)


@inner
def _route_gain_and_cost(steps: Records, rule: LaunchRule, route: int) -> tuple[float, float]:
    """Return how well a route feeds the buffers that are short of work, and its long-run cost."""
    gain, congestion, weight, ride = 0.0, 0.0, 1.0, steps[route].ride
    while route != DONE:
        step = steps[route]
        gain += weight * step.span * rule.prices[step.buffer].shortfall
        congestion += step.span * rule.prices[step.buffer].congestion
        route, weight = step.next_visit, weight * rule.weights.later_visits
    return gain, rule.weights.bottleneck_cost * congestion + rule.weights.detour * ride


@hot
def set_prices(conveyor: ConveyorArrays, rule: LaunchRule, state: State) -> None:
    """Set each buffer's target share of the work in progress, and its congestion price."""
    now, team_estimates = state.totals[0].now, rule.team_estimates
    _estimate_ends(conveyor, rule, state, now)
    for team in team_estimates:
        team.expected = team.end
    end, softness = _soft_end(rule, now)
    for price in rule.prices:
        price.share = price.congestion = 0.0
    busiest = 1e-9
    for pair in rule.teams.buffers:
        team, price = team_estimates[pair.team], rule.prices[pair.member]
        price.congestion += exp((team.end - end) / softness) / rule.teams.size[pair.team]
        price.share = max(price.share, team.work / max(team.time, rule.visit))
        busiest = max(busiest, price.share)
    total = 1e-9
    for index, price in enumerate(rule.prices):
        favour = (price.share / busiest) ** rule.weights.load_exponent
        favour *= 1 + rule.weights.bottleneck_bonus * price.congestion
        price.share = state.buffers[index].work_left * favour
        total += price.share
    for price in rule.prices:
        price.share /= total


@hot
def forecast(conveyor: ConveyorArrays, pool: RoutePool, rule: LaunchRule, state: State) -> float:
    """Return the estimated makespan plus lateness. This advances `state`, without launches.

    A team's idle time counts in full until a new container could reach it, and is discounted
    exponentially after that. On a crowded floor, the teams' end is blended with the containers'.
    """
    now, team_estimates = state.totals[0].now, rule.team_estimates
    late = _lateness_to_launch(conveyor, pool, rule, state) if rule.has_due_times else 0.0
    _estimate_ends(conveyor, rule, state, now)
    for team in team_estimates:
        team.expected = 0.0
    idle_decay, farthest = rule.weights.idle_decay * rule.visit, 0
    for arrival in rule.teams.arrival:
        farthest = max(farthest, arrival)
    interval = 1 + int((farthest + 2.5 * idle_decay) / _FORECAST_STEPS)
    for horizon_step in range(_FORECAST_STEPS + 1):
        if horizon_step:
            advance(conveyor, pool.steps, state, now + horizon_step * interval)
            _estimate_ends(conveyor, rule, state, now + horizon_step * interval)
        for index, team in enumerate(team_estimates):
            beyond = (horizon_step - 0.5) * interval - rule.teams.arrival[index]
            discount = exp(-max(beyond, 0.0) / idle_decay) if horizon_step else 1.0
            team.expected += discount * (team.end - (team.earlier if horizon_step else 0.0))
            team.earlier = team.end
    end, _ = _soft_end(rule, now)
    late += state.totals[0].lateness
    for container in state.containers:
        if container.step != DONE:
            step = pool.steps[container.step]
            finish = now + _FORECAST_STEPS * interval + step.remaining - step.span
            late += max(finish - conveyor.orders[step.order].due, 0)
            end = max(end, finish)
    end -= rule.weights.ride_credit * state.totals[0].ride_progress / conveyor.containers
    if rule.crowding:
        weight = rule.crowding * rule.weights.container_weight
        end += weight * (_end_by_containers(conveyor, pool, rule, state, now) - end)
        if len(rule.longest_first):
            end += rule.crowding * rule.weights.unevenness * _uneven_finish(rule, state)
    return float(end + late)


@inner
def _end_by_containers(
    conveyor: ConveyorArrays, pool: RoutePool, rule: LaunchRule, state: State, now: int
) -> float:
    """Return the makespan if the containers finish their orders, and share the rest evenly.

    It simulates those under way to their exits, so each wait, lap and detour counts in full.
    """
    advance(conveyor, pool.steps, state, int(np.int64(NEVER - 1)))
    total = rule.weights.trip_stretch * (rule.total_trip_time - state.totals[0].launched_trip_time)
    for container in state.containers:
        # One that is stuck, as its pickers have gone home, is never free again.
        total += max(container.exit if container.step == DONE else 2 * rule.makespan, now)
    return float(total / conveyor.containers)


@inner
def _uneven_finish(rule: LaunchRule, state: State) -> float:
    """Return how far the containers' last picks will end after their mean exit, as a log-sum-exp.

    No container may be under way. The orders that are left go longest first to the container that
    is free first, which shows when a long one has been left too late.
    """
    stretch, containers = rule.weights.trip_stretch, state.containers
    for order in rule.longest_first:
        if order.place >= rule.first_of_kind[order.kind] + state.taken[order.kind]:
            first = 0
            for index in range(len(containers)):
                first = index if containers[index].exit < containers[first].exit else first
            containers[first].end = containers[first].exit + int(stretch * order.length)
            containers[first].exit += int(stretch * order.trip)
    latest, mean_exit, total = 0, 0.0, 0.0
    for container in containers:
        latest, mean_exit = max(latest, container.end), mean_exit + container.exit / len(containers)
    for container in containers:
        total += exp((container.end - latest) / rule.visit)
    return latest + rule.visit * log(total) - mean_exit


@inner
def _lateness_to_launch(
    conveyor: ConveyorArrays, pool: RoutePool, rule: LaunchRule, state: State
) -> float:
    """Return the lateness to expect of the next order of each kind, if it were launched now."""
    late = 0.0
    for kind in range(len(state.taken)):
        place = rule.first_of_kind[kind] + state.taken[kind]
        if place < rule.first_of_kind[kind + 1]:
            order = conveyor.orders[rule.queued[place]]
            length = rule.weights.allowance * pool.steps[order.first_line].remaining
            late += max(state.totals[0].now + length - order.due, 0)
    return late


@hot
def _estimate_ends(conveyor: ConveyorArrays, rule: LaunchRule, state: State, now: int) -> None:
    """Estimate when each team would finish its remaining work, if never idle from `now` on."""
    horizon = max(rule.makespan, now + int(4 * rule.visit))
    for team in rule.team_estimates:
        team.work = team.time = 0.0
    for pair in rule.teams.buffers:
        rule.team_estimates[pair.team].work += state.buffers[pair.member].work_left
    for pair in rule.teams.pickers:
        picker = pair.member
        free = max(now, state.pickers[picker].until)
        time = horizon - free
        if conveyor.has_shifts:
            time = worked_by(conveyor, picker, horizon) - worked_by(conveyor, picker, free)
        rule.team_estimates[pair.team].time += time
    for index, team in enumerate(rule.team_estimates):
        team.end = horizon + (team.work - team.time) / rule.teams.size[index]


@inner
def _soft_end(rule: LaunchRule, now: int) -> tuple[float, float]:
    """Return the log-sum-exp of the teams' expected ends, and its scale, which falls with time."""
    softness = rule.weights.softness * (rule.visit * max(rule.makespan - now, rule.visit)) ** 0.5
    latest, total = -np.inf, 0.0
    for team in rule.team_estimates:
        latest = max(latest, team.expected)
    for team in rule.team_estimates:
        total += exp((team.expected - latest) / softness)
    return latest + softness * log(total), softness
