"""The constraints of a floor, under the names that docs/floor.md gives its rules."""

from collections import defaultdict
from itertools import combinations
from typing import Any

from ortools.sat.python import cp_model

from opp.methods.common.operations import Operation, Operations, variable_name
from opp.methods.cpsat.floor.routes import RouteModel
from opp.problem.floor import Floor
from opp.problem.instance import Order
from opp.problem.schedule import Container, Schedule, Visit


class ContainerModel(RouteModel):
    """The route model with containers: each line has the entry and exit time of its visit."""

    def __init__(self, operations: Operations, horizon: int, floor: Floor) -> None:
        super().__init__(operations, horizon)
        self.floor = floor
        self._last_exit = horizon + max(floor.exit_travel.values())
        self.launch = {name: self._time("launch", name) for name in self.lines_of}
        self.exit = {name: self._time("exit", name) for name in self.lines_of}
        self.enter = [self._time("enter", line) for line in operations]
        self.leave = [self._time("leave", line) for line in operations]
        self.laps = [
            self.sat.new_int_var(0, horizon // floor.lap, variable_name("laps", line))
            for line in operations
        ]
        self.opens_visit = [self.new_literal("opens_visit", line) for line in operations]
        self.openings = self._openings_by("buffer")
        self.launch_after_release()
        self.keep_launches_apart()
        self.ride_from_the_depot()
        self.stay_or_ride_on()
        self.ride_to_the_exit()
        self.pick_during_the_visit()
        self.one_visit_at_a_time()
        self.limit_places()
        self.limit_containers()
        self.serve_in_order_of_entry()

    def launch_after_release(self) -> None:
        """Keep the rule `release`."""
        for order in self.instance.orders:
            self.sat.add(self.launch[order.id] >= order.release)

    def keep_launches_apart(self) -> None:
        """Keep the rule `launch_interval`."""
        if self.floor.launch_interval:
            self.sat.add_no_overlap(
                self.sat.new_fixed_size_interval_var(
                    launch, self.floor.launch_interval, variable_name("launching", name)
                )
                for name, launch in self.launch.items()
            )

    def ride_from_the_depot(self) -> None:
        """Keep the rule `belt` up to the first visit."""
        for order, first, buffer, when in self.first_moves():
            self._arrive(first, self.launch[order.id] + self.instance.depot_travel[buffer], when)

    def stay_or_ride_on(self) -> None:
        """Keep the rules `belt`, `visits` and `visit_picker` from one pick to the next."""
        for before, after, origin, target, when in self.moves():
            if origin == target:
                self._share_visit(before, after, when)
            else:
                self._depart(before, when)
                self._arrive(after, self.end(before) + self.instance.travel[origin][target], when)

    def ride_to_the_exit(self) -> None:
        """Keep the rule `exit`."""
        for order, last, buffer, when in self.last_moves():
            self._depart(last, when)
            arrival = self.end(last) + self.floor.exit_travel[buffer]
            self.sat.add(self.exit[order.id] == arrival).only_enforce_if(when)

    def pick_during_the_visit(self) -> None:
        """Keep the rules `enter` and `leave`."""
        for operation in self.operations:
            self.sat.add(self.enter[operation.index] <= self.start[operation.index])
            self.sat.add(self.end(operation) <= self.leave[operation.index])

    def one_visit_at_a_time(self) -> None:
        """Keep the rule `interruption`: a visit holds its picker from first start to last end."""
        for picker, openings in self._openings_by("picker").items():
            self.sat.add_no_overlap(
                self._span(
                    variable_name("service", operation, picker),
                    self.start[operation.index],
                    self.leave[operation.index],
                    operation.duration,
                    opens,
                )
                for operation, opens in openings
            )

    def limit_places(self) -> None:
        """Keep the rule `places`."""
        for buffer, places in self.floor.places.items():
            stays = [
                self._span(
                    variable_name("stay", operation, buffer),
                    self.enter[operation.index],
                    self.leave[operation.index],
                    operation.duration,
                    opens,
                )
                for operation, opens in self.openings[buffer]
            ]
            self.sat.add_cumulative(stays, [1] * len(stays), places)

    def limit_containers(self) -> None:
        """Keep the rule `max_containers`."""
        if self.floor.max_containers is not None:
            trips = [
                self._span(
                    variable_name("trip", name),
                    self.launch[name],
                    self.exit[name],
                    sum(t.duration for t in lines),
                    True,
                )
                for name, lines in self.lines_of.items()
            ]
            self.sat.add_cumulative(trips, [1] * len(trips), self.floor.max_containers)

    def serve_in_order_of_entry(self) -> None:
        """Keep the rule `first_come`."""
        for buffer, openings in self.openings.items():
            for (one, one_opens), (other, other_opens) in combinations(openings, 2):
                if one.order != other.order:
                    self.operations.require_time()
                    ahead = self.new_literal("ahead", one, other, buffer)
                    self._keep_ahead(one, other, [one_opens, other_opens, ahead])
                    self._keep_ahead(other, one, [one_opens, other_opens, ~ahead])

    def hint(self, schedule: Schedule) -> None:
        super().hint(schedule)
        for container in schedule.containers:
            self.sat.add_hint(self.launch[container.order], container.launch)
        visits = {container.order: container.visits for container in schedule.containers}
        for pick in schedule.picks:
            enter = max(visit.enter for visit in visits[pick.order] if visit.enter <= pick.start)
            self.sat.add_hint(self.enter[self.lines_of[pick.order][pick.line - 1].index], enter)

    def read_schedule(self, solver: cp_model.CpSolver) -> Schedule:
        taken = [arc for arc in self.arcs if solver.value(arc.taken)]
        following = {(arc.order.id, arc.before): arc.after for arc in taken}
        containers = [self._read_trip(solver, order, following) for order in self.instance.orders]
        return Schedule(super().read_schedule(solver).picks, tuple(containers))

    def _read_trip(
        self,
        solver: cp_model.CpSolver,
        order: Order,
        following: dict[tuple[str, Operation | None], Operation | None],
    ) -> Container:
        visits, operation, value = [], None, solver.value
        while operation := following[order.id, operation]:
            if value(self.opens_visit[operation.index]):
                times = value(self.enter[operation.index]), value(self.leave[operation.index])
                visits.append(Visit(self.modes.read(solver, operation).buffer, *times))
        launch, exit_time = value(self.launch[order.id]), value(self.exit[order.id])
        return Container(order.id, launch, exit_time, tuple(visits))

    def _arrive(self, operation: Operation, first_pass: Any, when: list[Any]) -> None:
        entry = first_pass + self.floor.lap * self.laps[operation.index]
        self.sat.add(self.enter[operation.index] == entry).only_enforce_if(when)
        self.sat.add_bool_and(self.opens_visit[operation.index]).only_enforce_if(when)

    def _depart(self, operation: Operation, when: list[Any]) -> None:
        self.sat.add(self.leave[operation.index] == self.end(operation)).only_enforce_if(when)

    def _share_visit(self, before: Operation, after: Operation, when: list[Any]) -> None:
        self.sat.add_bool_and(~self.opens_visit[after.index]).only_enforce_if(when)
        self.sat.add(self.laps[after.index] == 0).only_enforce_if(when)
        for times in (self.enter, self.leave):
            self.sat.add(times[before.index] == times[after.index]).only_enforce_if(when)
        for picker, chosen in self.by[before.index].items():
            self.sat.add(chosen == self.by[after.index].get(picker, 0)).only_enforce_if(when)

    def _keep_ahead(self, first: Operation, second: Operation, when: list[Any]) -> None:
        for times in (self.enter, self.start):
            self.sat.add(times[first.index] <= times[second.index]).only_enforce_if(when)

    def _openings_by(self, kind: str) -> dict[str, list[tuple[Operation, Any]]]:
        """Return by "buffer" or "picker" each operation, with a literal: it opens a visit there."""
        openings = defaultdict(list)
        for operation, literals in zip(
            self.operations, self.at if kind == "buffer" else self.by, strict=True
        ):
            for name, chosen in literals.items():
                both = self.new_literal(f"opens_visit_{kind}", operation, name)
                self.sat.add_min_equality(both, [chosen, self.opens_visit[operation.index]])
                openings[name].append((operation, both))
        return openings

    def _span(self, name: str, begin: Any, end: Any, shortest: int, present: Any) -> Any:
        length = self.sat.new_int_var(shortest, max(shortest, self._last_exit), f"length_of_{name}")
        return self.sat.new_optional_interval_var(begin, length, end, present, name)

    def _time(self, kind: str, index: Operation | str) -> Any:
        return self.sat.new_int_var(0, self._last_exit, variable_name(kind, index))
