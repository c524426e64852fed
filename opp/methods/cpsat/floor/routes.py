"""Constraints that need no floor: stages, releases, shifts, walks and due times."""

from collections.abc import Iterator
from itertools import groupby, pairwise, permutations, product
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from opp.methods.common.operations import Choice, Operation, Operations, variable_name
from opp.methods.cpsat.intervals import IntervalModel
from opp.problem.counts import MAX_VALUE
from opp.problem.instance import Instance, Mode, Order
from opp.problem.schedule import Schedule


class Arc(NamedTuple):
    """An arc of an order's route. If `taken`, `after` follows `before`; None is a depot."""

    order: Order
    before: Operation | None
    after: Operation | None
    taken: Any


class RouteModel(IntervalModel):
    """The Full model, with each order's sequence of lines chosen by a circuit constraint."""

    def __init__(self, operations: Operations, horizon: int) -> None:
        self.instance, self.horizon = operations.instance, horizon
        self.lines_of = {
            name: list(own) for name, own in groupby(operations, lambda operation: operation.order)
        }
        super().__init__(operations, horizon)
        self.wait_for_release()
        self.work_within_shifts()
        self.walk_between_picks()
        self.lateness = cp_model.LinearExpr.sum(list(self.lateness_of_each_order()))

    def new_literal(self, kind: str, *indices: Operation | Mode | str | int) -> Any:
        return self.sat.new_bool_var(variable_name(kind, *indices))

    def follow_sequence(self) -> None:
        self.at = [self._literals_by("buffer", operation) for operation in self.operations]
        self.by = [self._literals_by("picker", operation) for operation in self.operations]
        self.arcs = [arc for order in self.instance.orders for arc in self.choose_route(order)]
        self.travel_between_picks()

    def choose_route(self, order: Order) -> list[Arc]:
        """Return the arcs of a circuit through the depot and all lines, stage by stage."""
        self.operations.require_time()
        stages = stages_of(order, self.lines_of[order.id])
        pairs: list[tuple[Operation | None, Operation | None]] = [
            *product([None], stages[0]),
            *(pair for stage in stages for pair in permutations(stage, 2)),
            *(pair for lower, higher in pairwise(stages) for pair in product(lower, higher)),
            *product(stages[-1], [None]),
        ]
        arcs = [
            Arc(order, *pair, self.new_literal("arc", order.id, *map(_node, pair)))
            for pair in pairs
        ]
        self.sat.add_circuit([(_node(arc.before), _node(arc.after), arc.taken) for arc in arcs])
        self.one_pick_at_a_time(stages)
        return arcs

    def one_pick_at_a_time(self, stages: list[list[Operation]]) -> None:
        """Keep an order's picks apart. This is redundant, but holds before any arc is chosen."""
        for lower, higher in pairwise(stages):
            for before, after in product(lower, higher):
                self.sat.add(self.end(before) <= self.start[after.index])
        for stage in (stage for stage in stages if len(stage) > 1):
            self.sat.add_no_overlap(map(self.interval, stage))

    def travel_between_picks(self) -> None:
        for before, after, origin, target, when in self.moves():
            ready = self.end(before) + self.instance.travel[origin][target]
            self.sat.add(self.start[after.index] >= ready).only_enforce_if(when)

    def wait_for_release(self) -> None:
        for order, first, buffer, when in self.first_moves():
            ready = order.release + self.instance.depot_travel[buffer]
            self.sat.add(self.start[first.index] >= ready).only_enforce_if(when)

    def work_within_shifts(self) -> None:
        for operation in self.operations:
            for picker, chosen in self.by[operation.index].items():
                if (windows := self.instance.shifts.get(picker)) is not None:
                    time = self.instance.pick_time(operation.line, picker)
                    starts = [[a, b - time] for a, b in windows if b - a >= time]
                    self.sat.add_linear_expression_in_domain(
                        self.start[operation.index], cp_model.Domain.from_intervals(starts)
                    ).only_enforce_if(chosen)

    def walk_between_picks(self) -> None:
        """Add walks as sequence-dependent setup times, with a circuit for each picker."""
        for picker, choices in self.operations.by_resource("picker").items():
            if self.instance.walks(picker):
                self._add_walking_circuit(picker, choices)

    def lateness_of_each_order(self) -> Iterator[Any]:
        for order in self.instance.orders:
            if order.due is not None:
                delays = [self.end(operation) - order.due for operation in self.lines_of[order.id]]
                lateness = self.sat.new_int_var(
                    0, self.horizon, variable_name("lateness", order.id)
                )
                self.sat.add_max_equality(lateness, [0, *delays])
                yield lateness

    def minimise_makespan(self) -> None:
        """Minimise the end of all lines, since any may be its order's last."""
        self.sat.add_max_equality(self.makespan, map(self.end, self.operations))
        self.sat.minimize(self.makespan)

    def first_moves(self) -> Iterator[tuple[Order, Operation, str, list[Any]]]:
        """Yield each way from the start depot to a first pick, with the literals that choose it."""
        for order, before, after, taken in self.arcs:
            if after and not before:
                for buffer, there in self.at[after.index].items():
                    yield order, after, buffer, [taken, there]

    def moves(self) -> Iterator[tuple[Operation, Operation, str, str, list[Any]]]:
        """Yield each way from one pick and its buffer to the next."""
        for _, before, after, taken in self.arcs:
            if before and after:
                self.operations.require_time()
                origins, targets = self.at[before.index], self.at[after.index]
                for origin, target in product(origins, targets):
                    yield before, after, origin, target, [taken, origins[origin], targets[target]]

    def last_moves(self) -> Iterator[tuple[Order, Operation, str, list[Any]]]:
        """Yield each way from a last pick to the end depot."""
        for order, before, after, taken in self.arcs:
            if before and not after:
                for buffer, there in self.at[before.index].items():
                    yield order, before, buffer, [taken, there]

    def read_schedule(self, solver: cp_model.CpSolver) -> Schedule:
        return self.operations.schedule(self.read(solver))

    def _add_walking_circuit(self, picker: str, choices: list[Choice]) -> None:
        arcs = [(0, 0, self.new_literal("unused", picker))]
        for node, (operation, mode) in enumerate(choices, start=1):
            self.operations.require_time()
            arcs.append((0, node, self.new_literal("first", operation, mode)))
            arcs.append((node, 0, self.new_literal("last", operation, mode)))
            arcs += [(node, node, ~chosen) for chosen in self.modes.conditions((operation, mode))]
            follows_break, last_closing = self._follows_break(operation, mode)
            for other, (before, origin) in enumerate(choices, start=1):
                if before is operation:
                    continue
                follows = self.new_literal("next", before, origin, operation, mode)
                end, start = self.end(before), self.start[operation.index]
                arcs.append((other, node, follows))
                walk = self.instance.walk_time(origin.buffer, mode.buffer)
                self.sat.add(end + walk <= start).only_enforce_if(follows, ~follows_break)
                self.sat.add(end <= last_closing).only_enforce_if(follows, follows_break)
        self.sat.add_circuit(arcs)

    def _follows_break(self, operation: Operation, mode: Mode) -> tuple[Any, Any]:
        """Return a literal for being the first pick after a break, and when that break begins."""
        follows_break = self.new_literal("follows_break", operation, mode)
        closing = self.sat.new_int_var(0, MAX_VALUE, variable_name("break", operation, mode))
        after_break = []
        for (_, closes), (opens, _) in pairwise(self.instance.shifts.get(mode.picker, ())):
            after_break.append(chosen := self.new_literal("after_break", operation, mode, closes))
            self.sat.add(self.start[operation.index] >= opens).only_enforce_if(chosen)
            self.sat.add(closing == closes).only_enforce_if(chosen)
        self.sat.add(follows_break == sum(after_break))
        return follows_break, closing

    def _literals_by(self, kind: str, operation: Operation) -> dict[str, Any]:
        """Return a literal for each "buffer" or "picker" that the operation may be given."""
        literals = {}
        for name in dict.fromkeys(getattr(mode, kind) for mode in operation.modes):
            own = [
                self.modes.chosen(operation, m) for m in operation.modes if getattr(m, kind) == name
            ]
            literals[name] = self.new_literal(kind, operation, name)
            self.sat.add(literals[name] == sum(own))
        return literals


def stages_of(order: Order, lines: list[Operation]) -> list[list[Operation]]:
    """Return the order's lines, grouped by stage, the lowest first."""
    stages = order.stages
    return [
        [operation for operation in lines if stages[operation.number - 1] == stage]
        for stage in sorted({*stages})
    ]


def safe_horizon(instance: Instance) -> int:
    """Return a time by which some best schedule ends, if there is any schedule.

    Once all orders are released and all windows have opened, take a stretch with no launch, entry
    or pick that outlasts every ride, every walk and the launch interval by a lap. All that follows
    it can happen one lap sooner. So a best schedule needs no such stretch before any launch, entry
    or pick. Without a floor, no pick need wait longer than a ride or a walk.
    """
    times = [*instance.depot_travel.values()]
    for table in (instance.travel, instance.walk):
        times += [time for row in table.values() for time in row.values()]
    stretch, events = max(times), instance.line_count
    if floor := instance.floor:
        stretch = floor.lap + max(stretch, floor.launch_interval, *floor.exit_travel.values())
        events = 2 * instance.line_count + len(instance.orders)
    openings = [opens for windows in instance.shifts.values() for opens, _ in windows]
    settled = max(openings + [order.release for order in instance.orders])
    work = sum(max([x.pick_time, *x.pick_times.values()]) for _, _, x in instance.lines())
    return settled + events * stretch + work


def _node(operation: Operation | None) -> int:
    return 0 if operation is None else operation.number
