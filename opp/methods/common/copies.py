"""The paper's variable `x` has a copy of each line for every picker and buffer, chosen or not."""

from collections.abc import Iterator
from itertools import combinations, product

from opp.methods.common.tasks import Choice, Task, Tasks
from opp.problem.instance import Instance, Mode


def all_copies(instance: Instance) -> list[Mode]:
    return [Mode(*pair) for pair in product(instance.pickers, instance.buffers)]


def served_copies(instance: Instance) -> list[Mode]:
    """Those with v = 1, which occupy their picker."""
    return [Mode(p, buffer) for p, served in instance.pickers.items() for buffer in served]


def earliest_start(instance: Instance, task: Task, buffer: str) -> int:
    """Equation (13) binds the copies in each buffer that holds the product."""
    return instance.depot_travel[buffer] if instance.stock[task.line.product].get(buffer) else 0


def may_overlap(one: Choice, other: Choice) -> bool:
    """Of one picker's copies, (8) to (12) leave out one product in two orders and two buffers."""
    return (
        one.task.line.product == other.task.line.product
        and one.task.order != other.task.order
        and one.mode.buffer != other.mode.buffer
    )


def disjoint_pairs(tasks: Tasks) -> Iterator[tuple[Choice, Choice]]:
    """Equations (8) to (12), which ask only that the picker serves the buffer.

    Two lines of one order are left out, as (15) keeps them apart.
    """
    for picker, served in tasks.instance.pickers.items():
        own = [Choice(task, Mode(picker, buffer)) for task in tasks for buffer in served]
        for one, other in combinations(own, 2):
            in_sequence = one.task.order == other.task.order and one.task is not other.task
            if not in_sequence and not may_overlap(one, other):
                yield one, other


def copy_horizon(tasks: Tasks) -> int:
    """A time by which all copies can be finished, one line after another."""
    widest = max(map(len, tasks.instance.pickers.values()))
    extra_copies = (widest - 1) * sum(task.duration for task in tasks)
    return max(tasks.instance.depot_travel.values()) + tasks.horizon() + extra_copies
