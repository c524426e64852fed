"""What the models of the paper's equations, taken literally, share on both engines.

The paper's start variable `x` exists for every line, picker and buffer, chosen or not. Each of
these is called a copy of the line. Numbers in brackets are the paper's equations.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, product

from opp.methods.common.operations import Choice, Operation, Operations, Placement
from opp.problem.instance import Instance, Mode


def by_mode(operations: Operations) -> list[list[Choice]]:
    """Return the choices of each picker in each buffer, which (23), (24) and (26) keep apart.

    Across buffers, (25) and (27) apply only to a line with a quantity in two of them, which (4)
    forbids. So they add nothing, and in step 2 a picker may be in two buffers at once.
    """
    groups = defaultdict(list)
    for choice in operations.choices():
        groups[choice.mode].append(choice)
    return list(groups.values())


def all_copies(instance: Instance) -> list[Mode]:
    return [Mode(*pair) for pair in product(instance.pickers, instance.buffers)]


def served_copies(instance: Instance) -> list[Mode]:
    """Return the copies with v = 1, which occupy their picker."""
    return [Mode(p, buffer) for p, served in instance.pickers.items() for buffer in served]


def earliest_start(instance: Instance, operation: Operation, buffer: str) -> int:
    """Return when a copy may start: (13) binds those in each buffer that holds the product."""
    return (
        instance.depot_travel[buffer] if instance.stock[operation.line.product].get(buffer) else 0
    )


def farthest_arrival(instance: Instance, operation: Operation) -> int:
    """Return when the last copy of a line may start under (13)."""
    return max(earliest_start(instance, operation, buffer) for buffer in instance.buffers)


def may_overlap(one: Choice, other: Choice) -> bool:
    """Tell whether (8) to (12) let two copies overlap: one product, two orders, two buffers."""
    return (
        one.operation.line.product == other.operation.line.product
        and one.operation.order != other.operation.order
        and one.mode.buffer != other.mode.buffer
    )


def disjoint_pairs(operations: Operations) -> Iterator[tuple[Choice, Choice]]:
    """Yield the copies that (8) to (12) keep apart, whether they are chosen or not.

    Two lines of one order are left out, as (15) keeps them apart.
    """
    for picker, served in operations.instance.pickers.items():
        own = [
            Choice(operation, Mode(picker, buffer)) for operation in operations for buffer in served
        ]
        for one, other in operations.in_time(combinations(own, 2)):
            in_sequence = (
                one.operation.order == other.operation.order
                and one.operation is not other.operation
            )
            if not in_sequence and not may_overlap(one, other):
                yield one, other


def copy_horizon(operations: Operations) -> int:
    """Return a time by which all copies can be finished, one line after another."""
    widest = max(map(len, operations.instance.pickers.values()))
    extra_copies = (widest - 1) * sum(operation.duration for operation in operations)
    return max(operations.instance.depot_travel.values()) + operations.horizon() + extra_copies


class Slots:
    """Where each copy lies when all copies of a line are tied to one start.

    By (10), a picker does a line once in each buffer that it serves. So a line has as many slots as
    the picker with the most has buffers, each as long as its pick. A picker's n-th buffer takes the
    n-th slot, and a copy that occupies no one takes the first.
    """

    def __init__(self, operations: Operations) -> None:
        self._operations, self._served = operations, operations.instance.pickers
        self._count = max(map(len, self._served.values()))

    def length(self, operation: Operation) -> int:
        """Return the time from a line's start to the end of its last copy."""
        return self._count * operation.duration

    def offset(self, operation: Operation, mode: Mode) -> int:
        """Return the time from a line's start to that of its copy in `mode`."""
        return self._served[mode.picker].index(mode.buffer) * operation.duration

    def placement(self, operation: Operation, mode: Mode, start: int) -> Placement:
        return Placement(mode, start + self.offset(operation, mode))

    def disjoint_lines(self) -> Iterator[tuple[Operation, Operation]]:
        """Yield the lines of different orders, which all meet on every picker."""
        pairs = self._operations.in_time(combinations(self._operations, 2))
        return ((one, other) for one, other in pairs if one.order != other.order)

    def lags(self, before: Operation, after: Operation) -> list[int]:
        """Return the least time between the starts of successive lines, for each pair of modes.

        It covers the ride between the chosen copies, (14), and all of the first line's slots, (15).
        """
        return [
            max(
                self.offset(before, origin)
                + before.duration
                + self._operations.travel(origin, target)
                - self.offset(after, target),
                self.length(before),
            )
            for origin, target in product(before.modes, after.modes)
        ]
