"""A relaxation of the printed Full model: each picker's load, but not the order of its copies."""

from itertools import combinations
from typing import Any

from opp.methods.common.tasks import Task, Tasks
from opp.methods.cpsat.printed.windows import WindowModel, by_product, least_span, total_time


class LoadModel(WindowModel):
    def __init__(self, tasks: Tasks, horizon: int | None = None) -> None:
        super().__init__(tasks, horizon)
        self.groups = by_product(tasks)
        self.bound_by_load(max(map(len, self.instance.pickers.values())))

    def bound_by_load(self, buffers: int) -> None:
        """The picker with the most buffers spends time on each product in turn."""
        self.sat.add(self.makespan >= sum(self.span(group, buffers) for group in self.groups))

    def span(self, group: list[Task], buffers: int) -> Any:
        """Two lines save time only if their windows meet, which the sequences may forbid."""
        if len(group) == 1 or buffers == 1:
            return least_span(group, buffers)
        separate = buffers * total_time(group)
        span = self.sat.new_int_var(least_span(group, buffers), separate, "")
        saved = []
        for longer, shorter in combinations(group, 2):
            meet = self.meet(longer, shorter)
            saved.append(buffers * shorter.duration * meet)
            self.sat.add(span >= buffers * total_time([longer, shorter])).only_enforce_if(~meet)
        self.sat.add(span >= separate - sum(saved))
        return span

    def meet(self, one: Task, other: Task) -> Any:
        literal = self.sat.new_bool_var("")
        for a, b in ((one, other), (other, one)):
            self.sat.add(self.opens[a.index] < self.closes[b.index]).only_enforce_if(literal)
        return literal
