"""The Full model without picker capacity: modes, arrivals, precedences and the makespan."""

from itertools import product
from typing import Any

from ortools.sat.python import cp_model

from opp.methods.common.operations import Operation, Operations, Placement, variable_name
from opp.methods.cpsat.modes import ModeLiterals
from opp.problem.schedule import Schedule


class PrecedenceModel:
    """The base of the CP-SAT models. Subclasses keep each picker's lines from overlapping."""

    def __init__(self, operations: Operations, horizon: int | None = None) -> None:
        horizon = operations.horizon() if horizon is None else horizon
        self.operations = operations
        self.sat = cp_model.CpModel()
        self.modes = ModeLiterals(self.sat, operations)
        self.start = [
            self.sat.new_int_var(0, max(0, horizon - t.duration), variable_name("start", t))
            for t in operations
        ]
        self.makespan = self.sat.new_int_var(0, horizon, "makespan")
        self._variable = {
            operation.index: self._variable_interval(operation, horizon)
            for operation in operations
            if operation.duration < operation.longest
        }
        self.wait_for_arrival()
        self.follow_sequence()
        self.keep_fixed_sequences()
        self.minimise_makespan()

    def end(self, operation: Operation) -> Any:
        if operation.index in self._variable:
            return self._variable[operation.index].end_expr()
        return self.start[operation.index] + operation.duration

    def interval(self, operation: Operation) -> Any:
        """Return the interval of the operation in whichever mode is chosen."""
        if operation.index in self._variable:
            return self._variable[operation.index]
        return self.sat.new_fixed_size_interval_var(
            self.start[operation.index], operation.duration, variable_name("line", operation)
        )

    def wait_for_arrival(self) -> None:
        """Add equations (13) and (28)."""
        for operation in self.operations:
            arrival = sum(
                self.operations.arrival(m) * self.modes.chosen(operation, m)
                for m in operation.modes
            )
            self.sat.add(self.start[operation.index] >= arrival)

    def follow_sequence(self) -> None:
        """Add equations (14) to (16), and (29) to (31)."""
        for before, after in self.operations.successive():
            shortest = min(self.operations.travel_times(before, after))
            self.sat.add(self.end(before) + shortest <= self.start[after.index])
            for origin, target in product(before.modes, after.modes):
                if (travel := self.operations.travel(origin, target)) > shortest:
                    delay = self.sat.add(self.end(before) + travel <= self.start[after.index])
                    delay.only_enforce_if(self.modes.conditions((before, origin), (after, target)))

    def keep_fixed_sequences(self) -> None:
        for before, after in self.operations.fixed_sequences():
            self.sat.add(self.end(before) <= self.start[after.index])

    def minimise_makespan(self) -> None:
        """Add equation (1)."""
        self.sat.add_max_equality(self.makespan, map(self.end, self.operations.last_lines()))
        self.sat.minimize(self.makespan)

    def hint(self, schedule: Schedule) -> None:
        """Start the search from a valid schedule."""
        self.sat.clear_hints()
        placements = self.operations.placements(schedule)
        for operation, (chosen, start) in zip(self.operations.items, placements, strict=True):
            self.sat.add_hint(self.start[operation.index], start)
            for mode in operation.modes if len(operation.modes) > 1 else ():
                self.sat.add_hint(self.modes.chosen(operation, mode), mode == chosen)
            if operation.index in self._variable:
                self.sat.add_hint(
                    self._variable[operation.index].size_expr(), operation.duration_in(chosen)
                )
                self.sat.add_hint(self.end(operation), start + operation.duration_in(chosen))

    def read(self, solver: cp_model.CpSolver) -> list[Placement]:
        return [
            Placement(self.modes.read(solver, operation), solver.value(self.start[operation.index]))
            for operation in self.operations.items
        ]

    def _variable_interval(self, operation: Operation, horizon: int) -> Any:
        """Return the interval of an operation whose duration depends on its mode."""
        size = self.sat.new_int_var_from_domain(
            cp_model.Domain.from_values(operation.durations), variable_name("duration", operation)
        )
        for mode in operation.modes:
            chosen = self.modes.chosen(operation, mode)
            self.sat.add(size == operation.duration_in(mode)).only_enforce_if(chosen)
        end = self.sat.new_int_var(0, horizon, variable_name("end", operation))
        return self.sat.new_interval_var(
            self.start[operation.index], size, end, variable_name("line", operation)
        )
