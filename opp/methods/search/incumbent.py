"""All workers share the best timetable and the best bound so far."""

import threading

from opp.methods.common.outcome import Clock
from opp.methods.search.flat import Timetable


class Incumbent:
    """The incumbent only ever gets a shorter `plan` or a higher `bound`."""

    def __init__(self, plan: Timetable, bound: int, clock: Clock) -> None:
        self.plan, self.bound, self.clock = plan, bound, clock
        self._lock = threading.Lock()
        clock.note(plan.makespan, bound)

    def offer(self, plan: Timetable) -> None:
        with self._lock:
            if plan.makespan < self.plan.makespan:
                self.plan = plan

    def raise_bound(self, bound: int) -> None:
        self.bound = max(self.bound, bound)

    def settled(self) -> bool:
        """Tell whether to stop, because the plan meets the bound or the time is up."""
        self.clock.note(self.plan.makespan, self.bound)
        return self.plan.makespan <= self.bound or not self.clock.remaining()
