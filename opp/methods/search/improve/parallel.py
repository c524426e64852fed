"""Worker threads that run tabu search and simulated annealing on one shared population."""

import math
import threading
import time
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager

import numpy as np

from opp.methods.common.options import Options
from opp.methods.search.compiled import NEVER, Ints, new_random_state
from opp.methods.search.flat import FlatInstance
from opp.methods.search.improve.annealing import Annealing
from opp.methods.search.improve.population import Population
from opp.methods.search.improve.tabu import BEST, STOP, TabuLimits, TabuSearch
from opp.methods.search.incumbent import Incumbent
from opp.methods.search.params import PARAMS

_POLL_SECONDS = 0.02


class ParallelSearch:
    """Scheduler of the workers' runs. `iterations_left` is the budget of each worker."""

    def __init__(
        self,
        flat: FlatInstance,
        incumbent: Incumbent,
        options: Options,
        random: np.random.Generator,
    ) -> None:
        self.population = Population(flat, incumbent.plan, random, options.without, self._runs_left)
        self.flat, self.incumbent, self._random = flat, incumbent, random
        self.iterations_left = NEVER if options.iterations is None else options.iterations
        self._searches = [
            TabuSearch(flat, new_random_state(random)) for _ in range(options.workers)
        ]
        self._patience = (
            0 if "tabu" in options.without else PARAMS.tabu.patience_per_line * flat.size
        )
        self._anneals, self._may_read_clock = False, options.iterations is None
        self._has_pick_times = bool(flat.extra.any())
        self._paused: list[Annealing] = []
        self._lock = threading.Lock()
        self._budget = self.iterations_left * options.workers
        self._runs, self._iterations, self._seconds = 0, 0, 0.0  # The sums over all workers.

    def run(self, iterations: int) -> None:
        """Search until one worker has made `iterations`, or the budget ends.

        The calling thread only polls, so that it can handle Ctrl-C and the time limit.
        """
        with self.searching(len(self._searches), min(iterations, self.iterations_left)) as work:
            while not wait(work, _POLL_SECONDS, FIRST_COMPLETED).done:
                self.incumbent.clock.note(min(int(t.signals[BEST]) for t in self._searches))
                if self.incumbent.settled():
                    break
        self.iterations_left -= max(task.result() for task in work)

    def try_annealing(self) -> None:
        """Run a short annealing. If it beats the incumbent, it makes all later initial members."""
        incumbent, tabu = self.incumbent, self._searches[0]
        params = PARAMS.annealing
        sweeps = min(params.trial_sweeps, params.max_trial_line_sweeps // self.flat.size)
        annealing = self._new_annealing(tabu, sweeps)
        while True:
            self.iterations_left -= annealing.step() * PARAMS.effort.iterations_per_sweep
            if annealing.progress >= 1 or incumbent.settled():
                break
        plan = tabu.timed(annealing.mode, annealing.best_sequence())
        if plan.makespan < incumbent.plan.makespan:
            self._anneals = True
            self._patience = min(self._patience, PARAMS.tabu.max_patience_after_annealing)
            self.population.drop_queued_starts()
            incumbent.offer(plan)

    @contextmanager
    def searching(self, workers: int, iterations: int = NEVER) -> Iterator[list[Future[int]]]:
        """Keep this many workers searching until the block ends."""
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
                task = self._next_task(tabu, done)
            started = time.perf_counter()
            if isinstance(task, Annealing):
                made = self._anneal(tabu, task, iterations - done)
            else:
                made = self._improve(tabu, *task, iterations - done)
            done += made
            with self._lock:
                self._iterations += made
                self._seconds += time.perf_counter() - started
        return done

    def _runs_left(self) -> float:
        """Estimate how many more runs the budget allows, at the mean cost of those so far."""
        if self._may_read_clock:
            spent, left = self._seconds, self.incumbent.clock.remaining() * len(self._searches)
        else:
            spent, left = self._iterations, max(self._budget - self._iterations, 0)
        return self._runs * left / spent if spent else math.inf

    def _next_task(self, tabu: TabuSearch, done: int) -> Annealing | tuple[Ints, Ints]:
        params = PARAMS.annealing
        if self._anneals and self.population.needs_initial_member() and not self._paused:
            staggered = self.population.is_flow_shop_like
            sweeps = params.flow_shop_sweeps_per_line if staggered else params.sweeps_per_line
            return self._new_annealing(tabu, sweeps * self.flat.size, done)
        return self._paused.pop() if self._paused else self.population.next_start()

    def _new_annealing(self, tabu: TabuSearch, sweeps: int, done: int = 0) -> Annealing:
        params = PARAMS.annealing
        affordable = (
            (self.iterations_left - done) * params.budget_share / PARAMS.effort.iterations_per_sweep
        )
        clock = self.incumbent.clock
        seconds = params.budget_share * clock.remaining() if self._may_read_clock else math.inf
        rng = new_random_state(self._random)
        start = tabu.timed(*self.population.random_start())
        return Annealing(self.flat, start, min(sweeps, int(affordable)), rng, seconds)

    def _anneal(self, tabu: TabuSearch, annealing: Annealing, iterations: int) -> int:
        done = 0
        while annealing.progress < 1 and done < iterations and not tabu.signals[STOP]:
            done += annealing.step() * PARAMS.effort.iterations_per_sweep
            if annealing.best <= self.incumbent.bound:
                break
        plan = tabu.timed(annealing.mode, annealing.best_sequence())
        self.incumbent.offer(plan)
        if annealing.progress >= 1:
            return done + self._improve(
                tabu, plan.mode, annealing.best_sequence(), iterations - done
            )
        with self._lock:
            self._paused.append(annealing)
        return done

    def _improve(self, tabu: TabuSearch, mode: Ints, sequence: Ints, iterations: int) -> int:
        params = PARAMS.tabu
        tenure = params.flow_shop_tenure if self.population.is_flow_shop_like else params.tenure
        limits = TabuLimits(
            self.incumbent.bound, iterations, self._patience, tenure, params.tenure_spread
        )
        if self._has_pick_times:
            with self._lock:
                weight = math.exp(self._random.uniform(*np.log(params.work_weights)))
            limits = limits._replace(work_weight=weight)
        plan, made = tabu.improve(mode, sequence, limits)
        made = max(made, PARAMS.effort.iterations_per_setup)
        with self._lock:
            self.incumbent.offer(plan)
            if made >= iterations or tabu.signals[STOP]:
                self.population.queue_start(plan)  # The run was cut short, and goes on later.
            else:
                self._runs += 1
                self.population.add(plan)
        return made
