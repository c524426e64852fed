"""An instance made ready for the search: arrays, bounds and first routes."""

from collections.abc import Sequence

import numpy as np

from opp.methods.common.collector import collector_paused
from opp.methods.search.bounds.relaxations import lower_bound
from opp.methods.search.compiled import NEVER, Ints, RandomState
from opp.methods.search.construct.balance import balance
from opp.methods.search.flat import flatten
from opp.methods.search.floor.bounds import Workload, late_starters, lateness_bound, makespan_bound
from opp.methods.search.floor.conveyor import conveyor_of
from opp.methods.search.floor.earliest import earliest_times
from opp.methods.search.floor.plans import LaunchPlan, Score, plan_of, schedule_of, timetable
from opp.methods.search.floor.routes import DONE, Menu, Router, Routes
from opp.methods.stock.scarcity import ScarceProduct
from opp.problem.instance import Instance
from opp.problem.schedule import Schedule


class FloorProblem:
    @collector_paused()
    def __init__(self, instance: Instance, scarce: Sequence[ScarceProduct]) -> None:
        self.instance, self.flat = instance, flatten(instance, scarce)
        self.conveyor = conveyor_of(instance, self.flat)
        stage = np.arange(self.flat.size)
        if "stage" in instance.features:
            stage = np.array([stage for order in instance.orders for stage in order.stages])
        self.router = Router(self.flat, self.conveyor, stage)
        self.earliest = earliest_times(self.flat, self.conveyor, self.router)
        self.workload = Workload(self.flat, self.conveyor, self.earliest)

    def bound(self) -> Score | None:
        """What no plan can beat in lateness, nor in makespan. None if there is no plan."""
        known = self.flat, self.conveyor, self.earliest, self.workload
        makespan = makespan_bound(*known)
        if makespan >= NEVER:
            return None
        if "stage" not in self.instance.features:
            makespan = max(makespan, lower_bound(self.flat)[0])
        return Score(0, lateness_bound(*known), makespan)

    def balanced_routes(self, makespan: int, reserved: Ints, rng: RandomState) -> Routes:
        mode, _ = balance(self.flat, self.workload.capacity(makespan), reserved, rng)
        return self.router.along_the_ring(mode)

    def only(self, routes: Routes) -> Menu:
        """A menu that leaves no choice."""
        return self.router.menu(routes, 1, np.zeros(1, np.uint64))

    def plan(self, menu: Menu, orders: Ints) -> LaunchPlan:
        """The plan that launches these orders on their first routes."""
        return plan_of(self.conveyor, menu, self.conveyor.orders["first_line"][orders])

    def schedule(self, plan: LaunchPlan) -> Schedule:
        return schedule_of(self.instance, self.conveyor, self.only(plan.routes), plan.orders)

    def why_impossible(self) -> str:
        """For a problem without a bound: the order or the pickers whose shifts are too short."""
        if self.earliest.finish.max() >= NEVER:
            line = next(n for n in self.router.by_stage if self.earliest.head[n] >= NEVER)
            return (
                f"{self._describe(line)}: none of their shifts has that much time in one piece "
                "once the container can be there; lengthen a shift or remove the order"
            )
        late = late_starters(self.flat, self.conveyor)
        lines = next(some for some in late if self.workload.finish(some, 0) >= NEVER)
        pickers, work, time = self.workload.overload(lines)
        release, unit = self.conveyor.orders["release"][self.flat.order[lines]].min(), self._unit
        which = "" if lines is late[0] else f" for the orders released from {release} {unit} on"
        return (
            f"the shifts of {self._names(pickers)} are too short: there are {work} {unit} of "
            f"picking{which} that no one else can do, and time for {time} {unit}; lengthen a "
            "shift, add a picker or remove orders"
        )

    def why_unfinished(self, plan: LaunchPlan) -> str:
        """For a plan that the shifts cut short: the first line that it leaves."""
        log = timetable(self.conveyor, self.only(plan.routes), plan.orders).log
        left = plan.routes.line[log["start"][plan.routes.line] == DONE]
        rank = np.argsort(plan.orders)[self.flat.order[left]]
        return (
            f"leaves {len(left)} of {self.flat.size} lines when the shifts end; "
            f"first, {self._describe(left[rank.argmin()])}"
        )

    @property
    def _unit(self) -> str:
        return self.instance.time_unit

    def _describe(self, line: int) -> str:
        flat, order = self.flat, self.flat.order[line]
        number = line - self.conveyor.orders["first_line"][order] + 1
        pickers = np.unique(flat.picker[flat.first_mode[line] : flat.end_mode[line]]).tolist()
        return (
            f"order {self.instance.orders[order].id}, line {number} needs "
            f"{flat.duration[line]} {self._unit} of {self._names(pickers, ' or ')}"
        )

    def _names(self, pickers: Sequence[int], joint: str = ", ") -> str:
        names = list(self.instance.pickers)
        return joint.join(names[picker] for picker in pickers)
