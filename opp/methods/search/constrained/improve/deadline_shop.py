"""Reduction of due times and releases to a makespan problem, by dummy lines.

Each order gets a first line that lasts until its release, and a last one that lasts from its due
time to a common horizon. Each dummy line has a picker to itself. A timetable that ends by the
horizon then has no late order.
"""

import numpy as np
from numpy.typing import ArrayLike

from opp.methods.search.compiled import Indices, Ints
from opp.methods.search.constrained.model.routes import Routes
from opp.methods.search.constrained.policy.plans import Score
from opp.methods.search.constrained.problem import ConstrainedProblem
from opp.methods.search.flat import UNLIMITED_SHELF, FlatInstance, Timetable, durations, schedule_of
from opp.problem.schedule import Schedule


class DeadlineShop:
    """The instance `flat` with dummy lines. Its line sequence and `mode` come from `routes`."""

    def __init__(self, problem: ConstrainedProblem, routes: Routes, horizon: int) -> None:
        self._problem, self.horizon = problem, horizon
        wave, orders = problem.flat, problem.conveyor.orders
        count, buffers, modes = len(orders), len(wave.arrival), len(wave.picker)
        size = wave.size + 2 * count
        opening = orders["first_line"] + 2 * np.arange(count)
        closing = orders["end_line"] + 2 * np.arange(count) + 1
        added = np.concatenate([opening, closing])
        self._place = np.empty(wave.size, np.int64)
        self._place[routes.line] = np.arange(wave.size) + 2 * wave.order + 1

        def per_line(own: Ints, others: ArrayLike) -> Ints:
            values = np.empty(size, np.int64)
            values[self._place], values[added] = own, others
            return values

        def per_mode(own: Indices, others: ArrayLike) -> Indices:
            return np.concatenate([own, others]).astype(np.uint32)

        new = np.arange(2 * count)
        waits = np.concatenate([orders["release"], np.maximum(horizon - orders["due"], 0)])
        before, after = np.arange(-1, size), np.arange(1, size + 2)
        before[opening] = before[size] = after[closing] = after[size] = size
        # The added lines lie in one more buffer, which is left like the depot and reached at once.
        travel = np.zeros((buffers + 1, buffers + 1), np.int64)
        travel[:buffers, :buffers], travel[buffers, :buffers] = wave.travel, wave.arrival
        self.flat = FlatInstance(
            size=size,
            pickers=wave.pickers + len(new),
            duration=np.append(per_line(wave.duration[:-1], waits), 0),
            quantity=per_line(wave.quantity, 0),
            order=per_line(wave.order, new % count),
            before=before.astype(np.uint32),
            after=after.astype(np.uint32),
            first_mode=per_line(wave.first_mode, modes + new),
            end_mode=per_line(wave.end_mode, modes + new + 1),
            picker=per_mode(wave.picker, wave.pickers + new),
            buffer=per_mode(wave.buffer, np.full(len(new), buffers)),
            shelf=per_mode(wave.shelf, np.full(len(new), UNLIMITED_SHELF)),
            held=wave.held,
            arrival=np.append(wave.arrival, 0),
            travel=travel,
            extra=np.concatenate([wave.extra, np.zeros(len(new), np.int64)]),
        )
        self.mode = per_line(routes.mode_by_line(), modes + new)

    def score(self, plan: Timetable) -> Score:
        wave, orders = self._problem.flat, self._problem.conveyor.orders
        by_line = plan.start[self._place] + durations(wave, plan.mode[self._place])
        ends = np.maximum.reduceat(by_line, orders["first_line"])
        return Score(0, int(np.maximum(ends - orders["due"], 0).sum()), int(ends.max()))

    def schedule(self, plan: Timetable) -> Schedule:
        own = Timetable(plan.makespan, plan.mode[self._place], plan.start[self._place])
        return schedule_of(self._problem.instance, self._problem.flat, own)
