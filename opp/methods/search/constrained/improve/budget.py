"""The search's budget, counted in simulated launches so that a run can be repeated."""

import math
import time
from collections.abc import Callable


class Budget:
    """A number of launches, cut short if at the pace so far they would overrun `seconds`."""

    # Compiled code returns after about this many, which keeps the time limit and Ctrl-C.
    SLICE = 20_000

    def __init__(
        self, launches: float, stopped: Callable[[], bool], seconds: float = math.inf
    ) -> None:
        self.stopped, self.spent = stopped, 0
        self._launches, self._seconds, self._started = launches, seconds, time.perf_counter()
        self._whole: Budget | None = None

    def part(self, share: float) -> "Budget":
        """Return a budget for a share of what is left. What it spends counts here too."""
        seconds = share * (self._seconds - self._elapsed())
        part = Budget(share * (self._launches - self.spent), self.stopped, seconds)
        part._whole = self
        return part

    def spend(self, launches: int) -> None:
        self.spent += launches
        if self._whole is not None:
            self._whole.spend(launches)

    def launches_left(self) -> int:
        left, elapsed = self._launches - self.spent, self._elapsed()
        if elapsed >= self._seconds or self.stopped():
            return 0
        if self.spent >= self.SLICE:
            left = min(left, self.spent * (self._seconds - elapsed) / elapsed)
        return max(0, int(left))

    def _elapsed(self) -> float:
        return time.perf_counter() - self._started
