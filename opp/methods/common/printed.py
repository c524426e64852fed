"""What the models of the paper's equations, taken literally, share on both engines.

The paper's start variable `x` exists for every line, picker and buffer, chosen or not. Each of
these is called a copy of the line. Numbers in brackets are the paper's equations.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, product
from typing import NamedTuple

from opp.methods.common.operations import Choice, Operation, Operations, Placement
from opp.methods.common.options import Options
from opp.problem.instance import Instance, Mode


class Faults(NamedTuple):
    """Which of the printed Full model's two faults are left in.

    Attributes:
        block: (8) to (12) keep a picker's copies apart, chosen or not. The repair binds two copies
            only if both are chosen. It also drops j != k from (12), or one product could be picked
            for two orders at once, in two buffers of one picker.
        wait: By (13), a copy waits for the ride to its buffer, chosen or not, and (15) makes the
            order's next line wait for that copy. The repair binds the chosen copy alone.
    """

    block: bool = True
    wait: bool = True

    @staticmethod
    def of(options: Options) -> "Faults":
        return Faults("copies_block" not in options.without, "copies_wait" not in options.without)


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


def earliest_start(instance: Instance, operation: Operation, buffer: str, wait: bool = True) -> int:
    """Return when any copy in `buffer` may start: (13) binds it if that holds the product."""
    is_bound = wait and instance.stock[operation.line.product].get(buffer)
    return instance.depot_travel[buffer] if is_bound else 0


def farthest_arrival(instance: Instance, operation: Operation, wait: bool = True) -> int:
    """Return the time before which (13) keeps some copy of a line from starting."""
    return max(earliest_start(instance, operation, buffer, wait) for buffer in instance.buffers)


def may_overlap(one: Choice, other: Choice) -> bool:
    """Tell whether (8) to (12) let two copies overlap: one product, two orders, two buffers."""
    return (
        one.operation.line.product == other.operation.line.product
        and one.operation.order != other.operation.order
        and one.mode.buffer != other.mode.buffer
    )


def disjoint_pairs(operations: Operations, block: bool) -> Iterator[tuple[Choice, Choice]]:
    """Yield the copies that (8) to (12) keep apart: always with `block`, else if both are chosen.

    Two lines of one order are left out, as (15) keeps them apart.
    """
    if not block:
        yield from operations.competing_choices()
        return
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
