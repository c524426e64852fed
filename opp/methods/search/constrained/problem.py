"""An instance with side constraints, preprocessed once for the search."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property

import numpy as np

from opp.methods.common.collector import collector_paused
from opp.methods.common.subproblem import WHOLE, Subproblem
from opp.methods.search.compiled import Ints
from opp.methods.search.constrained.arrays import Teams, pack_conveyor, teams_of
from opp.methods.search.constrained.bounds.earliest import EarliestTimes, earliest_times
from opp.methods.search.constrained.bounds.working_time import WorkingTime
from opp.methods.search.constrained.policy.plans import LaunchPlan, evaluate_plan, simulate_schedule
from opp.methods.search.constrained.routes import FIXED, UNPINNED, RoutePool, Router
from opp.methods.search.flat import flatten, midpoints, timetable_of
from opp.methods.stock import ScarceProduct
from opp.problem.instance import Instance, Mode
from opp.problem.schedule import Schedule


class ConstrainedProblem:
    """An instance's arrays, heads and tails, with methods to evaluate launch plans on it."""

    @collector_paused()
    def __init__(
        self,
        instance: Instance,
        scarce: Sequence[ScarceProduct],
        subproblem: Subproblem = WHOLE,
        may_pin: bool = False,
    ) -> None:
        """`may_pin` lets the search choose a line's picker, where otherwise the floor does."""
        self.instance, self.subproblem = instance, subproblem
        self.flat = flatten(instance, scarce, subproblem.modes)
        self.conveyor = pack_conveyor(instance)._replace(has_pins=may_pin or bool(subproblem.modes))
        self.stage = np.arange(self.flat.size)
        if "stage" in instance.features:
            self.stage = np.array([stage for order in instance.orders for stage in order.stages])
        pin = np.full(self.flat.size, UNPINNED)
        pin[list(subproblem.modes)] = FIXED
        self.router = Router(self.flat, self.conveyor, self.stage, pin, may_pin)

    @cached_property
    def teams(self) -> Teams:
        return teams_of(self.conveyor)

    @cached_property
    def earliest(self) -> EarliestTimes:
        return earliest_times(self.flat, self.conveyor, self.router)

    @cached_property
    def working_time(self) -> WorkingTime:
        return WorkingTime(self.flat, self.conveyor, self.earliest)

    def sequence_and_modes(self, schedule: Schedule) -> tuple[Ints, Ints]:
        """Return the lines of a valid schedule in time order, and each line's mode."""
        placed = {(pick.order, pick.line): pick for pick in schedule.picks}
        picks = [placed[order.id, number] for order, number, _ in self.instance.lines()]
        modes, starts = [Mode(p.picker, p.buffer) for p in picks], [p.start for p in picks]
        timetable = timetable_of(self.instance, self.flat, modes, starts)
        by_stage = self.router.by_stage
        in_time_order = np.argsort(midpoints(self.flat, timetable)[by_stage], kind="stable")
        return by_stage[in_time_order], timetable.mode

    def capped(self, containers: int) -> "ConstrainedProblem":
        """Return the problem with at most this many containers under way. Its bounds still hold."""
        capped = copy(self)
        capped.conveyor = self.conveyor._replace(containers=containers)
        return capped

    def plan(self, pool: RoutePool, orders: Ints) -> LaunchPlan:
        """Simulate launching `orders` in turn, each on its default route, and return the plan."""
        return evaluate_plan(self.conveyor, pool, self.conveyor.orders["first_line"][orders])

    def schedule(self, plan: LaunchPlan) -> Schedule:
        """Return the schedule of a plan that finishes every order."""
        pool = self.router.only(plan.routes)
        return simulate_schedule(self.instance, self.flat, self.conveyor, pool, plan.orders)
