"""Tabu search on all workers at once. They share one population."""

import threading
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager

import numpy as np

from opp.methods.search.compiled import NEVER, new_random_state
from opp.methods.search.flat import FlatInstance
from opp.methods.search.improve.population import Population
from opp.methods.search.improve.tabu import BEST, STOP, Limits, TabuSearch
from opp.methods.search.incumbent import Incumbent

_POLL_SECONDS = 0.02
_PATIENCE_PER_LINE = 10
_TENURE, _SPREAD = 2, 12
# Starting a run costs about this many iterations, even if it finds no move.
_LEAST_CHARGE = 100


class ParallelSearch:
    def __init__(
        self, flat: FlatInstance, incumbent: Incumbent, workers: int, random: np.random.Generator
    ) -> None:
        self.population = Population(flat, incumbent.plan, random)
        self.flat, self.incumbent = flat, incumbent
        self._searches = [TabuSearch(flat, new_random_state(random)) for _ in range(workers)]
        self._patience = _PATIENCE_PER_LINE * flat.size
        self._lock = threading.Lock()

    def run(self, iterations: int) -> int:
        """Search for `iterations` on each worker. Returns the most that any of them made.

        The calling thread only watches, so it is free to take Ctrl-C and to keep the time.
        """
        with self.searching(len(self._searches), iterations) as work:
            while not wait(work, _POLL_SECONDS, FIRST_COMPLETED).done:
                self.incumbent.clock.note(min(int(t.signals[BEST]) for t in self._searches))
                if self.incumbent.settled():
                    break
        return max(task.result() for task in work)

    @contextmanager
    def searching(self, workers: int, iterations: int = NEVER) -> Iterator[list[Future[int]]]:
        """This many workers search until the block ends."""
        searches = self._searches[:workers]
        with ThreadPoolExecutor(max(workers, 1)) as pool:
            try:
                for tabu in searches:
                    tabu.signals[STOP], tabu.signals[BEST] = 0, self.incumbent.plan.makespan
                work = [pool.submit(self._work, tabu, iterations) for tabu in searches]
                yield work
            finally:
                for tabu in searches:
                    tabu.signals[STOP] = 1
        for task in work:
            task.result()

    def _work(self, tabu: TabuSearch, iterations: int) -> int:
        incumbent, done = self.incumbent, 0
        while done < iterations and incumbent.plan.makespan > incumbent.bound:
            if tabu.signals[STOP]:
                break
            with self._lock:
                mode, sequence = self.population.next_start()
            limits = Limits(incumbent.bound, iterations - done, self._patience, _TENURE, _SPREAD)
            plan, made = tabu.improve(mode, sequence, limits)
            done += max(made, _LEAST_CHARGE)
            with self._lock:
                incumbent.offer(plan)
                if done >= iterations or tabu.signals[STOP]:
                    self.population.introduce(plan)  # The run was cut short, and goes on later.
                else:
                    self.population.add(plan)
        return done
