"""Monte Carlo evaluation of candidate plans under lognormal pick times."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from opp.methods.hedge.packing import Itinerary, pack_routes
from opp.methods.hedge.params import PARAMS
from opp.methods.hedge.simulator import METRICS, TRIAL, new_state, run_floor, run_lists
from opp.methods.search.compiled import Floats, Ints
from opp.methods.search.constrained.arrays import Records, pack_conveyor
from opp.problem.instance import Instance, require_features

_SEARCH_STREAM, _EVALUATION_STREAM = 1, 2
_FEATURES = ("floor", "shifts", "release", "due", "stage", "walk")


class Candidate(NamedTuple):
    """A plan: the numbers of a `Sampler`'s routes in launch order, and a cap on containers."""

    routes: Ints
    cap: int


@dataclass(frozen=True, kw_only=True, eq=False)
class OutOfSampleStatistics:
    """Out-of-sample statistics of a plan, in ticks.

    `lateness` and `laps` are means over the runs, and `overtime` is the share of runs that need
    any. `late` maps each order that was ever late to the share of runs in which it was.
    """

    cv: float
    finishes: Floats
    lateness: float
    laps: float
    overtime: float
    late: dict[str, float]

    @property
    def mean(self) -> float:
        """The mean finish."""
        return float(self.finishes.mean())

    @property
    def p90(self) -> float:
        """The time by which nine runs in ten are done."""
        return float(np.percentile(self.finishes, 90))


class Sampler:
    """Simulates one wave with lognormal pick times. No result depends on `workers`.

    Routes are numbered consecutively through the `choices` of all orders. Use it as a context
    manager, which shuts down its threads.
    """

    def __init__(
        self,
        instance: Instance,
        choices: Sequence[Sequence[Itinerary]],
        cv: float,
        seed: int,
        workers: int,
    ) -> None:
        require_features(instance, _FEATURES, "hedging")
        self.instance, self.cv = instance, cv
        self._conveyor = pack_conveyor(instance)
        self.routes = pack_routes(instance, self._conveyor, choices)
        self._mean_pick_time = np.mean([line.pick_time for _, _, line in instance.lines()])
        self.random = np.random.default_rng([seed, _SEARCH_STREAM])
        self._factors = self._draw(self.random, PARAMS.effort.draws + instance.line_count)
        self._seed, self._workers, self._pool = seed, workers, ThreadPoolExecutor(workers)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(cancel_futures=True)

    def draws(self, count: int) -> Ints:
        """Return `count` scenarios for `sample`: random offsets into the stored factors."""
        return self.random.integers(PARAMS.effort.draws, size=count)

    def sample(self, launches: Ints, caps: Ints, draws: Ints) -> Records:
        """Return the `METRICS` of each row of `launches`, with its cap and its row of `draws`."""
        return self._run(launches, caps, draws, self._factors)[0]

    def cost(self, metrics: Records, count_laps: bool = True) -> Floats:
        """Return what the search minimises, for each run."""
        overtime = metrics["overtime"] * self._mean_pick_time
        params = PARAMS.cost
        cost: Floats = metrics["finish"] + params.lateness * metrics["lateness"]
        if count_laps:
            cost += params.lap * metrics["finish"] * metrics["laps"] / len(self.instance.orders)
        cost += params.overtime * overtime
        return cost

    def mean_costs(
        self, candidates: Sequence[Candidate], runs: int, count_laps: bool = True
    ) -> Floats:
        """Return each candidate's mean cost over new runs, with common random numbers."""
        launches, caps = map(np.array, zip(*candidates, strict=True))
        draws = np.tile(self.draws(runs), (len(candidates), 1))
        costs: Floats = self.cost(self.sample(launches, caps, draws), count_laps).mean(axis=1)
        return costs

    def fits_shifts(self, candidate: Candidate) -> bool:
        """Return whether a candidate needs no overtime if every pick takes its planned time."""
        exact = np.ones(self.instance.line_count)
        metrics, _ = self._run(candidate.routes[None], [candidate.cap], np.zeros((1, 1)), exact)
        return not metrics["overtime"].any()

    def evaluate(self, candidate: Candidate) -> OutOfSampleStatistics:
        """Return out-of-sample statistics. All plans of one wave and seed get the same times."""
        factors, lines = self._evaluation_factors(), self.instance.line_count
        draws = np.arange(0, len(factors), lines)[None]
        metrics, late = self._run(candidate.routes[None], [candidate.cap], draws, factors)
        return self._statistics(metrics[0], late)

    def evaluate_lists(self, lists: Records) -> OutOfSampleStatistics:
        """Return out-of-sample statistics without a floor, where pickers follow fixed lists."""
        factors, state = self._evaluation_factors(), new_state(self._conveyor)
        metrics = np.empty(len(factors) // len(lists), METRICS)
        run_lists(self._conveyor, state, lists, factors, metrics)
        return self._statistics(metrics, state.late)

    def _draw(self, random: np.random.Generator, count: int) -> Floats:
        variance = math.log1p(self.cv**2)
        return random.lognormal(-variance / 2, math.sqrt(variance), count)

    def _evaluation_factors(self) -> Floats:
        params = PARAMS.effort
        runs = int(
            np.clip(
                params.evaluation_launches // len(self.instance.orders), *params.evaluation_runs
            )
        )
        random = np.random.default_rng([self._seed, _EVALUATION_STREAM])
        return self._draw(random, runs * self.instance.line_count)

    def _run(
        self, launches: Ints, caps: Ints | list[int], draws: Records, factors: Floats
    ) -> tuple[Records, Ints]:
        """Return the metrics of each run, and the number of runs in which each order is late."""
        trials, metrics = np.empty(draws.shape, TRIAL), np.empty(draws.shape, METRICS)
        trials["row"], trials["cap"], trials["draw"] = np.c_[: len(caps)], np.c_[caps], draws
        launches = np.ascontiguousarray(self.routes.first_step[launches])

        def work(own: Records, results: Records) -> Ints:
            state = new_state(self._conveyor)
            run_floor(self._conveyor, self.routes.steps, state, launches, own, factors, results)
            return state.late

        threads = min(
            self._workers, draws.size * launches.shape[1] // PARAMS.effort.launches_per_thread
        )
        if threads <= 1:
            return metrics, work(trials.ravel(), metrics.ravel())
        parts = (np.array_split(rows.ravel(), threads) for rows in (trials, metrics))
        return metrics, np.sum(list(self._pool.map(work, *parts)), axis=0)

    def _statistics(self, metrics: Records, late: Ints) -> OutOfSampleStatistics:
        orders, runs = self.instance.orders, len(metrics)
        return OutOfSampleStatistics(
            cv=self.cv,
            finishes=metrics["finish"].copy(),
            lateness=float(metrics["lateness"].mean()),
            laps=float(metrics["laps"].mean()),
            overtime=float((metrics["overtime"] > 0).mean()),
            late={orders[int(at)].id: int(late[at]) / runs for at in np.flatnonzero(late)},
        )
