"""The best solution and lower bounds so far, shared by all worker threads."""

import threading

from opp.methods.common.clock import Clock
from opp.methods.search.compiled import NEVER
from opp.methods.search.constrained.policy.plans import LaunchPlan, Score
from opp.problem.schedule import Schedule


class PlanIncumbent:
    """The best launch plan so far, and the lower bounds on lateness and makespan.

    `exact` is a better schedule that no launch plan gives, such as one from CP-SAT, or None.
    `score` is that of the better of the two. `abandoned` is set by Ctrl-C.
    """

    def __init__(
        self, plan: LaunchPlan, bound: Score, clock: Clock, has_due_times: bool = False
    ) -> None:
        self.plan, self.score, self.bound, self.clock = plan, plan.score, bound, clock
        self.exact: Schedule | None = None
        self.abandoned = False
        self._has_due_times, self._lock = has_due_times, threading.Lock()
        self.offer(plan)

    def offer(self, plan: LaunchPlan) -> None:
        with self._lock:
            if plan.score <= self.plan.score:
                self.plan = plan
            if plan.score <= self.score:
                self.score, self.exact = plan.score, None
                self._note()

    def offer_exact(self, schedule: Schedule, score: Score) -> None:
        with self._lock:
            if score < self.score:
                self.score, self.exact = score, schedule
                self._note()

    def raise_bound(self, lateness: int, makespan: int) -> None:
        self.bound = Score(
            0, max(lateness, self.bound.lateness), max(makespan, self.bound.makespan)
        )
        self._note()

    def settled(self) -> bool:
        """Return whether to stop: the bounds are met, the time is up, or Ctrl-C was pressed."""
        return self.score <= self.bound or self.abandoned or not self.clock.remaining()

    def _note(self) -> None:
        unfinished, lateness, makespan = self.score
        known = not unfinished and makespan < NEVER
        late = lateness if known and self._has_due_times else None
        self.clock.note(makespan if known else None, self.bound.makespan, lateness=late)
