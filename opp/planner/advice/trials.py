"""Planning the same orders in changed warehouses."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from opp.formats.warehouse.definition import Warehouse
from opp.methods.common.options import Options
from opp.methods.registry import solve_checked
from opp.planner.intake.inputs import Inputs
from opp.planner.planned_wave import build_wave
from opp.planner.summary.plan_summary import Summary, summarise
from opp.problem.instance import Instance


class Score(NamedTuple):
    """The lower the better. In the warehouse's unit, as a change of shifts may change the tick."""

    lateness: Decimal
    finish: Decimal


def score(plan: Summary) -> Score:
    amount = plan.wave.timescale.amount
    return Score(amount(sum(plan.late.values())), amount(plan.schedule.makespan))


def warehouse_of(plan: Summary) -> Warehouse:
    return plan.wave.intake.warehouse


class Trials:
    """`before` is told of each instance before it is solved. `obstacle` says why one failed."""

    def __init__(self, inputs: Inputs, options: Options, before: Callable[[Instance], None]):
        self.options, self._inputs, self._before = options, inputs, before
        self.obstacle = ""

    def plan(self, warehouse: Warehouse, effort: float = 1) -> Summary | None:
        """A checked plan, from this share of the time and the iterations that `opp plan` has."""
        wave, iterations = build_wave(self._inputs, warehouse), self.options.iterations
        options = replace(self.options, time_limit=effort * self.options.time_limit)
        if iterations is not None:  # The time limit then only guards; it must not cut in sooner.
            options = replace(self.options, iterations=round(effort * iterations))
        self._before(wave.instance)
        result = solve_checked(wave.instance, "auto", options)
        if result.schedule is None:
            self.obstacle = result.message
            return None
        return summarise(wave, result)
