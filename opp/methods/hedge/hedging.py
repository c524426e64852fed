"""Optimising and evaluating a plan under random pick times.

`launches` maps each order's index in `Instance.orders` to its itinerary, in launch order. `cv` is
the coefficient of variation of a pick time, and `cap` the most containers under way at once.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from opp.methods.common.clock import Clock
from opp.methods.common.options import Options
from opp.methods.hedge.alternatives import route_choices
from opp.methods.hedge.evolution import Budget, evolve
from opp.methods.hedge.packing import Itinerary, pack_pick_lists
from opp.methods.hedge.params import PARAMS
from opp.methods.hedge.sampling import Candidate, OutOfSampleStatistics, Sampler
from opp.methods.search.compiled import Ints, announcing_compiles, one_line_instance
from opp.problem.instance import Instance
from opp.problem.schedule import Pick


class Hedged(NamedTuple):
    """The best plan found, and its out-of-sample statistics in `likely`."""

    launches: dict[int, Itinerary]
    cap: int
    likely: OutOfSampleStatistics
    interrupted: bool = False


def hedge(
    instance: Instance, launches: Mapping[int, Itinerary], cv: float, options: Options
) -> Hedged | None:
    """Optimise a plan for pick times that vary by `cv`, starting from `launches`.

    The instance must have a floor. The result is None if each plan that was found needs overtime
    even with exact times. Ctrl-C ends the search early.
    """
    clock, own = Clock(options.time_limit), _by_order(launches)
    evolving = len(own) <= PARAMS.effort.max_orders_to_evolve and options.iterations != 0
    choices = route_choices(instance, own) if evolving else [[each] for each in own]
    with Sampler(instance, choices, cv, options.seed, options.workers) as sampler:
        routes = sampler.routes.first_route[list(launches)]
        start = Candidate(routes, _best_cap(sampler, routes))
        path, interrupted = _search(sampler, start, options, clock) if evolving else ([], False)
        finalists = [start, *path, Candidate(routes, _max_cap(instance))]
        if (best := _best_of(sampler, finalists)) is None:
            return None
        nearby = {round(best.cap * factor) for factor in PARAMS.candidates.cap_factors} - {best.cap}
        others = [
            best._replace(cap=cap) for cap in sorted(nearby) if 1 <= cap <= _max_cap(instance)
        ]
        best = _best_of(sampler, [best, *others]) or best
        itineraries = [itinerary for offered in choices for itinerary in offered]
        orders = sampler.routes.orders(best.routes).tolist()
        chosen = {order: itineraries[r] for order, r in zip(orders, best.routes, strict=True)}
        return Hedged(chosen, best.cap, sampler.evaluate(best), interrupted)


def assess(
    instance: Instance,
    launches: Mapping[int, Itinerary],
    cv: float,
    seed: int,
    workers: int,
    cap: int,
) -> OutOfSampleStatistics:
    """Return the statistics of these launches on the floor, with at most `cap` under way."""
    with Sampler(instance, _without_choice(launches), cv, seed, workers) as sampler:
        return sampler.evaluate(Candidate(np.array(list(launches)), cap))


def assess_lists(
    instance: Instance,
    launches: Mapping[int, Itinerary],
    cv: float,
    seed: int,
    picks: Sequence[tuple[int, Pick]],
) -> OutOfSampleStatistics:
    """Return the statistics of a plan without a floor. `picks` has (line, pick) in time order."""
    with Sampler(instance, _without_choice(launches), cv, seed, 1) as sampler:
        return sampler.evaluate_lists(pack_pick_lists(instance, picks))


def fastest_cap(
    instance: Instance, launches: Mapping[int, Itinerary], cv: float, workers: int
) -> int:
    """Return the cap that gives these launches the least lateness and makespan, ignoring laps."""
    with Sampler(instance, _without_choice(launches), cv, 0, workers) as sampler:
        return _best_cap(sampler, np.array(list(launches)), count_laps=False)


def load_hedging(with_floor: bool, on_compile: Callable[[], None]) -> None:
    """Load the compiled simulator for waves with or without a floor, or compile it at first use."""
    with announcing_compiles(on_compile):
        _warm_up(with_floor)


@cache
def _warm_up(with_floor: bool) -> None:
    instance = one_line_instance(has_floor=True)
    launches = {0: ((0, "B"),)}
    if with_floor:
        assess(instance, launches, 0, 0, 1, 1)
    else:
        assess_lists(instance, launches, 0, 0, [(0, Pick("O", 1, "item", 1, "P1", "B", 0, 1))])


def _search(
    sampler: Sampler, start: Candidate, options: Options, clock: Clock
) -> tuple[list[Candidate], bool]:
    """Return the finalists of the evolution, and whether Ctrl-C cut it short.

    A small wave has many local optima and time to spare, so it also starts from shuffled orders.
    """
    params = PARAMS.effort
    orders = len(start.routes)
    rounds = int(np.clip(params.orders_over_all_starts // orders, 1, params.max_starts))
    runs = max(params.runs_per_order * orders, params.least_runs)
    if options.iterations is not None:
        allowed = math.ceil(options.iterations * params.launches_per_iteration / orders)
        runs, rounds = min(runs, allowed), int(np.clip(allowed // runs, 1, rounds))
    finalists: dict[tuple[int, int], Candidate] = {}
    try:
        for turn in range(rounds):
            seconds = params.evolution_share * clock.limit - clock.elapsed()
            budget = Budget(runs, Clock(seconds), by_clock=options.iterations is None)
            for done, candidate in evolve(sampler, start, _max_cap(sampler.instance), budget):
                finalists[turn, int(done**2 * PARAMS.candidates.finalists / rounds)] = candidate
            start = start._replace(routes=sampler.random.permutation(start.routes))
    except KeyboardInterrupt:
        return list(finalists.values()), True
    return list(finalists.values()), False


def _best_of(sampler: Sampler, candidates: list[Candidate]) -> Candidate | None:
    """Return the cheapest candidate that fits the shifts. The first wins a near tie."""
    costs = sampler.mean_costs(candidates, 3 * _test_runs(sampler))
    costs[0] *= 1 - PARAMS.cost.min_gain
    ranked = (candidates[number] for number in np.argsort(costs, kind="stable"))
    return next(filter(sampler.fits_shifts, ranked), None)


def _best_cap(sampler: Sampler, routes: Ints, count_laps: bool = True) -> int:
    """Return the best cap on a geometric grid, refined once between its neighbours."""
    low, high = 1, _max_cap(sampler.instance)
    for _ in range(2):
        caps = np.unique(
            np.geomspace(low, high, PARAMS.candidates.cap_grid_points).round().astype(int)
        ).tolist()
        candidates = [Candidate(routes, cap) for cap in caps]
        best = int(sampler.mean_costs(candidates, _test_runs(sampler), count_laps).argmin())
        low, high = caps[max(best - 1, 0)], caps[min(best + 1, len(caps) - 1)]
    return int(caps[best])


def _max_cap(instance: Instance) -> int:
    limit = instance.floor.max_containers if instance.floor else None
    return min(limit or PARAMS.candidates.largest_cap, len(instance.orders))


def _test_runs(sampler: Sampler) -> int:
    params = PARAMS.effort
    return int(np.clip(params.test_launches // len(sampler.instance.orders), *params.test_runs))


def _by_order(launches: Mapping[int, Itinerary]) -> list[Itinerary]:
    return [launches[order] for order in range(len(launches))]


def _without_choice(launches: Mapping[int, Itinerary]) -> list[list[Itinerary]]:
    return [[itinerary] for itinerary in _by_order(launches)]
