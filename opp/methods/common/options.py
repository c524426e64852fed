"""The options that every method takes."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any

from opp.methods.common.clock import Clock
from opp.problem.counts import plain, require_count
from opp.problem.errors import InputError
from opp.problem.schedule import Schedule

DEFAULT_TIME_LIMIT = 60.0
MAX_WORKERS = 256
NO_ENGINE = "none"


@dataclass(frozen=True, kw_only=True)
class Options:
    """The time limit, threads, seed and engine settings of one solve.

    Attributes:
        engine: "cpo" or "cpsat", or "none" for an own method that was given no engine.
        time_limit: The seconds that the method may take, model building included.
        workers: The number of threads or processes that it may use.
        seed: The seed for all of its random choices.
        iterations: A budget of work in place of time, so that runs of `auto` repeat.
        followable: Whether `auto` keeps to plans that a floor can follow from the launch order
            and the routes.
        solver_params: The engine's own parameters, by the names in its manual.
        log: The file to which the engine's log is added. An own method may write there too.
        export: A function that is given the text of each model, before the engine solves it.
        without: The parts of a built-in method that are switched off.

    Raises:
        InputError: A number is out of range, or `solver_params` is not a mapping.

    Examples:
        >>> import opp
        >>> opp.Options(time_limit=10, seed=3).workers
        1
    """

    engine: str = NO_ENGINE
    time_limit: float
    workers: int = 1
    seed: int = 0
    iterations: int | None = None
    followable: bool = False
    solver_params: Mapping[str, Any] = field(default_factory=dict, hash=False)
    log: Path | None = None
    export: Callable[[str], None] | None = None
    without: frozenset[str] = frozenset()
    # The harness sets these two when it calls an own method.
    _clock: Clock = field(default_factory=lambda: Clock(math.inf), repr=False, compare=False)
    _record: Callable[[Schedule], None] | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        limit: object = self.time_limit
        if not isinstance(limit, Real) or not 0 < float(limit) < math.inf:
            raise InputError(f"time_limit is {limit!r}; give seconds above 0")
        # The solvers and the JSON writer take only Python's own numbers, not NumPy's.
        settled: dict[str, object] = {
            "time_limit": self.time_limit if type(self.time_limit) is int else float(limit),
            "workers": require_count(self.workers, "workers", minimum=1),
            "seed": require_count(self.seed, "the solver's seed"),
            "solver_params": {
                name: plain(value)
                for name, value in require_names(self.solver_params, "solver_params").items()
            },
        }
        if self.iterations is not None:
            settled["iterations"] = require_count(self.iterations, "iterations")
        if self.workers > MAX_WORKERS:
            raise InputError(f"workers is {self.workers}; the limit is {MAX_WORKERS}")
        for name, value in settled.items():
            object.__setattr__(self, name, value)

    def time_left(self) -> float:
        """Return the seconds that are left of `time_limit`, or 0 once it has passed.

        The clock starts when the harness calls the method, or else when the options are made.
        """
        return max(0.0, self.time_limit - self._clock.elapsed())

    def record(self, schedule: Schedule) -> None:
        """Report an incumbent of an own method, which the harness times and adds to the trace.

        The best one recorded within the time limit is the result if the method returns None or a
        worse schedule, is stopped, or returns over 10% plus 1 s past the limit. Only a schedule
        that improves on the earlier ones is checked, so the call suits an inner loop. It does
        nothing on options that the harness did not pass to the method.

        Raises:
            SolverError: The checker rejects the schedule, or the call comes from a child process.

        Examples:
            >>> import opp
            >>> def both_ways(instance, options):
            ...     for orders in (instance.orders, instance.orders[::-1]):
            ...         options.record(opp.schedule_in_order(instance, orders))
            >>> print(opp.solve(opp.generate(), both_ways).status)
            feasible
        """
        if self._record is not None:
            self._record(schedule)


def clock_of(options: Options) -> Clock:
    """Return a clock that runs with that of an own method, or starts now outside of one."""
    is_in_own_method = options._record is not None
    return Clock(options.time_limit, options._clock.elapsed() if is_in_own_method else 0)


def require_names(values: object, place: str) -> Mapping[str, Any]:
    """Return `values` if it maps names to values, and else raise an `InputError`."""
    if not isinstance(values, Mapping) or not all(isinstance(name, str) for name in values):
        raise InputError(f"{place} is {values!r}; it must give a value for each name")
    return values
