"""Restarts of the population: ever longer epochs, the last of which ends with the budget.

A population of a fixed size converges after a fixed number of tabu search runs, so its size follows
the epoch's length. Short epochs come first, so that an easy instance is solved early even under a
long limit.
"""

import math
from collections.abc import Callable

from opp.methods.search.params import PARAMS


class Epoch:
    """The `runs` between two restarts. `runs_left` estimates how many more the budget allows."""

    def __init__(
        self, runs_left: Callable[[], float], planned: int = PARAMS.population.first_epoch
    ) -> None:
        self._runs_left, self._planned = runs_left, planned
        self.runs = 0

    def members(self) -> int:
        """Return the size of the population that converges within this epoch."""
        params = PARAMS.population
        fitting = round(params.size_per_root_of_runs * math.sqrt(self._length()))
        return min(max(fitting, params.min_size), params.max_size)

    def progress(self) -> float:
        """Return the share of the epoch that is over, from 0 to 1."""
        return min(self.runs / max(self._length(), 1), 1.0)

    def successor(self) -> "Epoch":
        """Return the next, longer epoch."""
        return Epoch(self._runs_left, self._planned * PARAMS.population.epoch_growth)

    def _length(self) -> float:
        affordable = self.runs + self._runs_left()
        return (
            self._planned
            if affordable > PARAMS.population.min_budget_ratio * self._planned
            else affordable
        )
