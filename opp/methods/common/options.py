"""The options that every method takes."""

import math
from dataclasses import dataclass
from numbers import Real

from opp.problem.counts import require_count
from opp.problem.errors import InputError

MAX_WORKERS = 256


@dataclass(frozen=True, kw_only=True)
class Options:
    """`iterations` bounds the search of `auto` by work instead of time, so that runs repeat.

    `followable` keeps `auto` to plans that a floor can follow from the launch order and routes.
    """

    engine: str
    time_limit: float
    workers: int = 1
    seed: int = 0
    iterations: int | None = None
    followable: bool = False

    def __post_init__(self) -> None:
        limit: object = self.time_limit
        if not isinstance(limit, Real) or not 0 < float(limit) < math.inf:
            raise InputError(f"time_limit is {limit!r}; give seconds above 0")
        # The solvers and the JSON writer take only Python's own numbers, not NumPy's.
        plain: dict[str, float] = {
            "time_limit": self.time_limit if type(self.time_limit) is int else float(limit),
            "workers": require_count(self.workers, "workers", minimum=1),
            "seed": require_count(self.seed, "the solver's seed"),
        }
        if self.iterations is not None:
            plain["iterations"] = require_count(self.iterations, "iterations")
        if self.workers > MAX_WORKERS:
            raise InputError(f"workers is {self.workers}; the limit is {MAX_WORKERS}")
        for name, value in plain.items():
            object.__setattr__(self, name, value)
