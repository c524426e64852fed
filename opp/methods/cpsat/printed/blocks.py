"""A restriction of the printed Full model whose schedules are easy to find, and often optimal."""

from collections.abc import Iterator
from itertools import combinations, product
from typing import Any

from opp.methods.common.tasks import Task, Tasks
from opp.methods.cpsat.printed.windows import WindowModel, by_product, least_span, total_time
from opp.problem.instance import Mode

# A group's subsets are many, so a larger one is offered only as a whole.
_MAX_DIVIDED_GROUP = 4


class BlockModel(WindowModel):
    """The copies of a product's lines either do not overlap, or interlock in a block of least span.

    Each picker is then a plain machine. Only those with two buffers have blocks.
    """

    def __init__(self, tasks: Tasks) -> None:
        super().__init__(tasks)
        self.blocks = [(lines, self.sat.new_bool_var("")) for lines in _possible_blocks(tasks)]
        self.separate: dict[Task, Any] = dict.fromkeys(tasks, True)
        self.join_one_block_at_most()
        self.try_the_largest_blocks_first()
        for picker, served in self.instance.pickers.items():
            self.one_piece_at_a_time([Mode(picker, buffer) for buffer in served])

    def join_one_block_at_most(self) -> None:
        for task in self.tasks:
            if joined := [used for lines, used in self.blocks if task in lines]:
                self.separate[task] = self.sat.new_bool_var("")
                self.sat.add_exactly_one([self.separate[task], *joined])

    def try_the_largest_blocks_first(self) -> None:
        taken: set[Task] = set()
        for lines, used in self.blocks:
            free = taken.isdisjoint(lines)
            self.sat.add_hint(used, free)
            taken.update(lines if free else ())

    def one_piece_at_a_time(self, copies: list[Mode]) -> None:
        blocks = self.blocks if len(copies) == 2 else []
        pieces = [
            self.interval(task, copy, self.separate[task] if blocks else True)
            for task, copy in product(self.tasks, copies)
        ]
        self.sat.add_no_overlap(
            pieces + [self.block(lines, copies, used) for lines, used in blocks]
        )
        saved = [(2 * total_time(lines) - least_span(lines, 2)) * used for lines, used in blocks]
        self.sat.add(self.makespan >= len(copies) * total_time(self.tasks) - sum(saved))

    def block(self, group: list[Task], copies: list[Mode], present: Any) -> Any:
        """One buffer takes the longest line first, and the other takes it last."""
        (longest, *others), (first, second) = group, copies
        start, span = self.x[longest.index, first], least_span(group, 2)
        offsets, done = {(longest.index, second): span - longest.duration}, 0
        for task in others:
            offsets |= {(task.index, first): longest.duration + done, (task.index, second): done}
            done += task.duration
        for key, offset in offsets.items():
            self.sat.add(self.x[key] == start + offset).only_enforce_if(present)
        return self.sat.new_optional_fixed_size_interval_var(start, span, present, "")


def _possible_blocks(tasks: Tasks) -> Iterator[list[Task]]:
    for group in by_product(tasks):
        smallest = 2 if len(group) <= _MAX_DIVIDED_GROUP else len(group)
        for size in range(len(group), smallest - 1, -1):
            for lines in combinations(group, size):
                if len({task.order for task in lines}) == size:
                    yield list(lines)
