"""The best plan and the best bounds so far."""

import threading

from opp.methods.common.outcome import Clock
from opp.methods.search.floor.plans import LaunchPlan, Score


class Best:
    """`score` is the plan's, or that of a better schedule from the exact model."""

    def __init__(self, plan: LaunchPlan, bound: Score, clock: Clock) -> None:
        self.plan, self.score, self.bound, self.clock = plan, plan.score, bound, clock
        self.abandoned = False
        self._lock = threading.Lock()
        self.offer(plan)

    def offer(self, plan: LaunchPlan) -> None:
        with self._lock:
            if plan.score <= self.plan.score:
                self.plan, self.score = plan, min(plan.score, self.score)
            self.clock.note(None if self.score.undone else self.score.makespan, self.bound.makespan)

    def settled(self) -> bool:
        """Whether to stop: the bounds are met, the time is up, or the user has had enough."""
        return self.score <= self.bound or self.abandoned or not self.clock.remaining()
