"""`printed_full` solves the printed Full model without its redundant copies, in three stages.

`LoadModel` is a relaxation that gives a bound, `BlockModel` a restriction that gives a schedule,
and `ReducedModel` searches between the two. Once (8) to (12) are repaired, `ChosenModel` is enough.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations, product
from typing import Any

from ortools.sat.python import cp_model

from opp.methods.common.clock import Clock
from opp.methods.common.operations import (
    Choice,
    Operation,
    Operations,
    OutOfTimeError,
    Placement,
    variable_name,
)
from opp.methods.common.options import Options
from opp.methods.common.outcome import Outcome
from opp.methods.common.printed import (
    Faults,
    copy_horizon,
    earliest_start,
    farthest_arrival,
    may_overlap,
    served_copies,
)
from opp.methods.cpsat.intervals import IntervalModel
from opp.methods.cpsat.modes import ModeLiterals
from opp.methods.cpsat.runner import run
from opp.problem.instance import Mode
from opp.problem.result import Status

# On these models, the linear relaxation and probing cost more than they bring.
_LEAN: dict[str, Any] = {
    "linearization_level": 0,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
}
_BOUND_SHARE, _BLOCK_SHARE = 0.25, 0.5
# A group's subsets are many, so a larger one is offered only as a whole.
_MAX_DIVIDED_GROUP = 4


class _StageClock(Clock):
    """The clock of one stage. It passes to the overall trace what holds for the whole model.

    The schedules of a relaxation do not. The bounds of a restriction hold up to `valid_up_to`.
    """

    def __init__(
        self, whole: Clock, share: float = 1, relaxed: bool = False, valid_up_to: int | None = None
    ) -> None:
        super().__init__(share * whole.remaining())
        self._whole, self._relaxed, self._valid_up_to = whole, relaxed, valid_up_to

    def note(
        self,
        makespan: int | None = None,
        bound: int | None = None,
        at: float | None = None,
        lateness: int | None = None,
    ) -> None:
        if bound is not None and self._valid_up_to is not None:
            bound = min(bound, self._valid_up_to)
        self._whole.note(None if self._relaxed else makespan, bound)


def solve_reduced(
    operations: Operations, options: Options, clock: Clock
) -> Outcome[list[Placement]]:
    """Minimise objective (1) as printed: find a bound, then a schedule, then close the gap."""
    block, wait = Faults.of(options)
    if not block:
        chosen = ChosenModel(operations, wait)
        return run(chosen.sat, chosen.read, options, clock)

    def solve(model: WindowModel, bound: int, stage: Clock) -> Outcome[list[Placement]]:
        clock.note(bound=bound)
        model.sat.add(model.makespan >= bound)
        return run(model.sat, model.read, options, stage, **_LEAN)

    # With one buffer to each picker no copies overlap, and the model needs no help.
    if all(len(served) < 2 for served in operations.instance.pickers.values()):
        return solve(ReducedModel(operations, wait), 0, clock)
    relaxed = solve(LoadModel(operations, wait), 0, _StageClock(clock, _BOUND_SHARE, relaxed=True))
    if relaxed.bound is None or relaxed.interrupted:
        return replace(relaxed, status=_without_schedule(relaxed), solution=None, objective=None)
    best = solve(
        BlockModel(operations), relaxed.bound, _StageClock(clock, _BLOCK_SHARE, valid_up_to=0)
    )
    if best.objective == relaxed.bound or best.interrupted:
        return _with_bound(best, relaxed.bound)
    if best.objective is None:
        return solve(ReducedModel(operations, wait), relaxed.bound, clock)
    try:
        shorter = ReducedModel(operations, wait, horizon=best.objective - 1)
    except OutOfTimeError:
        return _with_bound(best, relaxed.bound)
    better = solve(shorter, relaxed.bound, _StageClock(clock, valid_up_to=best.objective))
    bound = best.objective if better.bound is None else max(better.bound, relaxed.bound)
    best = replace(best, interrupted=better.interrupted) if better.solution is None else better
    return _with_bound(best, bound)


def _without_schedule(outcome: Outcome[list[Placement]]) -> Status:
    return Status.INFEASIBLE if outcome.status is Status.INFEASIBLE else Status.UNKNOWN


def _with_bound(outcome: Outcome[list[Placement]], bound: int) -> Outcome[list[Placement]]:
    if outcome.objective is None:
        return replace(outcome, bound=bound)
    status = Status.OPTIMAL if outcome.objective <= bound else Status.FEASIBLE
    return replace(outcome, status=status, bound=min(bound, outcome.objective))


class ChosenModel(IntervalModel):
    """The model with (8) to (12) repaired, in which only the chosen copies need a variable.

    The others occupy no one, so they start with the chosen one, or as soon after as (13) allows.
    """

    def __init__(self, operations: Operations, wait: bool) -> None:
        self._wait = wait
        super().__init__(operations, copy_horizon(operations))

    def earliest_close(self, operation: Operation) -> int:
        """Return the time before which (13) keeps some copy of the line from ending."""
        arrival = farthest_arrival(self.operations.instance, operation, self._wait)
        return arrival + operation.duration

    def follow_sequence(self) -> None:
        """Add equations (14) to (16), where (15) passes on the wait of the other copies."""
        super().follow_sequence()
        for before, after in self.operations.successive():
            self.sat.add(self.start[after.index] >= self.earliest_close(before))

    def minimise_makespan(self) -> None:
        """Add equation (1), which is over all copies."""
        last = self.operations.last_lines()
        ends = [*map(self.end, last), max(map(self.earliest_close, last))]
        self.sat.add_max_equality(self.makespan, ends)
        self.sat.minimize(self.makespan)


class WindowModel:
    """By (15), all copies of a line lie in one window, which ends before the next line's begins.

    A copy in a buffer that its picker does not serve occupies no one, so it needs no variable.
    """

    def __init__(self, operations: Operations, wait: bool, horizon: int | None = None) -> None:
        self.operations, self.instance = operations, operations.instance
        self.horizon = copy_horizon(operations) if horizon is None else horizon
        self.sat = cp_model.CpModel()
        self.modes = ModeLiterals(self.sat, operations)
        self.copies = served_copies(self.instance)
        self.x = {
            (operation.index, copy): self.new_time(
                variable_name("start", operation, copy),
                earliest_start(self.instance, operation, copy.buffer, wait),
            )
            for operation in operations
            for copy in self.copies
        }
        self.makespan = self.new_time("makespan")
        self.closes = [self.makespan for _ in operations]
        self.opens: list[Any] = [0 for _ in operations]
        for before, after in operations.successive():
            handover = self.new_time(variable_name("handover", before))
            self.closes[before.index] = self.opens[after.index] = handover
        self.stay_in_the_window(wait)
        if not wait:
            self.modes.wait_for_arrival(self.x)
        self.travel_between_lines()
        self.sat.minimize(self.makespan)

    def new_time(self, name: str, earliest: int = 0) -> Any:
        return self.sat.new_int_var(earliest, max(earliest, self.horizon), name)

    def interval(self, operation: Operation, copy: Mode, present: Any = True) -> Any:
        start, name = self.x[operation.index, copy], variable_name("copy", operation, copy)
        return self.sat.new_optional_fixed_size_interval_var(
            start, operation.duration, present, name
        )

    def stay_in_the_window(self, wait: bool) -> None:
        """Add equations (1), (15) and (16), and (13) for the copies that have no variable."""
        for operation in self.operations:
            arrival = farthest_arrival(self.instance, operation, wait)
            self.sat.add(self.closes[operation.index] >= arrival + operation.duration)
            for copy in self.copies:
                self.sat.add(self.opens[operation.index] <= self.x[operation.index, copy])
                self.sat.add(
                    self.x[operation.index, copy] + operation.duration
                    <= self.closes[operation.index]
                )

    def travel_between_lines(self) -> None:
        """Add equation (14), which (15) implies between copies that are not both chosen."""
        for before, after in self.operations.successive():
            for origin, target in product(before.modes, after.modes):
                ready = self.x[before.index, origin] + before.duration
                ready += self.operations.travel(origin, target)
                self.sat.add(ready <= self.x[after.index, target]).only_enforce_if(
                    self.modes.conditions((before, origin), (after, target))
                )

    def read(self, solver: cp_model.CpSolver) -> list[Placement]:
        chosen = [self.modes.read(solver, operation) for operation in self.operations.items]
        return [Placement(mode, solver.value(self.x[n, mode])) for n, mode in enumerate(chosen)]


def by_product(operations: Operations) -> list[list[Operation]]:
    """Return the lines of each product, longest first. Only copies within a group may overlap."""
    groups = defaultdict(list)
    for operation in sorted(operations, key=lambda operation: -operation.duration):
        groups[operation.line.product].append(operation)
    return list(groups.values())


def least_span(group: list[Operation], buffers: int) -> int:
    """Return the least time for a picker's copies of a product: an open shop of the buffers."""
    return max(total_time(group), buffers * group[0].duration)


def total_time(operations: Iterable[Operation]) -> int:
    return sum(operation.duration for operation in operations)


class LoadModel(WindowModel):
    """A relaxation that bounds each picker's load, but lets the copies overlap."""

    def __init__(self, operations: Operations, wait: bool, horizon: int | None = None) -> None:
        super().__init__(operations, wait, horizon)
        self.groups = by_product(operations)
        self.bound_by_load(max(map(len, self.instance.pickers.values())))

    def bound_by_load(self, buffers: int) -> None:
        """Bound the objective by the load of the picker with the most buffers."""
        self.sat.add(self.makespan >= sum(self.span(group, buffers) for group in self.groups))

    def span(self, group: list[Operation], buffers: int) -> Any:
        """Return the time spent on a product. Two lines save some if their windows meet."""
        if len(group) == 1 or buffers == 1:
            return least_span(group, buffers)
        separate = buffers * total_time(group)
        span = self.sat.new_int_var(
            least_span(group, buffers), separate, variable_name("span", group[0])
        )
        saved = []
        for longer, shorter in self.operations.in_time(combinations(group, 2)):
            meet = self.meet(longer, shorter)
            saved.append(buffers * shorter.duration * meet)
            self.sat.add(span >= buffers * total_time([longer, shorter])).only_enforce_if(~meet)
        self.sat.add(span >= separate - sum(saved))
        return span

    def meet(self, one: Operation, other: Operation) -> Any:
        literal = self.sat.new_bool_var(variable_name("meet", one, other))
        for a, b in ((one, other), (other, one)):
            self.sat.add(self.opens[a.index] < self.closes[b.index]).only_enforce_if(literal)
        return literal


class ReducedModel(LoadModel):
    """A smaller model with the same optimum as the one that has every copy."""

    def __init__(self, operations: Operations, wait: bool, horizon: int | None = None) -> None:
        super().__init__(operations, wait, horizon)
        for picker, served in self.instance.pickers.items():
            self.one_copy_at_a_time([Mode(picker, buffer) for buffer in served])

    def one_copy_at_a_time(self, copies: list[Mode]) -> None:
        """Add (8) to (12), as large sets of copies that cannot overlap and then the pairs left."""
        own = {Choice(*pair): self.interval(*pair) for pair in product(self.operations, copies)}
        alone = {group[0] for group in self.groups if len(group) == 1}
        for copy in copies:
            self.sat.add_no_overlap(own[c] for c in own if c.mode == copy or c.operation in alone)
        if len(copies) == 1:
            return
        longest = {group[0] for group in self.groups}
        self.sat.add_no_overlap(own[c] for c in own if c.operation in longest)
        pairs = combinations([c for c in own if c.operation not in alone], 2)
        for one, other in self.operations.in_time(pairs):
            covered = one.mode == other.mode or {one.operation, other.operation} <= longest
            if not covered and not may_overlap(one, other):
                self.sat.add_no_overlap([own[one], own[other]])


class BlockModel(WindowModel):
    """A restriction: a product's copies do not overlap, or interlock in a shortest block.

    Each picker is then a plain machine. Only those with two buffers have blocks. (13) stays as
    printed even where it is repaired, since the solver then finds good schedules much sooner.
    """

    def __init__(self, operations: Operations) -> None:
        super().__init__(operations, wait=True)
        self.blocks = [
            (lines, self.sat.new_bool_var(variable_name("interlock", *lines)))
            for lines in _possible_blocks(operations)
        ]
        self.separate: dict[Operation, Any] = dict.fromkeys(operations, True)
        self.join_one_block_at_most()
        self.try_the_largest_blocks_first()
        for picker, served in self.instance.pickers.items():
            self.one_piece_at_a_time([Mode(picker, buffer) for buffer in served])

    def join_one_block_at_most(self) -> None:
        for operation in self.operations:
            if joined := [used for lines, used in self.blocks if operation in lines]:
                self.separate[operation] = self.sat.new_bool_var(
                    variable_name("separate", operation)
                )
                self.sat.add_exactly_one([self.separate[operation], *joined])

    def try_the_largest_blocks_first(self) -> None:
        taken: set[Operation] = set()
        for lines, used in self.blocks:
            free = taken.isdisjoint(lines)
            self.sat.add_hint(used, free)
            taken.update(lines if free else ())

    def one_piece_at_a_time(self, copies: list[Mode]) -> None:
        blocks = self.blocks if len(copies) == 2 else []
        pieces = [
            self.interval(operation, copy, self.separate[operation] if blocks else True)
            for operation, copy in product(self.operations, copies)
        ]
        self.sat.add_no_overlap(
            pieces + [self.block(lines, copies, used) for lines, used in blocks]
        )
        saved = [(2 * total_time(lines) - least_span(lines, 2)) * used for lines, used in blocks]
        self.sat.add(self.makespan >= len(copies) * total_time(self.operations) - sum(saved))

    def block(self, group: list[Operation], copies: list[Mode], present: Any) -> Any:
        """Return a block's interval. One buffer takes the longest line first, the other last."""
        (longest, *others), (first, second) = group, copies
        start, span = self.x[longest.index, first], least_span(group, 2)
        offsets, done = {(longest.index, second): span - longest.duration}, 0
        for operation in others:
            offsets |= {
                (operation.index, first): longest.duration + done,
                (operation.index, second): done,
            }
            done += operation.duration
        for key, offset in offsets.items():
            self.sat.add(self.x[key] == start + offset).only_enforce_if(present)
        name = variable_name("block", *group, first)
        return self.sat.new_optional_fixed_size_interval_var(start, span, present, name)


def _possible_blocks(operations: Operations) -> Iterator[list[Operation]]:
    for group in by_product(operations):
        smallest = 2 if len(group) <= _MAX_DIVIDED_GROUP else len(group)
        for size in range(len(group), smallest - 1, -1):
            for lines in combinations(group, size):
                if len({operation.order for operation in lines}) == size:
                    yield list(lines)
