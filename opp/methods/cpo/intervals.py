"""The Full model with interval variables. With the modes fixed, it is the paper's step 2."""

from collections.abc import Iterable
from itertools import product
from typing import Any

from docplex.cp.model import CpoModel

from opp.methods.common.clock import Clock
from opp.methods.common.operations import Choice, Operation, Operations, Placement, variable_name
from opp.methods.common.options import Options
from opp.methods.common.outcome import Outcome
from opp.methods.common.printed import by_mode
from opp.methods.cpo.modes import limit_stock
from opp.methods.cpo.runner import run
from opp.problem.instance import Mode
from opp.problem.schedule import Schedule


def solve_intervals(
    operations: Operations, options: Options, clock: Clock
) -> Outcome[list[Placement]]:
    model = full_model(operations, load_bounds="load_bounds" not in options.without)
    if operations.subproblem.start is not None:
        model.start_from(operations.subproblem.start)
    return run(model.cpo, model.read, options, clock)


def full_model(operations: Operations, load_bounds: bool = True) -> "IntervalModel":
    model = IntervalModel(operations, operations.by_resource("picker").values())
    if load_bounds:
        model.bound_by_load()
    return model


def solve_within_buffers(
    operations: Operations, options: Options, clock: Clock
) -> Outcome[list[Placement]]:
    """Solve step 2 as printed, which keeps a picker's lines apart only within one buffer."""
    model = IntervalModel(operations, by_mode(operations))
    return run(model.cpo, model.read, options, clock)


class IntervalModel:
    """One interval per line, and optional intervals only where a line has several modes.

    That economy keeps the paper's instances within the Community Edition's limit.
    """

    def __init__(self, operations: Operations, disjoint: Iterable[list[Choice]]) -> None:
        self.operations = operations
        self.cpo = CpoModel(name="intervals")
        self.line = [
            self.cpo.interval_var(
                size=(operation.duration, operation.longest), name=variable_name("line", operation)
            )
            for operation in operations
        ]
        self.copy: dict[tuple[int, Mode], Any] = {}
        self.makespan = self.cpo.max(
            [self.cpo.end_of(self.line[operation.index]) for operation in operations.last_lines()]
        )
        self.choose_one_mode()
        limit_stock(self.cpo, operations, self.chosen)
        self.one_line_at_a_time(disjoint)
        self.wait_for_arrival()
        self.follow_sequence()
        self.keep_fixed_sequences()
        self.cpo.minimize(self.makespan)

    def chosen(self, operation: Operation, mode: Mode) -> Any:
        return (
            1
            if len(operation.modes) == 1
            else self.cpo.presence_of(self.copy[operation.index, mode])
        )

    def choose_one_mode(self) -> None:
        """Add equations (2) to (4) and (6)."""
        for operation in self.operations:
            copies = [self.line[operation.index]]
            if len(operation.modes) > 1:
                copies = [
                    self.cpo.interval_var(
                        size=operation.duration_in(mode),
                        optional=True,
                        name=variable_name("choice", operation, mode),
                    )
                    for mode in operation.modes
                ]
                self.cpo.add(self.cpo.alternative(self.line[operation.index], copies))
            for mode, copy in zip(operation.modes, copies, strict=True):
                self.copy[operation.index, mode] = copy

    def one_line_at_a_time(self, disjoint: Iterable[list[Choice]]) -> None:
        """Add equations (8) to (12), and (23) to (27)."""
        for choices in disjoint:
            if len(choices) > 1:
                copies = [self.copy[operation.index, mode] for operation, mode in choices]
                self.cpo.add(self.cpo.no_overlap(copies))

    def wait_for_arrival(self) -> None:
        """Add equations (13) and (28)."""
        for operation, mode in self.operations.choices():
            self.copy[operation.index, mode].set_start_min(self.operations.arrival(mode))

    def follow_sequence(self) -> None:
        """Add equations (14) to (16), and (29) to (31)."""
        precedes = self.cpo.end_before_start
        for before, after in self.operations.successive():
            shortest = min(self.operations.travel_times(before, after))
            self.cpo.add(precedes(self.line[before.index], self.line[after.index], shortest))
            for origin, target in product(before.modes, after.modes):
                if (travel := self.operations.travel(origin, target)) > shortest:
                    pair = self.copy[before.index, origin], self.copy[after.index, target]
                    self.cpo.add(precedes(*pair, travel))

    def keep_fixed_sequences(self) -> None:
        for before, after in self.operations.fixed_sequences():
            self.cpo.add(self.cpo.end_before_start(self.line[before.index], self.line[after.index]))

    def bound_by_load(self) -> None:
        """Add a bound that the paper lacks: no picker ends before first arrival plus load."""
        arrivals = self.operations.first_arrivals()
        for picker, choices in self.operations.by_resource("picker").items():
            load = self.cpo.sum(
                [
                    operation.duration_in(mode) * self.chosen(operation, mode)
                    for operation, mode in choices
                ]
            )
            self.cpo.add(self.makespan >= arrivals[picker] + load)

    def start_from(self, schedule: Schedule) -> None:
        """Start the search from a valid schedule, and allow no longer one."""
        self.cpo.add(self.makespan <= schedule.makespan)
        point = self.cpo.create_empty_solution()
        for operation, (mode, start) in zip(
            self.operations, self.operations.placements(schedule), strict=True
        ):
            point.add_interval_var_solution(
                self.copy[operation.index, mode], presence=True, start=start
            )
        self.cpo.set_starting_point(point)

    def read(self, solution: Any) -> list[Placement]:
        return [
            Placement(mode, interval.get_start())
            for operation in self.operations.items
            for mode in operation.modes
            if (
                interval := solution.get_var_solution(self.copy[operation.index, mode])
            ).is_present()
        ]
