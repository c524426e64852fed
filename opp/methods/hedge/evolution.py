"""An evolution strategy over the launch order, the routes and the cap (Salimans et al., 2017).

With random pick times, one move changes the cost by far less than the noise, so a local search
would need hundreds of runs to judge it. Here a plan is encoded as a real vector, and each run
perturbs all coordinates at once. Perturbations come in antithetic pairs with common random numbers,
and the vector moves along the estimated gradient.
"""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from opp.methods.common.clock import Clock
from opp.methods.hedge.params import PARAMS
from opp.methods.hedge.sampling import Candidate, Sampler
from opp.methods.search.compiled import Floats, Ints


class Budget(NamedTuple):
    """A number of simulation runs and a time limit.

    If `by_clock`, the step sizes also shrink with the time used. Otherwise the clock only stops the
    search, so that a run can be repeated.
    """

    runs: int
    clock: Clock
    by_clock: bool

    def spent(self, runs: int) -> float:
        """Return the share of the budget that is used after so many runs."""
        if not self.clock.remaining():
            return 1
        return max(
            runs / self.runs, self.clock.elapsed() / self.clock.limit if self.by_clock else 0
        )


def evolve(
    sampler: Sampler, start: Candidate, max_cap: int, budget: Budget
) -> Iterator[tuple[float, Candidate]]:
    """Yield the share of the budget used, and the current plan, after each step."""
    encoding = _Encoding(sampler, start, max_cap)
    point = encoding.start
    params = PARAMS.evolution
    for runs in count(step=2 * params.antithetic_pairs):
        if (done := budget.spent(runs)) >= 1:
            return
        sigma = np.interp(done, (0, 1), params.sigma)
        noise = sigma * sampler.random.standard_normal((params.antithetic_pairs, len(point)))
        draws = np.tile(sampler.draws(params.antithetic_pairs), 2)[:, None]
        metrics = sampler.sample(*encoding.plans(point + np.r_[noise, -noise]), draws)
        forward, backward = sampler.cost(metrics).reshape(2, params.antithetic_pairs)
        # Ranks in place of the gains keep one unlucky run from steering the step.
        gains = backward - forward
        weights = np.sign(gains) * (1 + np.argsort(np.argsort(abs(gains), kind="stable")))
        weights = weights / max(np.sqrt((weights**2).sum()), 1)
        step = np.interp(done, (0, 1), params.learning_rate) * (weights[:, None] * noise).sum(
            axis=0
        )
        point = encoding.clip(point + step)
        launches, caps = encoding.plans(point[None])
        yield done, Candidate(launches[0], int(caps[0]))


class _Encoding:
    """Random-key encoding of a plan: the log of the cap, a key per order, a score per route."""

    def __init__(self, sampler: Sampler, start: Candidate, max_cap: int) -> None:
        orders, self._max_cap = sampler.instance.orders, max_cap
        self._own_routes = sampler.routes.first_route[:-1]
        counts = np.diff(sampler.routes.first_route)
        self._orders_with_choice = np.flatnonzero(counts > 1)
        self._offered = np.arange(counts.max()) < counts[self._orders_with_choice, None]
        self._first_route_score = 1 + len(orders)
        places = np.argsort(sampler.routes.orders(start.routes))
        params = PARAMS.evolution
        route_scores = np.where(
            np.nonzero(self._offered)[1], -params.initial_route_score, params.initial_route_score
        )
        unit = min(params.places_per_unit, params.max_orders_per_unit * len(orders))
        self.start: Floats = np.r_[
            np.log(start.cap) / params.cap_per_unit, places / unit, route_scores
        ]

    def plans(self, points: Floats) -> tuple[Ints, Ints]:
        """Decode each point into its routes in launch order, and its cap."""
        routes = np.tile(self._own_routes, (len(points), 1))
        route_scores = np.full((len(points), *self._offered.shape), -np.inf)
        route_scores[:, self._offered] = points[:, self._first_route_score :]
        routes[:, self._orders_with_choice] += route_scores.argmax(axis=2)
        orders = np.argsort(points[:, 1 : self._first_route_score], axis=1)
        caps = np.exp(PARAMS.evolution.cap_per_unit * points[:, 0]).round().clip(1, self._max_cap)
        return np.take_along_axis(routes, orders, axis=1), caps.astype(np.int64)

    def clip(self, point: Floats) -> Floats:
        """Clip the point to the range in which a perturbation can still change the plan."""
        params = PARAMS.evolution
        point[0] = np.clip(point[0], 0, np.log(self._max_cap) / params.cap_per_unit)
        route_scores = point[self._first_route_score :]
        route_scores[:] = route_scores.clip(-params.max_route_score, params.max_route_score)
        return point
