"""The printed Full model without its redundant copies."""

from itertools import combinations, product

from opp.methods.common.copies import may_overlap
from opp.methods.common.tasks import Choice, Tasks
from opp.methods.cpsat.printed.load_bound import LoadModel
from opp.problem.instance import Mode


class ReducedModel(LoadModel):
    """Has the same optimum as the model with every copy."""

    def __init__(self, tasks: Tasks, horizon: int | None = None) -> None:
        super().__init__(tasks, horizon)
        for picker, served in self.instance.pickers.items():
            self.one_copy_at_a_time([Mode(picker, buffer) for buffer in served])

    def one_copy_at_a_time(self, copies: list[Mode]) -> None:
        """Equations (8) to (12): large sets of copies that cannot overlap, then the pairs left."""
        own = {Choice(*pair): self.interval(*pair) for pair in product(self.tasks, copies)}
        alone = {group[0] for group in self.groups if len(group) == 1}
        for copy in copies:
            self.sat.add_no_overlap(own[c] for c in own if c.mode == copy or c.task in alone)
        if len(copies) == 1:
            return
        longest = {group[0] for group in self.groups}
        self.sat.add_no_overlap(own[c] for c in own if c.task in longest)
        for one, other in combinations([c for c in own if c.task not in alone], 2):
            covered = one.mode == other.mode or {one.task, other.task} <= longest
            if not covered and not may_overlap(one, other):
                self.sat.add_no_overlap([own[one], own[other]])
