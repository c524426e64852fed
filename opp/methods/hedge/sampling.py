"""This module samples runs of candidate plans, and says what each costs and how it likely fares."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from opp.methods.hedge.fast_runs import FIGURES, TRIAL, new_scratch, run_floor, run_lists
from opp.methods.hedge.packing import Itinerary, Rows, cargo_of, premises_of
from opp.methods.search.compiled import Floats, Ints
from opp.problem.instance import Instance

# A run's cost is its finish, and these for each tick of lateness and of picking in overtime.
LATENESS_COST, _OVERTIME_COST = 2, 10
# One lap for every order costs this share of the finish, so laps only decide among near equals.
_LAP_COST = 0.05
# The search's runs read their pick times from different places in one stock of so many draws.
_DRAWS = 2**17
# A promise rests on about so many launches, which leaves an error of about 0.1%.
_PROMISE_LAUNCHES, _PROMISE_RUNS = 400_000, (8, 2000)
# Fewer launches than this are not worth a thread of their own.
_LAUNCHES_PER_THREAD = 3000
_SEARCH_STREAM, _PROMISE_STREAM = 1, 2


class Candidate(NamedTuple):
    """A candidate launches these routes of a `Sampler` in turn, with at most `cap` under way."""

    routes: Ints
    cap: int


@dataclass(frozen=True, kw_only=True, eq=False)
class Likely:
    """This is how a plan fares, in ticks, in runs that no search has seen.

    `lateness` and `laps` are means over the runs, and `overtime` is the share that needs any.
    `late` gives each order that was late in a run the share of runs in which it was.
    """

    cv: float
    finishes: Floats
    lateness: float
    laps: float
    overtime: float
    late: dict[str, float]

    @property
    def mean(self) -> float:
        """This is the mean finish."""
        return float(self.finishes.mean())

    @property
    def p90(self) -> float:
        """The time by which nine runs in ten are done."""
        return float(np.percentile(self.finishes, 90))


class Sampler:
    """A sampler runs one wave with lognormal pick times. No result depends on its `workers`.

    Its routes are numbered through the `choices` of all orders. It is a context manager.
    """

    def __init__(
        self,
        instance: Instance,
        choices: Sequence[Sequence[Itinerary]],
        cv: float,
        seed: int,
        workers: int,
    ) -> None:
        self.instance, self.cv = instance, cv
        self.premises, self.cargo = premises_of(instance), cargo_of(instance, choices)
        self.random = np.random.default_rng([seed, _SEARCH_STREAM])
        self._factors = self._draw(self.random, _DRAWS + instance.line_count)
        self._seed, self._workers, self._pool = seed, workers, ThreadPoolExecutor(workers)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(cancel_futures=True)

    def draws(self, count: int) -> Ints:
        """Return so many new sets of pick times, for `sample`."""
        return self.random.integers(_DRAWS, size=count)

    def sample(self, launches: Ints, caps: Ints, draws: Ints) -> Rows:
        """Return the `FIGURES` of each row of `launches`, with its cap and its row of `draws`."""
        return self._run(launches, caps, draws, self._factors)[0]

    def cost(self, figures: Rows, count_laps: bool = True) -> Floats:
        """Return what the search minimises, for each run."""
        overtime = figures["overtime"] * self.cargo.pick_times.mean()
        cost: Floats = figures["finish"] + LATENESS_COST * figures["lateness"]
        if count_laps:
            cost += _LAP_COST * figures["finish"] * figures["laps"] / len(self.cargo.orders)
        cost += _OVERTIME_COST * overtime
        return cost

    def mean_costs(
        self, candidates: Sequence[Candidate], runs: int, count_laps: bool = True
    ) -> Floats:
        """Return each candidate's mean cost in the same new runs."""
        launches, caps = map(np.array, zip(*candidates, strict=True))
        draws = np.tile(self.draws(runs), (len(candidates), 1))
        costs: Floats = self.cost(self.sample(launches, caps, draws), count_laps).mean(axis=1)
        return costs

    def fits_shifts(self, candidate: Candidate) -> bool:
        """Return whether a candidate needs no overtime if every pick takes its planned time."""
        exact = np.ones(self.instance.line_count)
        figures, _ = self._run(candidate.routes[None], [candidate.cap], np.zeros((1, 1)), exact)
        return not figures["overtime"].any()

    def likely(self, candidate: Candidate) -> Likely:
        """Return how a candidate fares. All plans of one wave and seed get the same pick times."""
        factors, lines = self._promise_factors(), self.instance.line_count
        draws = np.arange(0, len(factors), lines)[None]
        figures, late = self._run(candidate.routes[None], [candidate.cap], draws, factors)
        return self._summed_up(figures[0], late)

    def likely_by_lists(self, lists: Rows) -> Likely:
        """Return how a plan without a floor fares, if the pickers work down these lists."""
        factors, state = self._promise_factors(), new_scratch(self.premises, self.cargo)
        figures = np.empty(len(factors) // len(lists), FIGURES)
        run_lists(self.premises, self.cargo, state, lists, factors, figures)
        return self._summed_up(figures, state.late)

    def _draw(self, random: np.random.Generator, count: int) -> Floats:
        variance = math.log1p(self.cv**2)
        return random.lognormal(-variance / 2, math.sqrt(variance), count)

    def _promise_factors(self) -> Floats:
        runs = int(np.clip(_PROMISE_LAUNCHES // len(self.cargo.orders), *_PROMISE_RUNS))
        random = np.random.default_rng([self._seed, _PROMISE_STREAM])
        return self._draw(random, runs * self.instance.line_count)

    def _run(
        self, launches: Ints, caps: Ints | list[int], draws: Rows, factors: Floats
    ) -> tuple[Rows, Ints]:
        """Return the figures of each run, and the number of runs in which each order is late."""
        trials, figures = np.empty(draws.shape, TRIAL), np.empty(draws.shape, FIGURES)
        trials["row"], trials["cap"], trials["draw"] = np.c_[: len(caps)], np.c_[caps], draws
        launches = np.ascontiguousarray(launches, np.int64)

        def work(own: Rows, results: Rows) -> Ints:
            state = new_scratch(self.premises, self.cargo)
            run_floor(self.premises, self.cargo, state, launches, own, factors, results)
            return state.late

        threads = min(self._workers, draws.size * launches.shape[1] // _LAUNCHES_PER_THREAD)
        if threads <= 1:
            return figures, work(trials.ravel(), figures.ravel())
        parts = (np.array_split(rows.ravel(), threads) for rows in (trials, figures))
        return figures, np.sum(list(self._pool.map(work, *parts)), axis=0)

    def _summed_up(self, figures: Rows, late: Ints) -> Likely:
        orders, runs = self.instance.orders, len(figures)
        return Likely(
            cv=self.cv,
            finishes=figures["finish"].copy(),
            lateness=float(figures["lateness"].mean()),
            laps=float(figures["laps"].mean()),
            overtime=float((figures["overtime"] > 0).mean()),
            late={orders[int(at)].id: int(late[at]) / runs for at in np.flatnonzero(late)},
        )
