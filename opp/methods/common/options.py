"""The options that every method takes."""

import math
from dataclasses import dataclass

from opp.problem.errors import InputError
from opp.problem.instance import require_count

MAX_WORKERS = 256


@dataclass(frozen=True, kw_only=True)
class Options:
    """`iterations` bounds the search of `auto` by work instead of time, so that runs repeat."""

    engine: str
    time_limit: float
    workers: int = 1
    seed: int = 0
    iterations: int | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.time_limit, int | float) or not 0 < self.time_limit < math.inf:
            raise InputError(f"time_limit is {self.time_limit!r}; give seconds above 0")
        require_count(self.workers, "workers", minimum=1)
        if self.workers > MAX_WORKERS:
            raise InputError(f"workers is {self.workers}; the limit is {MAX_WORKERS}")
        require_count(self.seed, "the solver's seed")
        if self.iterations is not None:
            require_count(self.iterations, "iterations")
