"""Simulated annealing on a smoothed makespan: the cooling schedule. `sweep.py` has the moves."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from opp.methods.common.clock import Clock
from opp.methods.search.compiled import NEVER, Floats, Ints, RandomState
from opp.methods.search.flat import FlatInstance, Timetable, sequence_of, stock_left
from opp.methods.search.improve.reassign import Assignment, ModeWeights, sweep_and_reassign
from opp.methods.search.improve.sweep import SWEEPS_PER_ROUND, PathWeights, empty_workspace, sweep
from opp.methods.search.job_shop import job_shop_of
from opp.methods.search.params import PARAMS

# The weights reach from exp(-_MAX_EXPONENT / 2) to its inverse, which a float can still hold.
_MAX_EXPONENT = 1100
_EXPONENTIAL_QUANTILES = -np.log((np.arange(1024) + 0.5) / 1024)


def can_anneal(flat: FlatInstance, plan: Timetable) -> bool:
    """Tell whether the paths are short enough for their weights to fit a float."""
    return bool(
        0 < plan.makespan <= _MAX_EXPONENT * PARAMS.annealing.smoothing[0] * flat.duration.mean()
    )


class Annealing:
    """One run of simulated annealing, made in steps so that it can be paused.

    It cools over `sweeps`, or faster if they would take more than `seconds`.
    """

    def __init__(
        self,
        flat: FlatInstance,
        start: Timetable,
        sweeps: int,
        rng: RandomState,
        seconds: float = math.inf,
    ) -> None:
        self._clock = Clock(seconds)
        self._flat, self.mode, self.best = flat, start.mode.copy(), NEVER
        self._assignment = _assignment_of(flat, self.mode) if flat.extra.any() else None
        self.progress = self._swept = 0.0
        self._shop, self._rng = job_shop_of(flat, start.mode), rng
        self._space = empty_workspace(flat.size, flat.pickers)
        self._sequence = sequence_of(flat, start).astype(np.uint32)
        self._best_sequence = self._sequence.copy()
        self._backwards = self._best_is_backwards = False
        self._makespan, self._mean = start.makespan, float(flat.duration.mean())
        params = PARAMS.annealing
        self._cooling = (
            params.temperature if self._assignment is None else params.temperature_with_modes
        )
        share = min(1.0, params.lines_at_full_temperature / flat.size)
        self._temperature = self._mean * share**params.temperature_exponent
        per_step = min(sweeps // params.least_steps, params.line_sweeps_per_step // flat.size)
        self._rounds = max(per_step // SWEEPS_PER_ROUND, 1)
        self._stride = self._rounds * SWEEPS_PER_ROUND / max(sweeps, 1)

    def step(self) -> int:
        """Anneal at one temperature, advance `progress` towards 1, and return the sweeps made."""
        smoothing = max(
            self._mean * self._interpolate(*PARAMS.annealing.smoothing),
            self._makespan / _MAX_EXPONENT,
        )
        self._makespan, best = self._sweep_function(smoothing)(
            self._shop,
            self._weights(smoothing),
            self._space,
            self._sequence,
            self._rounds,
            self._best_sequence,
            self.best,
            self._rng,
        )
        if best < self.best:
            self.best, self._best_is_backwards = best, self._backwards
        # A sweep packs lines towards its start, so the steps take turns in direction.
        self._shop, self._sequence = self._shop.mirrored(), self._sequence[::-1].copy()
        self._backwards = not self._backwards
        if self._assignment is not None:
            self._assignment = self._assignment._replace(lag=self._assignment.lag.T.copy())
        self._swept += self._stride
        self.progress = max(self._swept, self._clock.elapsed() / max(self._clock.limit, 1e-9))
        return self._rounds * SWEEPS_PER_ROUND

    def best_sequence(self) -> Ints:
        """Return the topological order of the shortest schedule so far."""
        return self._best_sequence[:: -1 if self._best_is_backwards else 1].astype(np.int64)

    def _sweep_function(self, smoothing: float) -> Callable[..., tuple[int, int]]:
        """Return `sweep`, or its variant that changes modes if the times depend on them."""
        if self._assignment is None:
            return sweep
        times = self._flat.duration, self._flat.extra, self._assignment.lag
        factors = ModeWeights(*(_weigh(each, smoothing) for each in times))
        return partial(sweep_and_reassign, self._flat, self._assignment, factors)

    def _weights(self, smoothing: float) -> PathWeights:
        shop, weigh = self._shop, partial(_weigh, smoothing=smoothing)
        unit = math.exp(-self._makespan / smoothing / 2)
        self._space.from_start[-1] = unit
        temperature = self._temperature * self._interpolate(*self._cooling)
        return PathWeights(
            pick=weigh(shop.duration),
            travel=weigh(shop.lag_out),
            entry=np.where(shop.before == len(self._sequence), weigh(shop.lag_in) * unit, 0.0),
            tolerance=np.expm1(_EXPONENTIAL_QUANTILES * temperature / smoothing),
        )

    def _interpolate(self, first: float, last: float) -> float:
        """Return the value at `progress` on the geometric scale from `first` to `last`."""
        return float(first * (last / first) ** min(self.progress, 1))


def _weigh(times: Ints, smoothing: float) -> Floats:
    return np.exp(np.minimum(times / smoothing, _MAX_EXPONENT / 2))


def _assignment_of(flat: FlatInstance, best_mode: Ints) -> Assignment:
    depot = len(flat.arrival)
    lag = np.zeros((depot + 1, depot + 1), np.int64)
    lag[:depot, :depot], lag[depot, :depot] = flat.travel, flat.arrival
    return Assignment(
        mode=best_mode.copy(),
        best_mode=best_mode,
        buffer=np.append(flat.buffer[best_mode], depot).astype(np.uint32),
        stock_left=stock_left(flat, best_mode),
        lag=lag,
        next_line=np.zeros(flat.pickers, np.uint32),
        to_front=np.zeros(flat.pickers),
    )
