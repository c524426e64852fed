"""When a picker may start on a container. Nobody knows the real pick times, only the planned."""

import math
from bisect import bisect_left
from collections.abc import Sequence


class Shift:
    """A picker's working windows, in order."""

    def __init__(self, windows: Sequence[tuple[int, int]]) -> None:
        self.starts = [start for start, _ in windows]
        self.ends = [end for _, end in windows]

    @property
    def end(self) -> float:
        return self.ends[-1] if self.ends else -math.inf

    def in_last_window(self, now: float) -> bool:
        """Or past it."""
        return bool(self.starts) and now >= self.starts[-1]

    def next_start(self, now: float, length: int) -> float | None:
        """The first moment at which work of this length fits in one window, if any is left."""
        for window in range(bisect_left(self.ends, now + length), len(self.ends)):
            start = max(now, self.starts[window])
            if start + length <= self.ends[window]:
                return start
        return None

    def fits_pick_by_pick(self, now: float, picks: Sequence[int], pause: int) -> bool:
        """Whether the first pick can start now, and each of the others in some window after it."""
        if self.next_start(now, picks[0]) != now:
            return False
        for length in picks:
            if (start := self.next_start(now, length)) is None:
                return False
            now = start + length + pause
        return True
