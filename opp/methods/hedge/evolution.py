"""This module improves the launch order, the routes and the cap together, by an evolution strategy.

Under chance, one move changes a run by far less than the noise, so a local search would need
hundreds of runs to judge it. Here a plan is a point with a coordinate for each decision, and every
run tests a small random change of all of them at once. Each change is tried in both directions
with the same pick times, and the point moves toward the better sides (Salimans et al., 2017).
"""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from opp.methods.common.outcome import Clock
from opp.methods.hedge.sampling import Candidate, Sampler
from opp.methods.search.compiled import Floats, Ints

_PAIRS = 32
# A coordinate's unit is the first spread of its changes: so many places in the launch order, at
# most this share of it, or this share of the cap.
_PLACES, _SHARE_OF_ORDERS, _SHARE_OF_CAP = 8, 0.25, 0.04
# Another route starts so far behind an order's own, and none falls further behind than the limit.
_HANDICAP, _HANDICAP_LIMIT = 1.5, 2.5
# The spread, and the step as a share of it, at the start and at the end of the search.
_SPREADS, _STEPS = (1, 0.4), (0.5, 0.15)


class Effort(NamedTuple):
    """An evolution has so many runs, and a clock. Unless it is `paced`, the clock only guards."""

    runs: int
    clock: Clock
    paced: bool

    def spent(self, runs: int) -> float:
        """Return the share of the effort that is gone after so many runs."""
        if not self.clock.remaining():
            return 1
        return max(runs / self.runs, self.clock.elapsed() / self.clock.limit if self.paced else 0)


def evolve(
    sampler: Sampler, start: Candidate, most: int, effort: Effort
) -> Iterator[tuple[float, Candidate]]:
    """Yield the share of the effort spent and the plan at each step. No cap is above `most`."""
    space = _Space(sampler, start, most)
    point = space.start
    for runs in count(step=2 * _PAIRS):
        if (done := effort.spent(runs)) >= 1:
            return
        spread = np.interp(done, (0, 1), _SPREADS)
        changes = spread * sampler.random.standard_normal((_PAIRS, len(point)))
        draws = np.tile(sampler.draws(_PAIRS), 2)[:, None]
        figures = sampler.sample(*space.plans(point + np.r_[changes, -changes]), draws)
        forward, backward = sampler.cost(figures).reshape(2, _PAIRS)
        # Ranks in place of the gains keep one unlucky run from steering the step.
        gains = backward - forward
        weights = np.sign(gains) * (1 + np.argsort(np.argsort(abs(gains), kind="stable")))
        weights = weights / max(np.sqrt((weights**2).sum()), 1)
        step = np.interp(done, (0, 1), _STEPS) * (weights[:, None] * changes).sum(axis=0)
        point = space.within_limits(point + step)
        launches, caps = space.plans(point[None])
        yield done, Candidate(launches[0], int(caps[0]))


class _Space:
    """A point holds the cap, each order's place in the launch order, and each route's appeal."""

    def __init__(self, sampler: Sampler, start: Candidate, most: int) -> None:
        orders, self._most = sampler.cargo.orders, most
        self._own_routes = orders["first"]
        counts = orders["end"] - orders["first"]
        self._choosers = np.flatnonzero(counts > 1)
        self._offered = np.arange(counts.max()) < counts[self._choosers, None]
        self._first_appeal = 1 + len(orders)
        places = np.argsort(sampler.cargo.routes["order"][start.routes])
        appeals = np.where(np.nonzero(self._offered)[1], -_HANDICAP, _HANDICAP)
        unit = min(_PLACES, _SHARE_OF_ORDERS * len(orders))
        self.start: Floats = np.r_[np.log(start.cap) / _SHARE_OF_CAP, places / unit, appeals]

    def plans(self, points: Floats) -> tuple[Ints, Ints]:
        """Return the routes in launch order, and the cap, of each point."""
        routes = np.tile(self._own_routes, (len(points), 1))
        appeals = np.full((len(points), *self._offered.shape), -np.inf)
        appeals[:, self._offered] = points[:, self._first_appeal :]
        routes[:, self._choosers] += appeals.argmax(axis=2)
        orders = np.argsort(points[:, 1 : self._first_appeal], axis=1)
        caps = np.exp(_SHARE_OF_CAP * points[:, 0]).round().clip(1, self._most)
        return np.take_along_axis(routes, orders, axis=1), caps.astype(np.int64)

    def within_limits(self, point: Floats) -> Floats:
        """Return the point, kept from drifting to where no change of a coordinate tells."""
        point[0] = np.clip(point[0], 0, np.log(self._most) / _SHARE_OF_CAP)
        appeals = point[self._first_appeal :]
        appeals[:] = appeals.clip(-_HANDICAP_LIMIT, _HANDICAP_LIMIT)
        return point
